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


def _compiled(function: F, **options: bool) -> F:
    """numba would compile a function anew for each constant that it is called with."""
    dispatcher = numba.njit(**options, **OPTIONS)(function)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template(
        tuple(map(numba.types.unliteral, arguments)), keywords
    )
    return cast(F, dispatcher)


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    return _compiled(function)


def inline(function: F) -> F:
    """Compile a small function into each of its callers."""
    return _compiled(function, forceinline=True)
