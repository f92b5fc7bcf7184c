"""The HMM of ``hmm``, for eight pairs at a time. ``Bundle`` gives the arrays' shapes.

The results differ from those of ``hmm`` only in rounding, since sums are taken in another order.
"""

import math

from .bundle import (
    BAND_ROW,
    MARGIN,
    Bundle,
    clear8,
    close_bundle,
    count_bundle_jumps,
    open_bundle,
    plan_bundle,
)
from .bundle_context import bundle_arrivals, bundle_fertilities
from .interleaving import load8, near_arrivals, near_departures, near_products, splat8
from .jit import helper, inline, kernel
from .layout import (
    BUNDLE,
    LANES,
    MAX_RADIUS,
    STATE_BLOCK,
    Batch,
    Context,
    Floats,
    Ints,
    Jumps,
    Tallies,
    Vector,
)
from .simd import fma, get, if_less, store

_BLOCK = STATE_BLOCK * BUNDLE
_FAR_LEFT, _FAR_RIGHT = 0, 2 * MAX_RADIUS * BUNDLE
"""Where a position's part of ``band`` or ``flow`` has its far jumps."""
_NEGLIGIBLE = 1e-20


@inline
def _sum_far_left_jumps(bundle: Bundle, work: Floats, alpha: int) -> None:
    """Fill ``tail`` with the weight of far jumps to the left, from each position or a later one."""
    tail = splat8(0)
    for at in range(bundle.width - 2 * BUNDLE, MARGIN - 2 * BUNDLE, -2 * BUNDLE):
        band = bundle.band + at * LANES + _FAR_LEFT
        later = load8(work, alpha + at + BUNDLE) * load8(work, band + BAND_ROW)
        both = fma(load8(work, alpha + at), load8(work, band), later)
        store(work, bundle.tail + at + BUNDLE, tail + later)
        tail = tail + both
        store(work, bundle.tail + at, tail)


@inline
def _step_forward(bundle: Bundle, work: Floats, step: int, scale: Vector) -> Vector:
    """Fill a step's row of ``posterior`` and the next row of ``alpha``; return the latter's sum."""
    row = step * bundle.stride
    previous = bundle.alpha + row
    null = load8(work, bundle.null + step * BUNDLE) * scale
    _sum_far_left_jumps(bundle, work, previous)
    from_left, mass = splat8(0), splat8(0)
    for block in range(0, bundle.width, _BLOCK):
        near = near_arrivals(work, previous + block, bundle.band + block * LANES)
        for place in range(STATE_BLOCK):
            at = block + place * BUNDLE
            weight = load8(work, bundle.band + (at - MARGIN) * LANES + _FAR_RIGHT)
            from_left = fma(load8(work, previous + at - MARGIN), weight, from_left)
            arriving = near[place] + (from_left + load8(work, bundle.tail + at + MARGIN))
            linked = arriving * (load8(work, bundle.emission + row + at) * scale)
            store(work, bundle.posterior + row + at, linked)
            alpha = fma(load8(work, previous + at), null, linked)
            store(work, previous + bundle.stride + at, alpha)
            mass = mass + alpha
    return mass


@helper
def _forward(bundle: Bundle, work: Floats) -> None:
    """Fill ``alpha``, ``scale`` and ``total``, and seed ``beta``."""
    step_counts, scale = load8(work, bundle.step_counts), splat8(1)
    clear8(work, bundle.alpha, bundle.width)
    store(work, bundle.alpha, splat8(1))
    for step in range(bundle.steps):
        store(work, bundle.scale + step * BUNDLE, scale)
        mass = _step_forward(bundle, work, step, scale)
        goes_on = step + 1
        scale = if_less(goes_on, step_counts, splat8(1) / mass, 1)
        # The unstarted weight only falls, and some processors are slow with denormal numbers.
        least = if_less(goes_on, step_counts, mass * _NEGLIGIBLE, 0)
        unstarted = bundle.alpha + (step + 1) * bundle.stride
        store(work, unstarted, if_less(load8(work, unstarted), least, 0, load8(work, unstarted)))
    final, mass = bundle.alpha + bundle.steps * bundle.stride, splat8(0)
    for at in range(0, bundle.width, BUNDLE):
        mass = fma(load8(work, final + at), load8(work, bundle.last + at), mass)
    store(work, bundle.total, mass)
    for at in range(0, bundle.width, BUNDLE):
        beta = load8(work, bundle.last + at) / mass
        store(work, bundle.beta + at, beta)
        store(work, bundle.last_counts + at, load8(work, final + at) * beta)


@helper
def _add_scores(batch: Batch, bundle: Bundle, work: Floats, sign: float) -> None:
    """Add the log of the total weight that ``_forward`` has just found."""
    for lane in range(bundle.pairs):
        log_scales, scales = 0.0, 1.0
        for step in range(bundle.steps):
            scales *= get(work, bundle.scale + step * BUNDLE + lane)
            if not 1e-200 < scales < 1e200:
                log_scales, scales = log_scales + math.log(scales), 1.0
        log_total = math.log(get(work, bundle.total + lane) / scales) - log_scales
        batch.scores[bundle.first + lane, bundle.direction] += sign * log_total


