"""From posteriors to links, and from links to text."""

from .chain import padded
from .jit import inline, kernel
from .layout import (
    BOTH,
    FORWARD,
    LANES,
    MEAN,
    PRODUCT,
    Batch,
    Bytes,
    Floats,
    IntRows,
    Ints,
    LongRows,
    Longs,
)
from .simd import get, if_less, lanes_above, load, lowest_bit, put, store


@kernel
def combine(batch: Batch, rule: int, out: Floats) -> None:
    """Write each cell's confidence to ``out``, which is laid out like the batch."""
    for pair in range(len(batch.shape)):
        _, rows, _, columns, cells = batch.shape[pair]
        for cell in range(cells, cells + rows * padded(columns), LANES):
            forward, reverse = load(batch.forward, cell), load(batch.reverse, cell)
            if rule == MEAN:
                store(out, cell, (forward + reverse) * 0.5)
            elif rule == PRODUCT:
                store(out, cell, forward * reverse)
            elif rule == BOTH:
                store(
                    out,
                    cell,
                    if_less(0, forward, if_less(0, reverse, forward + reverse, 0), 0) * 0.5,
                )
            else:
                store(out, cell, forward if rule == FORWARD else reverse)


@kernel
def select(
    shape: LongRows,
    matrices: Floats,
    threshold: float,
    sizes: Longs,
    links: Ints,
    confidences: Floats,
) -> int:
    """List the cells above ``threshold`` and count them by pair; return how many there are."""
    size = 0
    for pair in range(len(shape)):
        _, rows, _, columns, cells = shape[pair]
        width, before = padded(columns), size
        for row in range(rows):
            for at in range(0, width, LANES):
                cell = cells + row * width + at
                lanes = lanes_above(load(matrices, cell), threshold)
                while lanes:
                    lane = lowest_bit(lanes)
                    lanes &= lanes - 1
                    put(links, 2 * size, row)
                    put(links, 2 * size + 1, at + lane)
                    put(confidences, size, min(get(matrices, cell + lane), 1.0))
                    size += 1
        sizes[pair] = size - before
    return size


@inline
def _write_number(out: Bytes, at: int, number: int) -> int:
    if number < 100:
        tens = number // 10
        put(out, at, 48 + tens)
        at += tens > 0
        put(out, at, 48 + number - 10 * tens)
        return at + 1
    end, rest = at, number
    while rest:
        end, rest = end + 1, rest // 10
    for place in range(end - 1, at - 1, -1):
        put(out, place, 48 + number % 10)
        number //= 10
    return end


@kernel
def write_pharaoh(offsets: Longs, links: IntRows, out: Bytes) -> int:
    """Write one line of ``i-j`` links for each pair; return the number of bytes."""
    at = 0
    for pair in range(len(offsets) - 1):
        for link in range(offsets[pair], offsets[pair + 1]):
            at = _write_number(out, at, get(links, 2 * link) + 0)
            put(out, at, 45)
            at = _write_number(out, at + 1, get(links, 2 * link + 1) + 0)
            put(out, at, 32)
            at += 1
        at -= offsets[pair + 1] > offsets[pair]
        put(out, at, 10)
        at += 1
    return at
