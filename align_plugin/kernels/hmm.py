"""Posteriors under Model 1, Model 2 and the HMM.

The HMM's transitions are a band of near offsets plus two flat tails, which are running sums, so
a step costs time linear in the sentence length. A null state keeps the position of the last
link; the *unstarted* state is null before any link.

With step t, states i and j, emissions e, null weights n and jump probabilities p:

    linked[t, j]     = e[t, j] * (unstarted[t] * first[j] + sum over i of alpha[t, i] * p[i, j])
    alpha[t + 1, j]  = linked[t, j] + n[t] * alpha[t, j]
    unstarted[t + 1] = n[t] * unstarted[t]
    beta[t, i]       = n[t] * beta[t + 1, i] + sum over j of p[i, j] * e[t, j] * beta[t + 1, j]
    posterior[t, j]  = linked[t, j] * beta[t + 1, j]

from alpha[0] = 0, unstarted[0] = 1 and beta[steps] = last / total weight. Each step is rescaled.
``Chain`` gives the arrays' shapes.
"""

import math

import numpy as np

from .chain import (
    Chain,
    clear,
    close_chain,
    copy,
    jump_class,
    lane_of,
    offset_weights,
    open_chain,
    plan,
    tally,
    transpose,
)
from .context import arrivals, fertilities
from .jit import helper, inline, kernel
from .layout import (
    DIAGONAL,
    FIRST,
    HMM,
    LANES,
    LAST,
    MAX_RADIUS,
    MODEL2,
    Batch,
    Context,
    Floats,
    Jumps,
    Longs,
    Tallies,
)
from .simd import (
    band_add,
    band_product,
    far_left,
    far_right,
    fma,
    get,
    load,
    prefix_sum,
    put,
    splat,
    store,
    suffix_sum,
    total,
)

_FAR = 2 * MAX_RADIUS


@inline
def diagonal(chain: Chain, step: int) -> int:
    """Return the state on the diagonal, from which Model 2 measures offsets."""
    return (2 * step + 1) * chain.states // (2 * chain.steps)


@helper
def weigh_positions(chain: Chain, jumps: Jumps, work: Floats) -> None:
    """Multiply the emissions by the position probabilities of Model 1 or Model 2."""
    for step in range(chain.steps):
        row = chain.emission + step * chain.width
        if jumps.kind == MODEL2:
            centre = diagonal(chain, step)
            right = chain.states - 1 - centre
            store(work, chain.tail, offset_weights(jumps, chain.direction, DIAGONAL, centre, right))
            for state in range(chain.states):
                weight = get(work, chain.tail + lane_of(state - centre))
                put(work, row + state, get(work, row + state) * weight)
        else:
            for at in range(row, row + chain.width, LANES):
                store(work, at, load(work, at) * (1.0 / chain.states))


@helper
def _normalise(chain: Chain, work: Floats) -> float:
    """Compute the posteriors of independent steps: e[t, j] / (n[t] + sum of e[t])."""
    log_total, product = 0.0, 1.0
    for step in range(chain.steps):
        row = step * chain.width
        sums = splat(0)
        for at in range(row, row + chain.width, LANES):
            sums = sums + load(work, chain.emission + at)
        null = get(work, chain.null + step)
        mass = total(sums) + null
        scale = np.float32(1) / mass
        for at in range(row, row + chain.width, LANES):
            store(work, chain.posterior + at, load(work, chain.emission + at) * scale)
        put(work, chain.null_posterior + step, null * scale)
        product *= mass
        if not 1e-200 < product < 1e200:
            log_total, product = log_total + math.log(product), 1.0
    return log_total + math.log(product)


