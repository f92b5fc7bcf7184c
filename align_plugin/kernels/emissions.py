"""Emission weights: how much likelier a token is given another than on its own.

Unrolled, the back-off gives the weight of generating f from e as

    base(e) + sum over views of  share(e) * count(e, f) * rarity(f)

with the cognate score added to the coarsest view's count. For two frequent words the sum is
read from a dense block; otherwise each view's count is looked up behind a filter.
"""

import math
from typing import NamedTuple

import numpy as np

from .chain import clear, padded
from .jit import helper, inline, kernel
from .layout import (
    ALPHABET,
    LANES,
    LETTER_COUNT,
    MAX_LETTERS,
    MAX_VIEWS,
    RANK,
    TAG,
    VIEWS,
    Batch,
    Classes,
    Floats,
    Ints,
    Lexicon,
    Longs,
    Table,
    Words,
)
from .simd import (
    fma,
    gather,
    gather_two,
    get,
    get_float,
    if_less,
    int_zeros,
    lane_numbers,
    lanes_above,
    load,
    load_first,
    lowest_bit,
    marked,
    prefetch,
    put,
    scatter_lanes,
    splat,
    store,
    subsequence_length,
    subsequence_start,
    subsequence_step,
    to_floats,
    total,
)
from .table import home

# The rows of ``Sentence.reals`` and ``Sentence.ints``. From _SHARE and _CLASS on, each name
# stands for one row per view.
_BASE, _COGNATE_SHARE, _COGNATE_RARITY, _LETTERS, _NULL, _SHARE = range(6)
_RARITY = _SHARE + MAX_VIEWS
_RANK, _RARE, _CLASS = range(3)
_HASH, _START, _SIZE = (_CLASS + n * MAX_VIEWS for n in (1, 2, 3))
_ROWS = _SIZE + MAX_VIEWS

_UNRELATED = 0.4
"""Words that share no more than this part of their letters are not cognates."""
_SHORTEST_FUZZY = 4
_PROBES = 64


class Sentence(NamedTuple):
    """Scratch for one sentence: rows of ``padded(length)`` values.

    Row _RARE holds, at the start of each 16 tokens, a mask of those outside the block.
    """

    reals: Floats
    ints: Ints


class Scratch(NamedTuple):
    """Scratch for one pair."""

    source: Sentence
    target: Sentence
    matches: Ints
    """One row per letter: its positions in each target token."""
    probes: Longs
    """Triples: 16 lanes for each of four views, the first lane's look-up, the step to the next."""
    pending: Longs
    """Look-ups, as ``slot << 29 | view << 26 | row << 13 | column``."""


def scratch(longest: int) -> Scratch:
    """Allocate for sentences of up to ``longest`` tokens."""
    width = longest + LANES
    source, target = (
        Sentence(np.zeros(_ROWS * width, np.float32), np.zeros(_ROWS * width, np.int32))
        for _ in range(2)
    )
    probes, pending = (np.zeros((_PROBES + 2) * size, np.int64) for size in (3, 4 * LANES))
    return Scratch(source, target, np.zeros(ALPHABET * width, np.int32), probes, pending)


@inline
def _first(count: int) -> int:
    """Return a mask of the first lanes."""
    return (1 << min(count, LANES)) - 1


