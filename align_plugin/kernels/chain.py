"""One direction of one pair: its place in scratch memory, and its distortion weights.

A *chain* has ``steps`` generated tokens, each choosing among ``states`` given tokens or null.
Its matrices have one row per step, ``width`` floats wide.
"""

from typing import NamedTuple

from .jit import helper, inline
from .layout import (
    CELLS,
    FIRST,
    HMM,
    JUMP_CLASS,
    JUMP_UNIT,
    LANES,
    LAST,
    MAX_RADIUS,
    SOURCE_LENGTH,
    SOURCE_START,
    TARGET_LENGTH,
    TARGET_START,
    Batch,
    Floats,
    IntRows,
    Ints,
    Jumps,
    LongRows,
    Longs,
    Vector,
    pad,
)
from .simd import (
    add_rounded,
    get,
    if_less,
    lane_numbers,
    load,
    put,
    splat,
    store,
    total,
    transpose_tile,
)


class Chain(NamedTuple):
    """Sizes, then the offsets at which a chain's arrays start in scratch memory."""

    pair: int
    direction: int
    states: int
    steps: int
    width: int
    """``padded(states)``"""
    stride: int
    """Between the rows of the next three: ``width``, and a vector of zeros."""
    band: int
    """(LANES, stride): the probability of each offset from each state; see ``lane_of``."""
    arriving: int
    """(LANES, stride): ``band`` by the state arrived at, so that its loads are aligned."""
    flow: int
    """(LANES, stride): the expected jumps, once multiplied by ``band``."""
    rows: int
    """(states, LANES): ``band`` transposed."""
    first: int
    """(width,): the probability that the first link is to a state."""
    last: int
    """(width,): the probability of ending from a state."""
    first_counts: int
    """(width,): the expected first links, once multiplied by ``first``."""
    last_counts: int
    """(width,): the expected last links."""
    tail: int
    """(width,): one step's running sums over far jumps; elsewhere, spare room."""
    beta: int
    """(width,): the backward weights of the current step."""
    emitted: int
    """(width + LANES,): ``beta`` times the current step's emissions."""
    null: int
    """(steps,): the weight of null."""
    null_posterior: int
    """(steps,)"""
    scale: int
    """(steps,): what keeps each step's weights near 1."""
    unstarted: int
    """(steps,): the forward weight of having made no link before a step."""
    emission: int
    """(steps, width)"""
    posterior: int
    """(steps, width)"""
    alpha: int
    """(steps + 1, width): the forward weights, by the state of the last link."""


padded = inline(pad)


@inline
def plan(shape: LongRows, pair: int, direction: int, start: int) -> Chain:
    """Lay a chain out from ``start``; it takes at most ``chain_room`` floats."""
    states = shape[pair, TARGET_LENGTH if direction else SOURCE_LENGTH]
    steps = shape[pair, SOURCE_LENGTH if direction else TARGET_LENGTH]
    width, depth = padded(states), padded(steps)
    stride = width + LANES
    band = start + LANES
    arriving = band + LANES * stride
    flow = arriving + LANES * stride
    rows = flow + LANES * stride
    first = rows + LANES * width
    null = first + 7 * width + LANES
    emission = null + 4 * depth
    return Chain(
        pair=pair, direction=direction, states=states, steps=steps, width=width, stride=stride,
        band=band, arriving=arriving, flow=flow, rows=rows,
        first=first, last=first + width,
        first_counts=first + 2 * width, last_counts=first + 3 * width,
        tail=first + 4 * width, beta=first + 5 * width, emitted=first + 6 * width,
        null=null, null_posterior=null + depth, scale=null + 2 * depth, unstarted=null + 3 * depth,
        emission=emission,
        posterior=emission + steps * width,
        alpha=emission + 2 * steps * width,
    )  # fmt: skip


@inline
def end_of(chain: Chain) -> int:
    """Return where the next thing in scratch memory can start."""
    return chain.alpha + (chain.steps + 1) * chain.width


@helper
def transpose(
    source: Floats, start: int, rows: int, columns: int, out: Floats, at: int, stride: int
) -> None:
    """Transpose a matrix whose rows are ``padded(columns)`` wide."""
    width = padded(columns)
    for row in range(0, rows, LANES):
        for column in range(0, columns, LANES):
            transpose_tile(
                source, start + row * width + column, width, rows - row,
                out, at + column * stride + row, stride, columns - column,
            )  # fmt: skip


@inline
def copy(source: Floats, start: int, out: Floats, at: int, size: int) -> None:
    """Copy ``padded(size)`` floats."""
    for offset in range(0, size, LANES):
        store(out, at + offset, load(source, start + offset))


@inline
def clear(out: Floats, at: int, size: int) -> None:
    """Zero ``padded(size)`` floats."""
    for offset in range(0, size, LANES):
        store(out, at + offset, splat(0))


