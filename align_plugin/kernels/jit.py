"""The decorators that mark code for numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from .native.interface import OPTIONS
from .native.loader import Kernel

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Mark an entry point. It is compiled for its annotations, and returns integers or nothing."""
    return cast(
        F, Kernel(f"{function.__module__.rpartition('.')[2]}.{function.__name__}", function)
    )


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    return cast(F, numba.njit(**OPTIONS)(function))


def inline(function: F) -> F:
    """Compile a small function into each of its callers."""
    return cast(F, numba.njit(forceinline=True, **OPTIONS)(function))
