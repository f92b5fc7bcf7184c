"""Tokens that remember where they stand in their text, and links in terms of that text."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from align_plugin import Alignment
from align_plugin.files import check_links

Span = tuple[int, int]

_WORD = re.compile("[^ \t\n]+")


@dataclass(frozen=True)
class Sentence:
    """Token n comes from ``text[start:stop]``, where ``start, stop = spans[n]``."""

    text: str
    tokens: tuple[str, ...]
    spans: tuple[Span, ...]

    @classmethod
    def split(cls, text: str) -> Self:
        """Take text that is tokenised already. As in a corpus, a no-break space splits nothing."""
        words = list(_WORD.finditer(text))
        return cls(text, tuple(word[0] for word in words), tuple(word.span() for word in words))


def _check(alignment: Alignment, sources: int, targets: int) -> None:
    advice = "give the sentences that were aligned, source first"
    check_links(alignment, (sources, targets), advice=advice)


def relink(
    alignment: Alignment,
    units: tuple[Sequence[Iterable[int]], Sequence[Iterable[int]]],
    source: Iterable[str],
    target: Iterable[str],
) -> Alignment:
    """Link all ``units`` of linked tokens. A link that is made twice keeps its best confidence."""
    _check(alignment, *map(len, units))
    made = [
        ((m, n), confidence)
        for (i, j), confidence in zip(alignment, alignment.confidences, strict=True)
        for m in units[0][i]
        for n in units[1][j]
    ]
    best = dict(sorted(made))
    return Alignment(best, best.values(), source=source, target=target)


def _words_of_tokens(sentence: Sentence, words: Sentence) -> list[range]:
    starts = [start for start, _ in words.spans]
    return [
        range(bisect_right(starts, start) - 1, bisect_right(starts, max(start, stop - 1)))
        for start, stop in sentence.spans
    ]


def link_words(alignment: Alignment, source: Sentence, target: Sentence) -> Alignment:
    """Turn links between tokens into links between the texts' space-separated words."""
    left, right = Sentence.split(source.text), Sentence.split(target.text)
    units = _words_of_tokens(source, left), _words_of_tokens(target, right)
    return relink(alignment, units, left.tokens, right.tokens)


def link_characters(
    alignment: Alignment, source: Sentence, target: Sentence
) -> list[tuple[Span, Span]]:
    """Return each link's ``(start, stop)`` in the source text and in the target text."""
    _check(alignment, len(source.spans), len(target.spans))
    return [(source.spans[i], target.spans[j]) for i, j in alignment]
