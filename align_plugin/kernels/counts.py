"""Sparse expected counts: collected from posteriors, summed and merged.

No keys are compared. A counting sort groups the entries by source type. Each group is then added up
in a row over all target types, whose used places a bit mask gives in order.
"""

import numpy as np

from .chain import padded
from .jit import inline, kernel
from .layout import COUNT_UNIT, LANES, MOST_COUNT, NULL, TYPE, Batch, LongRows, Longs
from .packing import pack_key
from .scratch import (
    ENTRY_COLUMNS,
    FORWARD_COUNT,
    MASK_BITS,
    REVERSE_COUNT,
    SOURCE,
    TARGET,
    Entries,
    Row,
)
from .simd import get, get_float, if_less, lanes_above, load, lowest_bit, prefetch, put, put_float

_AHEAD = 16
"""An entry is fetched so many entries before it is needed."""


@inline
def _append(
    entries: Entries, size: int, source: int, target: int, forward: float, reverse: float
) -> int:
    """Add an entry; return the new size."""
    at = size * ENTRY_COLUMNS
    put(entries.table, at + TARGET, target)
    put(entries.table, at + SOURCE, source)
    put_float(entries.table, at + FORWARD_COUNT, forward)
    put_float(entries.table, at + REVERSE_COUNT, reverse)
    put(entries.sizes, source, get(entries.sizes, source) + 1)
    return size + 1


@kernel
def collect(
    batch: Batch, shared: bool, floor: float, entries: Entries, size: int, skip: int
) -> tuple[int, int]:
    """Append the posteriors above ``floor`` to the first ``size`` entries.

    Returns the new size, and -1 or, if the table is full, the rows to ``skip`` in the next call.
    If ``shared``, both directions count the product of their posteriors. A negative ``floor``
    is relative to what a cell would get if all were equally likely. Unknown words are not counted.
    """
    source_ids, target_ids = batch.source_words.ids, batch.target_words.ids
    stride, done = source_ids.shape[1], 0
    for pair in range(len(batch.shape)):
        source_start, rows, target_start, columns, cells = batch.shape[pair]
        width = padded(columns)
        least = floor if floor >= 0 else -floor / (rows * columns)
        first, done = max(skip - done, 0), done + rows
        for row in range(first, rows):
            if size + 2 * width + 2 > len(entries.table):
                return size, done - rows + row
            source = get(source_ids, get(batch.source, source_start + row) * stride + TYPE)
            if source == 0:
                continue
            for at in range(0, width, LANES):
                cell = cells + row * width + at
                ahead, back = load(batch.forward, cell), load(batch.reverse, cell)
                lanes = lanes_above(
                    ahead * back if shared else if_less(ahead, back, back, ahead), least
                )
                while lanes:
                    lane = lowest_bit(lanes)
                    lanes &= lanes - 1
                    token = get(batch.target, target_start + at + lane)
                    forward = get(batch.forward, cell + lane)
                    reverse = get(batch.reverse, cell + lane)
                    if shared:
                        forward = reverse = forward * reverse
                    target = get(target_ids, token * stride + TYPE)
                    if target > 0:
                        size = _append(entries, size, source, target, forward, reverse)
            null = get(batch.reverse, cells + rows * width + row)
            if null > least:
                size = _append(entries, size, source, NULL, 0.0, null)
        for column in range(columns if first < rows else 0):
            null = get(batch.forward, cells + rows * width + column)
            target = get(target_ids, get(batch.target, target_start + column) * stride + TYPE)
            if null > least and target > 0:
                size = _append(entries, size, NULL, target, null, 0.0)
    return size, -1


@inline
def _mark(masks: Longs, place: int) -> None:
    word = place >> MASK_BITS
    put(masks, word, get(masks, word) | 1 << place - (word << MASK_BITS))


@inline
def _group_by_source(entries: Entries) -> None:
    """Fill ``order``, and replace each of ``sizes`` with the end of that type's part of it."""
    total = 0
    for source in range(len(entries.sizes)):
        size = get(entries.sizes, source)
        put(entries.sizes, source, total)
        total += size
    for entry in range(total):
        source = get(entries.table, entry * ENTRY_COLUMNS + SOURCE)
        place = get(entries.sizes, source)
        put(entries.order, place, entry)
        put(entries.sizes, source, place + 1)


