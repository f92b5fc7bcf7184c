"""Eight-lane vectors, each lane of which belongs to another sentence pair.

An array is *interleaved* if it holds such vectors. ``rows`` names one row of an ordinary array for
each lane: eight starts, then eight lengths.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .layout import BUNDLE, LANES, MAX_RADIUS, STATE_BLOCK
from .vectors import (
    I32,
    I64,
    VectorType,
    address_of,
    broadcast,
    multiply_add,
    operation,
    read,
    shuffle,
    write,
)

_FLOATS = ir.VectorType(ir.FloatType(), BUNDLE)
_floats = VectorType(types.float32, BUNDLE)
_NEAR = range(1 - MAX_RADIUS, MAX_RADIUS)


@operation(_floats)
def load8(builder: Any, data: Any, offset: Any) -> Any:
    """Load eight floats."""
    return read(builder, data, offset, BUNDLE)


@operation(_floats)
def splat8(builder: Any, value: Any) -> Any:
    """Repeat a number in eight lanes."""
    return broadcast(builder, value, BUNDLE)


def _transposed(builder: Any, tile: Sequence[Any]) -> list[Any]:
    """Transpose eight vectors. Each of these shuffles is one instruction under AVX2."""
    rounds = (
        (1, [0, 8, 1, 9, 4, 12, 5, 13], [2, 10, 3, 11, 6, 14, 7, 15]),
        (2, [0, 1, 8, 9, 4, 5, 12, 13], [2, 3, 10, 11, 6, 7, 14, 15]),
        (4, [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
    )
    vectors = list(tile)
    for distance, low, high in rounds:
        for first in range(BUNDLE):
            if not first & distance:
                left, right = vectors[first], vectors[first + distance]
                vectors[first] = shuffle(builder, left, right, low)
                vectors[first + distance] = shuffle(builder, left, right, high)
    return [vectors[place] for place in (0, 2, 1, 3, 4, 6, 5, 7)]


def _row_address(builder: Any, data: Any, rows: Any, lane: int, at: Any, otherwise: Any) -> Any:
    """Point into a lane's row, or at ``otherwise`` if the row has ended."""
    start, length = (
        builder.sext(builder.load(builder.gep(rows, [I64(place)])), I64)
        for place in (lane, BUNDLE + lane)
    )
    inside = address_of(builder, data, builder.add(start, at), BUNDLE)
    return builder.select(builder.icmp_signed("<", at, length), inside, otherwise)


def _stepped(builder: Any, start: Any, stride: Any, steps: int) -> Any:
    return builder.add(start, builder.mul(stride, I64(steps)))


@operation(types.none)
def interleave(
    builder: Any, data: Any, rows: Any, at: Any, out: Any, start: Any, stride: Any
) -> None:
    """Turn eight values of each row, from ``at`` on, into eight vectors ``stride`` apart.

    A row that ends before ``at`` gives zeros. Any other must be padded to whole vectors.
    """
    zeros = cgutils.global_constant(
        builder, builder.module.get_unique_name("zeros"), ir.Constant(_FLOATS, None)
    )
    tile = [
        builder.load(_row_address(builder, data, rows, lane, at, zeros), align=4)
        for lane in range(BUNDLE)
    ]
    for place, vector in enumerate(_transposed(builder, tile)):
        write(builder, out, _stepped(builder, start, stride, place), vector)


@operation(types.none)
def separate(
    builder: Any, data: Any, start: Any, stride: Any, out: Any, rows: Any, at: Any
) -> None:
    """Undo ``interleave``. A row's last vector is padded with zeros."""
    lengths = builder.sitofp(read(builder, rows, I64(BUNDLE), BUNDLE), _FLOATS)
    left = builder.fsub(lengths, broadcast(builder, at, BUNDLE))
    tile = []
    for place in range(BUNDLE):
        exists = builder.fcmp_ordered(">", left, ir.Constant(_FLOATS, [float(place)] * BUNDLE))
        vector = read(builder, data, _stepped(builder, start, stride, place), BUNDLE)
        tile.append(builder.select(exists, vector, ir.Constant(_FLOATS, None)))
    nowhere = cgutils.alloca_once(builder, _FLOATS)
    for lane, vector in enumerate(_transposed(builder, tile)):
        builder.store(vector, _row_address(builder, out, rows, lane, at, nowhere), align=4)


@operation(types.none)
def transpose8(builder: Any, data: Any, start: Any, out: Any) -> None:
    """Transpose the eight vectors at ``start`` to ``out``."""
    places = [I64(place * BUNDLE) for place in range(BUNDLE)]
    tile = [read(builder, data, builder.add(start, place), BUNDLE) for place in places]
    for place, vector in zip(places, _transposed(builder, tile), strict=True):
        write(builder, data, builder.add(out, place), vector)


@operation(types.none)
def store_whole(builder: Any, data: Any, offset: Any, vector: Any) -> None:
    """Store whole numbers in an int32 array."""
    write(builder, data, offset, builder.fptosi(vector, ir.VectorType(I32, BUNDLE)))


def _near_jumps(arriving: bool) -> Any:
    def near_jumps(builder: Any, data: Any, values: Any, band: Any) -> Any:
        values, band = (builder.gep(data, [offset]) for offset in (values, band))
        sums = [None] * STATE_BLOCK
        for other in range(1 - MAX_RADIUS, STATE_BLOCK + MAX_RADIUS - 1):
            value = read(builder, values, I64(other * BUNDLE), BUNDLE)
            for own in range(STATE_BLOCK):
                origin, offset = (other, own - other) if arriving else (own, other - own)
                if offset not in _NEAR:
                    continue
                place = (origin * LANES + MAX_RADIUS + offset) * BUNDLE
                weight = read(builder, band, I64(place), BUNDLE)
                if sums[own] is None:
                    sums[own] = builder.fmul(value, weight)
                else:
                    sums[own] = multiply_add(builder, value, weight, sums[own])
        return cgutils.pack_array(builder, sums)

    return operation(types.UniTuple(_floats, STATE_BLOCK))(near_jumps)


# For a block of positions, the sums over the near jumps that arrive at each, or that leave it, of
# the jump's probability times the value at its other end. They take an array, and the offsets in it
# of the first position's value and of its part of ``Bundle.band``.
near_arrivals, near_departures = _near_jumps(arriving=True), _near_jumps(arriving=False)


@operation(types.none)
def near_products(
    builder: Any, data: Any, own: Any, others: Any, stride: Any, rows: Any, centre: Any
) -> None:
    """Multiply a column of one matrix by the near columns of another, and total each product.

    ``own`` and ``others`` start the same column of the two. The totals go around ``centre``.
    """
    sums = [cgutils.alloca_once_value(builder, ir.Constant(_FLOATS, None)) for _ in _NEAR]
    with cgutils.for_range(builder, rows) as loop:
        row = builder.gep(data, [builder.mul(loop.index, stride)])
        value = read(builder, row, own, BUNDLE)
        for offset, total in zip(_NEAR, sums, strict=True):
            other = read(builder, row, _stepped(builder, others, I64(BUNDLE), offset), BUNDLE)
            builder.store(multiply_add(builder, value, other, builder.load(total)), total)
    for offset, total in zip(_NEAR, sums, strict=True):
        write(builder, data, _stepped(builder, centre, I64(BUNDLE), offset), builder.load(total))
