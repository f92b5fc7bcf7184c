"""The spaCy component ``word_aligner``, and its extensions of Docs, Spans and Tokens.

spaCy imports this package whenever it makes any pipeline, so its exports load on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .component import WordAligner
    from .extensions import register_extensions
    from .pairing import pair_docs

__all__ = ["WordAligner", "pair_docs", "register_extensions"]

_MODULES = {"WordAligner": "component", "pair_docs": "pairing", "register_extensions": "extensions"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
