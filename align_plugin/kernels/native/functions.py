"""The Python functions behind the kernels, and the compiler of their helpers."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import numba

from .snapshot import PACKAGE


def _plain_njit(function: Callable[..., Any], **options: bool) -> Any:
    return numba.njit(error_model="numpy", **options)(function)


njit = _plain_njit
"""Compiles helpers. A worker puts ``compiler.njit`` here before it imports any kernel."""


def function_of(name: str) -> Any:
    """Import the Python function of a kernel such as ``hmm.infer``."""
    module, _, attribute = name.partition(".")
    return getattr(import_module(f"{PACKAGE}.{module}"), attribute).function