@inline
def reach(left: int, right: int) -> Vector:
    """Count the positions that each lane's offset stands for, given the room on either side."""
    lanes = lane_numbers()
    spare = if_less(lanes, MAX_RADIUS, lanes + (left + 1 - MAX_RADIUS), splat(0) - lanes)
    spare = if_less(lanes, MAX_RADIUS, spare, spare + (right + 1 + MAX_RADIUS))
    most = if_less(lanes, 1, 1e9, if_less(lanes, 14, 1, if_less(lanes, 15, 1e9, 0)))
    return if_less(spare, 0, 0, if_less(spare, most, spare, most))


@inline
def offset_weights(jumps: Jumps, direction: int, row: int, left: int, right: int) -> Vector:
    """Return the probability of one position at each offset. End buckets are spread evenly."""
    lanes, radius = lane_numbers(), jumps.radius
    spread = if_less(lanes, MAX_RADIUS + radius, 1, max(right - radius + 1, 1))
    spread = if_less(lanes, MAX_RADIUS - radius + 1, max(left - radius + 1, 1), spread)
    weights = load(jumps.weights, direction * jumps.weights.shape[1] + row * LANES) / spread
    return weights / total(weights * reach(left, right))


@inline
def lane_of(offset: int) -> int:
    """Return the lane that holds an offset."""
    return MAX_RADIUS + max(-MAX_RADIUS, min(MAX_RADIUS, offset))


@inline
def given_words(batch: Batch, pair: int, direction: int) -> tuple[Ints, int, IntRows]:
    """Return the tokens of a direction's given side, where its sentence starts, and their ids."""
    if direction:
        return batch.target, batch.shape[pair, TARGET_START], batch.target_words.ids
    return batch.source, batch.shape[pair, SOURCE_START], batch.source_words.ids


@inline
def jump_class(batch: Batch, chain: Chain, state: int) -> int:
    """Return the row of the jump table for leaving a state."""
    tokens, start, ids = given_words(batch, chain.pair, chain.direction)
    return int(ids[get(tokens, start + state), JUMP_CLASS])


@inline
def tally(
    counts: Longs, direction: int, row: int, seen: Vector, weights: Vector, left: int, right: int
) -> None:
    """Add to ``counts`` (2, classes, 2, LANES) the offsets seen, and those the model expected."""
    at = (direction * counts.shape[1] + row) * 2 * LANES
    add_rounded(counts, at, seen * JUMP_UNIT)
    add_rounded(counts, at + LANES, weights * reach(left, right) * (total(seen) * JUMP_UNIT))


@helper
def open_chain(batch: Batch, chain: Chain, jumps: Jumps, work: Floats) -> None:
    """Copy a direction's emissions out of the batch and, for the HMM, build its transitions."""
    cells, states, steps = batch.shape[chain.pair, CELLS], chain.states, chain.steps
    if chain.direction:
        copy(batch.reverse, cells, work, chain.emission, steps * chain.width)
        copy(batch.reverse, cells + steps * chain.width, work, chain.null, steps)
    else:
        transpose(batch.forward, cells, states, steps, work, chain.emission, chain.width)
        copy(batch.forward, cells + states * padded(steps), work, chain.null, steps)
    if jumps.kind != HMM:
        return
    keep, uniform = 1.0 - jumps.uniform, jumps.uniform / states
    for state in range(states):
        row = jump_class(batch, chain, state)
        weights = offset_weights(jumps, chain.direction, row, state, states - 1 - state)
        store(work, chain.rows + state * LANES, weights * keep + uniform)
    transpose(work, chain.rows, states, LANES, work, chain.band, chain.stride)
    for lane in range(LANES):
        store(work, chain.band - LANES + lane * chain.stride, splat(0))
    for lane in range(1, 2 * MAX_RADIUS):
        at = lane * chain.stride
        copy(work, chain.band + at + MAX_RADIUS - lane, work, chain.arriving + at, chain.width)
    store(work, chain.tail, offset_weights(jumps, chain.direction, FIRST, 0, states) * keep)
    store(work, chain.beta, offset_weights(jumps, chain.direction, LAST, 0, states) * keep)
    clear(work, chain.first, 2 * chain.width)
    for state in range(states):
        put(work, chain.first + state, get(work, chain.tail + lane_of(state + 1)) + uniform)
        put(work, chain.last + state, get(work, chain.beta + lane_of(states - state)) + uniform)


@helper
def close_chain(batch: Batch, chain: Chain, work: Floats) -> None:
    """Put a direction's posteriors in the batch, in place of its emissions."""
    cells, states, steps = batch.shape[chain.pair, CELLS], chain.states, chain.steps
    if chain.direction:
        copy(work, chain.posterior, batch.reverse, cells, steps * chain.width)
        copy(work, chain.null_posterior, batch.reverse, cells + steps * chain.width, steps)
    else:
        transpose(work, chain.posterior, steps, states, batch.forward, cells, padded(steps))
        copy(work, chain.null_posterior, batch.forward, cells + states * padded(steps), steps)
