"""Places all the spans of a text together, so that they nest as in the source."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .scoring import Run, Scorer
from .words import Range

_BEAM = 8
"""How many arrangements are kept while spans are added one by one."""
_OVERLAP = 4.0
"""The cost of sharing words, for spans that share none in the source but are allowed to."""
_NOWHERE = 8.0
"""The cost of putting a span off until the others are placed; up to twice that if it is linked."""

Choice = tuple[Run | None, ...]


class Place(NamedTuple):
    """Target words, and the probability that they are the right ones."""

    start: int
    stop: int
    confidence: float


class _Problem:
    """``spans`` are distinct, and each comes after all that contain it."""

    def __init__(self, spans: Sequence[Range], scorer: Scorer, size: int, *, strict: bool) -> None:
        self.spans = spans
        self.scorer = scorer
        self.size = size
        self.strict = strict
        self.overlap = math.inf if strict else _OVERLAP
        self.runs = [scorer.runs(span, within=(0, size)) for span in spans]

    def cost(self, n: int, run: Run, chosen: Sequence[Run | None]) -> float:
        """Return what it costs to give span n this run, beside the runs ``chosen`` for others."""
        start, stop = self.spans[n]
        cost = 0.0
        for m, other in enumerate(chosen):
            other_start, other_stop = self.spans[m]
            if m < n and stop <= other_stop:  # the other span contains this one
                if other is None or run.start < other.start or other.stop < run.stop:
                    return math.inf
            elif other is None or m == n:
                continue
            elif n < m and other_stop <= stop:  # this span contains the other
                if other.start < run.start or run.stop < other.stop:
                    return math.inf
            elif (other_stop <= start or stop <= other_start) and _meet(run, other):
                cost += self.overlap
        return cost

    def search(self) -> list[Run | None]:
        """Return the best arrangement that a beam finds."""
        best = [runs[0] for runs in self.runs]
        if all(self.cost(n, run, best[:n]) == 0 for n, run in enumerate(best)):
            return list(best)
        beam: list[tuple[float, Choice]] = [(0.0, ())]
        for n in range(len(self.spans)):
            grown = self._extended(beam, n)
            beam = sorted(grown, key=lambda each: each[0])[:_BEAM]
        _, chosen = beam[0]
        return list(chosen)

    def _extended(self, beam: list[tuple[float, Choice]], n: int) -> list[tuple[float, Choice]]:
        """Return each way of adding span n to an arrangement of the beam, with its loss."""
        best = self.runs[n][0]
        put_off = _NOWHERE * (1 + self.scorer.support(self.spans[n], best.words))
        grown = [(loss + put_off, (*chosen, None)) for loss, chosen in beam]
        for loss, chosen in beam:
            for run in self.runs[n]:
                shortfall = best.score - run.score
                if shortfall < _NOWHERE:
                    total = loss + shortfall + self.cost(n, run, chosen)
                    if total < math.inf:
                        grown.append((total, (*chosen, run)))
        return grown

    def room(self, n: int, chosen: Sequence[Run | None]) -> Iterator[Range]:
        """Yield the stretches of words that the other spans leave to one."""
        start, stop = self.spans[n]
        low, high = 0, self.size
        taken = []
        for m, other in enumerate(chosen):
            other_start, other_stop = self.spans[m]
            if m < n and stop <= other_stop:  # the other span contains this one
                if other is None:
                    return
                low, high = max(low, other.start), min(high, other.stop)
            elif self.strict and other is not None and (other_stop <= start or stop <= other_start):
                taken.append(other.words)
        for taken_start, taken_stop in sorted(taken):
            free_stop = min(taken_start, high)
            if low < free_stop:
                yield low, free_stop
            low = max(low, taken_stop)
        if low < high:
            yield low, high

    def confidence(self, n: int, run: Run, chosen: Sequence[Run | None]) -> float:
        """Weigh a run against the span's other runs, and by its links."""
        scores = {}
        for rival in (run, *self.runs[n]):
            if rival.score > run.score - _NOWHERE:
                # A run that another span took remains a rival, or a forced choice would seem sure.
                penalty = min(self.cost(n, rival, chosen), _OVERLAP)
                scores[rival.words] = rival.score - penalty
        top = max(scores.values())
        total = sum(math.exp(score - top) for score in scores.values())
        share = math.exp(scores[run.words] - top) / total
        return share * math.sqrt(self.scorer.support(self.spans[n], run.words))


def _meet(one: Run, other: Run) -> bool:
    return one.start < other.stop and other.start < one.stop


def place(
    spans: Iterable[Range], sizes: Range, scorer: Scorer | None, *, strict: bool
) -> dict[Range, Place]:
    """Find target words for runs of source words. Those without room or links are left out.

    A span stays inside all that contain it. Spans that are apart stay apart, always if ``strict``.
    ``sizes`` are the texts' numbers of words. A span of all words needs no ``scorer``.
    """
    source_size, target_size = sizes
    whole = (0, source_size)
    wanted = {(start, stop) for start, stop in spans if start < stop}
    places = {}
    if whole in wanted and target_size > 0:
        places[whole] = Place(0, target_size, confidence=1.0)
    # Of spans that start together the longest is first, so each follows all that contain it.
    ordered = sorted(wanted - {whole}, key=lambda span: (span[0], -span[1]))
    if scorer is None or not ordered:
        return places
    problem = _Problem(ordered, scorer, target_size, strict=strict)
    chosen = problem.search()
    for n, span in enumerate(ordered):
        if chosen[n] is None:
            runs = (scorer.runs(span, stretch)[0] for stretch in problem.room(n, chosen))
            chosen[n] = max(runs, key=lambda run: run.score, default=None)
    for n, (span, run) in enumerate(zip(ordered, chosen, strict=True)):
        if run is not None:
            places[span] = Place(run.start, run.stop, problem.confidence(n, run, chosen))
    return places
