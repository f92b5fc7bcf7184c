"""Corpus-wide votes on a word's tag, features or relation."""

from collections import defaultdict
from collections.abc import Sequence

_PSEUDO_COUNT = 1.0
_CANDIDATES = 20


class Votes:
    """Weighted counts of values under keys. A list of keys runs from general to specific."""

    def __init__(self, counts: dict[str, dict[str, float]] | None = None) -> None:
        self.counts: dict[str, dict[str, float]] = defaultdict(dict, counts or {})
        self._leaders: dict[str, tuple[list[tuple[str, float]], float]] = {}

    def add(self, keys: Sequence[str], value: str, weight: float) -> None:
        """Count a value under every key."""
        self._leaders.clear()
        for key in keys:
            counts = self.counts[key]
            counts[value] = counts.get(value, 0.0) + weight

    def shares(self, keys: Sequence[str]) -> dict[str, float]:
        """Return the probability of the likely values, each key backing off to the one before."""
        shares: dict[str, float] = {}
        for key in keys:
            if key not in self.counts:
                continue
            if key not in self._leaders:
                counts = self.counts[key]
                ranked = sorted(counts.items(), key=lambda item: -item[1])
                self._leaders[key] = ranked[:_CANDIDATES], sum(counts.values())
            leaders, total = self._leaders[key]
            if not total:  # the weights of very weak links round to nothing
                continue
            prior = _PSEUDO_COUNT if shares else 0.0
            shares = {value: share * prior / (total + prior) for value, share in shares.items()}
            for value, count in leaders:
                shares[value] = shares.get(value, 0.0) + count / (total + prior)
        return shares
