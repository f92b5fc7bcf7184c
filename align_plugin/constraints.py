"""Posterior constraints outside word alignment."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .inference.batches import Work
from .inference.regularisation import constrain, warn_capped
from .kernels.layout import (
    LANES,
    MAX_RADIUS,
    MODEL1,
    Batch,
    Doubles,
    Jumps,
    Words,
    aligned,
    chain_room,
)
from .pair import Constraint, Pair, check_hints
from .settings import Settings, resolve


def project_posteriors(
    posteriors: ArrayLike,
    constraints: Iterable[Constraint],
    *,
    slack: float = 0.0,
    precision: float = 1e-5,
    max_iterations: int = 200,
) -> Doubles:
    """Find the distributions closest in KL divergence that obey linear constraints.

    Use it as the E-step of constrained EM (Graça et al. 2007). It warns if it reaches
    ``max_iterations``, as it does when the constraints cannot be met.

    Args:
        posteriors: A table with one row for each independent variable, such as a point's cluster.
        constraints: Each has weights of the table's shape.
        slack: How far, in Euclidean norm, the result may violate the constraints.
        precision: It stops when the gradient's norm per constraint falls below this.
        max_iterations: The most steps to take.

    Returns:
        A table of the same shape, whose rows sum to 1.

    Raises:
        InputError: If the table is not one of probabilities, or a constraint does not fit it.
        SettingsError: If an option is out of range.

    Example:
        >>> at_most_half = Constraint({(0, 0): 1}, 0.5)
        >>> project_posteriors([[0.9, 0.1]], [at_most_half]).round(2).tolist()
        [[0.5, 0.5]]
    """
    solver = resolve(
        Settings(slack=slack, precision=precision, max_iterations=max_iterations)
    ).solver
    try:
        table = np.asarray(posteriors, np.float64)
    except (TypeError, ValueError):
        raise InputError("posteriors must be a table of numbers, with rows of one length") from None
    if (
        table.ndim != 2
        or not (table >= 0).all()
        or not (np.isfinite(table.sum(1)) & table.any(1)).all()
    ):
        raise InputError(
            "posteriors must be a table of probabilities, each row with a positive sum"
        )
    table = table / table.sum(1, keepdims=True)
    rows, columns = table.shape
    hints = check_hints(Pair((), (), constraints=constraints), (rows, columns))
    if hints is None or not rows:
        return np.asarray(table)
    # A table is Model 1 in the reverse direction, with no null.
    size = (rows + 1) * (columns + LANES) + rows
    buffer = aligned(size)
    no_tokens = np.zeros(0, np.int32)
    no_words = Words(np.zeros((0, 0), np.int32), np.zeros((0, 0), np.uint8))
    shape = np.array([[0, rows, 0, columns, 0]], np.int64)
    batch = Batch(shape, no_tokens, no_tokens, no_words, no_words, buffer, buffer, np.zeros((1, 2)))
    work = Work(batch, np.zeros(1, np.int64), size, max(rows, columns), chain_room(rows, columns))
    weights = work.matrix(buffer, 0)
    weights[:] = table
    jumps = Jumps(MODEL1, np.zeros((2, 0), np.float32), MAX_RADIUS, 0.0)
    terms = np.array(hints.terms, np.float64).reshape(-1, 4)
    warn_capped(constrain(work, 0, [1], jumps, terms, np.array(hints.bounds), solver), solver)
    return np.asarray(weights / weights.sum(1, keepdims=True, dtype=np.float64))
