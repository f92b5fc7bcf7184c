"""eflomal's Python interface: ``from align_plugin.adapters import eflomal``.

The stand-in programs of ``moses`` are built on the modules of this package too.
"""

from .aligner import Aligner
from .priors import calculate_priors, read_priors, write_priors

__all__ = ["Aligner", "calculate_priors", "read_priors", "write_priors"]
