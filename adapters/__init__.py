"""What sits on the core. Each adapter imports only the core's public API.

This package's name is ``align_plugin.adapters``. In a clone, Python can also find it as plain
``adapters``. That name then leads to the same modules, so that no class exists twice.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType


class _Aliases:
    """Imports ``adapters.x`` as another name for ``align_plugin.adapters.x``."""

    def find_spec(
        self, name: str, _path: Sequence[str] | None, _target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith("adapters.") or name.endswith(".__main__"):
            return None
        real = find_spec(f"align_plugin.{name}")
        if real is None:
            return None
        is_package = real.submodule_search_locations is not None
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        """Leave it to Python to make the empty module that ``exec_module`` replaces."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(f"align_plugin.{module.__name__}")


if __name__ == "adapters":
    sys.meta_path.insert(0, _Aliases())
    sys.modules[__name__] = import_module("align_plugin.adapters")
