"""Minimises the dual of a KL step by preconditioned, projected L-BFGS.

The caller owns the loop. It evaluates the dual at POINT, writes GRADIENT and an estimate of the
Hessian's diagonal to CURVATURE, and calls ``advance``, until the status is no longer RUNNING.
With no history the step is a damped Newton step in each multiplier, much like iterative scaling.
"""

import math
from typing import NamedTuple

import numpy as np

from .chain import clear, copy
from .jit import helper, inline
from .layout import LANES, Floats, Solver, Vector
from .scratch import DUAL_VECTORS, MEMORY
from .simd import fma, get, if_less, load, put, splat, store, total

# Vector v of a problem starts at ``v * size``; ``size`` is a multiple of LANES.
POINT, GRADIENT, CURVATURE, _OLD_POINT, _OLD_GRADIENT, _DIRECTION, _SCALARS, _STEPS = range(8)
_CHANGES = _STEPS + MEMORY
assert _CHANGES + MEMORY == DUAL_VECTORS

RUNNING, DONE, CAPPED = range(3)

_LARGEST = 20.0
"""Multipliers stay within this, so that their exponentials are safe in float32."""
_LONGEST_STEP = 3.0


class Search(NamedTuple):
    """The solver's state between evaluations."""

    status: int
    iteration: int
    remembered: int
    value: float
    """The dual at the best point so far, slack term included."""
    step: float
    slope: float


@inline
def begin(dual: Floats, size: int) -> Search:
    """Start from zero."""
    clear(dual, POINT * size, size)
    return Search(RUNNING, 0, 0, 0.0, 0.0, 0.0)


@inline
def clip(values: Vector, least: float, most: float) -> Vector:
    """Keep lanes within bounds."""
    return if_less(values, least, least, if_less(values, most, values, most))


@helper
def _dot(dual: Floats, size: int, left: int, right: int) -> float:
    sums = splat(0)
    for at in range(0, size, LANES):
        sums = fma(load(dual, left * size + at), load(dual, right * size + at), sums)
    return np.float64(total(sums))


@helper
def _combine(dual: Floats, size: int, out: int, left: int, scale: float, right: int) -> None:
    for at in range(0, size, LANES):
        values = fma(load(dual, right * size + at), splat(scale), load(dual, left * size + at))
        store(dual, out * size + at, values)


@helper
def _move(dual: Floats, size: int, step: float, signed: bool) -> None:
    for at in range(0, size, LANES):
        point = load(dual, _OLD_POINT * size + at) + load(dual, _DIRECTION * size + at) * step
        store(dual, POINT * size + at, clip(point, -_LARGEST if signed else 0.0, _LARGEST))


@helper
def _finish_gradient(dual: Floats, size: int, slack: float, norm: float, signed: bool) -> float:
    """Add the slack's gradient, drop what points out of bounds, and return the norm."""
    pull = slack / norm if norm > 0 else 0.0
    for at in range(0, size, LANES):
        point = load(dual, POINT * size + at)
        gradient = load(dual, GRADIENT * size + at) + point * pull
        if not signed:
            gradient = if_less(0, point, gradient, if_less(gradient, 0, gradient, 0))
        store(dual, GRADIENT * size + at, gradient)
        store(dual, CURVATURE * size + at, load(dual, CURVATURE * size + at) + pull)
    length = math.sqrt(_dot(dual, size, GRADIENT, GRADIENT))
    if norm == 0 and length > 0:  # the norm has a corner at zero: take the shortest subgradient
        _combine(dual, size, GRADIENT, GRADIENT, -min(slack / length, 1.0), GRADIENT)
        return max(length - slack, 0.0)
    return length


