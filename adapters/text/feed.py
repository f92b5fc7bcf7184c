"""Hands a corpus's tokens to the aligner, and keeps its sentences until their links are ready."""

import pickle
import tempfile
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from typing import IO

from align_plugin import OutputError, ParallelText

from .sentence import Sentence
from .tokenizer import Tokenizer

Sentences = tuple[Sentence, Sentence]
TokenPair = tuple[tuple[str, ...], tuple[str, ...]]


class Feed(ExitStack):
    """Reads the input once, so that it may be a pipe.

    When all is read before anything is aligned, the sentences wait in a temporary file.
    """

    def __init__(
        self, languages: Sequence[str] | None, streaming: bool, folder: str | None
    ) -> None:
        super().__init__()
        self._split: Sequence[Callable[[str], Sentence]] = (
            list(map(Tokenizer, languages)) if languages else [Sentence.split] * 2
        )
        self._folder, self._rewound = folder, False
        self._waiting: deque[Sentences] = deque()
        self._file: IO[bytes] | None = None
        if not streaming:
            try:
                self._file = self.enter_context(tempfile.TemporaryFile(dir=folder))  # noqa: SIM115
            except OSError as error:
                raise self._failure(error) from None

    def _failure(self, error: OSError) -> OutputError:
        return OutputError(
            f"temporary file in {self._folder or tempfile.gettempdir()}: "
            f"{error.strerror or error}; choose another --temp-dir"
        )

    def _sentences(self, text: ParallelText) -> Iterator[Sentences]:
        return ((self._split[0](source), self._split[1](target)) for source, target in text.texts())

    def tokens(self, text: ParallelText) -> Iterator[TokenPair]:
        """Yield the tokens of a text that is only trained on."""
        return ((source.tokens, target.tokens) for source, target in self._sentences(text))

    def keep(self, text: ParallelText) -> Iterator[TokenPair]:
        """Yield the tokens of the text to be aligned, keeping each pair for ``take``."""
        for source, target in self._sentences(text):
            if self._file is None:
                self._waiting.append((source, target))
            else:
                try:
                    pickle.dump((source, target), self._file)
                    self._file.flush()
                except OSError as error:
                    with suppress(OSError):
                        self._file.close()  # now, since it fails again on what is still buffered
                    raise self._failure(error) from None
            yield source.tokens, target.tokens

    def take(self) -> Sentences:
        """Return the next pair that was kept."""
        if self._file is None:
            return self._waiting.popleft()
        if not self._rewound:
            self._file.seek(0)
            self._rewound = True
        sentences: Sentences = pickle.load(self._file)
        return sentences
