"""Where pickles from releases of format 1 look for ``Translation``."""

from align_plugin.entries import Translation

__all__ = ["Translation"]
