"""Hands a corpus to the aligner, and has its sentences at hand again when their links are ready."""

from collections import deque
from collections.abc import Iterable, Iterator

from align_plugin import InputError, ParallelText

from ..disk_list import DiskList
from .tokenizer import PairTokenizer

Texts = tuple[str, str]


class RereadText:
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
        self.tokenizer = tokenizer
        self._name = text.name
        self.pairs: Iterable[object]
        if not piped:
            self.pairs = text
            self._again = text.texts()
        elif streaming:
            queue: deque[Texts] = deque()
            self.pairs = self._keeping(text, queue)
            self._again = _draining(queue)
        else:
            stored: DiskList[Texts] = DiskList(folder=folder)
            self.pairs = self._keeping(text, stored)
            self._again = iter(stored)

    def _keeping(
        self, text: ParallelText, kept: deque[Texts] | DiskList[Texts]
    ) -> Iterator[list[list[str]]]:
        for texts in text.texts():
            kept.append(texts)
            yield self.tokens(texts)

    def tokens(self, texts: Texts) -> list[list[str]]:
        """Return a pair's source tokens and target tokens."""
        return [line.split(" ") if line else [] for line in self.lines(texts)]

    def lines(self, texts: Texts) -> Texts:
        """Return a pair's tokens, with spaces between them."""
        source, target = texts
        return self.tokenizer.source.line(source), self.tokenizer.target.line(target)

    def take(self) -> Texts:
        """Return the texts of the next pair that has been aligned."""
        texts = next(self._again, None)
        if texts is None:
            raise InputError("the text changed while it was being aligned; run again", self._name)
        return texts


def _draining(queue: deque[Texts]) -> Iterator[Texts]:
    while queue:
        yield queue.popleft()
