"""Transfer of labelled spans."""

import unicodedata
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .capitals import Capitals, Casing
from .links import Matrix
from .sentence import Span

_GAP = 0.2
"""The cost of taking in a word, which its links into the source span must repay."""
_FOREIGN = 0.5
"""The further cost of a word that is linked to the rest of the source."""
_END = 0.3
"""A span starts and ends with words that are linked into the source span at least so much."""
_DOUBT = 0.25
"""A word outside all spans is uncertain if this much of it is linked into a source span."""


class Placed(NamedTuple):
    """The outcome for one sentence's spans."""

    spans: list[Span]
    dropped: list[Span]
    uncertain: set[int]
    shrunk: Sequence[Span] = ()
    """The source spans that lost words to a span that they overlap in the source."""


def _is_punctuation(word: str) -> bool:
    return all(unicodedata.category(character)[0] == "P" for character in word)


def _running_totals(values: NDArray[Any]) -> NDArray[Any]:
    """Return totals such that ``totals[stop] - totals[start]`` sums ``values[start:stop]``."""
    return np.concatenate([[0], values.cumsum()])


def _place(
    span: Span,
    source: Sequence[str],
    target: Sequence[str],
    matrix: Matrix,
    threshold: float,
    free: NDArray[np.bool_],
    casing: Casing,
) -> Span | None:
    """Return the run of free words that gains most from its links into the span."""
    rows = matrix[span.start : span.stop]
    inside = np.minimum(rows.sum(axis=0), 1)
    outside = np.minimum(matrix.sum(axis=0) - rows.sum(axis=0), 1 - inside)
    gains = _running_totals(inside - _GAP - _FOREIGN * outside)
    is_lower = np.array([word.islower() for word in target], np.bool_)
    is_anchor = inside > threshold  # a run must have at least one such word
    if casing.has_capital:
        is_anchor &= ~is_lower
    anchors = _running_totals(is_anchor)
    taken = _running_totals(~free)

    source_has_punctuation = any(map(_is_punctuation, source[span.start : span.stop]))
    ends = []  # the words that a run may start or end with
    for j in np.flatnonzero(inside > min(_END, threshold)).tolist():
        if not source_has_punctuation and _is_punctuation(target[j]):
            continue
        if casing.ends_in_capitals and is_lower[j]:
            continue
        ends.append(j)

    # Every run is scored at once, with a row for each start and a column for each stop.
    starts = np.array(ends, np.int64)[:, None]
    stops = np.array(ends, np.int64) + 1
    allowed = (anchors[stops] > anchors[starts]) & (taken[stops] == taken[starts])
    if not allowed.any():
        return None
    scores = np.where(allowed, gains[stops] - gains[starts], -np.inf)
    first, last = divmod(int(scores.argmax()), len(ends))
    start, stop = ends[first], ends[last] + 1
    recall = np.minimum(rows[:, start:stop].sum(axis=1), 1).mean()
    confidence = span.confidence * float(np.sqrt(recall * inside[start:stop].mean()))
    return span._replace(start=start, stop=stop, confidence=confidence)


def _rank(found: Span | None) -> float:
    """Return a sort key that puts the most confident span first, and one with no place last."""
    return 0 if found is None else -found.confidence


def transfer_spans(
    spans: Sequence[Span],
    source: Sequence[str],
    target: Sequence[str],
    matrix: Matrix,
    threshold: float,
    unknown: Collection[int] = (),
    capitals: Capitals | None = None,
) -> Placed:
    """Place spans without overlap, the most confident first.

    ``unknown`` are the source words that may or may not be in a span.
    """
    free = np.ones(len(target), np.bool_)

    def place(span: Span) -> Span | None:
        casing = capitals.casing(span, source) if capitals else Casing()
        return _place(span, source, target, matrix, threshold, free, casing)

    wishes = [(span, place(span)) for span in spans]
    placed: list[tuple[Span, Span]] = []
    dropped, shrunk = [], []
    for span, wish in sorted(wishes, key=lambda wish: _rank(wish[1])):
        found = wish
        if wish and not free[wish.start : wish.stop].all():
            found = place(span)
            if found and any(_overlap(span, other) and _overlap(wish, at) for other, at in placed):
                shrunk.append(span)
        if found:
            free[found.start : found.stop] = False
            placed.append((span, found))
        else:
            dropped.append(span)
    marked = set(unknown)
    for span in spans:
        marked.update(range(span.start, span.stop))
    doubtful = matrix[sorted(marked)].sum(axis=0) > min(_DOUBT, threshold)
    if dropped or unknown:  # the span may be hiding in any word that nothing else accounts for
        doubtful |= matrix.max(axis=0, initial=0) <= threshold
    uncertain = set(np.flatnonzero(doubtful & free).tolist())
    return Placed(sorted(found for _, found in placed), sorted(dropped), uncertain, sorted(shrunk))


def transfer_nested(
    spans: Sequence[Span],
    source: Sequence[str],
    target: Sequence[str],
    matrix: Matrix,
    threshold: float,
) -> Placed:
    """Place each span inside those that contain it, and clear of those that it does not touch."""

    def place(span: Span, others: Sequence[tuple[Span, Span]]) -> Span | None:
        free = np.ones(len(target), np.bool_)
        for other, found in others:
            if _contains(other, span):
                free[: found.start] = False
                free[found.stop :] = False
            elif not _overlap(other, span):
                free[found.start : found.stop] = False
        return _place(span, source, target, matrix, threshold, free, Casing())

    def outermost_first(span: Span) -> tuple[int, float]:
        containing = [other for other in spans if _contains(other, span)]
        return len(containing), _rank(place(span, others=()))

    placed: list[tuple[Span, Span]] = []
    dropped = []
    for span in sorted(spans, key=outermost_first):
        if found := place(span, placed):
            placed.append((span, found))
        else:
            dropped.append(span)
    return Placed(sorted(found for _, found in placed), sorted(dropped), set())


def _contains(outer: Span, inner: Span) -> bool:
    return outer.start <= inner.start and inner.stop <= outer.stop


def _overlap(first: Span, second: Span) -> bool:
    return first.start < second.stop and second.start < first.stop
