"""Corpus-wide votes on a word's tag, features or relation."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from operator import itemgetter
from typing import Generic, TypeVar

C = TypeVar("C", bound=Hashable)
Shares = Mapping[str, float]

_PSEUDO_COUNT = 1.0
_CANDIDATES = 20
_REMEMBERED = 1 << 15
"""The most ballots that wait to be counted, and the most answers that are kept."""


def _ranked(weights: Shares) -> list[tuple[str, float]]:
    return sorted(weights.items(), key=itemgetter(1), reverse=True)


class Votes(Generic[C]):
    """Weighted counts of values under the ``keys`` of contexts, from general to specific."""

    def __init__(
        self, keys: Callable[[C], Sequence[str]], counts: dict[str, dict[str, float]] | None = None
    ) -> None:
        self._keys = keys
        self._counts: dict[str, dict[str, float]] = defaultdict(dict, counts or {})
        self._ballots: dict[tuple[C, str], float] = defaultdict(float)
        self._by_context: dict[C, Shares] = {}
        self._by_keys: dict[tuple[str, ...], Shares] = {}

    @property
    def counts(self) -> dict[str, dict[str, float]]:
        """What the constructor takes."""
        if self._ballots:
            for (context, value), weight in self._ballots.items():
                for key in self._keys(context):
                    counts = self._counts[key]
                    counts[value] = counts.get(value, 0.0) + weight
            self._ballots.clear()
        return self._counts

    def ballots(self) -> dict[tuple[C, str], float]:
        """Return where to add the weight of a (context, value), until the next call of a method."""
        if len(self._ballots) > _REMEMBERED:
            _ = self.counts
        self._forget()
        return self._ballots

    def shares(self, context: C) -> Shares:
        """Return the probabilities of the likely values, the greatest first."""
        if (shares := self._by_context.get(context)) is None:
            if len(self._by_context) > _REMEMBERED:
                self._forget()
            shares = self._by_context[context] = self._backing_off(tuple(self._keys(context)))
        return shares

    def _forget(self) -> None:
        self._by_context.clear()
        self._by_keys.clear()

    def _backing_off(self, keys: tuple[str, ...]) -> Shares:
        if not keys:
            return {}
        if (general := self._by_keys.get(keys[:-1])) is None:
            general = self._by_keys[keys[:-1]] = self._backing_off(keys[:-1])
        counts = self.counts.get(keys[-1], {})
        if not (total := sum(counts.values())):  # the weights of very weak links round to nothing
            return general
        prior = _PSEUDO_COUNT if general else 0.0
        total += prior
        shares = {value: share * prior / total for value, share in general.items()}
        for value, count in _ranked(counts)[:_CANDIDATES]:
            shares[value] = shares.get(value, 0.0) + count / total
        return dict(_ranked(shares))
