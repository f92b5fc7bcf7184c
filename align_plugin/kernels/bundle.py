"""One direction of up to eight pairs, side by side: their place in scratch memory, and their jumps.

A ``Chain`` spreads one pair over a vector's lanes, so it shuffles lanes at every step, and wastes
those beyond a sentence's end. A *bundle* gives each pair one lane, and needs no shuffle. It takes
the time of its longest sentences, so its pairs should be alike. Shorter ones are padded in ways
that change no bit of their results.

*Position* 0 is the unstarted state, which emits nothing, and state i is at position i + 1.
"""

from typing import NamedTuple

from .chain import given_words, lane_of, offset_weights, padded, tally
from .interleaving import interleave, load8, separate, splat8
from .jit import helper, inline
from .layout import (
    BUNDLE,
    FIRST,
    JUMP_CLASS,
    LANES,
    LAST,
    MAX_RADIUS,
    SOURCE_LENGTH,
    STATE_BLOCK,
    TARGET_LENGTH,
    Batch,
    Floats,
    Ints,
    Jumps,
    LongRows,
    Longs,
)
from .simd import get, if_less, load, put, splat, store

BAND_ROW = LANES * BUNDLE
"""The floats that ``Bundle.band`` has for each position."""
MARGIN = MAX_RADIUS * BUNDLE
"""So many floats on either side of a row are zero, so that jumps may point beyond it."""


class Bundle(NamedTuple):
    """Sizes, then the offsets of arrays in scratch memory. Shapes count eight-lane vectors."""

    first: int
    """The pair in lane 0."""
    pairs: int
    direction: int
    positions: int
    """Enough for the longest sentence, in whole blocks."""
    steps: int
    width: int
    """The floats in a row of positions."""
    stride: int
    """Between the rows of a matrix: ``width``, and a margin."""
    step_counts: int
    """(1,): each pair's own number of steps."""
    total: int
    """(1,): the total weight of all paths, times all of ``scale``."""
    spare: int
    """(LANES,)"""
    weights: int
    """Not interleaved: for each pair, (positions, LANES) floats with the values of ``band``."""
    seen: int
    """Like ``weights``: the expected jumps."""
    band: int
    """(positions, LANES): the probability of each offset from each position; see ``lane_of``."""
    flow: int
    """(positions, LANES): the expected jumps, once multiplied by ``band``."""
    last: int
    """(positions,): the probability of ending from a position."""
    last_counts: int
    """(positions,): the expected last links."""
    beta: int
    """(positions,): the backward weights of the current step."""
    tail: int
    """(positions,): one step's running sums over far jumps."""
    emitted: int
    """(positions,): ``beta`` times the current step's emissions."""
    null: int
    """(steps,): the weight of null, which is 1 after a pair's last step."""
    null_posterior: int
    """(steps,)"""
    scale: int
    """(steps,): what keeps each step's weights near 1, and is 1 after a pair's last step."""
    emission: int
    """(steps, positions)"""
    posterior: int
    """(steps, positions)"""
    alpha: int
    """(steps + 1, positions): the forward weights, by the position of the last link."""


@inline
def lengths(shape: LongRows, pair: int, direction: int) -> tuple[int, int]:
    """Return a pair's states and steps."""
    rows, columns = shape[pair, SOURCE_LENGTH], shape[pair, TARGET_LENGTH]
    return (columns, rows) if direction else (rows, columns)


@inline
def plan_bundle(shape: LongRows, first: int, direction: int) -> Bundle:
    """Lay out the bundle that starts with a pair; it takes at most ``bundle_room`` floats."""
    pairs = min(BUNDLE, len(shape) - first)
    states = steps = 0
    for pair in range(first, first + pairs):
        own_states, own_steps = lengths(shape, pair, direction)
        states, steps = max(states, own_states), max(steps, own_steps)
    positions = (states + STATE_BLOCK) & -STATE_BLOCK
    width = positions * BUNDLE
    stride = width + MARGIN
    depth = (steps + BUNDLE - 1) & -BUNDLE
    weights = 2 * BUNDLE + BAND_ROW
    band = weights + (2 * positions + MAX_RADIUS) * BAND_ROW
    flow = band + (positions + MAX_RADIUS) * BAND_ROW
    last = flow + positions * BAND_ROW
    null = last + 5 * stride
    emission = null + 3 * depth * BUNDLE + MARGIN
    return Bundle(
        first=first, pairs=pairs, direction=direction, positions=positions, steps=steps,
        width=width, stride=stride, step_counts=0, total=BUNDLE, spare=2 * BUNDLE,
        weights=weights, seen=weights + positions * BAND_ROW, band=band, flow=flow,
        last=last, last_counts=last + stride, beta=last + 2 * stride,
        tail=last + 3 * stride, emitted=last + 4 * stride,
        null=null, null_posterior=null + depth * BUNDLE, scale=null + 2 * depth * BUNDLE,
        emission=emission,
        posterior=emission + depth * stride,
        alpha=emission + 2 * depth * stride + MARGIN,
    )  # fmt: skip


