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

    def __init__(self, spans: Sequence[Range], scorer: Scorer, size: int, strict: bool) -> None:
        self.spans, self.scorer, self.size = spans, scorer, size
        self.overlap = math.inf if strict else _OVERLAP
        self.runs = [scorer.runs(span, (0, size)) for span in spans]

    def cost(self, n: int, run: Run, others: Iterable[tuple[int, Run | None]]) -> float:
        """Return what it costs to give a span this run, beside the others' runs."""
        (start, stop), cost = self.spans[n], 0.0
        for m, other in others:
            first, last = self.spans[m]
            if m < n and stop <= last:
                if other is None or run.start < other.start or other.stop < run.stop:
                    return math.inf
            elif other is None or m == n:
                continue
            elif n < m and last <= stop:
                if other.start < run.start or run.stop < other.stop:
                    return math.inf
            elif (last <= start or stop <= first) and _meet(run, other):
                cost += self.overlap
        return cost

    def search(self) -> list[Run | None]:
        """Return the best arrangement that a beam finds."""
        best = [runs[0] for runs in self.runs]
        if not any(self.cost(n, run, enumerate(best[:n])) for n, run in enumerate(best)):
            return list(best)
        beam: list[tuple[float, Choice]] = [(0.0, ())]
        for n, runs in enumerate(self.runs):
            nowhere = _NOWHERE * (1 + self.scorer.support(self.spans[n], runs[0][:2]))
            grown = [(loss + nowhere, (*chosen, None)) for loss, chosen in beam]
            grown += [
                (total, (*chosen, run))
                for loss, chosen in beam
                for run in runs
                if (more := runs[0].score - run.score) < _NOWHERE
                and (total := loss + more + self.cost(n, run, enumerate(chosen))) < math.inf
            ]
            beam = sorted(grown, key=lambda each: each[0])[:_BEAM]
        return list(beam[0][1])

    def room(self, n: int, chosen: Sequence[Run | None]) -> Iterator[Range]:
        """Yield the stretches of words that the other spans leave to one."""
        (start, stop), low, high, taken = self.spans[n], 0, self.size, []
        for m, other in enumerate(chosen):
            first, last = self.spans[m]
            if m < n and stop <= last:
                if other is None:
                    return
                low, high = max(low, other.start), min(high, other.stop)
            elif other and self.overlap == math.inf and (last <= start or stop <= first):
                taken.append(other[:2])
        for first, last in [*sorted(taken), (high, high)]:
            if low < min(first, high):
                yield low, min(first, high)
            low = max(low, last)

    def confidence(self, n: int, run: Run, chosen: Sequence[Run | None]) -> float:
        """Weigh a run against the span's other runs, and by its links."""
        # A run that another span took remains a rival, or a forced choice would seem sure.
        scores = {
            each[:2]: each.score - min(self.cost(n, each, enumerate(chosen)), _OVERLAP)
            for each in (run, *self.runs[n])
            if each.score > run.score - _NOWHERE
        }
        top = max(scores.values())
        share = math.exp(scores[run[:2]] - top) / sum(math.exp(s - top) for s in scores.values())
        return share * math.sqrt(self.scorer.support(self.spans[n], run[:2]))


def _meet(one: Run, other: Run) -> bool:
    return one.start < other.stop and other.start < one.stop


def place(
    spans: Iterable[Range], sizes: Range, scorer: Scorer | None, *, strict: bool
) -> dict[Range, Place]:
    """Find target words for runs of source words. Those without room or links are left out.

    A span stays inside all that contain it. Spans that are apart stay apart, always if ``strict``.
    ``sizes`` are the texts' numbers of words. A span of all words needs no ``scorer``.
    """
    whole, wanted = (0, sizes[0]), {span for span in spans if span[0] < span[1]}
    places = {whole: Place(0, sizes[1], 1.0)} if whole in wanted and sizes[1] else {}
    ordered = sorted(wanted - {whole}, key=lambda span: (span[0], -span[1]))
    if scorer is None or not ordered:
        return places
    problem = _Problem(ordered, scorer, sizes[1], strict)
    chosen = problem.search()
    for n, span in enumerate(ordered):
        if chosen[n] is None:
            runs = (scorer.runs(span, stretch)[0] for stretch in problem.room(n, chosen))
            chosen[n] = max(runs, key=lambda run: run.score, default=None)
    for n, (span, run) in enumerate(zip(ordered, chosen, strict=True)):
        if run is not None:
            places[span] = Place(run.start, run.stop, problem.confidence(n, run, chosen))
    return places
