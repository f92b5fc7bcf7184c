"""Makes kernels callable: from the cache if they are there, and from the compiler otherwise."""

import ctypes
import logging
import os
import sys
import threading
from collections.abc import Callable, Sequence
from functools import cache
from types import SimpleNamespace
from typing import Any

from . import sources
from .interface import PYTHON_API, symbol

EVERYDAY = (
    "emissions.emit", "hmm.infer", "counts.collect", "tokens.number_tokens", "table.fill_rows",
    "counts.sort_entries", "tokens.split_lines", "counts.merge", "links.select", "links.combine",
    "links.write_pharaoh", "table.measure_rows", "counts.sum_entries", "table.sum_by_type",
    "strings.number", "strings.narrow", "strings.spell", "strings.copy", "strings.rehash",
)  # fmt: skip
"""What a default run needs, slowest first. These are compiled together, to use every core."""

_ENTRY = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object, ctypes.py_object)
_lock = threading.RLock()
_compiled: dict[str, bytes] = {}
"""Code from this process's compilers, in case no folder could take it."""


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


class Kernel:
    """An entry point, which is loaded on its first call. Calls release the GIL."""

    def __init__(self, name: str, function: Callable[..., Any] | None = None) -> None:
        self.name, self.function = name, function
        self._entry: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._entry is None:
            with _lock:
                self._entry = _load(self.name)
        return self._entry(arguments, TypeError)


def module(name: str) -> SimpleNamespace:
    """Return the kernels of one module."""
    return SimpleNamespace(**{each: Kernel(f"{name}.{each}") for each in sources.kernels_in(name)})


def prepare(names: Sequence[str]) -> int:
    """Compile those of the kernels that are not in the cache; return how many that were."""
    from . import cache

    with _lock:
        missing = [name for name in names if name not in _compiled and not cache.read(name)]
        if missing:
            from tqdm import tqdm

            from .workers import compile_all

            log = logging.getLogger("align_plugin")
            log.warning(
                "compiling %d kernels for this machine; later runs reuse them", len(missing)
            )
            hidden = None if sys.stderr else True  # None leaves it to whether that is a terminal
            bar = {"desc": "compiling", "unit": " kernels", "leave": False, "disable": hidden}
            for name, code in tqdm(compile_all(missing), total=len(missing), **bar):
                _compiled[name] = code
                cache.write(name, code)
        return len(missing)


@cache
def _engine() -> Any:
    from llvmlite import binding

    from .machine import target_machine

    for name in PYTHON_API:
        address = ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value
        binding.add_symbol(name, address)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target_machine())
    engine.close = lambda: None  # other threads may still run its code at exit
    return engine


@cache
def _load(name: str) -> Callable[..., Any]:
    from llvmlite import binding

    from . import cache

    if not (code := _compiled.get(name) or cache.read(name)):
        owner = name.partition(".")[0]
        siblings = [f"{owner}.{each}" for each in sources.kernels_in(owner)]
        prepare(EVERYDAY if name in EVERYDAY else siblings)
        code = _compiled.get(name) or cache.read(name)
    engine = _engine()
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return _ENTRY(engine.get_function_address(symbol(name)))
