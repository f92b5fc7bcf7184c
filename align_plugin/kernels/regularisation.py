"""The KL step of posterior regularisation (Graça et al. 2007, 2010).

The distribution closest to p with E[f] <= b is p times exp(-multipliers . f), where the multipliers
minimise the dual, log E_p[exp(-multipliers . f)] + multipliers . b. Each kernel finds them and
applies that factor to the batch's emissions, so ordinary inference then gives the regularised
posteriors. It also corrects ``batch.scores`` so that they will end up as the log likelihood less
the KL divergence, and returns how many searches ran out of iterations.
"""

import math

from .chain import Chain, clear, copy, end_of, padded, plan, transpose
from .dual import CAPPED, CURVATURE, GRADIENT, POINT, RUNNING, advance, begin, clip
from .hmm import posteriors, start_chain
from .jit import helper, inline, kernel
from .layout import CELLS, LANES, Batch, Doubles, Floats, Jumps, LongRows, Solver
from .simd import exp, fma, get, load, put, splat, store, total

_LARGEST_EXPONENT = 25.0


@helper
def _open(batch: Batch, pair: int, direction: int, at: int, jumps: Jumps, work: Floats) -> Chain:
    """Start a chain, and keep a copy of its emissions right after it."""
    chain = plan(batch.shape, pair, direction, at)
    start_chain(batch, chain, jumps, work)
    copy(work, chain.emission, work, end_of(chain), chain.steps * chain.width)
    return chain


@helper
def _fertilities(chain: Chain, kind: int, work: Floats, dual: Floats) -> tuple[float, float]:
    """Evaluate the bijective dual; return it and the log of the total weight."""
    size, bounds = chain.width, splat(0)
    for at in range(0, size, LANES):
        point = load(dual, POINT * size + at)
        bounds, factor = bounds + point, exp(point * -1)
        for cell in range(at, chain.steps * size, size):
            store(work, chain.emission + cell, load(work, end_of(chain) + cell) * factor)
    log_total = posteriors(chain, kind, work, False)
    for at in range(0, size, LANES):
        fertility, squares = splat(0), splat(0)
        for cell in range(at, chain.steps * size, size):
            posterior = load(work, chain.posterior + cell)
            fertility, squares = fertility + posterior, fma(posterior, posterior, squares)
        store(dual, GRADIENT * size + at, splat(1) - fertility)
        store(dual, CURVATURE * size + at, clip(fertility - squares, 0, 1e9))
    return log_total + total(bounds), log_total


@inline
def _scale_states(batch: Batch, chain: Chain, dual: Floats) -> None:
    """Apply one multiplier for each state to the batch."""
    cells = batch.shape[chain.pair, CELLS]
    if chain.direction:
        for at in range(0, chain.width, LANES):
            factor = exp(load(dual, at) * -1)
            for cell in range(cells + at, cells + chain.steps * chain.width, chain.width):
                store(batch.reverse, cell, load(batch.reverse, cell) * factor)
        return
    width = padded(chain.steps)
    for state in range(chain.states):
        factor = exp(splat(-get(dual, state)))
        for cell in range(cells + state * width, cells + (state + 1) * width, LANES):
            store(batch.forward, cell, load(batch.forward, cell) * factor)


@kernel
def bijective(batch: Batch, jumps: Jumps, solver: Solver, work: Floats, dual: Floats) -> int:
    """In each direction, expect every given token to generate at most one."""
    capped = 0
    for pair in range(len(batch.shape)):
        for direction in range(2):
            chain = _open(batch, pair, direction, 0, jumps, work)
            search, rest = begin(dual, chain.width), 0.0
            while search.status == RUNNING:
                value, log_total = _fertilities(chain, jumps.kind, work, dual)
                best = search.value
                search = advance(search, value, dual, chain.width, chain.states, False, solver)
                rest = search.value - log_total if search.value != best else rest
            _scale_states(batch, chain, dual)
            batch.scores[pair, direction] += rest
            capped += search.status == CAPPED
    return capped


