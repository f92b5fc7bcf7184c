"""Which cells the link classifier judges, and what it sees of them. No feature names a word.

*Candidates* are the cells with some posterior of their own, those beside a likely link, and those
whose words an encoder finds alike.
"""

import math

import numpy as np

from .chain import clear, copy, padded
from .jit import helper, inline
from .layout import (
    JUMP_CLASS,
    LANES,
    LETTER_COUNT,
    MAX_LETTERS,
    POOLED,
    TYPE,
    Batch,
    FloatRows,
    Floats,
    Ints,
    Words,
)
from .network import (
    BEST_SIMILARITY,
    BORDER,
    FEATURES,
    FREQUENCY,
    IS_PUNCTUATION,
    LENGTH,
    LENGTH_RATIO,
    LIKE_AFTER,
    LIKE_BEFORE,
    LINKED,
    LINKED_AFTER,
    LINKED_BEFORE,
    POSTERIOR_FEATURES,
    PUNCTUATION,
    SHARED,
    SHARPNESS,
    USUAL_LINKS,
    WORD,
    WORD_FEATURES,
    WORDS,
    Classifying,
    Sides,
)
from .packing import first_lanes, pack_cell, unpack_cell
from .simd import get, lanes_above, load, lowest_bit, put

_OWN, _BESIDE = 0.01, 0.3
"""A candidate has this much posterior, or the four cells beside it have this much together."""
_ALIKE = 0.8
_FARTHEST = 4


@inline
def _stride(columns: int) -> int:
    return padded(columns) + LANES


@inline
def _place(row: int, column: int, columns: int) -> int:
    return (row + BORDER) * _stride(columns) + LANES + column


@helper
def _compare_neighbours(grid: Floats, start: int, step: int, other: int, size: int) -> float:
    """Return the cosine of ``size`` cells of a grid with those that lie ``other`` further on."""
    product = own_squares = other_squares = 0.0
    for number in range(size):
        own, beside = get(grid, start + number * step), get(grid, start + number * step + other)
        product += own * beside
        own_squares += own * own
        other_squares += beside * beside
    return product / math.sqrt(own_squares * other_squares + 1e-6)


@helper
def _read_similarities(
    sides: Sides, start: int, rows: int, columns: int, work: Classifying
) -> None:
    """Fill the grid of similarities, and the features of tokens that follow from it."""
    grid, tokens, stride = work.similarities, work.tokens, _stride(columns)
    clear(grid, 0, (rows + 2 * BORDER) * stride + LANES)
    for i in range(rows):
        for j in range(columns):
            value = get(sides.standard, get(sides.levels, start + i * columns + j))
            put(grid, _place(i, j, columns), value)
            tokens[i, BEST_SIMILARITY] = max(tokens[i, BEST_SIMILARITY], value)
            tokens[rows + j, BEST_SIMILARITY] = max(tokens[rows + j, BEST_SIMILARITY], value)
    for i in range(rows - 1):
        likeness = _compare_neighbours(grid, _place(i, 0, columns), 1, stride, columns)
        tokens[i, LIKE_AFTER] = tokens[i + 1, LIKE_BEFORE] = likeness
    for j in range(columns - 1):
        likeness = _compare_neighbours(grid, _place(0, j, columns), stride, 1, rows)
        tokens[rows + j, LIKE_AFTER] = tokens[rows + j + 1, LIKE_BEFORE] = likeness


@helper
def _find_candidates(rows: int, columns: int, has_similarities: bool, work: Classifying) -> int:
    grid, stride, found = work.posteriors, _stride(columns), 0
    for i in range(rows):
        for first in range(0, columns, LANES):
            at = _place(i, first, columns)
            beside = load(grid, at - 1) + load(grid, at + 1)
            beside = beside + (load(grid, at - stride) + load(grid, at + stride))
            lanes = lanes_above(load(grid, at), _OWN) | lanes_above(beside, _BESIDE)
            if has_similarities:
                lanes |= lanes_above(load(work.similarities, at), _ALIKE)
            lanes &= first_lanes(columns - first)
            while lanes:
                put(work.candidates, found, pack_cell(i, first + lowest_bit(lanes)))
                lanes &= lanes - 1
                found += 1
    return found


@inline
def _add_link(token: int, partner: int, posterior: np.float32, work: Classifying) -> None:
    work.tokens[token, LINKED] += posterior
    if posterior > work.tokens[token, SHARPNESS]:
        work.tokens[token, SHARPNESS] = posterior
        put(work.partners, token, partner)


@helper
def _describe_tokens(
    text: Ints, start: int, length: int, other_length: int, words: Words, table: FloatRows,
    first: int, first_word: int, work: Classifying,
) -> None:  # fmt: skip
    """Finish the features of one sentence, whose place in the scratch starts at ``first``."""
    tokens, ids = work.tokens, words.ids
    length_ratio = math.log(length / other_length)
    for position in range(length):
        word, token = get(text, start + position), first + position
        kind = ids[word, TYPE]
        tokens[token, FREQUENCY] = table[kind, FREQUENCY]
        tokens[token, USUAL_LINKS] = table[kind, USUAL_LINKS]
        for column in range(2, WORD_FEATURES):
            tokens[token, WORD + column - 2] = table[kind, column]
        tokens[token, PUNCTUATION] = IS_PUNCTUATION[get(words.letters, word * MAX_LETTERS)]
        tokens[token, LENGTH] = min(ids[word, LETTER_COUNT], 12) / 6
        tokens[token, LENGTH_RATIO] = length_ratio
        frequent = ids[word, JUMP_CLASS] - POOLED
        put(work.words, token, first_word + (frequent if 0 < frequent < WORDS else 0))
    for token in range(first + 1, first + length):
        for feature in range(SHARED):
            tokens[token, SHARED + feature] = tokens[token - 1, feature]
            tokens[token - 1, 2 * SHARED + feature] = tokens[token, feature]
    for token in range(first + 2, first + length):
        tokens[token, LINKED_BEFORE] = tokens[token - 2, LINKED]
        tokens[token - 2, LINKED_AFTER] = tokens[token, LINKED]
    # A sentence's edge is like a stop.
    tokens[first, SHARED + PUNCTUATION] = 1
    tokens[first + length - 1, 2 * SHARED + PUNCTUATION] = 1


