"""Where pickles from releases of format 1 look for ``Gold``."""

from align_plugin.gold import Gold

__all__ = ["Gold"]
