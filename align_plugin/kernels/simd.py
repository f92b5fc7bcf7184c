"""Sixteen-lane vectors for kernels, as LLVM vector types.

LLVM splits them into whatever the processor has. The order of every sum is fixed here, so
results do not depend on the register width. Offsets count elements and are not checked.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .layout import LANES, MAX_RADIUS

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_FLOATS, _INTS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(_I32, LANES)
_LONGS = ir.VectorType(_I64, LANES)
_BAND = range(1 - MAX_RADIUS, MAX_RADIUS)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"align_plugin.{dtype}x{LANES}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        super().__init__(manager, vector, _FLOATS if vector.dtype == types.float32 else _INTS)


_floats, _ints = _VectorType(types.float32), _VectorType(types.int32)


def _operation(result: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn ``emit(builder, *values)`` into a function that kernels can call.

    Arrays arrive as data pointers, integers as int64 and reals as float32. ``result`` is the
    return type, or a function of the argument types that gives it.
    """

    def define(emit: Callable[..., Any]) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            values = []
            for kind, value in zip(
                signature.args[0], cgutils.unpack_tuple(builder, arguments[0]), strict=True
            ):
                if isinstance(kind, types.Array):
                    values.append(context.make_array(kind)(context, builder, value).data)
                elif isinstance(kind, types.Number):
                    wanted = types.int64 if isinstance(kind, types.Integer) else types.float32
                    values.append(context.cast(builder, value, kind, wanted))
                else:
                    values.append(value)
            value = emit(builder, *values)
            return context.get_dummy_value() if value is None else value

        def typer(_context: Any, *kinds: Any) -> Any:
            returned = result if isinstance(result, types.Type) else result(*kinds)
            return returned(types.StarArgTuple.from_types(kinds)), lower

        typer.__name__, typer.__doc__ = emit.__name__, emit.__doc__
        return intrinsic(typer)

    return define


def _shuffle(builder: Any, left: Any, right: Any, lanes: Sequence[int]) -> Any:
    return builder.shuffle_vector(left, right, ir.Constant(_INTS, list(lanes)))


def _splat(builder: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    if value.type == _I64:
        value = builder.sitofp(value, ir.FloatType())
    single = builder.insert_element(ir.Constant(_FLOATS, None), value, _I32(0))
    return _shuffle(builder, single, single, [0] * LANES)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def _address(builder: Any, data: Any, offset: Any) -> Any:
    vector = ir.VectorType(data.type.pointee, LANES)
    return builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())


def _load(builder: Any, data: Any, offset: Any) -> Any:
    return builder.load(_address(builder, data, offset), align=4)


def _store(builder: Any, data: Any, offset: Any, value: Any) -> None:
    builder.store(value, _address(builder, data, offset), align=4)


def _fma(builder: Any, left: Any, right: Any, addend: Any) -> Any:
    return _call(builder, "llvm.fmuladd.v16f32", _FLOATS, left, right, addend)


def _window(builder: Any, before: Any, here: Any, after: Any, shift: int) -> Any:
    """Lane k of the result is lane k + shift of ``here``, continued into its neighbours."""
    if shift < 0:
        return _shuffle(builder, before, here, range(LANES + shift, 2 * LANES + shift))
    return _shuffle(builder, here, after, range(shift, LANES + shift))


def _arithmetic(function: Any, instruction: str) -> None:
    """Let an operator take a float vector on the left, and a vector or number on the right."""

    def typer(left: Any, right: Any) -> Any:
        fits = right == _floats or isinstance(right, (types.Float, types.Integer))
        return _floats if left == _floats and fits else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        right = values[1]
        if signature.args[1] != _floats:
            right = _splat(builder, context.cast(builder, right, signature.args[1], types.float32))
        return getattr(builder, instruction)(values[0], right)

    type_callable(function)(lambda _context: typer)
    for kind in (_VectorType, types.Float, types.Integer):
        lower_builtin(function, _VectorType, kind)(lower)


