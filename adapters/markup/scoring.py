"""Scores the runs of target words that a run of source words may have become.

A run's score is a weighted sum of clues, and its probability is in proportion to exp(score).
``benchmarks/span_weights.py`` estimates the weights.
"""

import unicodedata
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from align_plugin import MAX_TOKENS, Posteriors

from ..text.escaping import unescape
from .words import Range, Words

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

# "In" is into the source span and "out" into the rest. A faint link is the fourth root of a
# posterior, which tells a word that lost to another from one that was never in question.
WEIGHTS = {
    # Of each word in the run:
    "linked in": 1.5,
    "faintly in": 2.0,
    "linked out": -0.5,
    "faintly out": -2.8,
    "forward link out": 0.9,
    "lower case, unlike all of the span": -0.4,
    # Of the first word and of the last, with the neighbour outside:
    "edge's forward link in": 0.6,
    "edge faintly in": 2.7,
    "neighbour faintly in": -1.6,
    "neighbours linked": 0.9,
    "neighbours both punctuation": 1.3,
    "punctuation at only one edge": -0.7,
    "edges both capitalised": 1.5,
    "short word at only the run's edge": -0.9,
    # Of the whole run:
    "punctuation after only the run": 1.2,
    "difference in length": -3.0,
    "unbalanced brackets or quotes": -2.7,
    "source words covered": 0.9,
    "exact copy": 1.9,
}
_WORD, _EDGE = slice(0, 6), slice(6, 14)
_WEIGHTS = np.array(list(WEIGHTS.values()))
_TRIED = 10
"""So many of the best starts are combined with so many of the best ends."""
_FOLLOWING, _PARTING = (3, 6, 3), (MAX_TOKENS, 2, 1)
"""For a lone tag: the words on each side that count, and the pull of the last and the next."""


class _Kind(NamedTuple):
    length: int
    depth: int
    """1 for an opening bracket and -1 for a closing one."""
    quote: bool
    mark: bool
    upper: bool
    lower: bool
    short: bool


_BEYOND = _Kind(0, 0, False, True, False, False, False)
"""Stands before and after a text, and counts as punctuation."""


@lru_cache(1 << 15)
def _kind(token: str) -> _Kind:
    word = unescape(token)
    category = unicodedata.category(word[0])
    quote = category in ("Pi", "Pf") or word in "\"'„‚「」『』《》"
    return _Kind(
        len(word),
        0 if quote else (category == "Ps") - (category == "Pe"),
        quote,
        not any(map(str.isalnum, word)),
        word[0].isupper(),
        word[0].islower(),
        len(word) <= 3 and word.islower(),
    )


class Run(NamedTuple):
    """Target words, with their score."""

    start: int
    stop: int
    score: float


