"""Cuts a shard into batches that fit the processor's cache, and fills in their emissions."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from align_plugin import kernels
from align_plugin.corpus.shard import Shard
from align_plugin.kernels.layout import LANES, Batch, Floats, Lexicon, Longs, Words, chain_room, pad

from .workspace import workspace

_BATCH_FLOATS = 1 << 16


class Work(NamedTuple):
    """A batch, with what else a kernel or its caller needs to know of it."""

    batch: Batch
    pairs: Longs
    """The position in the shard of each of the batch's pairs."""
    size: int
    """How many floats of ``batch.forward`` and ``batch.reverse`` are in use."""
    longest: int
    """The length of its longest sentence."""
    room: int
    """Enough floats for any one of its chains."""

    def scratch(self, chains: int = 1) -> Floats:
        return workspace.floats("chains", chains * self.room)

    def matrix(self, buffer: Floats, index: int) -> Floats:
        """Return a (source, target) view of one pair in a buffer laid out like the batch."""
        _, rows, _, columns, cells = self.batch.shape[index].tolist()
        width = pad(columns)
        return buffer[cells : cells + rows * width].reshape(rows, width)[:, :columns]

    def nulls(self, buffer: Floats, index: int) -> Floats:
        """Return a view that starts with one pair's null values."""
        _, rows, _, columns, cells = self.batch.shape[index].tolist()
        return buffer[cells + rows * pad(columns) :]


def _plan(shard: Shard, pairs: Longs) -> Iterator[tuple[Longs, Longs, int, int, int]]:
    """Yield each batch's shape, pairs, size, longest sentence and room."""
    source, target = shard.source.offsets, shard.target.offsets
    if shard.size == 1 and len(pairs):  # most of the time for one pair would go to NumPy
        i, j = len(shard.source.ids), len(shard.target.ids)
        size = (i + 1) * (j + LANES) + i + LANES
        yield np.array([[0, i, 0, j, 0]], np.int64), pairs, size, max(i, j), chain_room(i, j)
        return
    rows, columns = shard.source.lengths[pairs], shard.target.lengths[pairs]
    longest = np.maximum(rows, columns)
    ends = np.cumsum(rows * pad(columns) + pad(longest))
    starts = np.concatenate([[0], ends])
    shape = np.stack([source[pairs], rows, target[pairs], columns, starts[:-1]], 1)
    cuts = np.flatnonzero(np.diff(ends // _BATCH_FLOATS, prepend=-1, append=-1))
    room = chain_room(rows, columns)
    for start, stop in pairwise(cuts.tolist()):
        shape[start:stop, -1] -= starts[start]
        yield (
            shape[start:stop],
            pairs[start:stop],
            int(starts[stop] - starts[start]),
            int(longest[start:stop].max()),
            int(room[start:stop].max()),
        )


def batches(
    shard: Shard, pairs: Longs, words: tuple[Words, Words], lexicon: Lexicon
) -> Iterator[Work]:
    """Yield the chosen pairs with their emissions. Each batch overwrites the one before."""
    for shape, chosen, size, longest, room in _plan(shard, pairs):
        batch = Batch(
            shape,
            shard.source.ids,
            shard.target.ids,
            *words,
            workspace.floats("forward", size),
            workspace.floats("reverse", size),
            np.empty((len(shape), 2)),
        )
        counts_only = False
        kernels.emissions.emit(batch, lexicon, workspace.sentences(longest), counts_only)
        yield Work(batch, chosen, size, longest, room)
    workspace.trim()