@kernel
def symmetric(batch: Batch, jumps: Jumps, solver: Solver, work: Floats, dual: Floats) -> int:
    """Under the even mixture of the two directions, expect each link equally from both."""
    capped = 0
    for pair in range(len(batch.shape)):
        _, rows, _, columns, cells = batch.shape[pair]
        width = padded(columns)
        size = rows * width
        ahead = plan(batch.shape, pair, 0, 0)
        start_chain(batch, ahead, jumps, work)
        back = _open(batch, pair, 1, end_of(ahead), jumps, work)
        # Both kept copies, and the multipliers, are laid out like the reverse chain.
        kept_back, kept_ahead = end_of(back), end_of(back) + size
        spare = kept_ahead + size
        transpose(work, ahead.emission, columns, rows, work, kept_ahead, width)
        search, plain_ahead, plain_back, rest = begin(dual, size), 0.0, 0.0, 0.0
        while search.status == RUNNING:
            for at in range(0, size, LANES):
                factor = exp(load(dual, POINT * size + at))
                store(work, spare + at, load(work, kept_ahead + at) / factor)
                store(work, back.emission + at, load(work, kept_back + at) * factor)
            transpose(work, spare, rows, columns, work, ahead.emission, ahead.width)
            log_ahead = posteriors(ahead, jumps.kind, work, False)
            log_back = posteriors(back, jumps.kind, work, False)
            if search.iteration == 0:
                plain_ahead, plain_back = log_ahead, log_back
            log_ahead, log_back = log_ahead - plain_ahead, log_back - plain_back
            gap = log_back - log_ahead
            share = 1 / (1 + math.exp(min(gap, 700.0)))
            value = max(log_ahead, log_back) + math.log((1 + math.exp(-abs(gap))) / 2)
            transpose(work, ahead.posterior, columns, rows, work, spare, width)
            for at in range(0, size, LANES):
                forward, reverse = load(work, spare + at), load(work, back.posterior + at)
                store(dual, GRADIENT * size + at, reverse * (1 - share) - forward * share)
                spread = (forward - forward * forward) * share
                spread = spread + (reverse - reverse * reverse) * (1 - share)
                store(dual, CURVATURE * size + at, clip(spread, 0, 1))
            best = search.value
            search = advance(search, value, dual, size, rows * columns, True, solver)
            if search.value != best:
                rest = 2 * search.value - log_ahead - log_back
        for at in range(0, size, LANES):
            factor = exp(load(dual, POINT * size + at))
            store(batch.forward, cells + at, load(batch.forward, cells + at) / factor)
            store(batch.reverse, cells + at, load(batch.reverse, cells + at) * factor)
        batch.scores[pair, 0] += rest / 2
        batch.scores[pair, 1] += rest / 2
        capped += search.status == CAPPED
    return capped


@inline
def _exponents(
    places: LongRows, weights: Doubles, dual: Floats, row_step: int, column_step: int,
    work: Floats, at: int, size: int,
) -> None:  # fmt: skip
    """Write exp(-multipliers . f) for each cell."""
    clear(work, at, size)
    for term in range(len(places)):
        cell = at + places[term, 1] * row_step + places[term, 2] * column_step
        put(work, cell, get(work, cell) - weights[term] * get(dual, places[term, 0]))
    for cell in range(at, at + size, LANES):
        store(work, cell, exp(clip(load(work, cell), -_LARGEST_EXPONENT, _LARGEST_EXPONENT)))


@kernel
def linear(
    batch: Batch, pair: int, direction: int, jumps: Jumps, solver: Solver,
    places: LongRows, weights: Doubles, bounds: Doubles, work: Floats, dual: Floats,
) -> int:  # fmt: skip
    """Obey any linear constraints. A row of ``places`` is a constraint, a source and a target."""
    chain = _open(batch, pair, direction, 0, jumps, work)
    size, area = padded(len(bounds)), chain.steps * chain.width
    row_step, column_step = (chain.width, 1) if direction else (1, chain.width)
    search, rest = begin(dual, size), 0.0
    while search.status == RUNNING:
        _exponents(places, weights, dual, row_step, column_step, work, chain.emission, area)
        for at in range(0, area, LANES):
            factor = load(work, chain.emission + at)
            store(work, chain.emission + at, load(work, end_of(chain) + at) * factor)
        value = log_total = posteriors(chain, jumps.kind, work, False)
        clear(dual, GRADIENT * size, 2 * size)
        for number in range(len(bounds)):
            dual[GRADIENT * size + number] = bounds[number]
            value += bounds[number] * dual[POINT * size + number]
        for term in range(len(places)):
            number, row, column = places[term]
            posterior = get(work, chain.posterior + row * row_step + column * column_step)
            dual[GRADIENT * size + number] -= weights[term] * posterior
            dual[CURVATURE * size + number] += (
                weights[term] ** 2 * posterior * max(1 - posterior, 0)
            )
        best = search.value
        search = advance(search, value, dual, size, len(bounds), False, solver)
        rest = search.value - log_total if search.value != best else rest
    _, rows, _, columns, cells = batch.shape[pair]
    width, emissions = padded(columns), batch.reverse if direction else batch.forward
    _exponents(places, weights, dual, width, 1, work, 0, rows * width)
    for at in range(0, rows * width, LANES):
        store(emissions, cells + at, load(emissions, cells + at) * load(work, at))
    batch.scores[pair, direction] += rest
    return int(search.status == CAPPED)
