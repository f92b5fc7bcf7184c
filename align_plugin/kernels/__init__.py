"""Compiled code: arrays and numbers in, arrays filled.

Kernels check nothing and allocate nothing; their callers do both. Reach one as an attribute, as in
``kernels.hmm.infer``: that loads its machine code, and imports neither its module nor numba.
Callers import only ``layout``, ``network`` and ``scratch``, which are plain NumPy.
"""

from typing import Any

from .native import loader, sources


def __getattr__(name: str) -> Any:
    if not sources.kernels_in(name):
        raise AttributeError(name)
    globals()[name] = module = loader.module(name)
    return module