@inline
def clear8(work: Floats, start: int, size: int) -> None:
    """Zero a multiple of eight floats."""
    for at in range(start, start + size, BUNDLE):
        store(work, at, splat8(0))


@inline
def _name_cells(batch: Batch, bundle: Bundle, row: int, rows: Ints) -> None:
    """Let ``rows`` name the cells of each pair's source token, if the pair has so many."""
    for lane in range(bundle.pairs):
        _, height, _, columns, cells = batch.shape[bundle.first + lane]
        put(rows, lane, cells + row * padded(columns))
        put(rows, BUNDLE + lane, columns if row < height else 0)


@inline
def _name_nulls(batch: Batch, bundle: Bundle, rows: Ints) -> None:
    """Let ``rows`` name each pair's null values."""
    for lane in range(bundle.pairs):
        _, height, _, columns, cells = batch.shape[bundle.first + lane]
        put(rows, lane, cells + height * padded(columns))
        put(rows, BUNDLE + lane, height if bundle.direction else columns)


@inline
def _name_weights(bundle: Bundle, start: int, rows: Ints) -> None:
    """Let ``rows`` name each pair's part of an array like ``weights``."""
    for lane in range(bundle.pairs):
        put(rows, lane, start + lane * bundle.positions * LANES)
        put(rows, BUNDLE + lane, bundle.positions * LANES)


@inline
def _as_in_batch(bundle: Bundle) -> tuple[int, int, int, int]:
    """Return the source and target tokens of a matrix, then the floats between those of each."""
    if bundle.direction:
        return bundle.steps, bundle.positions - 1, bundle.stride, BUNDLE
    return bundle.positions - 1, bundle.steps, BUNDLE, bundle.stride


@helper
def _read_emissions(batch: Batch, bundle: Bundle, work: Floats, rows: Ints) -> None:
    values = batch.reverse if bundle.direction else batch.forward
    height, columns, down, across = _as_in_batch(bundle)
    for row in range(height):
        _name_cells(batch, bundle, row, rows)
        for at in range(0, columns, BUNDLE):
            place = bundle.emission + BUNDLE + row * down + at * across
            interleave(values, rows, at, work, place, across)
    _name_nulls(batch, bundle, rows)
    for at in range(0, bundle.steps, BUNDLE):
        interleave(values, rows, at, work, bundle.null + at * BUNDLE, BUNDLE)
    for step in range(bundle.steps):
        null = bundle.null + step * BUNDLE
        store(work, null, if_less(step, load8(work, bundle.step_counts), load8(work, null), 1))


@helper
def _clear_margins(bundle: Bundle, work: Floats) -> None:
    """Zero what lies beside the rows, and the emissions of the unstarted state."""
    for step in range(bundle.steps + 1):
        clear8(work, bundle.emission + step * bundle.stride - MARGIN, MARGIN + BUNDLE)
        clear8(work, bundle.alpha + step * bundle.stride - MARGIN, MARGIN)
    for step in range(bundle.steps):
        clear8(work, bundle.posterior + step * bundle.stride + bundle.width, MARGIN)
    clear8(work, bundle.tail + bundle.width, MARGIN)
    clear8(work, bundle.emitted + bundle.width, MARGIN)
    clear8(work, bundle.band - MAX_RADIUS * BAND_ROW, MAX_RADIUS * BAND_ROW)
    clear8(work, bundle.band + bundle.positions * BAND_ROW, MAX_RADIUS * BAND_ROW)


