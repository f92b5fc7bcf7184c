"""Sixteen-lane vectors for kernels, as LLVM vector types.

LLVM splits them into whatever the processor has. The order of every sum is fixed here, so
results do not depend on the register width. Offsets count elements and are not checked.
Arithmetic, ``store``, ``fma``, ``if_less``, ``one_less``, ``sqrt`` and ``add_rounded`` also take
the eight-lane vectors of ``interleaving``.
"""

import math
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .layout import LANES, MAX_RADIUS
from .vectors import (
    I32,
    I64,
    VectorType,
    address_of,
    broadcast,
    call,
    floats_like,
    lanes_of,
    multiply_add,
    operation,
    read,
    shuffle,
    write,
)

_FLOATS, _INTS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(I32, LANES)
_LONGS = ir.VectorType(I64, LANES)
_floats, _ints = VectorType(types.float32), VectorType(types.int32)
_BAND = range(1 - MAX_RADIUS, MAX_RADIUS)


def _window(builder: Any, before: Any, here: Any, after: Any, shift: int) -> Any:
    """Lane k of the result is lane k + shift of ``here``, continued into its neighbours."""
    if shift < 0:
        return shuffle(builder, before, here, range(LANES + shift, 2 * LANES + shift))
    return shuffle(builder, here, after, range(shift, LANES + shift))


load = operation(lambda array, _offset: VectorType(array.dtype))(read)
store = operation(types.none)(write)
splat = operation(_floats)(broadcast)
fma = operation(floats_like)(multiply_add)


@operation(_floats)
def lane_numbers(_builder: Any) -> Any:
    """Return 0, 1, ..., 15."""
    return ir.Constant(_FLOATS, [float(lane) for lane in range(LANES)])