@helper
def prepare(batch: Batch, pair: int, sides: Sides, means: Floats, work: Classifying) -> int:
    """Describe a pair's tokens, and list its candidates; return how many there are."""
    source_start, rows, target_start, columns, cells = batch.shape[pair]
    width = padded(columns)
    clear(work.posteriors, 0, (rows + 2 * BORDER) * _stride(columns) + LANES)
    for i in range(rows):
        copy(means, cells + i * width, work.posteriors, _place(i, 0, columns), width)
    for token in range(rows + columns):
        put(work.partners, token, -1)
        for feature in range(work.tokens.shape[1]):
            work.tokens[token, feature] = 0
    if sides.starts[pair] >= 0:
        _read_similarities(sides, sides.starts[pair], rows, columns, work)
    found = _find_candidates(rows, columns, sides.starts[pair] >= 0, work)
    for candidate in range(found):
        i, j = unpack_cell(get(work.candidates, candidate))
        posterior = get(work.posteriors, _place(i, j, columns))
        _add_link(i, j, posterior, work)
        _add_link(rows + j, i, posterior, work)
    _describe_tokens(
        batch.source, source_start, rows, columns, batch.source_words, sides.source_words,
        0, FEATURES, work,
    )  # fmt: skip
    _describe_tokens(
        batch.target, target_start, columns, rows, batch.target_words, sides.target_words,
        rows, FEATURES + WORDS, work,
    )  # fmt: skip
    return found


@inline
def _put_two(out: Floats, at: int, first: float | np.float32, second: float | np.float32) -> int:
    put(out, at, first)
    put(out, at + 1, second)
    return at + 2


@inline
def _put_around(
    out: Floats, at: int, grid: Floats, centre: int, stride: int, down: int, right: int
) -> int:
    """Write the cell at an offset from the centre, and its mirror image."""
    first, second = centre + down * stride + right, centre + right * stride + down
    return _put_two(out, at, get(grid, first), get(grid, second))


@inline
def _offset(position: int, partner: int) -> np.float32:
    """Return the nearness to a token's best partner: near 1 just after it, and -1 just before."""
    distance = position - partner
    if partner < 0 or distance == 0 or abs(distance) > _FARTHEST:
        return np.float32(0)
    return np.float32(1) / np.float32(distance)


@inline
def describe_cell(
    batch: Batch, cell: int, i: int, j: int, rows: int, columns: int, has_similarities: bool,
    work: Classifying,
) -> None:  # fmt: skip
    """Fill ``work.cell``. Without similarities, its last features are left as they are."""
    out, grid = work.cell, work.posteriors
    centre, stride = _place(i, j, columns), _stride(columns)
    zero, half = np.float32(0), np.float32(0.5)
    forward, reverse = max(get(batch.forward, cell), zero), max(get(batch.reverse, cell), zero)
    ahead, back = math.sqrt(math.sqrt(forward)), math.sqrt(math.sqrt(reverse))
    at = _put_two(out, 0, forward, reverse)
    at = _put_two(out, at, ahead, back)
    at = _put_two(out, at, math.sqrt(math.sqrt(ahead)), math.sqrt(math.sqrt(back)))
    across = (np.float32(i) + half) / np.float32(rows) - (np.float32(j) + half) / np.float32(
        columns
    )
    at = _put_two(out, at, max(across, zero), max(-across, zero))
    at = _put_two(
        out, at, _offset(j, get(work.partners, i)), _offset(i, get(work.partners, rows + j))
    )
    for sign in (-1, 1):
        diagonal = get(grid, centre + sign * (stride + 1))
        at = _put_two(out, at, diagonal, diagonal)
        at = _put_around(out, at, grid, centre, stride, 0, sign)
        at = _put_around(out, at, grid, centre, stride, 0, 2 * sign)
        at = _put_around(out, at, grid, centre, stride, sign, 2 * sign)
        at = _put_around(out, at, grid, centre, stride, -sign, 2 * sign)
    at = _put_around(out, at, grid, centre, stride, -1, 1)
    if not has_similarities:
        return
    grid = work.similarities
    own = get(grid, centre)
    at = _put_two(out, POSTERIOR_FEATURES, own, own)
    source_best, target_best = (
        work.tokens[i, BEST_SIMILARITY],
        work.tokens[rows + j, BEST_SIMILARITY],
    )
    at = _put_two(out, at, math.sqrt(source_best - own), math.sqrt(target_best - own))
    for sign in (-1, 1):
        diagonal = get(grid, centre + sign * (stride + 1))
        at = _put_two(out, at, diagonal, diagonal)
        at = _put_around(out, at, grid, centre, stride, 0, sign)
