"""Learns whether the target text marks names with capitals, which then bound entities."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .links import Matrix
from .sentence import Sentence, Span

_STRONG = 0.9
_ENOUGH = 20
"""With fewer examples than this, capitals are not used."""
_MOSTLY = 0.8
_RARELY = 0.1


class Casing(NamedTuple):
    """What a projected name must look like."""

    has_capital: bool = False
    ends_in_capitals: bool = False
    """Neither its first nor its last word is lower case."""


def _has_capital(word: str) -> bool:
    return word != word.lower()


class Capitals:
    """Counts the case of the words that are strongly linked into entities."""

    def __init__(self, counts: Mapping[str, int] | None = None) -> None:
        self.counts = Counter(counts or {})

    def add(self, source: Sentence, target: Sequence[str], matrix: Matrix) -> None:
        """Count one pair's entities."""
        if not source.entities or matrix.size == 0:
            return
        for start, stop, label, _ in source.entities:
            # For each strongly linked target word, whether its source word has a capital.
            linked: dict[int, bool] = {}
            for i in range(start, stop):
                if matrix[i].max() > _STRONG:
                    linked[int(matrix[i].argmax())] = _has_capital(source.words[i])
            with_capitals = [j for j in linked if _has_capital(target[j])]
            self.counts[f"words {label}"] += len(linked)
            self.counts[f"capitals {label}"] += len(with_capitals)
            name = [target[j] for j in sorted(linked) if linked[j]]
            if len(name) > 1 and any(map(_has_capital, name)):
                has_lower_end = name[0].islower() or name[-1].islower()
                self.counts["long names"] += 1
                self.counts["lower ends"] += 1 if has_lower_end else 0

    def casing(self, span: Span, source: Sequence[str]) -> Casing:
        """Return what the counts allow us to expect of a source entity's translation."""
        words, names = self.counts[f"words {span.label}"], self.counts["long names"]
        if (
            words < _ENOUGH
            or self.counts[f"capitals {span.label}"] < _MOSTLY * words
            or not any(map(_has_capital, source[span.start : span.stop]))
        ):
            return Casing()
        ends_in_capitals = names >= _ENOUGH and self.counts["lower ends"] < _RARELY * names
        return Casing(has_capital=True, ends_in_capitals=ends_in_capitals)
