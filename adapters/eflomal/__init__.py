"""eflomal's Python interface: ``from align_plugin.adapters import eflomal``."""

from .aligner import Aligner
from .priors import calculate_priors, read_priors, write_priors

__all__ = ["Aligner", "calculate_priors", "read_priors", "write_priors"]
