"""The function through which Python calls a kernel: ``entry(arguments, TypeError)``.

It checks and unpacks a tuple of arguments, runs the kernel without the GIL, and packs the result.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

_I8, _I32, _I64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_POINTER = _I8.as_pointer()
_NULL = ir.Constant(_POINTER, None)
_BUFFER = ir.LiteralStructType(
    [_POINTER, _POINTER, _I64, _I64, _I32, _I32, _POINTER, _I64.as_pointer(), *[_POINTER] * 3]
)
"""``Py_buffer``"""
_DATA, _ITEM_SIZE, _DIMENSIONS, _FORMAT, _SHAPE = 0, 3, 5, 6, 7
_CONTIGUOUS_WITH_FORMAT = 0x3C


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def _array_reader(module: Any) -> Any:
    """Define ``read(object, dimensions, item size, is real, shape out)``, which gives its data.

    The result is null if the array is not as described. Its tuple keeps the array alive.
    """
    signature = ir.FunctionType(_POINTER, [_POINTER, _I32, _I64, ir.IntType(1), _I64.as_pointer()])
    function = ir.Function(module, signature, "read_array")
    function.attributes.add("noinline")
    array, dimensions, size, real, shape = function.args
    builder = ir.IRBuilder(function.append_basic_block())
    view = builder.alloca(_BUFFER)
    failed = _call(builder, "PyObject_GetBuffer", _I32, array, view, _I32(_CONTIGUOUS_WITH_FORMAT))
    with builder.if_then(builder.icmp_signed("!=", failed, _I32(0))):
        builder.ret(_NULL)

    def field(number: int) -> Any:
        return builder.load(builder.gep(view, [_I32(0), _I32(number)]))

    letter, data = builder.load(field(_FORMAT)), field(_DATA)
    is_real = builder.or_(*(builder.icmp_signed("==", letter, _I8(code)) for code in b"fd"))
    fits = builder.icmp_signed("==", is_real, real)
    for number, wanted in ((_DIMENSIONS, dimensions), (_ITEM_SIZE, size)):
        fits = builder.and_(fits, builder.icmp_signed("==", field(number), wanted))
    with builder.if_then(fits):
        cgutils.memcpy(builder, shape, field(_SHAPE), builder.zext(dimensions, _I64))
    _call(builder, "PyBuffer_Release", ir.VoidType(), view)
    builder.ret(builder.select(fits, data, _NULL))
    return function


class _Unpacker:
    """Emits the code that reads Python objects, and that returns at the first wrong one."""

    def __init__(self, context: Any, builder: Any, error: Any) -> None:
        self._context, self._builder, self._error = context, builder, error
        self._read_array = _array_reader(builder.module)

    def fail_if(self, condition: Any, message: str) -> None:
        builder = self._builder
        with builder.if_then(condition, likely=False):
            text = self._context.insert_const_string(builder.module, message)
            _call(builder, "PyErr_SetString", ir.VoidType(), self._error, text)
            builder.ret(_NULL)

    def items(self, value: Any, kinds: Any, place: str) -> list[Any]:
        builder, found = self._builder, []
        for number, kind in enumerate(kinds):
            item = _call(builder, "PyTuple_GetItem", _POINTER, value, _I64(number))
            self.fail_if(cgutils.is_null(builder, item), f"{place} needs {len(kinds)} items")
            found.append(self._item(item, kind, f"{place}[{number}]"))
        return found

    def _item(self, value: Any, kind: Any, place: str) -> Any:
        builder = self._builder
        if isinstance(kind, types.BaseTuple):
            return self._context.make_tuple(builder, kind, self.items(value, kind, place))
        if isinstance(kind, types.Array):
            return self._array(value, kind, place)
        if kind == types.boolean:
            number = builder.trunc(_call(builder, "PyObject_IsTrue", _I32, value), ir.IntType(1))
        elif kind == types.int64:
            number = _call(builder, "PyLong_AsLongLong", _I64, value)
        else:
            number = _call(builder, "PyFloat_AsDouble", ir.DoubleType(), value)
        raised = cgutils.is_not_null(builder, _call(builder, "PyErr_Occurred", _POINTER))
        self.fail_if(raised, f"{place} must be {kind}")
        return number

    def _array(self, value: Any, kind: Any, place: str) -> Any:
        context, builder, size = self._context, self._builder, _I64(kind.dtype.bitwidth // 8)
        room = cgutils.alloca_once(builder, _I64, kind.ndim)
        real = ir.IntType(1)(isinstance(kind.dtype, types.Float))
        data = builder.call(self._read_array, [value, _I32(kind.ndim), size, real, room])
        self.fail_if(cgutils.is_null(builder, data), f"{place} must be {kind}")
        shape = [builder.load(builder.gep(room, [_I32(axis)])) for axis in range(kind.ndim)]
        strides = [size]
        for length in shape[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
        array = context.make_array(kind)(context, builder)
        data = builder.bitcast(data, array.data.type)
        context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
        )
        return array._getvalue()  # noqa: SLF001 (numba's documented way)


def entry_module(compiled: Any, name: str, symbol: str) -> Any:
    """Return the entry of a function that numba has compiled. It returns whole numbers or None."""
    context, signature = compiled.target_context, compiled.signature
    module = context.create_module(symbol)
    entry = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER, _POINTER]), symbol)
    builder = ir.IRBuilder(entry.append_basic_block())
    unpacker = _Unpacker(context, builder, entry.args[1])
    arguments = unpacker.items(entry.args[0], signature.args, f"{name}: arguments")
    kernel, returned = context.declare_function(module, compiled.fndesc), signature.return_type
    thread = _call(builder, "PyEval_SaveThread", _POINTER)
    status, result = context.call_conv.call_function(
        builder, kernel, returned, signature.args, arguments
    )
    _call(builder, "PyEval_RestoreThread", ir.VoidType(), thread)
    unpacker.fail_if(status.is_error, f"{name} was given arrays of the wrong shape")
    parts = [] if returned == types.none else [(result, returned)]
    if isinstance(returned, types.BaseTuple):
        parts = list(zip(cgutils.unpack_tuple(builder, result), returned, strict=True))
    numbers = [context.cast(builder, value, kind, types.int64) for value, kind in parts]
    pack = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER], var_arg=True), "Py_BuildValue")
    letters = context.insert_const_string(module, "L" * len(numbers))
    builder.ret(builder.call(pack, [letters, *numbers]))
    return module
