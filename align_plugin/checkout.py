"""Lets Python that is started in a clone use the clone as if it were installed.

``adapters/`` and ``examples/`` lie beside ``align_plugin/`` in a clone, but inside it once
installed. Python prefers the current folder to an installation, and would then miss them.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

_ROOT = Path(__file__).parent.parent
_MOVED = ("align_plugin.adapters", "align_plugin.examples")


class _MovedPackages:
    """Finds the two packages in the clone's top folder."""

    @staticmethod
    def find_spec(
        name: str, _path: Sequence[str] | None, _target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(_ROOT)]) if name in _MOVED else None


def find_moved_packages() -> None:
    """Make the two packages importable, if this is a clone."""
    installed = (_ROOT / "align_plugin" / "adapters").is_dir()
    if not installed and (_ROOT / "pyproject.toml").is_file():
        sys.meta_path.insert(0, _MovedPackages)