_arithmetic(operator.add, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
_arithmetic(operator.truediv, "fdiv")

load = _operation(lambda array, _offset: _VectorType(array.dtype))(_load)
store = _operation(types.none)(_store)
splat = _operation(_floats)(_splat)
fma = _operation(_floats)(_fma)


@_operation(_floats)
def lane_numbers(_builder: Any) -> Any:
    """Return 0, 1, ..., 15."""
    return ir.Constant(_FLOATS, [float(lane) for lane in range(LANES)])


@_operation(_floats)
def if_less(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Choose lane by lane. Each argument is a vector or a number."""
    less = builder.fcmp_ordered("<", _splat(builder, left), _splat(builder, right))
    return builder.select(less, _splat(builder, then), _splat(builder, otherwise))


@_operation(types.int64)
def lanes_above(builder: Any, vector: Any, bound: Any) -> Any:
    """Return a bit mask of the lanes that exceed ``bound``."""
    above = builder.fcmp_ordered(">", vector, _splat(builder, bound))
    return builder.zext(builder.bitcast(above, ir.IntType(LANES)), _I64)


@_operation(types.int64)
def lowest_bit(builder: Any, mask: Any) -> Any:
    """Return the position of the lowest set bit."""
    return builder.cttz(mask, ir.IntType(1)(0))


@_operation(types.float32)
def fma_one(builder: Any, left: Any, right: Any, addend: Any) -> Any:
    """Multiply and add single numbers, rounding as ``fma`` does."""
    return _call(builder, "llvm.fmuladd.f32", ir.FloatType(), left, right, addend)


@_operation(types.float32)
def total(builder: Any, vector: Any) -> Any:
    """Add up the lanes."""
    for step in (8, 4, 2, 1):
        partner = _shuffle(builder, vector, vector, [lane ^ step for lane in range(LANES)])
        vector = builder.fadd(vector, partner)
    return builder.extract_element(vector, _I32(0))


@_operation(_floats)
def exp(builder: Any, vector: Any) -> Any:
    """Exponentiate lanes between -80 and 80."""

    def constant(value: float) -> Any:
        return ir.Constant(_FLOATS, [value] * LANES)

    biased = builder.fptosi(
        _fma(builder, vector, constant(math.log2(math.e)), constant(127.5)), _INTS
    )
    power = builder.fsub(builder.sitofp(biased, _FLOATS), constant(127))
    rest = _fma(builder, power, constant(-math.log(2)), vector)
    series = constant(1 / math.factorial(7))
    for order in reversed(range(7)):
        series = _fma(builder, series, rest, constant(1 / math.factorial(order)))
    scale = builder.bitcast(builder.shl(biased, ir.Constant(_INTS, [23] * LANES)), _FLOATS)
    return builder.fmul(series, scale)


@_operation(_floats)
def sqrt(builder: Any, vector: Any) -> Any:
    """Take square roots."""
    return _call(builder, "llvm.sqrt.v16f32", _FLOATS, vector)


def _running_sum(direction: int) -> Any:
    def running_sum(builder: Any, vector: Any, carry: Any) -> Any:
        zero = ir.Constant(_FLOATS, None)
        for step in (1, 2, 4, 8):
            vector = builder.fadd(vector, _window(builder, zero, vector, zero, direction * step))
        edge = LANES - 1 if direction < 0 else 0
        return builder.fadd(vector, _shuffle(builder, carry, carry, [edge] * LANES))

    return _operation(_floats)(running_sum)


# Running sums from the left or the right; ``carry`` is the result for the neighbouring block.
prefix_sum, suffix_sum = _running_sum(-1), _running_sum(1)


@_operation(_floats)
def far_left(builder: Any, before: Any, here: Any) -> Any:
    """Return the values MAX_RADIUS lanes to the left."""
    return _window(builder, before, here, None, -MAX_RADIUS)


@_operation(_floats)
def far_right(builder: Any, here: Any, after: Any) -> Any:
    """Return the values MAX_RADIUS lanes to the right."""
    return _window(builder, None, here, after, MAX_RADIUS)


@_operation(_floats)
def band_product(
    builder: Any, before: Any, here: Any, after: Any, data: Any, centre: Any, step: Any
) -> Any:
    """Sum, over near shifts s, the values s lanes away times ``data[centre + s * step]``."""
    sums: list[Any] = []
    for shift in _BAND:
        values = _window(builder, before, here, after, shift)
        weights = _load(builder, data, builder.add(centre, builder.mul(step, _I64(shift))))
        first = len(sums) < 4
        sums.append(
            builder.fmul(values, weights) if first else _fma(builder, values, weights, sums.pop(0))
        )
    return builder.fadd(builder.fadd(sums[0], sums[1]), builder.fadd(sums[2], sums[3]))


@_operation(types.none)
def band_add(
    builder: Any, before: Any, here: Any, after: Any, scale: Any, data: Any, centre: Any, step: Any
) -> None:
    """Add ``scale`` times the values s lanes away to ``data[centre + s * step]``, for near s."""
    for shift in _BAND:
        offset = builder.add(centre, builder.mul(step, _I64(shift)))
        values = _window(builder, before, here, after, shift)
        _store(builder, data, offset, _fma(builder, values, scale, _load(builder, data, offset)))


@_operation(types.none)
def transpose_tile(builder: Any, *arguments: Any) -> None:
    """Transpose 16 x 16 floats; takes (array, offset, stride, rows) for input, then output.

    Missing input rows count as zero, and surplus output rows are not written.
    """

    def place(side: Sequence[Any], row: int) -> tuple[Any, Any]:
        start, stride, rows = side
        exists = builder.icmp_signed("<", _I64(row), rows)
        return exists, builder.select(
            exists, builder.add(start, builder.mul(stride, _I64(row))), start
        )

    tile = []
    for row in range(LANES):
        exists, offset = place(arguments[1:4], row)
        values = _load(builder, arguments[0], offset)
        tile.append(builder.select(exists, values, ir.Constant(_FLOATS, None)))
    for _ in range(4):
        tile = [
            _shuffle(builder, tile[row], tile[row + 8], [
                half + lane // 2 + lane % 2 * LANES for lane in range(LANES)
            ])
            for row in range(8)
            for half in (0, 8)
        ]  # fmt: skip
    for row in reversed(range(LANES)):  # surplus rows land on row 0, which is written last
        _store(builder, arguments[4], place(arguments[5:8], row)[1], tile[row])


@_operation(types.none)
def add_rounded(builder: Any, data: Any, offset: Any, vector: Any) -> None:
    """Add lanes in [0, 2**31) to int64 counters."""
    rounded = builder.fptosi(builder.fadd(vector, ir.Constant(_FLOATS, [0.5] * LANES)), _INTS)
    wide = builder.sext(rounded, _LONGS)
    _store(builder, data, offset, builder.add(_load(builder, data, offset), wide))


def _splat_int(builder: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    single = builder.insert_element(ir.Constant(_INTS, None), builder.trunc(value, _I32), _I32(0))
    return _shuffle(builder, single, single, [0] * LANES)


def _gather(builder: Any, data: Any, offsets: Any, element: Any) -> Any:
    """Load an ``element`` from ``data`` at each of 16 unsigned offsets."""
    size = data.type.pointee.width // 8 if isinstance(data.type.pointee, ir.IntType) else 4
    base = builder.insert_element(ir.Constant(_LONGS, None), builder.ptrtoint(data, _I64), _I32(0))
    steps = builder.mul(builder.zext(offsets, _LONGS), ir.Constant(_LONGS, [size] * LANES))
    addresses = builder.add(_shuffle(builder, base, base, [0] * LANES), steps)
    pointers = builder.inttoptr(addresses, ir.VectorType(element.as_pointer(), LANES))
    result = ir.VectorType(element, LANES)
    everywhere = ir.Constant(ir.VectorType(ir.IntType(1), LANES), [1] * LANES)
    name = f"llvm.masked.gather.v16{element}.v16p0"
    return _call(builder, name, result, pointers, _I32(1), everywhere, ir.Constant(result, None))


@_operation(_ints)
def gather(builder: Any, data: Any, rows: Any, stride: Any, column: Any) -> Any:
    """Load ``data[rows * stride + column]`` from an int32 array."""
    offsets = builder.mul(rows, _splat_int(builder, stride))
    return _gather(builder, builder.gep(data, [column]), offsets, _I32)


@_operation(lambda array, *_: types.UniTuple(_VectorType(array.dtype), 2))
def gather_two(builder: Any, data: Any, rows: Any, stride: Any, column: Any) -> Any:
    """Load the numbers at ``data[rows * stride + column]``, and the ones that follow them."""
    offsets = builder.mul(rows, _splat_int(builder, stride))
    both = _gather(builder, builder.gep(data, [column]), offsets, _I64)
    both = builder.bitcast(both, ir.VectorType(data.type.pointee, 2 * LANES))
    halves = [_shuffle(builder, both, both, range(half, 2 * LANES, 2)) for half in (0, 1)]
    return cgutils.pack_array(builder, halves)


@_operation(_ints)
def load_first(builder: Any, data: Any, offset: Any, count: Any) -> Any:
    """Load ``count`` integers, at most 16, without touching more. The other lanes are 0."""
    wanted = builder.icmp_signed(
        "<", ir.Constant(_INTS, list(range(LANES))), _splat_int(builder, count)
    )
    address, zero = _address(builder, data, offset), ir.Constant(_INTS, None)
    return _call(builder, "llvm.masked.load.v16i32.p0", _INTS, address, _I32(4), wanted, zero)


@_operation(_floats)
def to_floats(builder: Any, vector: Any) -> Any:
    """Convert integers."""
    return builder.sitofp(vector, _FLOATS)


@_operation(_ints)
def to_ints(builder: Any, vector: Any) -> Any:
    """Convert whole numbers."""
    return builder.fptosi(vector, _INTS)


@_operation(_floats)
def gather_floats(builder: Any, data: Any, offsets: Any, start: Any) -> Any:
    """Load ``data[start + offsets]``."""
    return builder.bitcast(_gather(builder, builder.gep(data, [start]), offsets, _I32), _FLOATS)


def _scatter(builder: Any, keys: Any) -> Any:
    """Hash keys to 32 bits."""
    mixed = builder.mul(keys, _splat_int(builder, _I64(0x9E3779B1)))
    mixed = builder.xor(mixed, builder.lshr(mixed, ir.Constant(_INTS, [15] * LANES)))
    return builder.mul(mixed, _splat_int(builder, _I64(0x2C1B3C6D)))


scatter_lanes = _operation(_ints)(_scatter)


@_operation(types.int64)
def marked(builder: Any, marks: Any, hashed: Any, start: Any, size: Any) -> Any:
    """Return the lanes that pass a table's filter; see ``table.home``. Takes vectors or numbers."""
    hashed, start, size = (_splat_int(builder, value) for value in (hashed, start, size))
    product = builder.mul(builder.zext(hashed, _LONGS), builder.zext(size, _LONGS))
    slot = builder.trunc(builder.lshr(product, ir.Constant(_LONGS, [32] * LANES)), _INTS)
    filters = _gather(builder, marks, builder.add(start, slot), _I32)
    bits = builder.lshr(filters, builder.and_(hashed, ir.Constant(_INTS, [7] * LANES)))
    passing = builder.trunc(bits, ir.VectorType(ir.IntType(1), LANES))
    return builder.zext(builder.bitcast(passing, ir.IntType(LANES)), _I64)


@_operation(_ints)
def int_zeros(_builder: Any) -> Any:
    """Return 16 zeros."""
    return ir.Constant(_INTS, None)


@_operation(_ints)
def subsequence_start(_builder: Any) -> Any:
    """Begin 16 bit-parallel longest-common-subsequence searches (Hyyrö 2004)."""
    return ir.Constant(_INTS, [-1] * LANES)


@_operation(_ints)
def subsequence_step(builder: Any, state: Any, matches: Any) -> Any:
    """Consume a letter, given the positions at which each lane's word has it."""
    used = builder.and_(state, matches)
    return builder.or_(builder.add(state, used), builder.sub(state, used))


@_operation(_floats)
def subsequence_length(builder: Any, state: Any) -> Any:
    """Return the length that each search has found."""
    return builder.sitofp(_call(builder, "llvm.ctpop.v16i32", _INTS, builder.not_(state)), _FLOATS)


@_operation(types.none)
def prefetch(builder: Any, data: Any, offset: Any) -> None:
    """Start loading an element into the cache."""
    address = builder.bitcast(builder.gep(data, [offset]), ir.IntType(8).as_pointer())
    _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, _I32(0), _I32(3), _I32(1))


@_operation(lambda array, _offset: array.dtype)
def get(builder: Any, data: Any, offset: Any) -> Any:
    """Read an element by flat offset, without the cost of allowing negative indices."""
    return builder.load(builder.gep(data, [offset]))


@_operation(types.none)
def put(builder: Any, data: Any, offset: Any, value: Any) -> None:
    """Write a number by flat offset, to an array of float32 or of integers."""
    wanted = data.type.pointee
    if value.type != wanted:
        value = (builder.trunc if isinstance(wanted, ir.IntType) else builder.sitofp)(value, wanted)
    builder.store(value, builder.gep(data, [offset]))


@_operation(types.float32)
def get_float(builder: Any, data: Any, offset: Any) -> Any:
    """Read the float32 whose bits an int32 array holds."""
    return builder.bitcast(builder.load(builder.gep(data, [offset])), ir.FloatType())


@_operation(types.none)
def put_float(builder: Any, data: Any, offset: Any, value: Any) -> None:
    """Write the bits of a float32 to an int32 array."""
    builder.store(builder.bitcast(value, _I32), builder.gep(data, [offset]))


@_operation(types.int64)
def get_word(builder: Any, data: Any, offset: Any) -> Any:
    """Read eight bytes as one integer."""
    return builder.load(builder.bitcast(builder.gep(data, [offset]), _I64.as_pointer()), align=1)
