"""Vector types for numba, and what it takes to write an operation on them in LLVM's terms."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .layout import LANES

I32, I64 = ir.IntType(32), ir.IntType(64)


class VectorType(types.Type):  # type: ignore[misc]
    """So many lanes of float32 or int32."""

    def __init__(self, dtype: Any, lanes: int = LANES) -> None:
        self.dtype = dtype
        self.lanes = lanes
        super().__init__(name=f"align_plugin.{dtype}x{lanes}")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: VectorType) -> None:
        element = ir.FloatType() if vector.dtype == types.float32 else I32
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def operation(result: Any) -> Callable[[Callable[..., Any]], Any]:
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


def floats_like(*kinds: Any) -> VectorType:
    """Return the type of floats with as many lanes as the first vector among some types."""
    vectors = [kind for kind in kinds if isinstance(kind, VectorType)]
    return VectorType(types.float32, vectors[0].lanes if vectors else LANES)


def lanes_of(*values: Any) -> int:
    """Return how many lanes the first vector among some values has."""
    counts = [value.type.count for value in values if isinstance(value.type, ir.VectorType)]
    return int(counts[0]) if counts else LANES


def shuffle(builder: Any, left: Any, right: Any, lanes: Sequence[int]) -> Any:
    """Pick lanes from two vectors, as if they were joined."""
    mask = ir.Constant(ir.VectorType(I32, len(lanes)), list(lanes))
    return builder.shuffle_vector(left, right, mask)


def broadcast(builder: Any, value: Any, lanes: int = LANES) -> Any:
    """Fill a float vector with a number. A vector stays as it is."""
    if isinstance(value.type, ir.VectorType):
        return value
    if value.type == I64:
        value = builder.sitofp(value, ir.FloatType())
    undefined = ir.Constant(ir.VectorType(ir.FloatType(), lanes), None)
    single = builder.insert_element(undefined, value, I32(0))
    return shuffle(builder, single, single, [0] * lanes)


def call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    """Call one of LLVM's own functions."""
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def address_of(builder: Any, data: Any, offset: Any, lanes: int = LANES) -> Any:
    """Point at the vector that starts at an element."""
    vector = ir.VectorType(data.type.pointee, lanes)
    return builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())


def read(builder: Any, data: Any, offset: Any, lanes: int = LANES) -> Any:
    """Load a vector."""
    return builder.load(address_of(builder, data, offset, lanes), align=4)


def write(builder: Any, data: Any, offset: Any, value: Any) -> None:
    """Store a vector."""
    builder.store(value, address_of(builder, data, offset, lanes_of(value)), align=4)


def multiply_add(builder: Any, left: Any, right: Any, addend: Any) -> Any:
    """Return ``left * right + addend``, rounded once if the processor can."""
    return call(builder, f"llvm.fmuladd.v{lanes_of(left)}f32", left.type, left, right, addend)


def _arithmetic(function: Any, instruction: str) -> None:
    """Let an operator take a float vector on the left, and a vector or number on the right."""

    def typer(left: Any, right: Any) -> Any:
        is_floats = isinstance(left, VectorType) and left.dtype == types.float32
        fits = right == left or isinstance(right, (types.Float, types.Integer))
        return left if is_floats and fits else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = values
        if not isinstance(signature.args[1], VectorType):
            number = context.cast(builder, right, signature.args[1], types.float32)
            right = broadcast(builder, number, lanes_of(left))
        return getattr(builder, instruction)(left, right)

    type_callable(function)(lambda _context: typer)
    for kind in (VectorType, types.Float, types.Integer):
        lower_builtin(function, VectorType, kind)(lower)


_arithmetic(operator.add, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
_arithmetic(operator.truediv, "fdiv")