@inline
def _add_to_row(entries: Entries, start: int, end: int, unit: float, row: Row) -> None:
    """Add up, in fixed point, the entries that a part of ``order`` names."""
    columns, last = row.counts.shape[1], len(entries.order) - 1
    for place in range(start, end):
        prefetch(entries.table, get(entries.order, min(place + _AHEAD, last)) * ENTRY_COLUMNS)
        at = get(entries.order, place) * ENTRY_COLUMNS
        target = get(entries.table, at + TARGET) + 0
        forward = get_float(entries.table, at + FORWARD_COUNT)
        reverse = get_float(entries.table, at + REVERSE_COUNT)
        at = columns * target
        if columns == 2:
            put(row.counts, at + 1, get(row.counts, at + 1) + np.int64(reverse * unit + 0.5))
        else:
            forward = max(forward, reverse)
        put(row.counts, at, get(row.counts, at) + np.int64(forward * unit + 0.5))
        _mark(row.used, target)
        _mark(row.used_words, target >> MASK_BITS)


@inline
def _empty_row(row: Row, source: int, keys: Longs, counts: LongRows, size: int) -> int:
    """Move a row's counts to the end of a table; return the table's new size."""
    columns = counts.shape[1]
    for group in range(len(row.used_words)):
        words = get(row.used_words, group)
        put(row.used_words, group, 0)
        while words:
            word = (group << MASK_BITS) + lowest_bit(words)
            words &= words - 1
            targets = get(row.used, word)
            put(row.used, word, 0)
            while targets:
                target = (word << MASK_BITS) + lowest_bit(targets)
                targets &= targets - 1
                put(keys, size, pack_key(source, target))
                for column in range(1 + (columns > 1)):
                    put(counts, columns * size + column, get(row.counts, columns * target + column))
                    put(row.counts, columns * target + column, 0)
                size += 1
    return size


@kernel
def sum_entries(entries: Entries, weight: float, row: Row, keys: Longs, counts: LongRows) -> int:
    """Use up the entries for a sorted table of counts, with 1 or 2 columns; return its size."""
    _group_by_source(entries)
    size = start = 0
    for source in range(len(entries.sizes)):
        end = get(entries.sizes, source) + 0
        put(entries.sizes, source, 0)
        if end > start:
            _add_to_row(entries, start, end, COUNT_UNIT * weight, row)
            size = _empty_row(row, source, keys, counts, size)
        start = end
    return size


@inline
def _copy_rest(
    keys: Longs, counts: LongRows, start: int, out_keys: Longs, out: LongRows, size: int
) -> int:
    """Append a table's rows from ``start`` on; return the new size."""
    width = out.shape[1]
    for row in range(start, len(keys)):
        put(out_keys, size, get(keys, row))
        for direction in range(1 + (width > 1)):
            put(out, width * size + direction, get(counts, width * row + direction))
        size += 1
    return size


@kernel
def merge(
    left_keys: Longs,
    left: LongRows,
    right_keys: Longs,
    right: LongRows,
    out_keys: Longs,
    out: LongRows,
) -> int:
    """Add two sorted tables of counts; return the size of the result.

    ``out`` may overlap ``left``, if it starts at least ``len(right)`` rows earlier.
    """
    i = j = size = 0
    width = out.shape[1]
    while i < len(left_keys) and j < len(right_keys):
        left_key, right_key = get(left_keys, i), get(right_keys, j)
        # Masks, not branches: which table comes next cannot be predicted.
        from_left, from_right = ~(right_key - left_key >> 63), ~(left_key - right_key >> 63)
        put(out_keys, size, min(left_key, right_key))
        for direction in range(1 + (width > 1)):
            count = get(left, width * i + direction) & from_left
            count += get(right, width * j + direction) & from_right
            put(out, width * size + direction, min(count, MOST_COUNT))
        i -= from_left
        j -= from_right
        size += 1
    size = _copy_rest(left_keys, left, i, out_keys, out, size)
    return _copy_rest(right_keys, right, j, out_keys, out, size)
