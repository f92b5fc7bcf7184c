"""Compiled code: arrays and numbers in, arrays filled.

Kernels check nothing and allocate nothing; their callers do both. Reach one as an attribute, as in
``kernels.hmm.infer``: that loads its machine code, and imports neither its module nor numba.
Callers import only ``lattice``, ``layout``, ``network`` and ``scratch``, which are plain NumPy.
"""

from types import SimpleNamespace
from typing import Any

from .catalog import KERNELS
from .native.loader import Kernel


def __getattr__(name: str) -> Any:
    if name not in KERNELS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = SimpleNamespace(**{each: Kernel(f"{name}.{each}") for each in KERNELS[name]})
    globals()[name] = module  # so that the next look-up need not come here
    return module
