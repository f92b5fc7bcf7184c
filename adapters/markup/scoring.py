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
"""Where the clues of each word, and those of an edge, are among the weights."""
_WEIGHTS = np.array(list(WEIGHTS.values()))
_TRIED = 10
"""So many of the best starts are combined with so many of the best ends."""
_ANCHOR = 20.0
"""What a run gains from each anchor that its span has, and loses by any other."""
_FORWARD, _ARITHMETIC, _GEOMETRIC = range(3)
"""A scorer's kinds of link: the forward posteriors, and two means of both directions."""


class _Pull(NamedTuple):
    """How the source words around a lone tag draw it to a gap of the target."""

    reach: int
    """How many words on each side count."""
    last_word: int
    next_word: int


_FOLLOWING = _Pull(reach=3, last_word=6, next_word=3)
_PARTING = _Pull(reach=MAX_TOKENS, last_word=2, next_word=1)


class _Kind(NamedTuple):
    length: int
    depth: int
    """1 for an opening bracket and -1 for a closing one."""
    quote: bool
    mark: bool
    upper: bool
    lower: bool
    short: bool


_BEYOND = _Kind(length=0, depth=0, quote=False, mark=True, upper=False, lower=False, short=False)
"""Stands before and after a text, and counts as punctuation."""


@lru_cache(maxsize=1 << 15)
def _kind(token: str) -> _Kind:
    word = unescape(token)
    category = unicodedata.category(word[0])
    quote = category in ("Pi", "Pf") or word in "\"'„‚「」『』《》"
    depth = 0
    if category == "Ps" and not quote:
        depth = 1
    elif category == "Pe" and not quote:
        depth = -1
    return _Kind(
        length=len(word),
        depth=depth,
        quote=quote,
        mark=not any(map(str.isalnum, word)),
        upper=word[0].isupper(),
        lower=word[0].islower(),
        short=len(word) <= 3 and word.islower(),
    )


class Run(NamedTuple):
    """Target words, with their score."""

    start: int
    stop: int
    score: float

    @property
    def words(self) -> Range:
        return self.start, self.stop


