"""Builds the hash tables of link counts, one view at a time."""

from typing import Any

from .jit import inline, kernel
from .layout import KEY_MASK, RESERVED, Doubles, FloatRows, Grouping, Ints, Longs, Table
from .packing import key_major, key_minor
from .simd import get, get_float, put, put_float


@inline
def scatter(target_class: Any) -> int:
    """Hash a class to 32 bits, as ``simd.scatter_lanes`` does."""
    mixed = (target_class * 0x9E3779B1) & KEY_MASK
    return int(((mixed ^ mixed >> 15) * 0x2C1B3C6D) & KEY_MASK)


@inline
def home(hashed: int, start: int, size: int) -> int:
    """Return the slot of a row at which the search for a key begins."""
    return start + (hashed * size >> 32)


@inline
def _first_link(keys: Longs, starts: Longs, source: int) -> int:
    """Skip a type's counts with null and with phrase labels."""
    entry = starts[source]
    while entry < starts[source + 1] and key_minor(keys[entry]) < RESERVED:
        entry += 1
    return int(entry)


@kernel
def measure_rows(
    keys: Longs, counts: FloatRows, starts: Longs, view: Grouping, seen: Ints, sizes: Longs
) -> None:
    """Count the target classes that each source class needs slots for. ``seen`` starts at -1.

    ``keys[starts[t]:starts[t + 1]]`` belong to source type t.
    """
    for member in view.members:
        row, ranked = view.source[member, 0], view.source[member, 1] > 0
        for entry in range(_first_link(keys, starts, member), starts[member + 1]):
            if counts[entry, 0] < view.least:
                continue
            column, rank = view.target[key_minor(keys[entry])]
            sizes[row] += (seen[column] != row) & ~(ranked & (rank > 0))
            seen[column] = row


@kernel
def fill_rows(
    keys: Longs, counts: FloatRows, starts: Longs, view: Grouping, table: Table, dense: FloatRows
) -> None:
    """Sum ``counts`` by class into the table, or into this view's part of ``table.dense``."""
    slots, width, last = table.slots, table.slots.shape[1], -1
    for member in view.members:
        row, row_rank = view.source[member, 0] + 0, view.source[member, 1]
        start, size = table.rows[row, 0], table.rows[row, 1]
        for slot in range(start, start + size if row != last else start):
            put(slots, width * slot, -1)
        last = row
        for entry in range(_first_link(keys, starts, member), starts[member + 1]):
            if counts[entry, 0] < view.least:
                continue
            column, rank = view.target[key_minor(keys[entry])]
            if row_rank > 0 and rank > 0:
                dense[row_rank, rank] += counts[entry, 0]
                continue
            hashed = scatter(column)
            slot = home(hashed, start, size)
            table.marks[slot] |= 1 << (hashed & 7)
            while get(slots, width * slot) != column and get(slots, width * slot) >= 0:
                slot = slot + 1 if slot + 1 < start + size else start
            put(slots, width * slot, column)
            for at in range(width * slot + 1, width * slot + width):
                put_float(slots, at, get_float(slots, at) + counts[entry, at - width * slot - 1])


@kernel
def sum_by_type(keys: Longs, counts: FloatRows, source: Doubles, target: Doubles) -> bool:
    """Total the forward links of each source type and the reverse links of each target type.

    Returns whether the two directions have the same count for every link.
    """
    shared = True
    for entry in range(len(keys)):
        if min(key_major(keys[entry]), key_minor(keys[entry])) >= RESERVED:
            source[key_major(keys[entry])] += counts[entry, 0]
            target[key_minor(keys[entry])] += counts[entry, 1]
            shared &= counts[entry, 0] == counts[entry, 1]
    return shared