@helper
def _direction(dual: Floats, size: int, remembered: int, signed: bool, rescaled: bool) -> float:
    """Compute the search direction by the two-loop recursion; return its slope."""
    scalars, oldest = _SCALARS * size, max(remembered - MEMORY, 0)
    copy(dual, GRADIENT * size, dual, _DIRECTION * size, size)
    for entry in range(remembered - 1, oldest - 1, -1):
        slot = entry % MEMORY
        weight = _dot(dual, size, _STEPS + slot, _DIRECTION) / get(dual, scalars + slot)
        put(dual, scalars + MEMORY + slot, weight)
        _combine(dual, size, _DIRECTION, _DIRECTION, -weight, _CHANGES + slot)
    floor = 1e-2 if rescaled else 1e-4  # near-certain cells have almost no curvature
    last, spread = (remembered + MEMORY - 1) % MEMORY, splat(0)
    for at in range(0, size, LANES):
        gradient = load(dual, GRADIENT * size + at)
        damping = if_less(gradient, 0, gradient * -1, gradient) * (1 / _LONGEST_STEP) + floor
        curvature = load(dual, CURVATURE * size + at) + damping
        store(dual, _DIRECTION * size + at, load(dual, _DIRECTION * size + at) / curvature)
        change = load(dual, (_CHANGES + last) * size + at)
        spread = fma(change, change / curvature, spread)
    if rescaled and remembered:  # Nocedal and Wright's scaling, in the preconditioner's metric
        scale = min(max(get(dual, scalars + last) / total(spread), 0.1), 3.0)
        _combine(dual, size, _DIRECTION, _DIRECTION, scale - 1.0, _DIRECTION)
    for entry in range(oldest, remembered):
        slot = entry % MEMORY
        weight = _dot(dual, size, _CHANGES + slot, _DIRECTION) / get(dual, scalars + slot)
        weight = get(dual, scalars + MEMORY + slot) - weight
        _combine(dual, size, _DIRECTION, _DIRECTION, weight, _STEPS + slot)
    for at in range(0, size, LANES):
        direction = clip(load(dual, _DIRECTION * size + at) * -1, -_LONGEST_STEP, _LONGEST_STEP)
        if not signed:  # a multiplier at zero moves only if its constraint is violated
            waking = if_less(load(dual, GRADIENT * size + at), 0, clip(direction, 0, _LARGEST), 0)
            direction = if_less(0, load(dual, POINT * size + at), direction, waking)
        store(dual, _DIRECTION * size + at, direction)
    return _dot(dual, size, GRADIENT, _DIRECTION)


@helper
def advance(
    search: Search, value: float, dual: Floats, size: int, constraints: int, signed: bool,
    solver: Solver,
) -> Search:  # fmt: skip
    """Take in an evaluation, and leave the next point to try, or the answer, at POINT.

    Multipliers are ``signed`` for equalities, and at least zero for inequalities.
    """
    _, iteration, remembered, best, step, slope = search
    norm = math.sqrt(_dot(dual, size, POINT, POINT))
    value += solver.slack * norm
    out_of_time = iteration >= solver.max_iterations
    noise = 2e-6 * (1 + norm)  # of float32 sums
    if iteration and not value <= best + 1e-4 * step * slope + noise:
        step = 0.0 if out_of_time else 0.4 * step
        _move(dual, size, step, signed)
        return Search(
            CAPPED if out_of_time else RUNNING, iteration + 1, remembered, best, step, slope
        )
    if _finish_gradient(dual, size, solver.slack, norm, signed) <= solver.precision * constraints:
        return Search(DONE, iteration, remembered, value, step, slope)
    if out_of_time:
        return Search(CAPPED, iteration, remembered, value, step, slope)
    if iteration:
        slot = remembered % MEMORY
        _combine(dual, size, _STEPS + slot, POINT, -1.0, _OLD_POINT)
        _combine(dual, size, _CHANGES + slot, GRADIENT, -1.0, _OLD_GRADIENT)
        curvature = _dot(dual, size, _STEPS + slot, _CHANGES + slot)
        put(dual, _SCALARS * size + slot, curvature)
        remembered = remembered + 1 if curvature > 1e-12 else 0
    slope = _direction(dual, size, remembered, signed, solver.rescaled)
    if not slope < 0:
        remembered = 0
        slope = _direction(dual, size, remembered, signed, solver.rescaled)
    copy(dual, POINT * size, dual, _OLD_POINT * size, size)
    copy(dual, GRADIENT * size, dual, _OLD_GRADIENT * size, size)
    _move(dual, size, 1.0, signed)
    return Search(RUNNING, iteration + 1, remembered, value, 1.0, slope)
