"""What an E-step counts. Sums are of integers, so they do not depend on who did which part."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from align_plugin import kernels
from align_plugin.inference.batches import Work
from align_plugin.inference.workspace import workspace
from align_plugin.kernels.layout import (
    COUNT_UNIT,
    MOST_COUNT,
    NULL,
    TYPE,
    Doubles,
    Floats,
    Longs,
    Tallies,
    Words,
    key_major,
    pack_key,
)
from align_plugin.kernels.scratch import ENTRY_COLUMNS, Entries, empty_row
from align_plugin.memory import zeros

_BUFFER = 1 << 18


class Counts(NamedTuple):
    """Sorted keys, and a forward and a reverse fixed-point count for each.

    Where the directions share their counts, one column stands for both, and for null's one.
    """

    keys: Longs
    values: Longs

    @classmethod
    def none(cls) -> "Counts":
        return cls(np.zeros(0, np.int64), np.zeros((0, 2), np.int64))

    @classmethod
    def of(cls, keys: Longs, values: Doubles) -> "Counts":
        """Sum real counts of shape (keys, 2), given in any order."""
        distinct, places = np.unique(keys, return_inverse=True)
        totals = np.zeros((len(distinct), 2))
        np.add.at(totals, places, np.rint(values * COUNT_UNIT))
        return cls.saturated(distinct, totals)

    @classmethod
    def saturated(cls, keys: Longs, units: Doubles | Floats) -> "Counts":
        """Take sorted keys, and counts that are in fixed-point units but may be too large."""
        return cls(keys, np.minimum(np.minimum(units, 2.0**62).astype(np.int64), MOST_COUNT))

    def reals(self) -> Floats:
        return self._both(np.float32, 1 / COUNT_UNIT)

    def _both(self, dtype: type[np.generic], scale: float = 1) -> NDArray[Any]:
        values = zeros((len(self.keys), 2), dtype)
        for direction in range(2):
            column = self.values[:, min(direction, self.values.shape[1] - 1)]
            np.multiply(column, scale, out=values[:, direction], dtype=dtype)
        if self.values.shape[1] == 1:
            by_target, by_source = self._nulls()
            values[by_target, 0] = values[by_source, 1] = 0
        return values

    def _nulls(self) -> tuple[Longs, slice]:
        """Return the rows in which null stands for the target, and for the source."""
        types = key_major(self.keys[-1]) + 1 if len(self.keys) else 0
        wanted = pack_key(np.arange(types), NULL)
        places = self.keys.searchsorted(wanted)
        by_target = places[self.keys[places] == wanted]
        by_source = slice(self.keys.searchsorted(pack_key(NULL + 1, 0)))
        return by_target, by_source

    def plus(self, other: "Counts") -> "Counts":
        if not len(self.keys) or not len(other.keys):
            return self if len(self.keys) else other
        if self.values.shape[1] != other.values.shape[1]:
            left, right = (
                Counts(each.keys, Counts._both(each, np.int64)) for each in (self, other)
            )
            return left.plus(right)
        most = len(self.keys) + len(other.keys)
        keys, values = zeros((most,), np.int64), zeros((most, self.values.shape[1]), np.int64)
        size = kernels.counts.merge(*self, *other, keys, values)
        return Counts(keys[:size], values[:size])

    def pruned(self, most: int) -> "Counts":
        """Keep the ``most`` largest counts; among equals, the earliest keys."""
        surplus = len(self.keys) - most
        if surplus <= 0:
            return self
        weight, keep = zeros(self.keys.shape, np.int64), zeros(self.keys.shape, bool)

        def weigh() -> None:
            np.add(self.values[:, 0], self.values[:, -1], out=weight)
            if self.values.shape[1] == 1:
                for rows in self._nulls():
                    weight[rows] //= 2

        weigh()
        weight.partition(surplus)
        least = weight[surplus]
        weigh()  # again, to spare a copy
        np.greater(weight, least, out=keep)
        keep[np.flatnonzero(weight == least)[: most - np.count_nonzero(keep)]] = True
        kept = Counts(zeros((most,), np.int64), zeros((most, self.values.shape[1]), np.int64))
        filled = 0
        for at in range(0, len(keep), _BUFFER):
            rows = at + np.flatnonzero(keep[at : at + _BUFFER])
            for whole, part in zip(self, kept, strict=True):
                part[filled : filled + len(rows)] = whole.take(rows, 0)
            filled += len(rows)
        return kept


class Collector:
    """Gathers the counts of one shard's batches.

    Fresh memory costs more than a merge does. So the table so far lies at the end of ``_room``, and
    each merge moves it towards the start by as many rows as it could gain.
    """

    def __init__(
        self, words: tuple[Words, Words], shared: bool, floor: float, weight: float
    ) -> None:
        self._shared, self._floor, self._weight = shared, floor, weight
        sources, targets = (int(side.ids[:, TYPE].max(initial=NULL)) + 1 for side in words)
        table = _scratch("entries", (_BUFFER, ENTRY_COLUMNS), np.int32)
        order = _scratch("order", (_BUFFER,), np.int32)
        self._entries = Entries(table, np.zeros(sources, np.int32), order)
        self._size = 0
        self._row = empty_row(targets, 1 if shared else 2)
        self._counts = self._room = Counts.none()
        self._free = 0
        """The rows of ``_room`` before ``_counts``."""

    def add(self, work: Work) -> None:
        skip = 0
        while skip >= 0:
            self._size, skip = kernels.counts.collect(
                work.batch, self._shared, self._floor, self._entries, self._size, skip
            )
            if skip >= 0:
                self._flush(later_flushes=4)

    def _flush(self, later_flushes: int) -> None:
        """Add the entries to the table. If that needs new room, allow for so many more calls."""
        most, self._size = self._size, 0
        if not most:
            return
        columns = self._row.counts.shape[1]
        keys = _scratch("summed keys", (most,), np.int64)
        values = _scratch("summed counts", (most, columns), np.int64)
        new = kernels.counts.sum_entries(self._entries, self._weight, self._row, keys, values)
        if self._free < new:
            self._free = new * (1 + later_flushes)
            rows = self._free + len(self._counts.keys)
            self._room = Counts(zeros((rows,), np.int64), zeros((rows, columns), np.int64))
        self._free -= new
        out_keys, out_values = self._room.keys[self._free :], self._room.values[self._free :]
        size = kernels.counts.merge(*self._counts, keys[:new], values[:new], out_keys, out_values)
        self._counts = Counts(out_keys[:size], out_values[:size])

    def result(self) -> Counts:
        self._flush(later_flushes=0)
        return self._counts


def _scratch(name: str, shape: tuple[int, ...], dtype: type[np.generic]) -> NDArray[Any]:
    size = math.prod(shape)
    return workspace.array(name, size, dtype)[:size].reshape(shape)


class Statistics(NamedTuple):
    """The counts of some shards."""

    counts: Counts
    tallies: Tallies
    labels: Longs
    objective: float
    tokens: float
    capped: int

    def plus(self, other: "Statistics", most: int) -> "Statistics":
        return Statistics(
            self.counts.plus(other.counts).pruned(most),
            Tallies(*map(np.add, self.tallies, other.tallies)),
            self.labels + other.labels,
            self.objective + other.objective,
            self.tokens + other.tokens,
            self.capped + other.capped,
        )
