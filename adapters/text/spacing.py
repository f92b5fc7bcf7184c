"""Spells phrases of tokens as they stand in the raw text, with its spaces and no others."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from .sentence import Sentence


def _key(tokens: Iterable[str]) -> tuple[str, ...]:
    return tuple(token.casefold().replace("ı", "i").replace("i̇", "i") for token in tokens)


class Spacing:
    """Finds where each of one language's phrases first occurs."""

    def __init__(self, phrases: Iterable[str]) -> None:
        self._wanted = {_key(phrase.split(" ")) for phrase in phrases if " " in phrase}
        self._starts = {key[:2] for key in self._wanted}
        self._longest = max(map(len, self._wanted), default=0)
        self._gaps: dict[tuple[str, ...], list[bool]] = {}

    @property
    def is_done(self) -> bool:
        """Whether every phrase has been found."""
        return not self._wanted

    def _occurrences(self, sentence: Sentence) -> Iterator[tuple[int, tuple[str, ...]]]:
        keys = _key(sentence.tokens)
        for start in range(len(keys) - 1):
            if keys[start : start + 2] in self._starts:
                for size in range(2, self._longest + 1):
                    yield start, keys[start : start + size]

    def add(self, sentence: Sentence) -> None:
        """Look for the phrases in a sentence."""
        for start, key in self._occurrences(sentence):
            if key in self._wanted:
                self._wanted.remove(key)
                spans = sentence.spans[start : start + len(key)]
                between = (sentence.text[a[1] : b[0]] for a, b in pairwise(spans))
                self._gaps[key] = [any(map(str.isspace, text)) for text in between]

    def spelt(self, phrase: str) -> str:
        """Take out the spaces that only the tokeniser put in."""
        first, *rest = phrase.split(" ")
        gaps = self._gaps.get(_key([first, *rest]), [True] * len(rest))
        spaced = (f" {token}" if gap else token for token, gap in zip(rest, gaps, strict=True))
        return first + "".join(spaced)
