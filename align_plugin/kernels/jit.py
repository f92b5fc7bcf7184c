"""The decorators that mark code for numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from .native import functions
from .native.loader import Kernel

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Mark an entry point, which ``catalog`` must list too.

    It is compiled for its annotations, and returns integers or nothing.
    """
    module = function.__module__.rpartition(".")[2]
    return cast(F, Kernel(f"{module}.{function.__name__}", function))


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    return cast(F, functions.njit(function))


def inline(function: F) -> F:
    """Compile a small function into each of its callers."""
    return cast(F, functions.njit(function, forceinline=True))