class Scorer:
    """Holds one pair's links. Its arrays have an extra word before and after each text."""

    def __init__(self, source: Words, target: Words, posteriors: Posteriors) -> None:
        self._tokens = tuple(source.tokens), tuple(target.tokens)
        self._source = [_BEYOND, *map(_kind, source.tokens), _BEYOND]
        kinds = np.array([_BEYOND, *map(_kind, target.tokens), _BEYOND], np.float64).T
        self._mark, self._upper, self._lower, self._short = kinds[3:]
        self._sums = kinds[:3].cumsum(axis=1)
        self._ratio = (self._sums[0, -1] + 5) / (sum(kind.length for kind in self._source) + 5)
        self._links = np.zeros((3, len(self._source), len(self._mark)), np.float32)
        """The forward posteriors, and the arithmetic and geometric means of both directions."""
        forward, reverse = posteriors.forward, posteriors.reverse
        self._links[:, 1:-1, 1:-1] = forward, (forward + reverse) / 2, np.sqrt(forward * reverse)
        self._links[:, 0, 0] = self._links[:, -1, -1] = 1
        self._totals = self._links.sum(axis=1, dtype=np.float64)

    def clues(self, span: Range, within: Range) -> tuple[Ints, Ints, Floats]:
        """Return the starts, stops and (clues, runs) of the likeliest runs among some words."""
        first, last = span[0] + 1, span[1]
        low, high = within
        here, before, after = slice(low + 1, high + 1), slice(low, high), slice(low + 2, high + 2)
        kinds, rows = self._source[first : last + 1], self._links[:, first : last + 1]
        sums = rows.sum(axis=1, dtype=np.float64)
        inside, outside = np.minimum(sums, 1), np.clip(self._totals - sums, 0, 1)
        faint, mark = inside[1] ** 0.25, self._mark
        words = np.zeros((_WORD.stop, high - low + 1))
        words[:, 1:] = (
            inside[2, here],
            faint[here],
            outside[2, here],
            outside[2, here] ** 0.25,
            outside[0, here],
            self._lower[here] * (not any(kind.lower for kind in kinds)),
        )
        words = words.cumsum(axis=1)
        left, right = (
            np.array(
                [
                    inside[0, here],
                    faint[here],
                    faint[beside],
                    self._links[2, neighbour, beside],
                    mark[beside] * self._source[neighbour].mark,
                    mark[here] != edge.mark,
                    self._upper[here] * edge.upper,
                    self._short[here] * (not edge.short),
                ]
            )
            for edge, neighbour, beside in (
                (kinds[0], first - 1, before),
                (kinds[-1], last + 1, after),
            )
        )
        gains = _WEIGHTS[_WORD] @ words
        starts, ends = _likeliest(
            _WEIGHTS[_EDGE] @ left - gains[:-1], _WEIGHTS[_EDGE] @ right + gains[1:]
        )
        parts = words[:, ends + 1] - words[:, starts], left[:, starts] + right[:, ends]
        starts, stops = starts + low, ends + (low + 1)
        return starts, stops, np.concatenate([*parts, self._of_whole(span, starts, stops)])

    def _of_whole(self, span: Range, starts: Ints, stops: Ints) -> Floats:
        first, stop = span[0] + 1, span[1] + 1
        length, depth, quotes, *_ = map(sum, zip(*self._source[first:stop], strict=True))
        found = self._sums[:, stops] - self._sums[:, starts]
        linked = self._links[1, first:stop].cumsum(axis=1, dtype=np.float64)
        covered = np.minimum(2 * (linked[:, stops] - linked[:, starts]), 1)
        size, tokens = stop - first, self._tokens[0][span[0] : span[1]]
        copies = np.zeros(len(starts))
        for n in np.flatnonzero(stops - starts == size).tolist() if size > 1 else ():
            copies[n] = min(size - 1, 3) * (self._tokens[1][starts[n] : stops[n]] == tokens)
        return np.array(
            [
                self._mark[stops + 1] * (not self._source[stop].mark),
                abs(np.log((found[0] / self._ratio + 3) / (length + 3))),
                (found[1] != depth) + (found[2] - quotes) % 2,
                np.log(covered + 1e-3).sum(axis=0) / (3 * size**0.5),
                copies,
            ]
        )

    def runs(self, span: Range, within: Range) -> list[Run]:
        """Return the likeliest runs among some words, best first."""
        starts, stops, clues = self.clues(span, within)
        scores = _WEIGHTS @ clues
        order = np.argsort(-scores, kind="stable")[: 2 * _TRIED]
        return list(map(Run, starts[order].tolist(), stops[order].tolist(), scores[order].tolist()))

    def support(self, span: Range, run: Range) -> float:
        """Return how well a span and a run are linked, from 0 to 1."""
        links = self._links[1, span[0] + 1 : span[1] + 1, run[0] + 1 : run[1] + 1]
        return min(1.0, 2 * float(links.sum()) / max(links.shape))

    def gaps(self, gap: int, *, follows: bool) -> Floats:
        """Score each gap between target words as the place of a gap between source words.

        A tag that ``follows`` a word, like a footnote's mark, stays with it. Any other, like a line
        break, parts what comes before from what comes after.
        """
        links = self._links[1]
        reach, before, after = _FOLLOWING if follows else _PARTING
        early = links[max(gap + 1 - reach, 0) : gap + 1].sum(axis=0, dtype=np.float64)
        late = links[gap + 1 : gap + 1 + reach].sum(axis=0, dtype=np.float64)
        scores: Floats = 2 * (early - late).cumsum()[:-1]
        scores += before * links[gap, :-1] + after * links[gap + 1, 1:]
        return scores


def _likeliest(starts: Floats, ends: Floats) -> tuple[Ints, Ints]:
    """Pair the first and last words of the best runs, given a score for each word as either."""
    as_start = starts + np.maximum.accumulate(ends[::-1])[::-1]
    as_end = ends + np.maximum.accumulate(starts)
    firsts = np.argsort(-as_start, kind="stable")[:_TRIED]
    lasts = np.argsort(-as_end, kind="stable")[:_TRIED]
    rows, columns = np.nonzero(firsts[:, None] <= lasts)
    if not len(rows):  # ties between far more words than are tried
        return firsts, firsts
    return firsts[rows], lasts[columns]
