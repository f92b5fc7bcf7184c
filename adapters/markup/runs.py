"""Widens siblings that cover all of their parent's words, as a word processor's runs do."""

import unicodedata
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .placing import Place
from .scoring import Scorer
from .words import Range, Words

# What a cut between two runs gains, where a word's link to the run that gets it is worth 1.
_AT_SPACE = 0.75
_BEFORE_PUNCTUATION = -0.75
_TO_LONGER = 0.25
"""For each word that goes to the longer run, which is more often the one without formatting."""


def widened(
    places: dict[Range, Place],
    runs: Sequence[Range],
    room: Range,
    fixed: Sequence[int],
    target: Words,
    scorer: Scorer | None,
) -> dict[Range, Place]:
    """Return places for ``runs`` of source words that leave no target word of ``room`` out.

    ``fixed`` are the words that stand between the runs, being lone tags that the target has.
    """
    low, high = room
    placed = sorted((run for run in runs if run in places), key=places.__getitem__)
    if not placed:
        longest = max(runs, key=lambda run: run[1] - run[0])
        return {longest: Place(low, high, confidence=0.0)}

    # A fixed word parts two runs. One with no run beyond it is passed, unless it is at the edge.
    first_start, last_stop = places[placed[0]].start, places[placed[-1]].stop
    while low in fixed and low < first_start:
        low += 1
    while high - 1 in fixed and high > last_stop:
        high -= 1
    starts, stops = [low], []
    for left, right in pairwise(placed):
        between = range(places[left].stop, places[right].start)
        parting = [word for word in between if word in fixed]
        if parting:
            stop = start = parting[0]
            while start in parting:
                start += 1
        else:
            stop = start = _cut(left, right, between, target, scorer)
        stops.append(stop)
        starts.append(start)
    stops.append(high)
    return {
        run: Place(start, stop, places[run].confidence)
        for run, start, stop in zip(placed, starts, stops, strict=True)
    }


def _cut(left: Range, right: Range, between: range, target: Words, scorer: Scorer | None) -> int:
    """Return the gap at which the target words ``between`` two runs are shared out."""
    if not between or scorer is None:
        return between.stop
    leftward = (scorer.linked(left) - scorer.linked(right))[between.start : between.stop]
    is_left_longer = left[1] - left[0] > right[1] - right[0]
    leftward += _TO_LONGER if is_left_longer else -_TO_LONGER
    scores = np.concatenate([[0.0], leftward.cumsum()])
    for n, gap in enumerate(range(between.start, between.stop + 1)):
        if target.stops[gap - 1] < target.starts[gap]:
            scores[n] += _AT_SPACE
        if unicodedata.category(target.text[target.starts[gap]]) in ("Po", "Pe", "Pf"):
            scores[n] += _BEFORE_PUNCTUATION
    return between.start + int(scores.argmax())
