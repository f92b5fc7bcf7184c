"""Each token is expected to generate at most one other (Graça et al. 2007, 2010)."""

from align_plugin import kernels
from align_plugin.inference.batches import Work
from align_plugin.inference.engine import Run
from align_plugin.inference.regularisation import dual_scratch
from align_plugin.kernels.layout import MODEL2

from .method import AGREED_START, CLASSIC_START, Method


def _regularise(run: Run, work: Work) -> None:
    run.capped += kernels.regularisation.bijective(
        work.batch,
        run.engine.jumps,
        run.engine.config.solver,
        work.scratch(2),
        dual_scratch(work.longest),
    )


BIJECTIVE = Method(
    name="bijective",
    regularise=_regularise,
    first_stage=MODEL2,
    defaults={"precision": 0.005, **AGREED_START},
    classic_defaults=CLASSIC_START,
)
WITH_AGREEMENT = Method(
    name="agreement+bijective",
    shared=True,
    regularise=_regularise,
    first_stage=MODEL2,
    monotone_jumps=False,
    defaults={"precision": 0.005},
)
