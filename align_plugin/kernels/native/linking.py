"""Loads a kernel's machine code into this process, without numba and, if it can, without LLVM."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

from . import elf
from .interface import PYTHON_API, symbol
from .machine import target_machine

_ENTRY = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object, ctypes.py_object)


@cache
def _engine() -> Any:
    from llvmlite import binding

    for name in PYTHON_API:
        address = ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value
        binding.add_symbol(name, address)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target_machine())
    engine.close = lambda: None  # other threads may still run its code at exit
    return engine


def _load_with_llvm(name: str, code: bytes) -> int:
    from llvmlite import binding

    engine = _engine()
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return int(engine.get_function_address(symbol(name)))


def link(name: str, code: bytes) -> Callable[..., Any]:
    """Return a function that runs the code."""
    try:
        address = elf.load(code).get(symbol(name))
    except elf.UnsupportedError:
        address = _load_with_llvm(name, code)
    if not address:
        raise LookupError(f"the code of {name} has no entry")
    entry = _ENTRY(address)

    def call(*arguments: Any) -> Any:
        return entry(arguments, TypeError)

    return call