@operation(floats_like)
def if_less(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Choose lane by lane. Each argument is a vector or a number."""
    values = left, right, then, otherwise
    left, right, then, otherwise = (broadcast(builder, each, lanes_of(*values)) for each in values)
    return builder.select(builder.fcmp_ordered("<", left, right), then, otherwise)


@operation(floats_like)
def one_less(builder: Any, vector: Any) -> Any:
    """Subtract each lane from 1."""
    return builder.fsub(ir.Constant(vector.type, [1.0] * lanes_of(vector)), vector)


@operation(types.int64)
def lanes_above(builder: Any, vector: Any, bound: Any) -> Any:
    """Return a bit mask of the lanes that exceed ``bound``."""
    above = builder.fcmp_ordered(">", vector, broadcast(builder, bound))
    return builder.zext(builder.bitcast(above, ir.IntType(LANES)), I64)


@operation(types.int64)
def lowest_bit(builder: Any, mask: Any) -> Any:
    """Return the position of the lowest set bit."""
    return builder.cttz(mask, ir.IntType(1)(0))


@operation(types.float32)
def fma_one(builder: Any, left: Any, right: Any, addend: Any) -> Any:
    """Multiply and add single numbers, rounding as ``fma`` does."""
    return call(builder, "llvm.fmuladd.f32", ir.FloatType(), left, right, addend)


@operation(types.float32)
def total(builder: Any, vector: Any) -> Any:
    """Add up the lanes."""
    for step in (8, 4, 2, 1):
        partner = shuffle(builder, vector, vector, [lane ^ step for lane in range(LANES)])
        vector = builder.fadd(vector, partner)
    return builder.extract_element(vector, I32(0))


@operation(_floats)
def exp(builder: Any, vector: Any) -> Any:
    """Exponentiate lanes between -80 and 80."""

    def constant(value: float) -> Any:
        return ir.Constant(_FLOATS, [value] * LANES)

    biased = builder.fptosi(
        multiply_add(builder, vector, constant(math.log2(math.e)), constant(127.5)), _INTS
    )
    power = builder.fsub(builder.sitofp(biased, _FLOATS), constant(127))
    rest = multiply_add(builder, power, constant(-math.log(2)), vector)
    series = constant(1 / math.factorial(7))
    for order in reversed(range(7)):
        series = multiply_add(builder, series, rest, constant(1 / math.factorial(order)))
    scale = builder.bitcast(builder.shl(biased, ir.Constant(_INTS, [23] * LANES)), _FLOATS)
    return builder.fmul(series, scale)


@operation(floats_like)
def sqrt(builder: Any, vector: Any) -> Any:
    """Take square roots."""
    return call(builder, f"llvm.sqrt.v{lanes_of(vector)}f32", vector.type, vector)


def _running_sum(direction: int) -> Any:
    def running_sum(builder: Any, vector: Any, carry: Any) -> Any:
        zero = ir.Constant(_FLOATS, None)
        for step in (1, 2, 4, 8):
            vector = builder.fadd(vector, _window(builder, zero, vector, zero, direction * step))
        edge = LANES - 1 if direction < 0 else 0
        return builder.fadd(vector, shuffle(builder, carry, carry, [edge] * LANES))

    return operation(_floats)(running_sum)


# Running sums from the left or the right; ``carry`` is the result for the neighbouring block.
prefix_sum, suffix_sum = _running_sum(-1), _running_sum(1)


@operation(_floats)
def far_left(builder: Any, before: Any, here: Any) -> Any:
    """Return the values MAX_RADIUS lanes to the left."""
    return _window(builder, before, here, None, -MAX_RADIUS)


@operation(_floats)
def far_right(builder: Any, here: Any, after: Any) -> Any:
    """Return the values MAX_RADIUS lanes to the right."""
    return _window(builder, None, here, after, MAX_RADIUS)


@operation(_floats)
def band_product(
    builder: Any, before: Any, here: Any, after: Any, data: Any, centre: Any, step: Any
) -> Any:
    """Sum, over near shifts s, the values s lanes away times ``data[centre + s * step]``."""
    sums: list[Any] = []
    for shift in _BAND:
        values = _window(builder, before, here, after, shift)
        weights = read(builder, data, builder.add(centre, builder.mul(step, I64(shift))))
        first = len(sums) < 4
        sums.append(
            builder.fmul(values, weights)
            if first
            else multiply_add(builder, values, weights, sums.pop(0))
        )
    return builder.fadd(builder.fadd(sums[0], sums[1]), builder.fadd(sums[2], sums[3]))


@operation(types.none)
def band_add(
    builder: Any, before: Any, here: Any, after: Any, scale: Any, data: Any, centre: Any, step: Any
) -> None:
    """Add ``scale`` times the values s lanes away to ``data[centre + s * step]``, for near s."""
    for shift in _BAND:
        offset = builder.add(centre, builder.mul(step, I64(shift)))
        values = _window(builder, before, here, after, shift)
        write(
            builder, data, offset, multiply_add(builder, values, scale, read(builder, data, offset))
        )


@operation(types.none)
def transpose_tile(builder: Any, *arguments: Any) -> None:
    """Transpose 16 x 16 floats; takes (array, offset, stride, rows) for input, then output.

    Missing input rows count as zero, and surplus output rows are not written.
    """

    def place(side: Sequence[Any], row: int) -> tuple[Any, Any]:
        start, stride, rows = side
        exists = builder.icmp_signed("<", I64(row), rows)
        return exists, builder.select(
            exists, builder.add(start, builder.mul(stride, I64(row))), start
        )

    tile = []
    for row in range(LANES):
        exists, offset = place(arguments[1:4], row)
        values = read(builder, arguments[0], offset)
        tile.append(builder.select(exists, values, ir.Constant(_FLOATS, None)))
    for _ in range(4):
        tile = [
            shuffle(builder, tile[row], tile[row + 8], [
                half + lane // 2 + lane % 2 * LANES for lane in range(LANES)
            ])
            for row in range(8)
            for half in (0, 8)
        ]  # fmt: skip
    for row in reversed(range(LANES)):  # surplus rows land on row 0, which is written last
        write(builder, arguments[4], place(arguments[5:8], row)[1], tile[row])


@operation(types.none)
def add_rounded(builder: Any, data: Any, offset: Any, vector: Any) -> None:
    """Add lanes in [0, 2**31) to int64 counters."""
    lanes = lanes_of(vector)
    raised = builder.fadd(vector, ir.Constant(vector.type, [0.5] * lanes))
    rounded = builder.fptosi(raised, ir.VectorType(I32, lanes))
    wide = builder.sext(rounded, ir.VectorType(I64, lanes))
    write(builder, data, offset, builder.add(read(builder, data, offset, lanes), wide))


def _splat_int(builder: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    single = builder.insert_element(ir.Constant(_INTS, None), builder.trunc(value, I32), I32(0))
    return shuffle(builder, single, single, [0] * LANES)


def _gather(builder: Any, data: Any, offsets: Any, element: Any) -> Any:
    """Load an ``element`` from ``data`` at each of 16 unsigned offsets."""
    size = data.type.pointee.width // 8 if isinstance(data.type.pointee, ir.IntType) else 4
    base = builder.insert_element(ir.Constant(_LONGS, None), builder.ptrtoint(data, I64), I32(0))
    steps = builder.mul(builder.zext(offsets, _LONGS), ir.Constant(_LONGS, [size] * LANES))
    addresses = builder.add(shuffle(builder, base, base, [0] * LANES), steps)
    pointers = builder.inttoptr(addresses, ir.VectorType(element.as_pointer(), LANES))
    result = ir.VectorType(element, LANES)
    everywhere = ir.Constant(ir.VectorType(ir.IntType(1), LANES), [1] * LANES)
    name = f"llvm.masked.gather.v16{element}.v16p0"
    return call(builder, name, result, pointers, I32(1), everywhere, ir.Constant(result, None))


@operation(_ints)
def gather(builder: Any, data: Any, rows: Any, stride: Any, column: Any) -> Any:
    """Load ``data[rows * stride + column]`` from an int32 array."""
    offsets = builder.mul(rows, _splat_int(builder, stride))
    return _gather(builder, builder.gep(data, [column]), offsets, I32)


@operation(lambda array, *_: types.UniTuple(VectorType(array.dtype), 2))
def gather_two(builder: Any, data: Any, rows: Any, stride: Any, column: Any) -> Any:
    """Load the numbers at ``data[rows * stride + column]``, and the ones that follow them."""
    offsets = builder.mul(rows, _splat_int(builder, stride))
    both = _gather(builder, builder.gep(data, [column]), offsets, I64)
    both = builder.bitcast(both, ir.VectorType(data.type.pointee, 2 * LANES))
    halves = [shuffle(builder, both, both, range(half, 2 * LANES, 2)) for half in (0, 1)]
    return cgutils.pack_array(builder, halves)


@operation(_ints)
def load_first(builder: Any, data: Any, offset: Any, count: Any) -> Any:
    """Load ``count`` integers, at most 16, without touching more. The other lanes are 0."""
    wanted = builder.icmp_signed(
        "<", ir.Constant(_INTS, list(range(LANES))), _splat_int(builder, count)
    )
    address, zero = address_of(builder, data, offset), ir.Constant(_INTS, None)
    return call(builder, "llvm.masked.load.v16i32.p0", _INTS, address, I32(4), wanted, zero)


@operation(_floats)
def to_floats(builder: Any, vector: Any) -> Any:
    """Convert integers."""
    return builder.sitofp(vector, _FLOATS)


@operation(_ints)
def to_ints(builder: Any, vector: Any) -> Any:
    """Convert whole numbers."""
    return builder.fptosi(vector, _INTS)


@operation(_floats)
def gather_floats(builder: Any, data: Any, offsets: Any, start: Any) -> Any:
    """Load ``data[start + offsets]``."""
    return builder.bitcast(_gather(builder, builder.gep(data, [start]), offsets, I32), _FLOATS)


def _scatter(builder: Any, keys: Any) -> Any:
    """Hash keys to 32 bits."""
    mixed = builder.mul(keys, _splat_int(builder, I64(0x9E3779B1)))
    mixed = builder.xor(mixed, builder.lshr(mixed, ir.Constant(_INTS, [15] * LANES)))
    return builder.mul(mixed, _splat_int(builder, I64(0x2C1B3C6D)))


scatter_lanes = operation(_ints)(_scatter)


@operation(types.int64)
def marked(builder: Any, marks: Any, hashed: Any, start: Any, size: Any) -> Any:
    """Return the lanes that pass a table's filter; see ``table.home``. Takes vectors or numbers."""
    hashed, start, size = (_splat_int(builder, value) for value in (hashed, start, size))
    product = builder.mul(builder.zext(hashed, _LONGS), builder.zext(size, _LONGS))
    slot = builder.trunc(builder.lshr(product, ir.Constant(_LONGS, [32] * LANES)), _INTS)
    filters = _gather(builder, marks, builder.add(start, slot), I32)
    bits = builder.lshr(filters, builder.and_(hashed, ir.Constant(_INTS, [7] * LANES)))
    passing = builder.trunc(bits, ir.VectorType(ir.IntType(1), LANES))
    return builder.zext(builder.bitcast(passing, ir.IntType(LANES)), I64)


@operation(_ints)
def int_zeros(_builder: Any) -> Any:
    """Return 16 zeros."""
    return ir.Constant(_INTS, None)


@operation(_ints)
def subsequence_start(_builder: Any) -> Any:
    """Begin 16 bit-parallel longest-common-subsequence searches (Hyyrö 2004)."""
    return ir.Constant(_INTS, [-1] * LANES)


@operation(_ints)
def subsequence_step(builder: Any, state: Any, matches: Any) -> Any:
    """Consume a letter, given the positions at which each lane's word has it."""
    used = builder.and_(state, matches)
    return builder.or_(builder.add(state, used), builder.sub(state, used))


@operation(_floats)
def subsequence_length(builder: Any, state: Any) -> Any:
    """Return the length that each search has found."""
    return builder.sitofp(call(builder, "llvm.ctpop.v16i32", _INTS, builder.not_(state)), _FLOATS)


@operation(types.none)
def prefetch(builder: Any, data: Any, offset: Any) -> None:
    """Start loading an element into the cache."""
    address = builder.bitcast(builder.gep(data, [offset]), ir.IntType(8).as_pointer())
    call(builder, "llvm.prefetch.p0", ir.VoidType(), address, I32(0), I32(3), I32(1))


@operation(lambda array, _offset: array.dtype)
def get(builder: Any, data: Any, offset: Any) -> Any:
    """Read an element by flat offset, without the cost of allowing negative indices."""
    return builder.load(builder.gep(data, [offset]))


@operation(types.none)
def put(builder: Any, data: Any, offset: Any, value: Any) -> None:
    """Write a number by flat offset, to an array of float32 or of integers."""
    wanted = data.type.pointee
    if value.type != wanted:
        value = (builder.trunc if isinstance(wanted, ir.IntType) else builder.sitofp)(value, wanted)
    builder.store(value, builder.gep(data, [offset]))


@operation(types.float32)
def get_float(builder: Any, data: Any, offset: Any) -> Any:
    """Read the float32 whose bits an int32 array holds."""
    return builder.bitcast(builder.load(builder.gep(data, [offset])), ir.FloatType())


@operation(types.none)
def put_float(builder: Any, data: Any, offset: Any, value: Any) -> None:
    """Write the bits of a float32 to an int32 array."""
    builder.store(builder.bitcast(value, I32), builder.gep(data, [offset]))


@operation(types.int64)
def get_word(builder: Any, data: Any, offset: Any) -> Any:
    """Read eight bytes as one integer."""
    return builder.load(builder.bitcast(builder.gep(data, [offset]), I64.as_pointer()), align=1)
