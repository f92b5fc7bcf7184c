"""The decorators that compile and cache kernels."""

import logging
import re
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])

# Without numba's runtime, passing an array costs no atomic reference counting.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


@cache
def _digest(module: str) -> int:
    """Checksum a kernel file together with the kernel files that it imports."""
    try:
        source = (Path(__file__).parent / f"{module}.py").read_bytes()
    except OSError:
        return 0
    digest = zlib.crc32(source)
    for name in re.findall(rb"^from \.(\w+) import", source, re.MULTILINE):
        digest = zlib.crc32(b"%d" % _digest(name.decode()), digest)
    return digest


def kernel(function: F) -> F:
    """Compile an entry point: it releases the GIL and is cached where a folder allows."""
    # numba names cache files after the function and watches only its own file. With the digest
    # in the name, a changed callee in another file is noticed too.
    function.__qualname__ += f"_{_digest(function.__module__.rpartition('.')[2]):08x}"
    try:
        return cast(F, numba.njit(nogil=True, cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(F, numba.njit(nogil=True, **_OPTIONS)(function))


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: F) -> F:
    """Compile a small function into each of its callers."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


class _Notice(event.Listener):  # type: ignore[misc]
    """Explains, once, the pause that compiling causes."""

    said = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.said and module.startswith("align_plugin."):
            self.said = True
            logging.getLogger("align_plugin").warning(
                "compiling kernels for this machine; later runs reuse them"
            )

    def on_end(self, ended: Any) -> None:
        """Nothing is said at the end."""


event.register("numba:compile", _Notice())
