"""What an HMM cannot express, as a mean-field step: first posteriors reweigh the emissions.

**Fertility.** Take the steps as independent, and let o(k) be the chance that a state has k links
from the *other* steps (k = 2 stands for more). With F(k) its word's chance of k links, a cell's
weight is the gain from one more link, to the power 3/4:

    (o0 F1 + 2 o1 F2 + o2 F2) / (o0 F0 + o1 F1 + 2 o2 F2) * normaliser

**Arrival.** A step whose posterior exceeds 1/2 at some state is an *anchor*. A cell's weight
depends on the generated word, and on its offset from the last anchor before it.
"""

from .chain import Chain, given_words
from .jit import helper, inline
from .layout import (
    ARRIVAL_CENTRE,
    ARRIVAL_WIDTH,
    FERTILITY_CLASS,
    JUMP_CLASS,
    JUMP_UNIT,
    LANES,
    Batch,
    Context,
    Floats,
    Tallies,
    Vector,
)
from .simd import (
    add_rounded,
    fma,
    gather,
    gather_two,
    get,
    if_less,
    lanes_above,
    load,
    load_first,
    lowest_bit,
    one_less,
    put,
    splat,
    sqrt,
    store,
)

_SURE = 0.999
"""Posteriors are capped here, to keep their odds finite."""


@inline
def _at_least_zero(values: Vector) -> Vector:
    return if_less(values, 0, 0, values)


@inline
def chance_of_no_link(linked: Vector) -> Vector:
    """Return 1 less a posterior, and never 0."""
    return one_less(if_less(linked, _SURE, linked, _SURE))


@inline
def fertility_weight(
    none: Vector, odds: Vector, inverse: Vector, f0: Vector, f1: Vector, f2: Vector,
    normaliser: Vector,
) -> Vector:  # fmt: skip
    """Return a cell's weight, given 1 over its own chance of no link.

    ``none`` is the chance that no step links to the state, and ``odds`` sums all steps' odds.
    """
    o0 = none * inverse
    o1 = o0 * _at_least_zero(odds - (inverse - 1))
    o2 = _at_least_zero(one_less(o0) - o1)
    more = fma(o0, f1, (o1 + o1 + o2) * f2) * normaliser
    root = sqrt(more / fma(o0, f0, fma(o1, f1, (o2 + o2) * f2)))
    return root * sqrt(root)


@inline
def tally_fertility(tallies: Tallies, row: int, zero: float, single: float) -> None:
    """Count one state's chances of no link, of one and of more."""
    for place, chance in enumerate((zero + 0.0, single + 0.0, 1.0 - zero - single)):
        count = int(max(chance, 0.0) * JUMP_UNIT)
        put(tallies.fertility, row + place, get(tallies.fertility, row + place) + count)


@helper
def fertilities(
    batch: Batch, chain: Chain, context: Context, work: Floats, counting: bool, tallies: Tallies
) -> None:
    """Count each state's chances of 0, 1 and more links, and weigh the emissions if active."""
    tokens, start, ids = given_words(batch, chain.pair, chain.direction)
    width, one, table = chain.width, splat(1), chain.direction * context.fertility.shape[1]
    for at in range(0, width, LANES):
        none, odds = one, splat(0)
        for cell in range(at, chain.steps * width, width):
            free = chance_of_no_link(load(work, chain.posterior + cell))
            inverse = one / free
            store(work, chain.alpha + cell, inverse)
            none, odds = if_less(none, 1e-20, 0, none * free), odds + (inverse - 1)
        if counting:
            store(work, chain.tail, none)
            store(work, chain.beta, none * odds)
            for lane in range(min(LANES, chain.states - at)):
                row = 4 * (table + ids[get(tokens, start + at + lane), FERTILITY_CLASS])
                zero, single = get(work, chain.tail + lane), get(work, chain.beta + lane)
                tally_fertility(tallies, row, zero, single)
        if not context.active:
            continue
        words = load_first(tokens, start + at, chain.states - at)
        classes = gather(ids, words, ids.shape[1], FERTILITY_CLASS)
        f0, f1 = gather_two(context.fertility, classes, 4, 4 * table)
        f2, normaliser = gather_two(context.fertility, classes, 4, 4 * table + 2)
        for cell in range(at, chain.steps * width, width):
            inverse = load(work, chain.alpha + cell)
            weight = fertility_weight(none, odds, inverse, f0, f1, f2, normaliser)
            store(work, chain.emission + cell, load(work, chain.emission + cell) * weight)


@helper
def arrivals(
    batch: Batch, chain: Chain, context: Context, work: Floats, counting: bool, tallies: Tallies
) -> None:
    """Count each step's offsets from the last anchor, and weigh the emissions if active."""
    tokens, start, ids = given_words(batch, chain.pair, 1 - chain.direction)
    width, table = chain.width, chain.direction * context.arrivals.shape[1]
    anchor = -1
    for step in range(chain.steps):
        row = (table + ids[get(tokens, start + step), JUMP_CLASS]) * ARRIVAL_WIDTH
        origin = anchor
        for at in range(0, width, LANES):
            cell = step * width + at
            place = row + min(max(ARRIVAL_CENTRE + at - origin, 0), ARRIVAL_WIDTH - LANES)
            linked = load(work, chain.posterior + cell)
            if counting:
                add_rounded(tallies.arrivals, place, linked * JUMP_UNIT)
            if context.active:
                weights = load(context.arrivals, place)
                store(work, chain.emission + cell, load(work, chain.emission + cell) * weights)
            lanes = lanes_above(linked, 0.5)
            anchor = at + lowest_bit(lanes) if lanes else anchor
