"""Both directions are expected to make the same links (Graça et al. 2007, 2010)."""

from align_plugin import kernels
from align_plugin.inference.batches import Work
from align_plugin.inference.engine import Run
from align_plugin.inference.projection import dual_scratch, solver
from align_plugin.kernels.layout import MODEL2

from .method import Method


def _project(run: Run, work: Work) -> None:
    run.capped += kernels.projections.symmetric(
        work.batch,
        run.engine.jumps,
        solver(run.engine.settings, slack=0.001, precision=0.001),
        work.scratch(3),
        dual_scratch(work.room // 3),  # a chain has room for three matrices
    )


SYMMETRIC = Method(shared=False, project=_project, first_stage=MODEL2, before="independent")