@helper
def _describe(
    tokens: Ints, start: int, length: int, ids: Ints, side: Classes, alphas: Floats, out: Sentence
) -> float:
    """Gather a sentence's coefficients; return the log probability that no token is null."""
    width, stride, linked = padded(length), ids.shape[1], splat(0)
    reals, ints = out
    for at in range(0, width, LANES):
        words = load_first(tokens, start + at, length - at)
        exists = if_less(lane_numbers(), length - at, 1, 0)
        ranks = gather(ids, words, stride, RANK)
        store(ints, _RANK * width + at, ranks)
        put(ints, _RARE * width + at, _first(length - at) & ~lanes_above(to_floats(ranks), 0))
        left = share = rarity = exists
        for view in range(len(alphas)):
            groups = gather(ids, words, stride, VIEWS + view)
            links, rarity = gather_two(side.weights, groups, 4, 0)
            share = left / (links + get(alphas, view))
            left = share * get(alphas, view)
            store(ints, (_CLASS + view) * width + at, groups)
            store(ints, (_HASH + view) * width + at, scatter_lanes(groups))
            store(reals, (_SHARE + view) * width + at, share)
            store(reals, (_RARITY + view) * width + at, rarity)
        store(reals, _BASE * width + at, left)
        store(reals, _COGNATE_SHARE * width + at, share)
        store(reals, _COGNATE_RARITY * width + at, rarity)
        letters = to_floats(gather(ids, words, stride, LETTER_COUNT))
        store(reals, _LETTERS * width + at, letters * exists)
        odds, log_linked = splat(get(side.tags, 0)), splat(get(side.tags, 1))
        if len(side.tags) > 1:
            odds, log_linked = gather_two(side.tags, gather(ids, words, stride, TAG), 2, 0)
        null = gather_two(side.weights, load(ints, _CLASS * width + at), 4, 2)[0]
        store(reals, _NULL * width + at, null * odds)
        linked = fma(log_linked, exists, linked)
    return np.float64(total(linked))


@helper
def _resolve(
    table: Table, work: Scratch, probes: int, height: int, width: int,
    forward: Floats, reverse: Floats, cells: int,
) -> None:  # fmt: skip
    """Add the count terms of the cells that passed ``work.probes``."""
    source, target, pending, slots, found = work.source, work.target, work.pending, table.slots, 0
    for probe in range(0, probes, 3):
        lanes = get(work.probes, probe)
        while lanes:
            bit = lowest_bit(lanes)
            lanes &= lanes - 1
            packed = get(work.probes, probe + 1) + (bit >> 4 << 26)
            packed += (bit & 15) * get(work.probes, probe + 2)
            view, i, j = packed >> 26, packed >> 13 & 8191, packed & 8191
            hashed = get(target.ints, (_HASH + view) * width + j) & 0xFFFFFFFF
            start = get(source.ints, (_START + view) * height + i)
            slot = home(hashed, start, get(source.ints, (_SIZE + view) * height + i))
            prefetch(slots, 3 * slot)
            put(pending, found, slot << 29 | packed)
            found += 1
    for index in range(found):
        packed = get(pending, index)
        slot, view, i, j = packed >> 29, packed >> 26 & 7, packed >> 13 & 8191, packed & 8191
        wanted = get(target.ints, (_CLASS + view) * width + j)
        key = get(slots, 3 * slot)
        if key != wanted:
            start = get(source.ints, (_START + view) * height + i)
            end = start + get(source.ints, (_SIZE + view) * height + i)
            while key != wanted and key >= 0:
                slot = slot + 1 if slot + 1 < end else start
                key = get(slots, 3 * slot)
        cell = cells + i * width + j  # an empty slot holds zeros
        term = get(source.reals, (_SHARE + view) * height + i) * get_float(slots, 3 * slot + 1)
        term *= get(target.reals, (_RARITY + view) * width + j)
        put(forward, cell, get(forward, cell) + term)
        term = get(target.reals, (_SHARE + view) * width + j) * get_float(slots, 3 * slot + 2)
        term *= get(source.reals, (_RARITY + view) * height + i)
        put(reverse, cell, get(reverse, cell) + term)


@inline
def _probe(
    table: Table, views: int, work: Scratch, probes: int, height: int, width: int,
    row: int, column: int, across: bool, wanted: int,
) -> int:  # fmt: skip
    """Note which of 16 cells, ``across`` a row or down a column, pass each view's filter.

    Nothing branches on the answer yet, so the cache misses of successive probes overlap.
    """
    source, target, lanes = work.source.ints, work.target.ints, 0
    for view in range(views):
        hashed, start = (_HASH + view) * width + column, (_START + view) * height + row
        size = (_SIZE + view) * height + row
        if across:
            hits = marked(table.marks, load(target, hashed), get(source, start), get(source, size))
        else:
            hits = marked(table.marks, get(target, hashed), load(source, start), load(source, size))
        lanes |= (hits & wanted) << LANES * (view & 3)
        if view & 3 == 3 or view == views - 1:
            put(work.probes, probes, lanes)
            put(work.probes, probes + 1, (view & 4) << 26 | row << 13 | column)
            put(work.probes, probes + 2, 1 if across else 1 << 13)
            probes, lanes = probes + 3, 0
    return probes


