"""All that a kernel's machine code depends on besides the processor, as it was at import."""

import hashlib
import os
import re
from functools import cache
from pathlib import Path

from . import snapshot
from .snapshot import PACKAGE

FOLDER = Path(__file__).parent.parent

_COMPILER = (
    "jit", "native.compiler", "native.entry", "native.functions", "native.interface",
    "native.machine", "native.plain", "native.signatures",
)  # fmt: skip
_IMPORT = re.compile(rb"^[ \t]*from \.(\w*) import (\([^)]*\)|.*)", re.MULTILINE)
_NO_EFFECT_ON_CODE = re.compile(
    "NUMBA_(CACHE_DIR|NUM_THREADS|THREADING_LAYER.*|.*CUDA.*|.*WARNINGS|DISABLE_JIT|OPT)"
)
"""The last two are set for workers in any case."""


def _read_files() -> snapshot.Files:
    try:
        return snapshot.read_files()
    except (AttributeError, ImportError, OSError):  # as in a frozen application
        return {}


FILES = _read_files()

NUMBA_SETTINGS = {
    name: value
    for name, value in sorted(os.environ.items())
    if name.startswith("NUMBA_") and not _NO_EFFECT_ON_CODE.fullmatch(name)
}
"""The variables that can change numba's code, such as ``NUMBA_BOUNDSCHECK``."""


def _imports(module: str) -> list[str]:
    """Return the modules beside this one that it imports. Kernels use only relative imports."""
    path, content = FILES[f"{PACKAGE}.{module}"]
    if snapshot.is_bytecode(path):  # it could be any of them
        return [name.removeprefix(f"{PACKAGE}.") for name in FILES if name != PACKAGE]
    found = []
    for origin, names in _IMPORT.findall(content):
        found += [origin] if origin else re.findall(rb"\w+", names)
    return [name.decode() for name in found if f"{PACKAGE}.{name.decode()}" in FILES]


@cache
def digest(module: str) -> str:
    """Checksum a kernel module with all that it imports, the compiler and numba's settings."""
    modules = [module]
    for each in modules:  # the list grows meanwhile
        modules += [imported for imported in _imports(each) if imported not in modules]
    checksum = hashlib.sha256(repr(NUMBA_SETTINGS).encode())
    for each in sorted({*modules, *_COMPILER}):
        _, content = FILES[f"{PACKAGE}.{each}"]
        checksum.update(content + b"\0")
    return checksum.hexdigest()
