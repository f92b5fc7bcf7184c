"""Learns the target's names from its projected entities, and makes those agree with each other."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

from .sentence import Span
from .spans import Placed

Name = tuple[str, ...]

_LONGEST = 5
_OFTEN = 0.45
"""Words are a known name if they are an entity in this share of their uses, by confidence."""


class Example(NamedTuple):
    """A target's words, with the entities that the links gave them."""

    words: Sequence[str]
    entities: Sequence[Span]


def _runs(words: Sequence[str]) -> Iterator[tuple[int, int, Name]]:
    """Yield the start, the stop and the words of each run that could be a name, longest first."""
    for size in range(_LONGEST, 0, -1):
        for start in range(len(words) - size + 1):
            yield start, start + size, tuple(words[start : start + size])


def _known_names(examples: Sequence[Example]) -> dict[Name, tuple[str, float]]:
    """Return each known name with its usual label, and the share of its uses that have that."""
    labels: dict[Name, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for words, entities in examples:
        for span in entities:
            labels[tuple(words[span.start : span.stop])][span.label] += span.confidence
    uses = Counter(name for words, _ in examples for _, _, name in _runs(words) if name in labels)
    known = {}
    for name, count in uses.items():
        weights = labels[name]
        if sum(weights.values()) >= _OFTEN * count:
            label = max(weights, key=weights.__getitem__)
            known[name] = label, min(weights[label] / count, 1)
    return known


class Names:
    """The known names of a corpus."""

    def __init__(self, known: Mapping[Name, tuple[str, float]]) -> None:
        self._known = known

    @classmethod
    def learned(cls, examples: Sequence[Example]) -> Self:
        """Return the names that the examples show."""
        return cls(_known_names(examples))

    @classmethod
    def loaded(cls, saved: Sequence[Any]) -> Self:
        """Return the names that gave ``saved``. Raises ``ValueError`` if that is damaged."""
        known = {tuple(name): (label, share) for name, label, share in saved}
        if not all(isinstance(label, str) and 0 <= share <= 1 for label, share in known.values()):
            raise ValueError("not a name")
        return cls(known)

    def saved(self) -> list[tuple[Name, str, float]]:
        """Return JSON values."""
        return [(name, label, share) for name, (label, share) in self._known.items()]

    def revised(self, placed: Placed, words: Sequence[str]) -> Placed:
        """Add each known name that meets no entity, and widen an entity that is part of one."""
        if not self._known:
            return placed
        spans = list(placed.spans)
        for start, stop, name in _runs(words):
            if name not in self._known:
                continue
            label, share = self._known[name]
            met = [span for span in spans if span.start < stop and start < span.stop]
            if not met:
                spans.append(Span(start, stop, label, share))
            elif len(met) == 1:
                [span] = met
                if span.label == label and start <= span.start and span.stop <= stop:
                    spans[spans.index(span)] = span._replace(start=start, stop=stop)
        marked = {j for span in spans for j in range(span.start, span.stop)}
        return placed._replace(spans=sorted(spans), uncertain=placed.uncertain - marked)
