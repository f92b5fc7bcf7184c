"""The fertility and arrival weights of ``context``, for a bundle of pairs."""

from .bundle import Bundle, lengths
from .chain import given_words
from .context import chance_of_no_link, fertility_weight, tally_fertility
from .interleaving import interleave, load8, splat8, store_whole, transpose8
from .jit import helper, inline
from .layout import (
    ARRIVAL_CENTRE,
    ARRIVAL_WIDTH,
    BUNDLE,
    FERTILITY_CLASS,
    JUMP_CLASS,
    JUMP_UNIT,
    Batch,
    Context,
    Floats,
    Ints,
    Tallies,
)
from .simd import add_rounded, get, if_less, put, store

_PARAMETERS = 4
"""The columns of ``Context.fertility``."""


@inline
def _fertility_row(batch: Batch, bundle: Bundle, context: Context, lane: int, state: int) -> int:
    """Return where the fertility of a pair's state starts, or -1 if the pair has no such state."""
    pair = bundle.first + lane
    states, _ = lengths(batch.shape, pair, bundle.direction)
    if state >= states:
        return -1
    tokens, start, ids = given_words(batch, pair, bundle.direction)
    word = ids[get(tokens, start + state), FERTILITY_CLASS]
    return int(_PARAMETERS * (bundle.direction * context.fertility.shape[1] + word))


@helper
def bundle_fertilities(
    batch: Batch, bundle: Bundle, context: Context, work: Floats, counting: bool, tallies: Tallies
) -> None:
    """Count each state's chances of 0, 1 and more links, and weigh the emissions if active."""
    parameters, chances = bundle.spare, bundle.spare + _PARAMETERS * BUNDLE
    for parameter in range(_PARAMETERS):
        store(work, parameters + parameter * BUNDLE, splat8(1))
    for state in range(bundle.positions - 1):
        none, odds = splat8(1), splat8(0)
        column, end = (state + 1) * BUNDLE, bundle.steps * bundle.stride
        for cell in range(column, end, bundle.stride):
            free = chance_of_no_link(load8(work, bundle.posterior + cell))
            inverse = splat8(1) / free
            store(work, bundle.alpha + cell, inverse)
            # A step that only pads a pair must leave this as it is.
            least = if_less(free, 1, 1e-20, 0)
            none, odds = if_less(none, least, 0, none * free), odds + (inverse - 1)
        store(work, chances, none)
        store(work, chances + BUNDLE, none * odds)
        for lane in range(bundle.pairs):
            row = _fertility_row(batch, bundle, context, lane, state)
            if row < 0:
                continue
            if counting:
                zero, single = get(work, chances + lane), get(work, chances + BUNDLE + lane)
                tally_fertility(tallies, row, zero, single)
            for parameter in range(_PARAMETERS):
                value = get(context.fertility, row + parameter)
                put(work, parameters + parameter * BUNDLE + lane, value)
        if not context.active:
            continue
        f0, f1 = load8(work, parameters), load8(work, parameters + BUNDLE)
        f2, normaliser = load8(work, parameters + 2 * BUNDLE), load8(work, parameters + 3 * BUNDLE)
        for cell in range(column, end, bundle.stride):
            inverse = load8(work, bundle.alpha + cell)
            weight = fertility_weight(none, odds, inverse, f0, f1, f2, normaliser)
            store(work, bundle.emission + cell, load8(work, bundle.emission + cell) * weight)


@inline
def _arrival_rows(batch: Batch, bundle: Bundle, context: Context, work: Floats, step: int) -> None:
    """Note in ``beta`` where the arrival weights of each pair's generated word start."""
    for lane in range(bundle.pairs):
        pair = bundle.first + lane
        _, steps = lengths(batch.shape, pair, bundle.direction)
        tokens, start, ids = given_words(batch, pair, 1 - bundle.direction)
        word = ids[get(tokens, start + min(step, steps - 1)), JUMP_CLASS]
        row = bundle.direction * context.arrivals.shape[1] + word
        put(work, bundle.beta + lane, row * ARRIVAL_WIDTH)


@helper
def bundle_arrivals(
    batch: Batch, bundle: Bundle, context: Context, work: Floats, rows: Ints, counting: bool,
    tallies: Tallies,
) -> None:  # fmt: skip
    """Count each step's offsets from the last anchor, and weigh the emissions if active."""
    store(work, bundle.beta, splat8(0))
    store_whole(rows, BUNDLE, splat8(BUNDLE))
    anchor, last_place = splat8(-1), ARRIVAL_WIDTH - BUNDLE
    for step in range(bundle.steps):
        _arrival_rows(batch, bundle, context, work, step)
        starts, origin = load8(work, bundle.beta), anchor
        for first in range(0, bundle.positions - 1, BUNDLE):
            cells = step * bundle.stride + (first + 1) * BUNDLE
            place = splat8(ARRIVAL_CENTRE + first) - origin
            place = if_less(place, 0, 0, if_less(place, last_place, place, last_place))
            store_whole(rows, 0, starts + place)
            interleave(context.arrivals, rows, 0, work, bundle.spare, BUNDLE)
            state = splat8(first)
            for offset in range(0, BUNDLE * BUNDLE, BUNDLE):
                emission = bundle.emission + cells + offset
                if context.active:
                    weight = load8(work, bundle.spare + offset)
                    store(work, emission, load8(work, emission) * weight)
                anchor = if_less(0.5, load8(work, bundle.posterior + cells + offset), state, anchor)
                state = state + 1
            if counting:
                transpose8(work, bundle.posterior + cells, bundle.spare)
                for lane in range(bundle.pairs):
                    linked = load8(work, bundle.spare + lane * BUNDLE)
                    add_rounded(tallies.arrivals, get(rows, lane), linked * JUMP_UNIT)
    store_whole(rows, BUNDLE, splat8(0))
