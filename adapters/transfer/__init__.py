"""Annotation projection: dependency edges, tags and spans across a word alignment.

Importing this package does not import spaCy.
"""

from .corpus import project
from .docs import project_docs
from .formats import read_sentences, write_projections
from .projector import LAYERS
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
