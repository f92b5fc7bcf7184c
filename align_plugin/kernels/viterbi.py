"""The best path of one chain. A path gives each step a state, or UNLINKED.

In the notation of ``hmm``, with best[0] = 0:

    best[t + 1, j] = max(n[t] * best[t, j],
                         e[t, j] * max(unstarted[t] * first[j], max over i of best[t, i] * p[i, j]))
"""

import math

import numpy as np

from .chain import Chain, clear, lane_of
from .jit import helper, inline
from .layout import HMM, LANES, MAX_RADIUS, Floats, Longs
from .simd import get, put

UNLINKED = -1
"""Also stands for the sentence's start and end, as the ends of a jump."""
_STAYED = -2


@inline
def jump_weight(chain: Chain, work: Floats, origin: int, destination: int) -> float:
    """Return the HMM's probability of a jump."""
    if destination == UNLINKED:
        return np.float64(get(work, chain.last + max(origin, 0)))
    if origin == UNLINKED:
        return np.float64(get(work, chain.first + destination))
    return np.float64(get(work, chain.rows + origin * LANES + lane_of(destination - origin)))


@inline
def step_weight(chain: Chain, work: Floats, step: int, state: int) -> float:
    """Return the emission weight of a step."""
    at = chain.null + step if state == UNLINKED else chain.emission + step * chain.width + state
    return np.float64(get(work, at))


@helper
def _advance(chain: Chain, work: Floats, step: int, unstarted: float) -> float:
    """From the best weights in ``beta``, write the next ones to ``emitted``; return the largest.

    ``alpha`` records where each came from.
    """
    best, origin = np.float32(0), 0
    for state in range(chain.states - 1, -1, -1):
        far = state + MAX_RADIUS
        if far < chain.states:
            weight = get(work, chain.beta + far) * get(work, chain.band + far)
            best, origin = (weight, far) if weight >= best else (best, origin)
        put(work, chain.tail + state, best)
        put(work, chain.last_counts + state, origin)
    left, left_origin, largest = np.float32(0), 0, 0.0
    for state in range(chain.states):
        far = state - MAX_RADIUS
        if far >= 0:
            weight = get(work, chain.beta + far) * get(
                work, chain.rows + far * LANES + 2 * MAX_RADIUS
            )
            left, left_origin = (weight, far) if weight > left else (left, left_origin)
        best, origin = np.float32(unstarted * get(work, chain.first + state)), UNLINKED
        best, origin = (left, left_origin) if left > best else (best, origin)
        for near in range(max(far + 1, 0), min(state + MAX_RADIUS, chain.states)):
            weight = get(work, chain.rows + near * LANES + MAX_RADIUS + state - near)
            weight *= get(work, chain.beta + near)
            best, origin = (weight, near) if weight > best else (best, origin)
        if get(work, chain.tail + state) > best:
            best, origin = get(work, chain.tail + state), int(get(work, chain.last_counts + state))
        best *= get(work, chain.emission + step * chain.width + state)
        staying = get(work, chain.beta + state) * get(work, chain.null + step)
        best, origin = (staying, _STAYED) if staying >= best else (best, origin)
        put(work, chain.emitted + state, best)
        put(work, chain.alpha + step * chain.width + state, origin)
        largest = max(largest, best)
    return largest


@helper
def best_path(chain: Chain, kind: int, work: Floats, path: Longs) -> None:
    """Fill ``path``. The chain's posteriors are left as they are."""
    if kind != HMM:
        for step in range(chain.steps):
            path[step] = UNLINKED
            for state in range(chain.states):
                if step_weight(chain, work, step, state) > step_weight(
                    chain, work, step, path[step]
                ):
                    path[step] = state
        return
    clear(work, chain.beta, chain.width)
    unstarted = 1.0
    for step in range(chain.steps):
        largest = _advance(chain, work, step, unstarted)
        unstarted *= get(work, chain.null + step)
        largest = max(largest, unstarted)
        unstarted /= largest
        for state in range(chain.states):
            put(work, chain.beta + state, get(work, chain.emitted + state) / largest)
    best, state = unstarted * jump_weight(chain, work, UNLINKED, UNLINKED), UNLINKED
    for final in range(chain.states):
        weight = get(work, chain.beta + final) * jump_weight(chain, work, final, UNLINKED)
        best, state = (weight, final) if weight > best else (best, state)
    for step in range(chain.steps - 1, -1, -1):
        origin = _STAYED if state < 0 else int(get(work, chain.alpha + step * chain.width + state))
        path[step], state = (UNLINKED, state) if origin == _STAYED else (state, origin)


@helper
def follow(chain: Chain, work: Floats, path: Longs) -> float:
    """Return an HMM path's log weight, and leave its jumps as ``hmm.count_jumps`` expects."""
    clear(work, chain.flow, LANES * chain.stride)
    clear(work, chain.first_counts, 2 * chain.width)
    log_weight, origin = 0.0, UNLINKED
    for step in range(chain.steps):
        state = path[step]
        weight = 1.0 if state == UNLINKED else jump_weight(chain, work, origin, state)
        log_weight += math.log(weight * step_weight(chain, work, step, state))
        if state != UNLINKED:
            at = chain.flow + lane_of(state - origin) * chain.stride + origin
            at = chain.first_counts + state if origin == UNLINKED else at
            put(work, at, get(work, at) + 1 / weight)
            origin = state
    put(work, chain.last_counts + max(origin, 0), 1.0)
    return log_weight + math.log(jump_weight(chain, work, origin, UNLINKED))
