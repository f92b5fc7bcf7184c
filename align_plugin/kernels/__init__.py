"""Compiled code: arrays and numbers in, arrays filled.

Kernels check nothing and allocate nothing; their callers do both. Reach them as attributes
(``kernels.hmm.infer``) so that numba is imported on first use.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("_") or find_spec(f"{__name__}.{name}") is None:
        raise AttributeError(name)
    return import_module(f"{__name__}.{name}")