@inline
def _step_backward(bundle: Bundle, work: Floats, step: int, counting: bool) -> None:
    """Finish a step's posteriors, and move ``beta`` to before it."""
    row = step * bundle.stride
    scale = load8(work, bundle.scale + step * BUNDLE)
    null = load8(work, bundle.null + step * BUNDLE) * scale
    emitted = bundle.emission + row if counting else bundle.emitted
    tail = splat8(0)
    for at in range(bundle.width - BUNDLE, -BUNDLE, -BUNDLE):
        beta = load8(work, bundle.beta + at)
        store(work, bundle.posterior + row + at, load8(work, bundle.posterior + row + at) * beta)
        here = load8(work, bundle.emission + row + at) * scale * beta
        store(work, emitted + at, here)
        tail = tail + here
        store(work, bundle.tail + at, tail)
    left, staying = splat8(0), splat8(0)
    for block in range(0, bundle.width, _BLOCK):
        near = near_departures(work, emitted + block, bundle.band + block * LANES)
        for place in range(STATE_BLOCK):
            at = block + place * BUNDLE
            band, flow = bundle.band + at * LANES, bundle.flow + at * LANES
            left = left + load8(work, emitted + at - MARGIN)
            right = load8(work, bundle.tail + at + MARGIN)
            alpha = load8(work, bundle.alpha + row + at)
            beta = load8(work, bundle.beta + at) * null
            staying = fma(alpha, beta, staying)
            beta = fma(left, load8(work, band + _FAR_LEFT), beta)
            beta = fma(right, load8(work, band + _FAR_RIGHT), beta)
            store(work, bundle.beta + at, beta + near[place])
            if counting:
                store(work, flow + _FAR_LEFT, fma(alpha, left, load8(work, flow + _FAR_LEFT)))
                store(work, flow + _FAR_RIGHT, fma(alpha, right, load8(work, flow + _FAR_RIGHT)))
    store(work, bundle.null_posterior + step * BUNDLE, staying)


@helper
def _backward(bundle: Bundle, work: Floats) -> None:
    """Finish the posteriors."""
    for step in range(bundle.steps - 1, -1, -1):
        _step_backward(bundle, work, step, False)


@helper
def _backward_counting(bundle: Bundle, work: Floats) -> None:
    """Finish the posteriors and fill ``flow``. Each step's ``emitted`` replaces its emissions."""
    for flow in range(bundle.flow, bundle.flow + bundle.positions * BAND_ROW, BAND_ROW):
        store(work, flow + _FAR_LEFT, splat8(0))
        clear8(work, flow + _FAR_RIGHT, BAND_ROW - _FAR_RIGHT)
    for step in range(bundle.steps - 1, -1, -1):
        _step_backward(bundle, work, step, True)
    for at in range(0, bundle.width, BUNDLE):
        alpha, emitted = bundle.alpha + at, bundle.emission + at
        centre = bundle.flow + at * LANES + MAX_RADIUS * BUNDLE
        near_products(work, alpha, emitted, bundle.stride, bundle.steps, centre)


@kernel
def infer(
    batch: Batch, jumps: Jumps, context: Context, finish: bool, work: Floats, counting: bool,
    tallies: Tallies, rows: Ints,
) -> None:  # fmt: skip
    """Do as ``hmm.infer`` does, for the HMM alone. ``rows`` has room for 2 * BUNDLE numbers."""
    contextual = len(context.fertility) > 0 and (counting or context.active)
    jumping = counting and finish
    for first in range(0, len(batch.shape), BUNDLE):
        for direction in range(2):
            bundle = plan_bundle(batch.shape, first, direction)
            open_bundle(batch, bundle, jumps, work, rows)
            _forward(bundle, work)
            _add_scores(batch, bundle, work, 1.0)
            if jumping and not context.active:
                _backward_counting(bundle, work)
            else:
                _backward(bundle, work)
            if contextual:
                bundle_arrivals(batch, bundle, context, work, rows, counting, tallies)
                bundle_fertilities(batch, bundle, context, work, counting, tallies)
            if context.active:
                _forward(bundle, work)
                if jumping:
                    _backward_counting(bundle, work)
                elif finish:
                    _backward(bundle, work)
            if finish:
                close_bundle(batch, bundle, work, rows, bundle.posterior, bundle.null_posterior)
            else:
                _add_scores(batch, bundle, work, -1.0)
                close_bundle(batch, bundle, work, rows, bundle.emission, bundle.null)
            if jumping:
                count_bundle_jumps(batch, bundle, jumps, work, rows, tallies.jumps)
