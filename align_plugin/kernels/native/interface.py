"""What the compiler and the loader agree on."""

from typing import Any

# Without numba's runtime, passing an array costs no atomic reference counting.
OPTIONS: dict[str, Any] = {
    "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True,
}  # fmt: skip
"""For ``numba.njit``."""

PYTHON_API = (
    "PyBuffer_Release", "PyErr_Occurred", "PyErr_SetString", "PyEval_RestoreThread",
    "PyEval_SaveThread", "PyFloat_AsDouble", "PyLong_AsLongLong", "PyObject_GetBuffer",
    "PyObject_IsTrue", "PyTuple_GetItem", "Py_BuildValue",
)  # fmt: skip
"""All that compiled code calls besides the C library. It is part of Python's stable ABI."""


def symbol(name: str) -> str:
    """Return what a kernel's entry is called in its machine code."""
    return f"align_plugin_{name.replace('.', '_')}"
