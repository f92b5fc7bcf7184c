"""Generalised agreement (Liu et al. 2015): Viterbi EM with a loss on the two paths."""

from functools import partial

from align_plugin.inference.batches import Work
from align_plugin.inference.engine import Run
from align_plugin.inference.paths import find_paths
from align_plugin.kernels.layout import HARD_LOSS, HMM, SEGMENTATION_LOSS, SOFT_LOSS

from .method import Method


def _search(loss: int, weight: float, run: Run, work: Work) -> None:
    chosen = run.engine.settings.loss_weight
    find_paths(run, work, loss, weight if chosen is None else chosen)


def _method(loss: int, weight: float) -> Method:
    search = partial(_search, loss, weight)
    return Method(shared=False, search=search, first_stage=HMM, before="agreement")


# The hard loss counts once for a whole pair; this weight makes equal paths a requirement.
HARD = _method(HARD_LOSS, 1e6)
SOFT = _method(SOFT_LOSS, 2.0)
SEGMENTATION = _method(SEGMENTATION_LOSS, 2.0)
