"""The link classifier of models that were tuned in formats 1 and 2. Never change what it computes.

``legacy_network`` gives the layout of the weights. Only *candidates* are judged: cells with some
posterior of their own, or beside a likely link.
"""

import math

import numpy as np

from .chain import clear, copy, padded
from .jit import helper, inline, kernel
from .layout import (
    JUMP_CLASS,
    LANES,
    LETTER_COUNT,
    MAX_LETTERS,
    POOLED,
    VIEWS,
    Batch,
    FloatRows,
    Floats,
    Ints,
    Vector,
    Words,
)
from .legacy_network import (
    BIAS,
    CELL_FEATURES,
    FEATURES,
    HIDDEN,
    OUTPUT,
    OUTPUT_BIAS,
    PUNCTUATION,
    TOKEN_FEATURES,
    WORDS,
    Classifying,
)
from .packing import first_lanes, pack_cell, unpack_cell
from .simd import fma, get, if_less, lanes_above, load, lowest_bit, put, splat, store, total

_OWN, _BESIDE = 0.01, 0.3
"""A candidate has this much posterior, or the four cells beside it have this much together."""
_BORDER = 2

# A token's features. The first _SHARED are also given for the tokens before and after it.
_FREQUENCY, _NULL, _PUNCTUATION, _LINKED, _SHARED = range(5)
_LENGTH, _SHARPNESS, _LINKED_BEFORE, _LINKED_AFTER = range(3 * _SHARED, TOKEN_FEATURES)


@inline
def _place(row: int, column: int, columns: int) -> int:
    return (row + _BORDER) * (padded(columns) + LANES) + LANES + column


@helper
def _find_candidates(batch: Batch, pair: int, means: Floats, work: Classifying) -> int:
    """Fill the grid and the candidates, and total each token's posteriors."""
    _, rows, _, columns, cells = batch.shape[pair]
    width, grid, tokens, found = padded(columns), work.grid, work.tokens, 0
    stride = width + LANES
    clear(grid, 0, (rows + 2 * _BORDER) * stride + LANES)
    for row in range(rows):
        copy(means, cells + row * width, grid, _place(row, 0, columns), width)
    for row in range(rows):
        sums = squares = splat(0)
        for first in range(0, width, LANES):
            at = _place(row, first, columns)
            here = load(grid, at)
            sums, squares = sums + here, fma(here, here, squares)
            beside = load(grid, at - 1) + load(grid, at + 1)
            beside = beside + load(grid, at - stride) + load(grid, at + stride)
            lanes = lanes_above(here, _OWN) | lanes_above(beside, _BESIDE)
            lanes &= first_lanes(columns - first)
            while lanes:
                put(work.candidates, found, pack_cell(row, first + lowest_bit(lanes)))
                lanes &= lanes - 1
                found += 1
        put(tokens, row * TOKEN_FEATURES + _LINKED, total(sums))
        put(tokens, row * TOKEN_FEATURES + _SHARPNESS, total(squares))
    for first in range(0, width, LANES):
        sums = squares = splat(0)
        for row in range(rows):
            here = load(grid, _place(row, first, columns))
            sums, squares = sums + here, fma(here, here, squares)
        store(work.shares, 0, sums)
        store(work.shares, LANES, squares)
        for lane in range(min(columns - first, LANES)):
            at = (rows + first + lane) * TOKEN_FEATURES
            put(tokens, at + _LINKED, get(work.shares, lane))
            put(tokens, at + _SHARPNESS, get(work.shares, LANES + lane))
    return found


@helper
def _describe_tokens(
    text: Ints, start: int, length: int, words: Words, classes: Floats,
    first: int, first_word: int, work: Classifying,
) -> None:  # fmt: skip
    """Finish the features of one sentence, whose place in the scratch starts at ``first``."""
    tokens, ids, one = work.tokens, words.ids, np.float32(1)
    for position in range(length):
        token, at = get(text, start + position), (first + position) * TOKEN_FEATURES
        row = token * ids.shape[1]
        word = 4 * get(ids, row + VIEWS)
        null = get(classes, word + 2)
        put(tokens, at + _FREQUENCY, math.sqrt(math.sqrt(one / get(classes, word + 1))))
        put(tokens, at + _NULL, null / (one + null))
        put(tokens, at + _PUNCTUATION, PUNCTUATION[get(words.letters, token * MAX_LETTERS)])
        put(tokens, at + _LENGTH, min(get(ids, row + LETTER_COUNT), 10))
        frequent = get(ids, row + JUMP_CLASS) - POOLED
        put(work.words, first + position, first_word + (frequent if 0 < frequent < WORDS else 0))
    for position in range(length):
        at = (first + position) * TOKEN_FEATURES
        for side in range(2):
            step = 2 * side - 1
            for feature in range(_SHARED):
                value = np.float32(feature == _PUNCTUATION)  # a sentence's edge is like a stop
                if 0 <= position + step < length:
                    value = get(tokens, at + step * TOKEN_FEATURES + feature)
                put(tokens, at + (side + 1) * _SHARED + feature, value)
            value = np.float32(0)
            if 0 <= position + 2 * step < length:
                value = get(tokens, at + 2 * step * TOKEN_FEATURES + _LINKED)
            put(tokens, at + (_LINKED_AFTER if side else _LINKED_BEFORE), value)