@helper
def _add_counts(
    table: Table, views: int, work: Scratch, rows: int, columns: int,
    forward: Floats, reverse: Floats, cells: int,
) -> None:  # fmt: skip
    """Add the count terms of the cells outside the block: rare rows, then rare columns."""
    source, target = work.source.ints, work.target.ints
    height, width, probes = padded(rows), padded(columns), 0
    for at in range(0, views * height, LANES):
        starts, sizes = gather_two(table.rows, load(source, _CLASS * height + at), 2, 0)
        store(source, _START * height + at, starts)
        store(source, _SIZE * height + at, sizes)
    for first in range(0, height + width, LANES):
        across = first < height
        first -= 0 if across else height
        rare = get(source, _RARE * height + first) if across else get(target, _RARE * width + first)
        while rare:
            token = first + lowest_bit(rare)
            rare &= rare - 1
            for at in range(0, width if across else height, LANES):
                row, column, wanted = token, at, _first(columns - at)
                if not across:
                    row, column = at, token
                    wanted = _first(rows - at) & ~get(source, _RARE * height + at)
                probes = _probe(
                    table, views, work, probes, height, width, row, column, across, wanted
                )
                if probes >= 3 * _PROBES:
                    _resolve(table, work, probes, height, width, forward, reverse, cells)
                    probes = 0
    _resolve(table, work, probes, height, width, forward, reverse, cells)


@helper
def _mark_letters(tokens: Ints, start: int, length: int, words: Words, work: Scratch) -> None:
    """Fill ``work.matches``. Letters go eight at a time, which the processor predicts well."""
    width, matches = padded(length), work.matches
    for at in range(0, ALPHABET * width, LANES):
        store(matches, at, int_zeros())
    for position in range(length):
        spelling = get(tokens, start + position) * MAX_LETTERS
        for first in range(0, int(get(work.target.reals, _LETTERS * width + position)), 8):
            for place in range(8):
                at = get(words.letters, spelling + first + place) * width + position
                put(matches, at, get(matches, at) | 1 << first + place)
    for at in range(0, width, LANES):
        store(matches, at, int_zeros())


@inline
def _fill_rows(batch: Batch, pair: int, lexicon: Lexicon, work: Scratch) -> None:
    """Write each cell's base, block and cognate terms."""
    source_start, rows, _, columns, cells = batch.shape[pair]
    height, width, fixed = padded(rows), padded(columns), lexicon.fixed_cognates
    source, target = work.source.reals, work.target.reals
    for at in range(0, width, LANES):  # a loop of its own, so that the cache misses overlap
        ranks = load(work.target.ints, _RANK * width + at)
        for row in range(rows):
            block_row = get(work.source.ints, _RANK * height + row) * lexicon.block.shape[1]
            forward, reverse = gather_two(lexicon.block, ranks, 2, block_row)
            store(batch.forward, cells + row * width + at, forward)
            store(batch.reverse, cells + row * width + at, reverse)
    for row in range(rows):
        spelling = get(batch.source, source_start + row) * MAX_LETTERS
        letters = get(source, _LETTERS * height + row)
        for at in range(0, width, LANES):
            cell = cells + row * width + at
            forward = load(batch.forward, cell) + get(source, _BASE * height + row)
            reverse = load(batch.reverse, cell) + load(target, _BASE * width + at)
            state = subsequence_start()
            for first in range(spelling, spelling + int(letters), 8):
                for place in range(8):
                    letter = get(batch.source_words.letters, first + place)
                    state = subsequence_step(state, load(work.matches, letter * width + at))
            others = load(target, _LETTERS * width + at)
            same = subsequence_length(state) / if_less(others, letters, letters, others + 1e-9)
            least = if_less(
                if_less(others, letters, others, letters), _SHORTEST_FUZZY, 1, _UNRELATED
            )
            score = if_less(same, least, 0, (same - _UNRELATED) * (1 / (1 - _UNRELATED)))
            ahead = back = splat(fixed)
            if fixed == 0:
                ahead = load(target, _COGNATE_RARITY * width + at)
                ahead = ahead * get(source, _COGNATE_SHARE * height + row)
                back = load(target, _COGNATE_SHARE * width + at)
                back = back * get(source, _COGNATE_RARITY * height + row)
            forward, reverse = fma(score * score, ahead, forward), fma(score * score, back, reverse)
            store(batch.forward, cell, if_less(lane_numbers(), columns - at, forward, 0))
            store(batch.reverse, cell, if_less(lane_numbers(), columns - at, reverse, 0))


