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
            self._count_ballots()
        return self._counts

    def _count_ballots(self) -> None:
        for (context, value), weight in self._ballots.items():
            for key in self._keys(context):
                counts = self._counts[key]
                counts[value] = counts.get(value, 0.0) + weight
        self._ballots.clear()

    def ballots(self) -> dict[tuple[C, str], float]:
        """Return where to add the weight of a (context, value), until the next call of a method."""
        if len(self._ballots) > _REMEMBERED:
            self._count_ballots()
        self._forget()
        return self._ballots

    def shares(self, context: C) -> Shares:
        """Return the probabilities of the likely values, the greatest first."""
        shares = self._by_context.get(context)
        if shares is None:
            if len(self._by_context) > _REMEMBERED:
                self._forget()
            shares = self._backing_off(tuple(self._keys(context)))
            self._by_context[context] = shares
        return shares

    def _forget(self) -> None:
        self._by_context.clear()
        self._by_keys.clear()

    def _backing_off(self, keys: tuple[str, ...]) -> Shares:
        """Return the shares under the last key, smoothed toward those under the keys before it."""
        if not keys:
            return {}
        general_keys = keys[:-1]
        general = self._by_keys.get(general_keys)
        if general is None:
            general = self._backing_off(general_keys)
            self._by_keys[general_keys] = general
        counts = self.counts.get(keys[-1], {})
        total = sum(counts.values())
        if total == 0:  # the weights of very weak links round to nothing
            return general
        prior = _PSEUDO_COUNT if general else 0.0
        total += prior
        shares = {value: share * prior / total for value, share in general.items()}
        for value, count in _ranked(counts)[:_CANDIDATES]:
            shares[value] = shares.get(value, 0.0) + count / total
        return dict(_ranked(shares))
