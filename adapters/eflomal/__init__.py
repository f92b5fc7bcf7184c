"""eflomal's Python interface: ``from align_plugin.adapters import eflomal``."""

import logging

from .aligner import Aligner
from .binary import align
from .joint import sentences_from_joint_file
from .numbering import (
    TextIndex,
    read_text,
    to_eflomal_priors_file,
    to_eflomal_text_file,
    write_text,
)
from .priors import calculate_priors, read_priors, write_priors

logger = logging.getLogger(__name__)
"""Callers may set the level of ``eflomal.logger``. Nothing is logged to it."""

__all__ = [
    "Aligner",
    "TextIndex",
    "align",
    "calculate_priors",
    "read_priors",
    "read_text",
    "sentences_from_joint_file",
    "to_eflomal_priors_file",
    "to_eflomal_text_file",
    "write_priors",
    "write_text",
]