@helper
def _forward(chain: Chain, work: Floats) -> float:
    """Fill ``alpha``, whose row t + 1 follows step t, and seed ``beta``."""
    width, stride, zero = chain.width, chain.stride, splat(0)
    clear(work, chain.alpha, width)
    log_total, product = 0.0, 1.0
    scale, unstarted = np.float32(1), np.float32(1)
    for step in range(chain.steps):
        row = step * width
        previous = chain.alpha + row
        put(work, chain.scale + step, scale)
        put(work, chain.unstarted + step, unstarted)
        tail, after = zero, zero
        for at in range(width - LANES, -1, -LANES):
            here = load(work, previous + at)
            weights = load(work, chain.band + at + MAX_RADIUS)
            tail = suffix_sum(far_right(here, after) * weights, tail)
            store(work, chain.tail + at, tail)
            after = here
        null = get(work, chain.null + step) * scale
        tail, sums, before, here = zero, zero, zero, after
        for at in range(0, width, LANES):
            after = load(work, previous + at + LANES) if at + LANES < width else zero
            weights = load(work, chain.band + _FAR * stride + at - MAX_RADIUS)
            tail = prefix_sum(far_left(before, here) * weights, tail)
            centre = chain.arriving + MAX_RADIUS * stride + at
            arriving = band_product(before, here, after, work, centre, -stride)
            arriving = fma(load(work, chain.first + at), splat(unstarted), arriving)
            arriving = arriving + (tail + load(work, chain.tail + at))
            linked = arriving * (load(work, chain.emission + row + at) * scale)
            store(work, chain.posterior + row + at, linked)
            alpha = fma(here, splat(null), linked)
            store(work, previous + width + at, alpha)
            sums = sums + alpha
            before, here = here, after
        unstarted = unstarted * null if unstarted * scale > 1e-20 else np.float32(0)
        mass = total(sums) + unstarted
        scale = np.float32(1) / mass
        product *= mass
        if not 1e-200 < product < 1e200:
            log_total, product = log_total + math.log(product), 1.0
    final, sums = chain.alpha + chain.steps * width, zero
    for at in range(0, width, LANES):
        sums = fma(load(work, final + at), load(work, chain.last + at), sums)
    # A sentence with no link ends as if from its first position.
    mass = total(sums) + unstarted * get(work, chain.last)
    for at in range(0, width, LANES):
        beta = load(work, chain.last + at) / mass
        store(work, chain.beta + at, beta)
        store(work, chain.last_counts + at, load(work, final + at) * beta)
    put(work, chain.last_counts, get(work, chain.last_counts) + unstarted * get(work, chain.beta))
    return log_total + math.log(product * mass * scale)


@helper
def _backward(chain: Chain, work: Floats, counting: bool) -> None:
    """Finish the posteriors and, if ``counting``, fill ``flow`` and ``first_counts``."""
    width, stride, zero = chain.width, chain.stride, splat(0)
    if counting:
        clear(work, chain.flow, LANES * stride)
        clear(work, chain.first_counts, width)
    unstarted_beta = get(work, chain.beta)
    for step in range(chain.steps - 1, -1, -1):
        row = step * width
        scale, unstarted = get(work, chain.scale + step), get(work, chain.unstarted + step)
        null = get(work, chain.null + step) * scale
        tail, after, starting = zero, zero, zero
        for at in range(width - LANES, -1, -LANES):
            beta = load(work, chain.beta + at)
            store(work, chain.posterior + row + at, load(work, chain.posterior + row + at) * beta)
            here = load(work, chain.emission + row + at) * scale * beta
            store(work, chain.emitted + at, here)
            starting = fma(here, load(work, chain.first + at), starting)
            tail = suffix_sum(far_right(here, after), tail)
            store(work, chain.tail + at, tail)
            after = here
        tail, staying, before, here = zero, zero, zero, after
        for at in range(0, width, LANES):
            after = load(work, chain.emitted + at + LANES) if at + LANES < width else zero
            tail = prefix_sum(far_left(before, here), tail)
            far = load(work, chain.tail + at)
            alpha = load(work, chain.alpha + row + at)
            beta = load(work, chain.beta + at) * null
            staying = fma(alpha, beta, staying)
            band = chain.band + at
            beta = fma(tail, load(work, band), fma(far, load(work, band + _FAR * stride), beta))
            near = band_product(before, here, after, work, band + MAX_RADIUS * stride, stride)
            store(work, chain.beta + at, beta + near)
            if counting:
                flow, first = chain.flow + at, chain.first_counts + at
                band_add(before, here, after, alpha, work, flow + MAX_RADIUS * stride, stride)
                store(work, flow, fma(alpha, tail, load(work, flow)))
                store(work, flow + _FAR * stride, fma(alpha, far, load(work, flow + _FAR * stride)))
                store(work, first, fma(here, splat(unstarted), load(work, first)))
            before, here = here, after
        unstarted_beta *= null
        put(work, chain.null_posterior + step, total(staying) + unstarted * unstarted_beta)
        unstarted_beta += total(starting)