@inline
def _write_nulls(
    sentence: Sentence, length: int, divisor: int, linked: float, out: Floats, start: int
) -> float:
    """Write null weights as odds against a link; return the log of what that factors out."""
    width = padded(length)
    for at in range(0, width, LANES):
        store(out, start + at, load(sentence.reals, _NULL * width + at) / max(divisor, 1))
    return length * math.log(divisor / (divisor + 1)) if divisor else linked


@inline
def _prefetch_words(tokens: Ints, start: int, length: int, words: Words) -> None:
    for position in range(start, start + length):
        prefetch(words.ids, get(tokens, position) * words.ids.shape[1] + VIEWS)
        prefetch(words.letters, get(tokens, position) * MAX_LETTERS)


@inline
def _prefetch_tables(batch: Batch, pair: int, lexicon: Lexicon) -> None:
    """Start loading what a pair will need; its words must be in the cache already."""
    source_start, rows, target_start, columns, _ = batch.shape[pair]
    source, target = batch.source_words.ids, batch.target_words.ids
    stride = source.shape[1]
    for position in range(target_start, target_start + columns):
        word = get(batch.target, position) * stride
        for view in range(len(lexicon.alphas)):
            prefetch(lexicon.target.weights, 4 * get(target, word + VIEWS + view))
    for position in range(source_start, source_start + rows):
        word = get(batch.source, position) * stride
        for view in range(len(lexicon.alphas)):
            group = get(source, word + VIEWS + view)
            prefetch(lexicon.source.weights, 4 * group)
            prefetch(lexicon.table.rows, 2 * group)


@kernel
def emit(batch: Batch, lexicon: Lexicon, work: Scratch, counts_only: bool) -> None:
    """Fill a batch with emission weights, or with just the count terms that a block holds."""
    forward, reverse, alphas = batch.forward, batch.reverse, lexicon.alphas
    last = len(batch.shape) - 1
    for pair in range(last + 1):
        source_start, rows, target_start, columns, _ = batch.shape[min(pair + 2, last)]
        _prefetch_words(batch.source, source_start, rows, batch.source_words)
        _prefetch_words(batch.target, target_start, columns, batch.target_words)
        _prefetch_tables(batch, min(pair + 1, last), lexicon)
        source_start, rows, target_start, columns, cells = batch.shape[pair]
        ids, width = batch.source_words.ids, padded(columns)
        back = _describe(batch.source, source_start, rows, ids, lexicon.source, alphas, work.source)
        ids = batch.target_words.ids
        ahead = _describe(
            batch.target, target_start, columns, ids, lexicon.target, alphas, work.target
        )
        if counts_only:
            clear(forward, cells, rows * width)
            clear(reverse, cells, rows * width)
            for at in range(0, rows, LANES):
                put(work.source.ints, _RARE * padded(rows) + at, _first(rows - at))
        else:
            _mark_letters(batch.target, target_start, columns, batch.target_words, work)
            _fill_rows(batch, pair, lexicon, work)
            at, by_length = cells + rows * width, lexicon.null_by_length
            ahead = _write_nulls(work.target, columns, rows * by_length, ahead, forward, at)
            back = _write_nulls(work.source, rows, columns * by_length, back, reverse, at)
            batch.scores[pair, 0], batch.scores[pair, 1] = ahead, back
        _add_counts(lexicon.table, len(alphas), work, rows, columns, forward, reverse, cells)
