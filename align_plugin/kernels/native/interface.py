"""What the compiler and the loader agree on."""

PYTHON_API = (
    "PyBuffer_Release", "PyErr_Occurred", "PyErr_SetString", "PyEval_RestoreThread",
    "PyEval_SaveThread", "PyFloat_AsDouble", "PyLong_AsLongLong", "PyObject_GetBuffer",
    "PyObject_IsTrue", "PyTuple_GetItem", "Py_BuildValue",
)  # fmt: skip
"""All that compiled code calls besides the C library. It is part of Python's stable ABI."""


def symbol(name: str) -> str:
    """Return what a kernel's entry is called in its machine code."""
    return f"align_plugin_{name.replace('.', '_')}"
