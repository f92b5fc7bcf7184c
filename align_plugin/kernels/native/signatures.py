"""numba's types for the annotations of a kernel."""

from collections.abc import Callable
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from numba import types

from ..layout import Bytes, Doubles, Floats, Ints, Longs

_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean}
_ELEMENTS = {
    Bytes: types.uint8, Ints: types.int32, Longs: types.int64,
    Floats: types.float32, Doubles: types.float64,
}  # fmt: skip


def _type_of(annotation: Any) -> Any:
    if get_origin(annotation) is Annotated:
        array, dimensions = get_args(annotation)
        return types.Array(_ELEMENTS[array], dimensions, "C")
    if annotation in _ELEMENTS:
        return types.Array(_ELEMENTS[annotation], 1, "C")
    if annotation in _NUMBERS:
        return _NUMBERS[annotation]
    if get_origin(annotation) is tuple:
        return types.BaseTuple.from_types(list(map(_type_of, get_args(annotation))))
    return types.BaseTuple.from_types(argument_types(annotation), annotation)


def argument_types(annotated: Callable[..., Any]) -> tuple[Any, ...]:
    """Return numba's types for a function's arguments, or for a named tuple's fields."""
    hints = get_type_hints(annotated, include_extras=True)
    return tuple(_type_of(hint) for name, hint in hints.items() if name != "return")
