"""Annotation projection: dependency edges, tags and spans across a word alignment.

Nothing here imports spaCy until a Doc is made. spaCy imports this package whenever it makes any
pipeline, so its exports load on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .corpus import project
    from .docs import project_docs
    from .formats import read_sentences, write_projections
    from .rules import LAYERS
    from .scoring import Scores, evaluate
    from .sentence import ROOT, Projection, Sentence, Span

__all__ = [
    "LAYERS",
    "ROOT",
    "Projection",
    "Scores",
    "Sentence",
    "Span",
    "evaluate",
    "project",
    "project_docs",
    "read_sentences",
    "write_projections",
]

_EXPORTS = {
    "corpus": ("project",),
    "docs": ("project_docs",),
    "formats": ("read_sentences", "write_projections"),
    "rules": ("LAYERS",),
    "scoring": ("Scores", "evaluate"),
    "sentence": ("ROOT", "Projection", "Sentence", "Span"),
}


def __getattr__(name: str) -> Any:
    for module, names in _EXPORTS.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
