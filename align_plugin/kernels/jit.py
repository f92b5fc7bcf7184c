"""The decorators that mark code for numba."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar, cast

import numba

from .native.loader import Kernel

F = TypeVar("F", bound=Callable[..., Any])


def _plain_njit(function: Callable[..., Any], **options: bool) -> Any:
    return numba.njit(error_model="numpy", **options)(function)


njit = _plain_njit
"""Compiles helpers. A worker puts ``compiler.njit`` here before it imports any kernel."""


def kernel(function: F) -> F:
    """Mark an entry point, which ``catalog`` must list too.

    It is compiled for its annotations, and returns integers or nothing.
    """
    module = function.__module__.rpartition(".")[2]
    return cast(F, Kernel(f"{module}.{function.__name__}", function))


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    return cast(F, njit(function))


def inline(function: F) -> F:
    """Compile a small function into each of its callers."""
    return cast(F, njit(function, forceinline=True))


def function_of(name: str) -> Any:
    """Import the Python function of a kernel such as ``hmm.infer``."""
    module, _, attribute = name.partition(".")
    return getattr(import_module(f"{__package__}.{module}"), attribute).function