@inline
def _prepare(
    batch: Batch, pair: int, source: FloatRows, target: FloatRows, means: Floats, work: Classifying
) -> int:
    """Describe a pair's tokens; return how many candidates it has."""
    start, rows, other, columns, _ = batch.shape[pair]
    found = _find_candidates(batch, pair, means, work)
    _describe_tokens(batch.source, start, rows, batch.source_words, source, 0, FEATURES, work)
    _describe_tokens(
        batch.target, other, columns, batch.target_words, target, rows, FEATURES + WORDS, work
    )
    return found


@inline
def _describe_cell(
    batch: Batch, cell: int, i: int, j: int, rows: int, columns: int,
    grid: Floats, out: Floats, at: int,
) -> None:  # fmt: skip
    zero, half = np.float32(0), np.float32(0.5)
    forward, reverse = max(get(batch.forward, cell), zero), max(get(batch.reverse, cell), zero)
    ahead, back = math.sqrt(math.sqrt(forward)), math.sqrt(math.sqrt(reverse))
    put(out, at, forward)
    put(out, at + 1, reverse)
    put(out, at + 2, ahead)
    put(out, at + 3, back)
    put(out, at + 4, math.sqrt(math.sqrt(ahead)))
    put(out, at + 5, math.sqrt(math.sqrt(back)))
    put(out, at + 6, ahead * back)
    across = (np.float32(i) + half) / np.float32(rows) - (np.float32(j) + half) / np.float32(
        columns
    )
    put(out, at + 7, abs(across))
    centre, stride = _place(i, j, columns), padded(columns) + LANES
    for distance in range(1, _BORDER + 1):
        for way, step in enumerate((1, stride, stride + 1, stride - 1)):
            put(out, at + 8 * distance + 2 * way, get(grid, centre - distance * step))
            put(out, at + 8 * distance + 2 * way + 1, get(grid, centre + distance * step))


@inline
def _weigh(
    values: Floats, at: int, count: int, weights: FloatRows, row: int, low: Vector, high: Vector
) -> tuple[Vector, Vector]:
    """Add an even number of features' shares to both halves of the hidden layer."""
    other_low = other_high = splat(0)  # two chains of additions overlap in the processor
    for feature in range(0, count, 2):
        place = (row + feature) * HIDDEN
        value, other = splat(get(values, at + feature)), splat(get(values, at + feature + 1))
        low = fma(value, load(weights, place), low)
        high = fma(value, load(weights, place + LANES), high)
        other_low = fma(other, load(weights, place + HIDDEN), other_low)
        other_high = fma(other, load(weights, place + HIDDEN + LANES), other_high)
    return low + other_low, high + other_high


@inline
def _row(array: Floats, row: int) -> tuple[Vector, Vector]:
    return load(array, row * HIDDEN), load(array, row * HIDDEN + LANES)


@inline
def _add_row(array: Floats, row: int, low: Vector, high: Vector) -> tuple[Vector, Vector]:
    more_low, more_high = _row(array, row)
    return low + more_low, high + more_high


@inline
def _set_row(array: Floats, row: int, low: Vector, high: Vector) -> None:
    store(array, row * HIDDEN, low)
    store(array, row * HIDDEN + LANES, high)


@inline
def _probability(weights: FloatRows, low: Vector, high: Vector) -> np.float32:
    out_low, out_high = _row(weights, OUTPUT)
    sums = fma(if_less(low, 0, 0, low), out_low, if_less(high, 0, 0, high) * out_high)
    odds_against = np.float32(math.exp(-total(sums) - get(weights, OUTPUT_BIAS * HIDDEN)))
    return np.float32(1) / (np.float32(1) + odds_against)


@kernel
def classify(
    batch: Batch,
    source: FloatRows,
    target: FloatRows,
    weights: FloatRows,
    means: Floats,
    work: Classifying,
) -> None:
    """Replace the candidates' mean posteriors with the classifier's confidences.

    ``source`` and ``target`` are each side's ``Classes.weights``.
    """
    for pair in range(len(batch.shape)):
        _, rows, _, columns, cells = batch.shape[pair]
        found = _prepare(batch, pair, source, target, means, work)
        for token in range(rows + columns):
            low, high = _row(weights, get(work.words, token))
            row = CELL_FEATURES + TOKEN_FEATURES
            if token < rows:
                row = CELL_FEATURES
                low, high = _add_row(weights, BIAS, low, high)
            at = token * TOKEN_FEATURES
            low, high = _weigh(work.tokens, at, TOKEN_FEATURES, weights, row, low, high)
            _set_row(work.shares, token, low, high)
        for candidate in range(found):
            i, j = unpack_cell(get(work.candidates, candidate))
            cell = cells + i * padded(columns) + j
            _describe_cell(batch, cell, i, j, rows, columns, work.grid, work.cell, 0)
            low, high = _row(work.shares, i)
            low, high = _add_row(work.shares, rows + j, low, high)
            low, high = _weigh(work.cell, 0, CELL_FEATURES, weights, 0, low, high)
            put(means, cell, _probability(weights, low, high))
