"""Calls the kernels that reweigh emissions so that their posteriors obey constraints."""

import warnings
from collections.abc import Iterable

import numpy as np

from align_plugin import kernels
from align_plugin.errors import AlignWarning
from align_plugin.kernels.layout import LANES, Doubles, Floats, Jumps, Solver
from align_plugin.kernels.scratch import DUAL_VECTORS

from .batches import Work
from .workspace import workspace


def dual_scratch(variables: int) -> Floats:
    """Return room for a dual problem."""
    return workspace.floats("dual", DUAL_VECTORS * (variables + LANES))


def constrain(
    work: Work,
    index: int,
    directions: Iterable[int],
    jumps: Jumps,
    terms: Doubles,
    bounds: Doubles,
    solver: Solver,
) -> bool:
    """Regularise one pair; return whether that ran out of iterations.

    Each row of ``terms`` is a constraint's number, a source and a target index, and a weight.
    Each constraint is scaled so that its largest weight is 1.
    """
    places, scale = np.ascontiguousarray(terms[:, :3], np.int64), np.zeros(len(bounds))
    np.maximum.at(scale, places[:, 0], np.abs(terms[:, 3]))
    scale[scale == 0] = 1
    arguments = (
        jumps, solver, places, terms[:, 3] / scale[places[:, 0]],
        bounds / scale, work.scratch(2), dual_scratch(len(bounds)),
    )  # fmt: skip
    outcomes = [
        kernels.regularisation.linear(work.batch, index, direction, *arguments)
        for direction in directions
    ]
    return any(outcomes)


def warn_capped(capped: int, solver: Solver) -> None:
    """Report the KL steps that stopped short of their precision."""
    if capped:
        warnings.warn(
            f"the solver for posterior constraints stopped {capped} times at the cap of "
            f"{solver.max_iterations} iterations, short of its precision; "
            "raise --max-iterations if that matters",
            AlignWarning,
            stacklevel=3,
        )
