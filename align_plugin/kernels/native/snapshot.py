"""The kernels' files as they were at one moment, and importing from those.

Files can change under a running process, as when a branch is checked out under a notebook. The
process must go on with the kernels that fit the Python code it has already loaded.

This module is also the main program of a worker, so it imports nothing of ours at the top.
"""

import marshal
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

PACKAGE = "align_plugin.kernels"
_PYC_HEADER_BYTES = 16

Files = dict[str, tuple[str, bytes]]
"""The path and the content of each module: its source or, without that, its bytecode."""


def read_files(package: str = PACKAGE) -> Files:
    """Read a package and all that is in it, from a folder or a zip file."""
    spec: Any = find_spec(package)
    files = {package: (spec.origin, spec.loader.get_data(spec.origin))}
    for module in pkgutil.iter_modules(spec.submodule_search_locations or []):
        files |= read_files(f"{package}.{module.name}")
    return files


def is_bytecode(path: str) -> bool:
    """Whether a module's file is compiled Python."""
    return path.endswith(".pyc")


def code_of(path: str, content: bytes) -> CodeType:
    """Return the code of a module's file."""
    if is_bytecode(path):
        code: CodeType = marshal.loads(content[_PYC_HEADER_BYTES:])
        return code
    return compile(content, path, "exec", dont_inherit=True)


class Importer:
    """On ``sys.meta_path``, this serves modules from a snapshot and not from the disk."""

    def __init__(self, files: Files) -> None:
        self._files = files

    def find_spec(
        self, name: str, _path: Sequence[str] | None, _target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self._files:
            return None
        is_package = any(other.startswith(f"{name}.") for other in self._files)
        loader: Any = self  # importlib.abc, with its base class, is slow to import
        spec = ModuleSpec(name, loader, origin=self._files[name][0], is_package=is_package)
        spec.has_location = True  # gives the module a ``__file__``
        return spec

    def create_module(self, _spec: ModuleSpec) -> None:
        """Leave it to Python to make the module."""

    def exec_module(self, module: ModuleType) -> None:
        exec(code_of(*self._files[module.__name__]), vars(module))


def _become_worker() -> None:
    """Take the caller's ``sys.path`` and snapshot from standard input, and compile from those."""
    path, files = marshal.load(sys.stdin.buffer)
    sys.path[:] = path
    top = ModuleType("align_plugin")  # empty, since kernels need nothing else of ours
    top.__path__ = []
    sys.modules[top.__name__] = top
    sys.meta_path.insert(0, Importer(files))
    import_module(f"{PACKAGE}.native.compiler").serve()


if __name__ == "__main__":
    _become_worker()