class Scorer:
    """Holds one pair's links. Its arrays have an extra word before and after each text."""

    def __init__(self, source: Words, target: Words, posteriors: Posteriors) -> None:
        self._source_tokens = tuple(source.tokens)
        self._target_tokens = tuple(target.tokens)
        self._source = [_BEYOND, *map(_kind, source.tokens), _BEYOND]
        # This has a row for each field of _Kind, and a column for each target word.
        kinds = np.array([_BEYOND, *map(_kind, target.tokens), _BEYOND], np.float64).T
        self._sums = kinds[:3].cumsum(axis=1)
        """The running sums of the target's lengths, depths and quotes."""
        self._mark, self._upper, self._lower, self._short = kinds[3:]
        source_length = sum(kind.length for kind in self._source)
        target_length = self._sums[0, -1]
        self._ratio = (target_length + 5) / (source_length + 5)

        forward, reverse = posteriors.forward, posteriors.reverse
        self._links = np.zeros((3, len(self._source), len(self._mark)), np.float32)
        self._links[_FORWARD, 1:-1, 1:-1] = forward
        self._links[_ARITHMETIC, 1:-1, 1:-1] = (forward + reverse) / 2
        self._links[_GEOMETRIC, 1:-1, 1:-1] = np.sqrt(forward * reverse)
        self._anchors = list(zip(source.anchor_words(), target.anchor_words(), strict=True))
        for source_word, target_word in self._anchors:
            self._links[:, source_word + 1, :] = self._links[:, :, target_word + 1] = 0
            self._links[:, source_word + 1, target_word + 1] = 1
        # The extra words are linked to their counterparts.
        self._links[:, 0, 0] = self._links[:, -1, -1] = 1
        self._totals = self._links.sum(axis=1, dtype=np.float64)

    def clues(self, span: Range, within: Range) -> tuple[Ints, Ints, Floats]:
        """Return the starts, stops and (clues, runs) of the likeliest runs among some words."""
        first, last = span[0] + 1, span[1]
        low, high = within
        here = slice(low + 1, high + 1)
        sums = self._links[:, first : last + 1].sum(axis=1, dtype=np.float64)
        inside = np.minimum(sums, 1)
        outside = np.clip(self._totals - sums, 0, 1)
        faint = inside[_ARITHMETIC] ** 0.25

        span_has_lower = any(kind.lower for kind in self._source[first : last + 1])
        word_clues = np.zeros((_WORD.stop, high - low + 1))
        word_clues[:, 1:] = (
            inside[_GEOMETRIC, here],
            faint[here],
            outside[_GEOMETRIC, here],
            outside[_GEOMETRIC, here] ** 0.25,
            outside[_FORWARD, here],
            np.logical_and(self._lower[here], not span_has_lower),
        )
        word_sums = word_clues.cumsum(axis=1)

        def edge_clues(edge: int, outward: int) -> Floats:
            """Return the clues of each word as the counterpart of the span's word ``edge``."""
            kind = self._source[edge]
            neighbour = edge + outward
            beside = slice(here.start + outward, here.stop + outward)
            return np.array(
                [
                    inside[_FORWARD, here],
                    faint[here],
                    faint[beside],
                    self._links[_GEOMETRIC, neighbour, beside],
                    np.logical_and(self._mark[beside], self._source[neighbour].mark),
                    self._mark[here] != kind.mark,
                    np.logical_and(self._upper[here], kind.upper),
                    np.logical_and(self._short[here], not kind.short),
                ]
            )

        left = edge_clues(first, outward=-1)
        right = edge_clues(last, outward=1)
        gains = _WEIGHTS[_WORD] @ word_sums
        if self._anchors:
            gains += self._anchor_gains(span)[low : high + 1]
        start_scores = _WEIGHTS[_EDGE] @ left - gains[:-1]
        end_scores = _WEIGHTS[_EDGE] @ right + gains[1:]
        firsts, lasts = _likeliest(start_scores, end_scores)

        of_words = word_sums[:, lasts + 1] - word_sums[:, firsts]
        of_edges = left[:, firsts] + right[:, lasts]
        starts, stops = firsts + low, lasts + (low + 1)
        of_whole = self._of_whole(span, starts, stops)
        return starts, stops, np.concatenate([of_words, of_edges, of_whole])

    def _of_whole(self, span: Range, starts: Ints, stops: Ints) -> Floats:
        """Return the clues that depend on a run as a whole, in the order of ``WEIGHTS``."""
        first, stop = span[0] + 1, span[1] + 1
        size = stop - first
        length = depth = quotes = 0
        for kind in self._source[first:stop]:
            length += kind.length
            depth += kind.depth
            if kind.quote:
                quotes += 1
        run_lengths, run_depths, run_quotes = self._sums[:, stops] - self._sums[:, starts]

        mark_after_run_only = np.logical_and(self._mark[stops + 1], not self._source[stop].mark)
        length_difference = abs(np.log((run_lengths / self._ratio + 3) / (length + 3)))
        unbalanced_brackets = (run_depths != depth).astype(np.float64)
        unbalanced_quotes = (run_quotes - quotes) % 2

        linked = self._links[_ARITHMETIC, first:stop].cumsum(axis=1, dtype=np.float64)
        covered = np.minimum(2 * (linked[:, stops] - linked[:, starts]), 1)
        coverage = np.log(covered + 1e-3).sum(axis=0) / (3 * size**0.5)

        copies = np.zeros(len(starts))
        if size > 1:
            tokens = self._source_tokens[span[0] : span[1]]
            for n in np.flatnonzero(stops - starts == size).tolist():
                if self._target_tokens[starts[n] : stops[n]] == tokens:
                    copies[n] = min(size - 1, 3)

        unbalanced = unbalanced_brackets + unbalanced_quotes
        return np.array([mark_after_run_only, length_difference, unbalanced, coverage, copies])

    def runs(self, span: Range, within: Range) -> list[Run]:
        """Return the likeliest runs among some words, best first."""
        starts, stops, clues = self.clues(span, within)
        scores = _WEIGHTS @ clues
        if self._anchors:
            gains = self._anchor_gains(span)
            scores += gains[stops] - gains[starts]
        order = np.argsort(-scores, kind="stable")[: 2 * _TRIED]
        return list(map(Run, starts[order].tolist(), stops[order].tolist(), scores[order].tolist()))

    def _anchor_gains(self, span: Range) -> Floats:
        """Return what a span gains from the anchors before each gap of the target."""
        gains = np.zeros(len(self._target_tokens) + 1)
        for source_word, target_word in self._anchors:
            gains[target_word + 1] = _ANCHOR if span[0] <= source_word < span[1] else -_ANCHOR
        return gains.cumsum()

    def linked(self, span: Range) -> Floats:
        """Return how well each target word is linked to a span."""
        links = self._links[_ARITHMETIC, span[0] + 1 : span[1] + 1, 1:-1]
        sums: Floats = links.sum(axis=0, dtype=np.float64)
        return sums

    def support(self, span: Range, run: Range) -> float:
        """Return how well a span and a run are linked, from 0 to 1."""
        links = self._links[_ARITHMETIC, span[0] + 1 : span[1] + 1, run[0] + 1 : run[1] + 1]
        return min(1.0, 2 * float(links.sum()) / max(links.shape))

    def gaps(self, gap: int, *, follows: bool) -> Floats:
        """Score each gap between target words as the place of a gap between source words.

        A tag that ``follows`` a word, like a footnote's mark, stays with it. Any other, like a line
        break, parts what comes before from what comes after.
        """
        links = self._links[_ARITHMETIC]
        pull = _FOLLOWING if follows else _PARTING
        early = links[max(gap + 1 - pull.reach, 0) : gap + 1].sum(axis=0, dtype=np.float64)
        late = links[gap + 1 : gap + 1 + pull.reach].sum(axis=0, dtype=np.float64)
        scores: Floats = 2 * (early - late).cumsum()[:-1]
        scores += pull.last_word * links[gap, :-1] + pull.next_word * links[gap + 1, 1:]
        return scores


def _likeliest(starts: Floats, ends: Floats) -> tuple[Ints, Ints]:
    """Pair the first and last words of the best runs, given a score for each word as either."""
    best_end_from_here = np.maximum.accumulate(ends[::-1])[::-1]
    best_start_up_to_here = np.maximum.accumulate(starts)
    as_start = starts + best_end_from_here
    as_end = ends + best_start_up_to_here
    firsts = np.argsort(-as_start, kind="stable")[:_TRIED]
    lasts = np.argsort(-as_end, kind="stable")[:_TRIED]
    rows, columns = np.nonzero(firsts[:, None] <= lasts)
    if len(rows) == 0:  # ties between far more words than are tried
        return firsts, firsts
    return firsts[rows], lasts[columns]
