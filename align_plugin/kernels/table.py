"""Builds the hash tables of link counts, one view at a time."""

from typing import Any

from .jit import inline, kernel
from .layout import KEY_MASK, Doubles, FloatRows, Ints, Longs, Table
from .packing import key_major, key_minor


@inline
def scatter(target_class: Any) -> int:
    """Hash a class to 32 bits, as ``simd.scatter_lanes`` does."""
    mixed = (target_class * 0x9E3779B1) & KEY_MASK
    return int(((mixed ^ mixed >> 15) * 0x2C1B3C6D) & KEY_MASK)


@inline
def home(hashed: int, start: int, size: int) -> int:
    """Return the slot of a row at which the search for a key begins."""
    return start + (hashed * size >> 32)


@kernel
def measure_rows(
    keys: Longs, starts: Longs, members: Longs, source: Ints, target: Ints, seen: Ints, sizes: Longs
) -> None:
    """Count the target classes that each source class has links with.

    ``keys[starts[t]:starts[t + 1]]`` belong to source type t. ``members`` lists those types
    grouped by class; ``source`` and ``target`` map types to classes. ``seen`` starts at -1.
    """
    for member in members:
        row = source[member]
        for entry in range(starts[member], starts[member + 1]):
            column = target[key_minor(keys[entry])]
            sizes[row] += seen[column] != row
            seen[column] = row


@kernel
def fill_rows(
    keys: Longs,
    counts: FloatRows,
    starts: Longs,
    members: Longs,
    source: Ints,
    target: Ints,
    table: Table,
    values: FloatRows,
) -> None:
    """Sum ``counts`` by class into the table. ``values`` is ``table.slots`` seen as floats."""
    for index in range(len(members)):
        member = members[index]
        start, size = table.rows[source[member], 0], table.rows[source[member], 1]
        if index == 0 or source[member] != source[members[index - 1]]:
            for slot in range(start, start + size):
                table.slots[slot, 0] = -1
        for entry in range(starts[member], starts[member + 1]):
            column = target[key_minor(keys[entry])]
            hashed = scatter(column)
            slot = home(hashed, start, size)
            table.marks[slot] |= 1 << (hashed & 7)
            while table.slots[slot, 0] != column and table.slots[slot, 0] >= 0:
                slot = slot + 1 if slot + 1 < start + size else start
            table.slots[slot, 0] = column
            values[slot, 1] += counts[entry, 0]
            values[slot, 2] += counts[entry, 1]


@kernel
def sum_by_type(keys: Longs, counts: FloatRows, source: Doubles, target: Doubles) -> None:
    """Total the forward counts of each source type and the reverse counts of each target type."""
    for entry in range(len(keys)):
        source[key_major(keys[entry])] += counts[entry, 0]
        target[key_minor(keys[entry])] += counts[entry, 1]
