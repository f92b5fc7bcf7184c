"""Each token is expected to generate at most one other (Graça et al. 2007, 2010)."""

from align_plugin import kernels
from align_plugin.inference.batches import Work
from align_plugin.inference.engine import Run
from align_plugin.inference.projection import dual_scratch, solver
from align_plugin.kernels.layout import MODEL2

from .method import Method


def _project(run: Run, work: Work) -> None:
    run.capped += kernels.projections.bijective(
        work.batch,
        run.engine.jumps,
        solver(run.engine.settings, slack=0.0, precision=0.005),
        work.scratch(2),
        dual_scratch(work.longest),
    )


BIJECTIVE = Method(shared=False, project=_project, first_stage=MODEL2, before="independent")
WITH_AGREEMENT = Method(shared=True, project=_project, first_stage=MODEL2, before="agreement")
