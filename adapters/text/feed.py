"""Hands a corpus to the aligner, and has its sentences at hand again when their links are ready."""

import pickle
import tempfile
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from typing import IO

from align_plugin import InputError, OutputError, ParallelText

from .tokenizer import PairTokenizer

Texts = tuple[str, str]


class Feed(ExitStack):
    """``pairs`` is for the aligner, and ``take`` returns each pair's texts afterwards.

    Files are read twice. A pipe's sentences wait in memory while ``streaming``, and otherwise in a
    temporary file in ``folder``.
    """

    def __init__(
        self,
        text: ParallelText,
        tokenizer: PairTokenizer,
        *,
        piped: bool,
        streaming: bool,
        folder: str | None,
    ) -> None:
        super().__init__()
        self.tokenizer, self._folder, self._name = tokenizer, folder, text.name
        self._waiting: deque[Texts] = deque()
        self._file: IO[bytes] | None = None
        if piped and not streaming:
            try:
                self._file = self.enter_context(tempfile.TemporaryFile(dir=folder))  # noqa: SIM115
            except OSError as error:
                raise self._failure(error) from None
        self.pairs: Iterable[object] = self._keep(text) if piped else text
        self._again = self._kept() if piped else text.texts()

    def _failure(self, error: OSError) -> OutputError:
        return OutputError(
            f"temporary file in {self._folder or tempfile.gettempdir()}: "
            f"{error.strerror or error}; choose another --temp-dir"
        )

    def _keep(self, text: ParallelText) -> Iterator[list[list[str]]]:
        for texts in text.texts():
            if self._file is None:
                self._waiting.append(texts)
            else:
                try:
                    pickle.dump(texts, self._file)
                    self._file.flush()
                except OSError as error:
                    with suppress(OSError):
                        self._file.close()  # now, since it fails again on what is still buffered
                    raise self._failure(error) from None
            yield [line.split(" ") if line else [] for line in self.lines(texts)]

    def _kept(self) -> Iterator[Texts]:
        if self._file is not None:
            self._file.seek(0)
        while True:
            yield self._waiting.popleft() if self._file is None else pickle.load(self._file)

    def lines(self, texts: Texts) -> Texts:
        """Return a pair's tokens, with spaces between them."""
        return self.tokenizer.source.line(texts[0]), self.tokenizer.target.line(texts[1])

    def take(self) -> Texts:
        """Return the texts of the next pair that has been aligned."""
        if (texts := next(self._again, None)) is None:
            raise InputError("the text changed while it was being aligned; run again", self._name)
        return texts
