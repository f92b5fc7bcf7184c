"""Calls the kernel that finds each direction's best path."""

import numpy as np

from align_plugin import kernels
from align_plugin.kernels.layout import LABELS, NO_LOSS, SEGMENTATION_LOSS, Phrases
from align_plugin.kernels.scratch import SEARCH_ROWS

from .batches import Work
from .engine import Run
from .workspace import workspace

_NO_WORD_WEIGHTS = np.zeros((0, LABELS), np.float32)
_NO_WEIGHTS = _NO_WORD_WEIGHTS, _NO_WORD_WEIGHTS, np.zeros((2, LABELS, LABELS), np.float32)
_NO_LABELS = np.zeros(0, np.uint8), np.zeros(0, np.uint8)


def find_paths(
    run: Run, work: Work, loss: int = NO_LOSS, weight: float = 0.0, moves: int = 1 << 62
) -> None:
    """Replace emissions with paths: of ones in training, and of posteriors in decoding.

    With a ``loss``, up to ``moves`` steps of hill climbing follow the Viterbi search.
    """
    engine = run.engine
    if loss == SEGMENTATION_LOSS and run.labels is None:
        source, target = run.shard.source.ids, run.shard.target.ids
        run.labels = np.zeros(len(source), np.uint8), np.zeros(len(target), np.uint8)
    weights = engine.phrase_weights or _NO_WEIGHTS
    labels = run.labels or _NO_LABELS
    phrases = Phrases(*weights, *labels, run.label_counts)
    size = SEARCH_ROWS * (work.longest + 16)
    state = workspace.array("paths", size, np.int64)[:size].reshape(SEARCH_ROWS, -1)
    kernels.search.search(
        work.batch, engine.jumps, loss, weight, moves, phrases, work.scratch(3), state,
        engine.training, run.tallies.jumps,
    )  # fmt: skip
