"""A fast, accurate word aligner for parallel text.

The public API is the ``__all__`` of this module, of ``files``, ``evaluation``, ``symmetrization``
and ``viewer``, and of the packages in ``adapters``.
"""

from . import checkout
from .aligner import Aligner
from .alignment import Alignment, AlignmentBatch, Posteriors
from .backend import Backend
from .compiling import compile_kernels
from .constraints import project_posteriors
from .corpus.corpus import Corpus
from .entries import Translation
from .errors import AlignError, AlignWarning, InputError, ModelError, OutputError, SettingsError
from .formats.text import ParallelText
from .kernels.layout import MAX_TOKENS
from .pair import Constraint, Pair
from .progress import one_progress_bar
from .sentences.documents import align_documents, align_sentences
from .sentences.groups import DocumentPair, SentenceGroup
from .settings import Settings
from .version import __version__

__all__ = [
    "MAX_TOKENS",
    "AlignError",
    "AlignWarning",
    "Aligner",
    "Alignment",
    "AlignmentBatch",
    "Backend",
    "Constraint",
    "Corpus",
    "DocumentPair",
    "InputError",
    "ModelError",
    "OutputError",
    "Pair",
    "ParallelText",
    "Posteriors",
    "SentenceGroup",
    "Settings",
    "SettingsError",
    "Translation",
    "__version__",
    "align_documents",
    "align_sentences",
    "compile_kernels",
    "one_progress_bar",
    "project_posteriors",
]

checkout.find_moved_packages()
