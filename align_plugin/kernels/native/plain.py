"""The fallback: kernels as ordinary cached ``numba.njit`` functions.

They give the same results. They start and run more slowly, but rely on none of numba's internals.
"""

import hashlib
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import numpy as np

from ..catalog import module_of
from . import snapshot, sources, waiting

Convert = Callable[[Any], Any]

if sources.FILES:
    sys.meta_path.insert(0, snapshot.Importer(sources.FILES))


def _writable(array: Any) -> Any:
    """Copy an input that is read-only, which to numba is another type."""
    if isinstance(array, np.ndarray) and not array.flags.writeable:
        return array.copy()
    return array


def _converter(kind: Any) -> Convert:
    """Return a function that gives a value exactly the numba type of its annotation."""
    from numba import types

    if not isinstance(kind, types.BaseTuple):
        numbers: dict[Any, Convert] = {types.int64: int, types.float64: float, types.boolean: bool}
        return numbers.get(kind, _writable)
    converters = [_converter(each) for each in kind]

    def convert(values: Any) -> Any:
        items = [each(value) for each, value in zip(converters, values, strict=True)]
        if isinstance(kind, types.BaseNamedTuple):
            return kind.instance_class(*items)
        return tuple(items)

    return convert


def _version(name: str) -> str:
    """Return a name for all that the code depends on. numba looks only at the kernel's own file."""
    version = hashlib.sha256(sources.digest(module_of(name)).encode())
    configuration = Path(".numba_config.yaml")
    if configuration.is_file():
        version.update(configuration.read_bytes())
    return version.hexdigest()[:16]


def _compile(name: str) -> Callable[..., Any]:
    import numba

    from .functions import function_of
    from .signatures import argument_types

    function = function_of(name)
    signature = argument_types(function)
    options = {"nogil": True, "error_model": "numpy"}
    dispatcher = None
    if sources.FILES:
        function.__qualname__ = f"{function.__name__}_{_version(name)}"  # names the cache's files
        try:
            dispatcher = numba.njit(signature, cache=True, **options)(function)
        except (RuntimeError, OSError):  # there is no source file, or no folder to write to
            dispatcher = None
    if dispatcher is None:
        dispatcher = numba.njit(signature, **options)(function)
    converters = [_converter(kind) for kind in signature]

    def call(*arguments: Any) -> Any:
        return dispatcher(*[each(value) for each, value in zip(converters, arguments, strict=True)])

    return call


def load(name: str) -> Callable[..., Any]:
    """Return a kernel. It is compiled on another thread, since LLVM does not hear Ctrl-C."""
    results: SimpleQueue[Callable[..., Any] | Exception] = SimpleQueue()

    def work() -> None:
        try:
            results.put(_compile(name))
        except Exception as error:
            results.put(error)

    threading.Thread(target=work, daemon=True).start()
    result = waiting.take(results)
    if isinstance(result, Exception):
        raise result
    return result
