"""Sparse expected counts: collected from posteriors, sorted, summed and merged."""

import numpy as np

from .chain import padded
from .jit import inline, kernel
from .layout import COUNT_UNIT, LANES, MOST_COUNT, NULL, TYPE, Batch, Floats, LongRows, Longs
from .packing import key_major, key_minor, pack_key
from .scratch import BUCKETS, DIGIT
from .simd import get, if_less, lanes_above, load, lowest_bit, put


@inline
def _append(
    keys: Longs, values: Floats, size: int, key: int, forward: float, reverse: float
) -> None:
    put(keys, size, key)
    put(values, 2 * size, forward)
    put(values, 2 * size + 1, reverse)


@kernel
def collect(
    batch: Batch, shared: bool, floor: float, keys: Longs, values: Floats, size: int, skip: int
) -> tuple[int, int]:
    """Append the posteriors above ``floor`` to ``keys`` and ``values``.

    Returns the new size, and -1 or, if the arrays are full, the rows to ``skip`` in the next call.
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
            if size + 2 * width + 2 > len(keys):
                return size, done - rows + row
            source = get(source_ids, get(batch.source, source_start + row) * stride + TYPE)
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
                    _append(keys, values, size, pack_key(source, target), forward, reverse)
                    size += (source > 0) & (target > 0)
            null = get(batch.reverse, cells + rows * width + row)
            _append(keys, values, size, pack_key(source, NULL), 0.0, null)
            size += (null > least) & (source > 0)
        for column in range(columns if first < rows else 0):
            null = get(batch.forward, cells + rows * width + column)
            target = get(target_ids, get(batch.target, target_start + column) * stride + TYPE)
            _append(keys, values, size, pack_key(NULL, target), null, 0.0)
            size += (null > least) & (target > 0)
    return size, -1


@inline
def _digit(key: int, low: int, shift: int) -> int:
    """Return a digit of a key whose minor part is narrowed to ``low`` bits."""
    return int((key_major(key) << low | key_minor(key)) >> shift & BUCKETS - 1)


@kernel
def sort_entries(
    keys: Longs, values: Longs, spare_keys: Longs, spare_values: Longs, buckets: Longs
) -> tuple[bool, int]:
    """Radix-sort by key; return whether the result is in the spares, and its distinct keys."""
    size, seen = len(keys), 0
    for entry in range(size):
        seen |= get(keys, entry)
    low = high = 0
    while key_minor(seen) >> low:
        low += 1
    while key_major(seen) >> high:
        high += 1
    swapped = False
    for shift in range(0, low + high, DIGIT):
        for bucket in range(BUCKETS):
            buckets[bucket] = 0
        for entry in range(size):
            key = get(keys, entry)
            bucket = _digit(key, low, shift)
            put(buckets, bucket, get(buckets, bucket) + 1)
        place = 0
        for bucket in range(BUCKETS):
            buckets[bucket], place = place, place + buckets[bucket]
        for entry in range(size):
            key = get(keys, entry)
            bucket = _digit(key, low, shift)
            place = get(buckets, bucket)
            put(buckets, bucket, place + 1)
            put(spare_keys, place, key)
            put(spare_values, place, get(values, entry))
        keys, spare_keys, values, spare_values = spare_keys, keys, spare_values, values
        swapped = not swapped
    distinct = min(size, 1)
    for entry in range(1, size):
        distinct += get(keys, entry) != get(keys, entry - 1)
    return swapped, distinct


@kernel
def sum_entries(keys: Longs, values: Floats, weight: float, out_keys: Longs, out: LongRows) -> None:
    """Add sorted entries into zeroed fixed-point counts, of shape (distinct keys, 1 or 2)."""
    place, previous, unit = -1, -1, COUNT_UNIT * weight
    for entry in range(len(keys)):
        key = get(keys, entry)
        place += key != previous
        previous = key
        put(out_keys, place, key)
        forward, reverse = get(values, 2 * entry), get(values, 2 * entry + 1)
        at = out.shape[1] * place
        if out.shape[1] == 2:
            put(out, at + 1, get(out, at + 1) + np.int64(reverse * unit + 0.5))
        else:
            forward = max(forward, reverse)
        put(out, at, get(out, at) + np.int64(forward * unit + 0.5))


@kernel
def merge(
    left_keys: Longs,
    left: LongRows,
    right_keys: Longs,
    right: LongRows,
    out_keys: Longs,
    out: LongRows,
) -> int:
    """Add two sorted, non-empty tables of counts; return the size of the result."""
    i = j = size = 0
    width = out.shape[1]
    left_size, right_size, beyond = len(left_keys), len(right_keys), 2**63 - 1
    while i < left_size or j < right_size:
        a, b = min(i, left_size - 1), min(j, right_size - 1)
        left_key = get(left_keys, a) if i < left_size else beyond
        right_key = get(right_keys, b) if j < right_size else beyond
        from_left, from_right = left_key <= right_key, right_key <= left_key
        put(out_keys, size, min(left_key, right_key))
        for direction in range(1 + (width > 1)):
            count = get(left, width * a + direction) * from_left
            count += get(right, width * b + direction) * from_right
            put(out, width * size + direction, min(count, MOST_COUNT))
        i += from_left
        j += from_right
        size += 1
    return size