@helper
def _weigh_jumps(batch: Batch, bundle: Bundle, jumps: Jumps, work: Floats, lane: int) -> None:
    """Fill one pair's part of ``weights`` and of ``last``."""
    pair, direction = bundle.first + lane, bundle.direction
    states, _ = lengths(batch.shape, pair, direction)
    tokens, start, ids = given_words(batch, pair, direction)
    keep, uniform = 1.0 - jumps.uniform, jumps.uniform / states
    out = bundle.weights + lane * bundle.positions * LANES
    store(work, out, offset_weights(jumps, direction, FIRST, 0, states) * keep + uniform)
    for state in range(states):
        row = ids[get(tokens, start + state), JUMP_CLASS]
        weights = offset_weights(jumps, direction, row, state, states - 1 - state)
        store(work, out + (state + 1) * LANES, weights * keep + uniform)
    for position in range(states + 1, bundle.positions):
        store(work, out + position * LANES, splat(0))
    store(work, bundle.spare, offset_weights(jumps, direction, LAST, 0, states) * keep + uniform)
    for position in range(states + 1):
        state = max(position - 1, 0)  # a sentence with no link ends as if from its first state
        weight = get(work, bundle.spare + lane_of(states - state))
        put(work, bundle.last + position * BUNDLE + lane, weight)


@helper
def open_bundle(batch: Batch, bundle: Bundle, jumps: Jumps, work: Floats, rows: Ints) -> None:
    """Copy a direction's emissions out of the batch, and build its transitions."""
    for lane in range(BUNDLE):
        steps = 0
        if lane < bundle.pairs:
            _, steps = lengths(batch.shape, bundle.first + lane, bundle.direction)
        put(work, bundle.step_counts + lane, steps)
        put(rows, lane, 0)
        put(rows, BUNDLE + lane, 0)
    _read_emissions(batch, bundle, work, rows)
    _clear_margins(bundle, work)
    clear8(work, bundle.last, bundle.width)
    store(work, bundle.last, splat8(1))  # so that an empty lane has a finite weight too
    for lane in range(bundle.pairs):
        _weigh_jumps(batch, bundle, jumps, work, lane)
    _name_weights(bundle, bundle.weights, rows)
    for at in range(0, bundle.positions * LANES, BUNDLE):
        interleave(work, rows, at, work, bundle.band + at * BUNDLE, BUNDLE)


@helper
def close_bundle(
    batch: Batch, bundle: Bundle, work: Floats, rows: Ints, matrix: int, nulls: int
) -> None:
    """Put one of the bundle's matrices, with its null values, in place of the batch's emissions."""
    values = batch.reverse if bundle.direction else batch.forward
    height, columns, down, across = _as_in_batch(bundle)
    for row in range(height):
        _name_cells(batch, bundle, row, rows)
        for at in range(0, columns, BUNDLE):
            separate(work, matrix + BUNDLE + row * down + at * across, across, values, rows, at)
    _name_nulls(batch, bundle, rows)
    for at in range(0, bundle.steps, BUNDLE):
        separate(work, nulls + at * BUNDLE, BUNDLE, values, rows, at)


@helper
def _count_pair(
    batch: Batch, bundle: Bundle, jumps: Jumps, work: Floats, lane: int, counts: Longs
) -> None:
    """Tally one pair's part of ``seen`` and of ``last_counts``."""
    pair, direction = bundle.first + lane, bundle.direction
    states, _ = lengths(batch.shape, pair, direction)
    tokens, start, ids = given_words(batch, pair, direction)
    own = lane * bundle.positions * LANES
    for state in range(states):
        at = own + (state + 1) * LANES
        weights = load(work, bundle.weights + at)
        seen = load(work, bundle.seen + at) * weights
        row = ids[get(tokens, start + state), JUMP_CLASS]
        tally(counts, direction, row, seen, weights, state, states - 1 - state)
    seen = load(work, bundle.seen + own) * load(work, bundle.weights + own)
    weights = offset_weights(jumps, direction, FIRST, 0, states)
    tally(counts, direction, FIRST, seen, weights, 0, states)
    store(work, bundle.spare, splat(0))
    for position in range(states + 1):
        at = bundle.spare + lane_of(states - max(position - 1, 0))
        put(work, at, get(work, at) + get(work, bundle.last_counts + position * BUNDLE + lane))
    weights = offset_weights(jumps, direction, LAST, 0, states)
    tally(counts, direction, LAST, load(work, bundle.spare), weights, 0, states)


@helper
def count_bundle_jumps(
    batch: Batch, bundle: Bundle, jumps: Jumps, work: Floats, rows: Ints, counts: Longs
) -> None:
    """Add the expected offsets, which ``flow`` and ``last_counts`` hold, to ``counts``."""
    _name_weights(bundle, bundle.seen, rows)
    for at in range(0, bundle.positions * LANES, BUNDLE):
        separate(work, bundle.flow + at * BUNDLE, BUNDLE, work, rows, at)
    for lane in range(bundle.pairs):
        _count_pair(batch, bundle, jumps, work, lane, counts)
