"""The link classifier. A token's share of the hidden layer is computed once for all its cells."""

import math

from .chain import padded
from .features import describe_cell, prepare
from .jit import helper, inline, kernel
from .layout import LANES, Batch, FloatRows, Floats, IntRows, Vector
from .network import (
    BIAS,
    CELL_FEATURES,
    HIDDEN,
    OUTPUT,
    OUTPUT_BIAS,
    POSTERIOR_FEATURES,
    TOKEN_FEATURES,
    Classifying,
    Sides,
)
from .packing import unpack_cell
from .simd import fma, get, if_less, load, put, splat, store, total

Hidden = tuple[Vector, Vector, Vector, Vector]


@inline
def _row(array: Floats, row: int) -> Hidden:
    at = row * HIDDEN
    first, second = load(array, at), load(array, at + LANES)
    return first, second, load(array, at + 2 * LANES), load(array, at + 3 * LANES)


@inline
def _sum(left: Hidden, right: Hidden) -> Hidden:
    return left[0] + right[0], left[1] + right[1], left[2] + right[2], left[3] + right[3]


@inline
def _weigh(
    values: Floats, at: int, count: int, weights: FloatRows, row: int, sums: Hidden
) -> Hidden:
    """Add the shares of some features, whose weights start at ``row``."""
    first, second, third, fourth = sums
    for feature in range(count):
        value, own = splat(get(values, at + feature)), _row(weights, row + feature)
        first, second = fma(value, own[0], first), fma(value, own[1], second)
        third, fourth = fma(value, own[2], third), fma(value, own[3], fourth)
    return first, second, third, fourth


@inline
def _rectified(units: Vector) -> Vector:
    return if_less(units, 0, 0, units)


@inline
def _probability(weights: FloatRows, hidden: Hidden) -> float:
    output = _row(weights, OUTPUT)
    half = fma(_rectified(hidden[0]), output[0], _rectified(hidden[1]) * output[1])
    other_half = fma(_rectified(hidden[2]), output[2], _rectified(hidden[3]) * output[3])
    log_odds = total(half + other_half) + get(weights, OUTPUT_BIAS * HIDDEN)
    return 1 / (1 + math.exp(-log_odds))


@helper
def _share_tokens(rows: int, columns: int, weights: FloatRows, work: Classifying) -> None:
    for token in range(rows + columns):
        shares, row = _row(weights, get(work.words, token)), CELL_FEATURES + TOKEN_FEATURES
        if token < rows:
            shares, row = _sum(shares, _row(weights, BIAS)), CELL_FEATURES
        shares = _weigh(work.tokens, token * TOKEN_FEATURES, TOKEN_FEATURES, weights, row, shares)
        store(work.shares, token * HIDDEN, shares[0])
        store(work.shares, token * HIDDEN + LANES, shares[1])
        store(work.shares, token * HIDDEN + 2 * LANES, shares[2])
        store(work.shares, token * HIDDEN + 3 * LANES, shares[3])


@kernel
def classify(
    batch: Batch, sides: Sides, has_similarities: bool, weights: FloatRows, means: Floats,
    work: Classifying,
) -> None:  # fmt: skip
    """Replace the candidates' mean posteriors with the classifier's confidences.

    It does so for those pairs that have similarities, or else for those that have none.
    """
    features = CELL_FEATURES if has_similarities else POSTERIOR_FEATURES
    for pair in range(len(batch.shape)):
        if (sides.starts[pair] >= 0) != has_similarities:
            continue
        _, rows, _, columns, cells = batch.shape[pair]
        found = prepare(batch, pair, sides, means, work)
        _share_tokens(rows, columns, weights, work)
        for candidate in range(found):
            i, j = unpack_cell(get(work.candidates, candidate))
            cell = cells + i * padded(columns) + j
            describe_cell(batch, cell, i, j, rows, columns, has_similarities, work)
            hidden = _sum(_row(work.shares, i), _row(work.shares, rows + j))
            hidden = _weigh(work.cell, 0, features, weights, 0, hidden)
            put(means, cell, _probability(weights, hidden))


@kernel
def describe(
    batch: Batch, pair: int, sides: Sides, means: Floats, work: Classifying, places: IntRows,
    features: FloatRows,
) -> int:  # fmt: skip
    """Return how many candidates a pair has and, if ``places`` has room, write them all down.

    ``places`` is (candidates, 4): the source and target index, and their words' rows of weights.
    """
    _, rows, _, columns, cells = batch.shape[pair]
    found = prepare(batch, pair, sides, means, work)
    if found > len(places):
        return found
    has_similarities = sides.starts[pair] >= 0
    for candidate in range(found):
        i, j = unpack_cell(get(work.candidates, candidate))
        describe_cell(
            batch, cells + i * padded(columns) + j, i, j, rows, columns, has_similarities, work
        )
        for feature in range(CELL_FEATURES if has_similarities else POSTERIOR_FEATURES):
            features[candidate, feature] = get(work.cell, feature)
        for feature in range(TOKEN_FEATURES):
            features[candidate, CELL_FEATURES + feature] = work.tokens[i, feature]
            features[candidate, CELL_FEATURES + TOKEN_FEATURES + feature] = work.tokens[
                rows + j, feature
            ]
        places[candidate, 0], places[candidate, 1] = i, j
        places[candidate, 2], places[candidate, 3] = get(work.words, i), get(work.words, rows + j)
    return found
