"""Cuts a shard into batches that fit the processor's cache, and fills in their emissions."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from align_plugin import kernels
from align_plugin.corpus.shard import Shard
from align_plugin.kernels.layout import (
    BUNDLE,
    CELLS,
    LANES,
    SOURCE_LENGTH,
    TARGET_LENGTH,
    Batch,
    Floats,
    Ints,
    Lexicon,
    Longs,
    Words,
    chain_room,
    pad,
)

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
    bundled: bool = False
    """Whether each eight successive pairs are to go through the HMM together."""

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


def _plan(ranges: Longs, bundled: bool) -> Iterator[tuple[Longs, slice, int, int, int]]:
    """Yield each batch's shape, rows of ``ranges``, size, longest sentence and room."""
    if len(ranges) == 1:  # most of the time for one pair would go to NumPy
        source, i, target, j = ranges[0].tolist()
        size = (i + 1) * (j + LANES) + i + LANES
        shape = np.array([[source, i, target, j, 0]], np.int64)
        yield shape, slice(0, 1), size, max(i, j), chain_room(i, j)
        return
    rows, columns = ranges[:, SOURCE_LENGTH], ranges[:, TARGET_LENGTH]
    longest = np.maximum(rows, columns)
    ends = np.cumsum(rows * pad(columns) + pad(longest))
    starts = np.concatenate([[0], ends])
    shape = np.column_stack([ranges, starts[:-1]])
    numbers = ends // _BATCH_FLOATS
    if bundled:  # each pair joins the batch of the first in its bundle
        numbers = numbers[::BUNDLE].repeat(BUNDLE)[: len(numbers)]
    cuts = np.flatnonzero(np.diff(numbers, prepend=-1, append=-1))
    room = chain_room(rows, columns)
    for start, stop in pairwise(cuts.tolist()):
        shape[start:stop, CELLS] -= starts[start]
        yield (
            shape[start:stop],
            slice(start, stop),
            int(starts[stop] - starts[start]),
            int(longest[start:stop].max()),
            int(room[start:stop].max()),
        )


def _alike_in_a_row(ranges: Longs) -> Longs:
    """Order pairs so that each eight have about the same lengths on both sides.

    They are cut into strips by their source length, and each strip is sorted by target length.
    """
    rows, columns = ranges[:, SOURCE_LENGTH], ranges[:, TARGET_LENGTH]
    order = np.argsort(rows, kind="stable")
    strips = np.arange(len(order)) // (BUNDLE * math.ceil(math.sqrt(len(order) / BUNDLE / 2)))
    # Strips rise and fall in turn, so that one ends much as the next begins.
    within = np.where(strips % 2, -columns[order], columns[order])
    return order[np.lexsort((within, strips))]


def batches(
    shard: Shard, pairs: Longs, words: tuple[Words, Words], lexicon: Lexicon, longest_bundled: int
) -> Iterator[Work]:
    """Yield the chosen pairs with their emissions. Each batch overwrites the one before.

    The pairs of up to ``longest_bundled`` tokens come first, in an order of their own.
    """
    source, target = shard.source, shard.target
    ids = source.ids, target.ids
    if shard.size == 1 and len(pairs):
        ranges = np.array([[0, len(source.ids), 0, len(target.ids)]], np.int64)
        bundled = max(len(source.ids), len(target.ids)) <= longest_bundled
        yield from batches_of_ranges(ids, ranges, pairs, words, lexicon, bundled)
        return
    columns = source.offsets, source.lengths, target.offsets, target.lengths
    ranges = np.column_stack([column[pairs] for column in columns])
    is_short = np.maximum(ranges[:, SOURCE_LENGTH], ranges[:, TARGET_LENGTH]) <= longest_bundled
    if is_short.any():
        short = np.flatnonzero(is_short)[_alike_in_a_row(ranges[is_short])]
        yield from batches_of_ranges(ids, ranges[short], pairs[short], words, lexicon, True)
    if not is_short.all():
        yield from batches_of_ranges(ids, ranges[~is_short], pairs[~is_short], words, lexicon)


def batches_of_ranges(
    ids: tuple[Ints, Ints],
    ranges: Longs,
    pairs: Longs,
    words: tuple[Words, Words],
    lexicon: Lexicon,
    bundled: bool = False,
) -> Iterator[Work]:
    """Like ``batches``, for any stretches of tokens, which ``pairs`` names.

    ``ranges`` has the first four columns of ``Batch.shape``.
    """
    for shape, chosen, size, longest, room in _plan(ranges, bundled):
        batch = Batch(
            shape,
            *ids,
            *words,
            workspace.floats("forward", size),
            workspace.floats("reverse", size),
            np.empty((len(shape), 2)),
        )
        counts_only = False
        kernels.emissions.emit(batch, lexicon, workspace.sentences(longest), counts_only)
        yield Work(batch, pairs[chosen], size, longest, room, bundled)
    workspace.trim()
