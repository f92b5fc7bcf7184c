"""A filter that OpusFilter loads with ``module: align_plugin.adapters.opusfilter``."""

from .filter import WordAlignFilter

__all__ = ["WordAlignFilter"]