@helper
def start_chain(batch: Batch, chain: Chain, jumps: Jumps, work: Floats) -> None:
    """Make a chain ready for ``posteriors``."""
    open_chain(batch, chain, jumps, work)
    if jumps.kind != HMM:
        weigh_positions(chain, jumps, work)


@helper
def posteriors(chain: Chain, kind: int, work: Floats, counting: bool) -> float:
    """Fill ``posterior`` and ``null_posterior``; return the log of the total weight."""
    if kind != HMM:
        return _normalise(chain, work)
    log_total = _forward(chain, work)
    _backward(chain, work, counting)
    return log_total


@inline
def _count_row(
    chain: Chain, jumps: Jumps, work: Floats, row: int, values: int, origin: int, counts: Longs
) -> None:
    """Tally one value per state as offsets from ``origin``."""
    store(work, chain.tail, splat(0))
    for state in range(chain.states):
        at = chain.tail + lane_of(abs(state - origin) if row != DIAGONAL else state - origin)
        put(work, at, get(work, at) + get(work, values + state))
    left, right = (origin, chain.states - 1 - origin) if row == DIAGONAL else (0, chain.states)
    weights = offset_weights(jumps, chain.direction, row, left, right)
    tally(counts, chain.direction, row, load(work, chain.tail), weights, left, right)


@helper
def count_jumps(batch: Batch, chain: Chain, jumps: Jumps, work: Floats, counts: Longs) -> None:
    """Add a chain's expected offsets to ``counts``. The chain's transitions are used up."""
    states, width = chain.states, chain.width
    if jumps.kind == MODEL2:
        for step in range(chain.steps):
            row = chain.posterior + step * width
            _count_row(chain, jumps, work, DIAGONAL, row, diagonal(chain, step), counts)
    if jumps.kind != HMM:
        return
    for at in range(0, width, LANES):
        first = load(work, chain.first_counts + at) * load(work, chain.first + at)
        store(work, chain.first_counts + at, first)
    _count_row(chain, jumps, work, FIRST, chain.first_counts, -1, counts)
    _count_row(chain, jumps, work, LAST, chain.last_counts, states, counts)
    for lane in range(1, LANES):
        copy(work, chain.flow + lane * chain.stride, work, chain.flow + lane * width, width)
    transpose(work, chain.flow, LANES, states, work, chain.band, LANES)
    for state in range(states):
        weights = load(work, chain.rows + state * LANES)
        seen = load(work, chain.band + state * LANES) * weights
        row = jump_class(batch, chain, state)
        tally(counts, chain.direction, row, seen, weights, state, states - 1 - state)


@kernel
def infer(
    batch: Batch, jumps: Jumps, context: Context, finish: bool, work: Floats, counting: bool,
    tallies: Tallies,
) -> None:  # fmt: skip
    """Replace a batch's emissions with each direction's own posteriors.

    An active ``context`` reweighs the emissions between two runs; the score stays that of the
    first. Without ``finish`` the batch gets those emissions, for another kernel to go on from.
    """
    contextual = len(context.fertility) > 0 and (counting or context.active)
    for pair in range(len(batch.shape)):
        for direction in range(2):
            chain = plan(batch.shape, pair, direction, 0)
            start_chain(batch, chain, jumps, work)
            jumping = counting and finish
            score = posteriors(chain, jumps.kind, work, jumping and not context.active)
            if contextual:
                arrivals(batch, chain, context, work, counting, tallies)
                fertilities(batch, chain, context, work, counting, tallies)
            second = posteriors(chain, jumps.kind, work, jumping) if context.active else score
            if not finish:
                score -= second
                copy(work, chain.emission, work, chain.posterior, chain.steps * chain.width)
                copy(work, chain.null, work, chain.null_posterior, chain.steps)
            batch.scores[pair, direction] += score
            close_chain(batch, chain, work)
            if jumping:
                count_jumps(batch, chain, jumps, work, tallies.jumps)
