"""Generalised agreement (Liu et al. 2015): Viterbi EM with a loss on the two paths."""

from functools import partial

from align_plugin.inference.batches import Work
from align_plugin.inference.engine import Run
from align_plugin.inference.paths import find_paths
from align_plugin.kernels.layout import HARD_LOSS, HMM, SEGMENTATION_LOSS, SOFT_LOSS

from .method import Method


def _search(loss: int, run: Run, work: Work) -> None:
    find_paths(run, work, loss, run.engine.config.loss_weight)


def _method(name: str, loss: int, weight: float) -> Method:
    return Method(
        name=name,
        search=partial(_search, loss),
        phrases=loss == SEGMENTATION_LOSS,
        first_stage=HMM,
        defaults={"decode": "viterbi-union", "loss_weight": weight, "stages": "model1:2,hmm:3"},
        classic_defaults={"stages": "model1:5,hmm:5"},
    )


# The hard loss counts once for a whole pair; this weight makes equal paths a requirement.
HARD = _method("hard-matching", HARD_LOSS, 1e6)
SOFT = _method("soft-matching", SOFT_LOSS, 2.0)
SEGMENTATION = _method("segmentation", SEGMENTATION_LOSS, 2.0)
