"""Turns kernels into machine code once, and loads that code without importing numba."""
