"""Both directions are expected to make the same links (Graça et al. 2007, 2010)."""

from align_plugin import kernels
from align_plugin.inference.batches import Work
from align_plugin.inference.engine import Run
from align_plugin.inference.regularisation import dual_scratch
from align_plugin.kernels.layout import MODEL2

from .method import AGREED_START, CLASSIC_START, Method


def _regularise(run: Run, work: Work) -> None:
    run.capped += kernels.regularisation.symmetric(
        work.batch,
        run.engine.jumps,
        run.engine.config.solver,
        work.scratch(3),
        dual_scratch(work.room // 3),  # a chain has room for three matrices
    )


SYMMETRIC = Method(
    name="symmetric",
    regularise=_regularise,
    first_stage=MODEL2,
    defaults={"slack": 0.001, "precision": 0.001, **AGREED_START},
    classic_defaults=CLASSIC_START,
)
