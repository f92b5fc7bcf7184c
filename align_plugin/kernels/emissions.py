"""Emission weights: how much likelier a token is given another than on its own.

Unrolled, the back-off gives the weight of generating f from e as

    base(e) + sum over views of  share(e) * count(e, f) * rarity(f)

with the cognate score added to the coarsest view's count. For two frequent words the sum is
read from a dense block. Otherwise each view's count is looked up behind a filter, except that the
coarsest views, where most look-ups would succeed, have dense tables for their commonest classes.
"""

import math

import numpy as np

from .chain import clear, padded
from .jit import helper, inline, kernel
from .layout import (
    ALPHABET,
    KEY_MASK,
    LANES,
    LETTER_COUNT,
    MAX_LETTERS,
    RANK,
    TAG,
    VIEWS,
    Batch,
    Classes,
    FloatRows,
    Floats,
    IntRows,
    Ints,
    Lexicon,
    Table,
    Words,
)
from .packing import (
    NEXT_COLUMN,
    NEXT_ROW,
    NEXT_VIEW,
    first_lanes,
    pack_cell,
    slot_of,
    unpack_cell,
    view_of,
    with_slot,
)
from .scratch import (
    BASE,
    BLOCK_RANK,
    CLASS,
    COGNATE_RARITY,
    COGNATE_SHARE,
    DENSE,
    DENSE_FREQUENT,
    HASH,
    LETTERS,
    NULL_WEIGHT,
    PROBES,
    RARE,
    RARITY,
    SHARE,
    SIZE,
    SPARSE,
    START,
    Emitting,
    Sentence,
)
from .simd import (
    fma,
    fma_one,
    gather,
    gather_floats,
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
    to_ints,
    total,
)
from .table import home

_VIEWS_IN_PROBE = 4
"""The lanes of so many views fill the 64 bits of a probe's mask."""


@helper
def _describe(
    tokens: Ints, start: int, length: int, ids: Ints, side: Classes, lexicon: Lexicon, out: Sentence
) -> float:
    """Gather a sentence's coefficients; return the log probability that no token is null."""
    width, stride, linked = padded(length), ids.shape[1], splat(0)
    (reals, ints), alphas = out, lexicon.alphas
    for at in range(0, width, LANES):
        words = load_first(tokens, start + at, length - at)
        exists = if_less(lane_numbers(), length - at, 1, 0)
        ranks = gather(ids, words, stride, RANK)
        store(ints, BLOCK_RANK * width + at, ranks)
        put(ints, RARE * width + at, first_lanes(length - at) & ~lanes_above(to_floats(ranks), 0))
        left = share = rarity = exists
        for view in range(len(alphas)):
            groups = gather(ids, words, stride, VIEWS + view)
            links, rarity = gather_two(side.weights, groups, 4, 0)
            share = left / (links + get(alphas, view))
            left = share * get(alphas, view)
            store(ints, (CLASS + view) * width + at, groups)
            store(ints, (HASH + view) * width + at, scatter_lanes(groups))
            store(reals, (SHARE + view) * width + at, share)
            store(reals, (RARITY + view) * width + at, rarity)
            if view >= len(alphas) - len(lexicon.table.dense):
                dense = gather_two(side.weights, groups, 4, 2)[1] * exists
                frequent = if_less(0, to_floats(ranks), dense, 0)
                store(ints, (DENSE + view) * width + at, to_ints(dense))
                store(ints, (DENSE_FREQUENT + view) * width + at, to_ints(frequent))
                put(ints, (SPARSE + view) * width + at, ~lanes_above(dense, 0))
        store(reals, BASE * width + at, left)
        store(reals, COGNATE_SHARE * width + at, share)
        store(reals, COGNATE_RARITY * width + at, rarity)
        letters = to_floats(gather(ids, words, stride, LETTER_COUNT))
        store(reals, LETTERS * width + at, letters * exists)
        odds, log_linked = splat(get(side.tags, 0)), splat(get(side.tags, 1))
        if len(side.tags) > 1:
            odds, log_linked = gather_two(side.tags, gather(ids, words, stride, TAG), 2, 0)
        null = gather_two(side.weights, load(ints, CLASS * width + at), 4, 2)[0]
        store(reals, NULL_WEIGHT * width + at, null * odds)
        linked = fma(log_linked, exists, linked)
    return np.float64(total(linked))


@helper
def _resolve(
    table: Table, work: Emitting, probes: int, height: int, width: int,
    forward: Floats, reverse: Floats, cells: int,
) -> None:  # fmt: skip
    """Add the count terms of the cells that passed ``work.probes``."""
    source, target, pending, slots, found = work.source, work.target, work.pending, table.slots, 0
    stride = slots.shape[1]
    for probe in range(0, probes, 3):
        lanes = get(work.probes, probe)
        while lanes:
            bit = lowest_bit(lanes)
            lanes &= lanes - 1
            packed = get(work.probes, probe + 1) + bit // LANES * NEXT_VIEW
            packed += bit % LANES * get(work.probes, probe + 2)
            view, (i, j) = view_of(packed), unpack_cell(packed)
            hashed = get(target.ints, (HASH + view) * width + j) & KEY_MASK
            start = get(source.ints, (START + view) * height + i)
            slot = home(hashed, start, get(source.ints, (SIZE + view) * height + i))
            prefetch(slots, stride * slot)
            put(pending, found, with_slot(packed, slot))
            found += 1
    for index in range(found):
        packed = get(pending, index)
        slot, view, (i, j) = slot_of(packed), view_of(packed), unpack_cell(packed)
        wanted = get(target.ints, (CLASS + view) * width + j)
        key = get(slots, stride * slot)
        if key != wanted:
            start = get(source.ints, (START + view) * height + i)
            end = start + get(source.ints, (SIZE + view) * height + i)
            while key != wanted and key >= 0:
                slot = slot + 1 if slot + 1 < end else start
                key = get(slots, stride * slot)
        cell = cells + i * width + j  # an empty slot holds zeros
        term = get(source.reals, (SHARE + view) * height + i) * get_float(slots, stride * slot + 1)
        term *= get(target.reals, (RARITY + view) * width + j)
        put(forward, cell, get(forward, cell) + term)
        term = get(target.reals, (SHARE + view) * width + j) * get_float(
            slots, stride * slot + stride - 1
        )
        term *= get(source.reals, (RARITY + view) * height + i)
        put(reverse, cell, get(reverse, cell) + term)


@inline
def _probe(
    table: Table, views: int, work: Emitting, probes: int, height: int, width: int,
    row: int, column: int, across: bool, wanted: int,
) -> int:  # fmt: skip
    """Note which of 16 cells, ``across`` a row or down a column, pass each view's filter.

    Nothing branches on the answer yet, so the cache misses of successive probes overlap.
    """
    source, target, lanes = work.source.ints, work.target.ints, 0
    for view in range(views):
        hashed, start = (HASH + view) * width + column, (START + view) * height + row
        size = (SIZE + view) * height + row
        asked, hits = wanted, 0
        if view >= views - len(table.dense):
            own, others = (DENSE + view) * width + column, (SPARSE + view) * height + row
            if across:
                own, others = (DENSE + view) * height + row, (SPARSE + view) * width + column
            if get(source if across else target, own):
                asked &= get(target if across else source, others)
        if asked and across:
            hits = marked(table.marks, load(target, hashed), get(source, start), get(source, size))
        elif asked:
            hits = marked(table.marks, get(target, hashed), load(source, start), load(source, size))
        place = view % _VIEWS_IN_PROBE
        lanes |= (hits & asked) << LANES * place
        if place == _VIEWS_IN_PROBE - 1 or view == views - 1:
            put(work.probes, probes, lanes)
            put(work.probes, probes + 1, (view - place) * NEXT_VIEW + pack_cell(row, column))
            put(work.probes, probes + 2, NEXT_COLUMN if across else NEXT_ROW)
            probes, lanes = probes + 3, 0
    return probes


@helper
def _add_counts(
    table: Table, views: int, work: Emitting, rows: int, columns: int,
    forward: Floats, reverse: Floats, cells: int,
) -> None:  # fmt: skip
    """Add the count terms of the cells outside the block: rare rows, then rare columns."""
    source, target = work.source.ints, work.target.ints
    height, width, probes = padded(rows), padded(columns), 0
    for at in range(0, views * height, LANES):
        starts, sizes = gather_two(table.rows, load(source, CLASS * height + at), 2, 0)
        store(source, START * height + at, starts)
        store(source, SIZE * height + at, sizes)
    for first in range(0, height + width, LANES):
        across = first < height
        first -= 0 if across else height
        rare = get(source, RARE * height + first) if across else get(target, RARE * width + first)
        while rare:
            token = first + lowest_bit(rare)
            rare &= rare - 1
            for at in range(0, width if across else height, LANES):
                row, column, wanted = token, at, first_lanes(columns - at)
                if not across:
                    row, column = at, token
                    wanted = first_lanes(rows - at) & ~get(source, RARE * height + at)
                probes = _probe(
                    table, views, work, probes, height, width, row, column, across, wanted
                )
                if probes >= 3 * PROBES:
                    _resolve(table, work, probes, height, width, forward, reverse, cells)
                    probes = 0
    _resolve(table, work, probes, height, width, forward, reverse, cells)


@helper
def _add_dense_rows(
    dense: FloatRows, view: int, work: Emitting, rows: int, columns: int,
    forward: Floats, reverse: Floats, cells: int,
) -> None:  # fmt: skip
    """Add a view's count terms from its dense table to the rare rows."""
    source, target, height, width = work.source, work.target, padded(rows), padded(columns)
    for first in range(0, height, LANES):
        rare = get(source.ints, RARE * height + first)
        while rare:
            row = first + lowest_bit(rare)
            rare &= rare - 1
            start = get(source.ints, (DENSE + view) * height + row) * dense.shape[1]
            for at in range(0, width if start else 0, LANES):
                counts = gather_floats(dense, load(target.ints, (DENSE + view) * width + at), start)
                cell = cells + row * width + at
                term = counts * get(source.reals, (SHARE + view) * height + row)
                rarities = load(target.reals, (RARITY + view) * width + at)
                store(forward, cell, fma(term, rarities, load(forward, cell)))
                term = counts * get(source.reals, (RARITY + view) * height + row)
                shares = load(target.reals, (SHARE + view) * width + at)
                store(reverse, cell, fma(term, shares, load(reverse, cell)))


@helper
def _add_dense_columns(
    dense: FloatRows, view: int, work: Emitting, rows: int, columns: int,
    forward: Floats, reverse: Floats, cells: int,
) -> None:  # fmt: skip
    """Add them to the rest of the rare columns, cell by cell: a vector would be mostly idle."""
    source, target, height, width = work.source, work.target, padded(rows), padded(columns)
    for first in range(0, width, LANES):
        rare = get(target.ints, RARE * width + first)
        while rare:
            column = first + lowest_bit(rare)
            rare &= rare - 1
            rank = get(target.ints, (DENSE + view) * width + column)
            share = get(target.reals, (SHARE + view) * width + column)
            rarity = get(target.reals, (RARITY + view) * width + column)
            for row in range(rows if rank else 0):
                start = get(source.ints, (DENSE_FREQUENT + view) * height + row) * dense.shape[1]
                count, cell = get(dense, start + rank), cells + row * width + column
                term = count * get(source.reals, (SHARE + view) * height + row)
                put(forward, cell, fma_one(term, rarity, get(forward, cell)))
                term = count * get(source.reals, (RARITY + view) * height + row)
                put(reverse, cell, fma_one(term, share, get(reverse, cell)))


@helper
def _mark_letters(tokens: Ints, start: int, length: int, words: Words, work: Emitting) -> None:
    """Fill ``work.matches``. Letters go eight at a time, which the processor predicts well."""
    width, matches = padded(length), work.matches
    for at in range(0, ALPHABET * width, LANES):
        store(matches, at, int_zeros())
    for position in range(length):
        spelling = get(tokens, start + position) * MAX_LETTERS
        for first in range(0, int(get(work.target.reals, LETTERS * width + position)), 8):
            for place in range(8):
                at = get(words.letters, spelling + first + place) * width + position
                put(matches, at, get(matches, at) | 1 << first + place)
    for at in range(0, width, LANES):
        store(matches, at, int_zeros())


@helper
def _write_block_terms(batch: Batch, pair: int, lexicon: Lexicon, work: Emitting) -> None:
    """Write each cell's base and block terms."""
    _, rows, _, columns, cells = batch.shape[pair]
    height, width = padded(rows), padded(columns)
    for at in range(0, width, LANES):
        ranks = load(work.target.ints, BLOCK_RANK * width + at)
        bases = load(work.target.reals, BASE * width + at)
        exists = if_less(lane_numbers(), columns - at, 1, 0)
        for row in range(rows):
            cell = cells + row * width + at
            forward, reverse = exists * get(work.source.reals, BASE * height + row), bases
            block_row = get(work.source.ints, BLOCK_RANK * height + row) * lexicon.block.shape[1]
            if block_row:
                ahead, back = gather_two(lexicon.block, ranks, 2, block_row)
                forward, reverse = fma(exists, ahead, forward), fma(exists, back, reverse)
            store(batch.forward, cell, forward)
            store(batch.reverse, cell, reverse)


@helper
def _add_cognates(batch: Batch, pair: int, lexicon: Lexicon, work: Emitting) -> None:
    """Add each cell's cognate term."""
    source_start, rows, _, columns, cells = batch.shape[pair]
    height, width = padded(rows), padded(columns)
    unrelated, shortest_fuzzy, count, fixed = lexicon.cognates
    source, target = work.source.reals, work.target.reals
    for row in range(rows):
        spelling = get(batch.source, source_start + row) * MAX_LETTERS
        letters = get(source, LETTERS * height + row)
        for at in range(0, width if letters else 0, LANES):
            cell = cells + row * width + at
            state = subsequence_start()
            for first in range(spelling, spelling + int(letters), 8):
                for place in range(8):
                    letter = get(batch.source_words.letters, first + place)
                    state = subsequence_step(state, load(work.matches, letter * width + at))
            others = load(target, LETTERS * width + at)
            same = subsequence_length(state) / if_less(others, letters, letters, others + 1e-9)
            least = if_less(if_less(others, letters, others, letters), shortest_fuzzy, 1, unrelated)
            score = if_less(same, least, 0, (same - unrelated) * (1 / (1 - unrelated)))
            ahead = back = splat(fixed)
            if fixed == 0:
                ahead = load(target, COGNATE_RARITY * width + at)
                ahead = ahead * (get(source, COGNATE_SHARE * height + row) * count)
                back = load(target, COGNATE_SHARE * width + at)
                back = back * (get(source, COGNATE_RARITY * height + row) * count)
            store(batch.forward, cell, fma(score * score, ahead, load(batch.forward, cell)))
            store(batch.reverse, cell, fma(score * score, back, load(batch.reverse, cell)))


@inline
def _write_nulls(sentence: Sentence, length: int, divisor: int, out: Floats, start: int) -> None:
    """Write null weights, as odds against a link."""
    width = padded(length)
    for at in range(0, width, LANES):
        store(out, start + at, load(sentence.reals, NULL_WEIGHT * width + at) / max(divisor, 1))


@helper
def _linked_by_length(
    tokens: Ints, start: int, length: int, ids: IntRows, tags: FloatRows, divisor: int
) -> float:
    """Return the log probability that no token is null, if the odds are divided by a length."""
    if len(tags) == 1:
        return length * math.log(divisor / (divisor + 1))
    linked = 0.0
    for position in range(start, start + length):
        linked += math.log(divisor / (divisor + tags[ids[get(tokens, position), TAG], 0]))
    return linked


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
def emit(batch: Batch, lexicon: Lexicon, work: Emitting, counts_only: bool) -> None:
    """Fill a batch with emission weights, or with just the count terms that a block holds."""
    forward, reverse, table = batch.forward, batch.reverse, lexicon.table
    last, views = len(batch.shape) - 1, len(lexicon.alphas)
    for pair in range(last + 1):
        source_start, rows, target_start, columns, _ = batch.shape[min(pair + 2, last)]
        _prefetch_words(batch.source, source_start, rows, batch.source_words)
        _prefetch_words(batch.target, target_start, columns, batch.target_words)
        _prefetch_tables(batch, min(pair + 1, last), lexicon)
        source_start, rows, target_start, columns, cells = batch.shape[pair]
        ids, width = batch.source_words.ids, padded(columns)
        back = _describe(
            batch.source, source_start, rows, ids, lexicon.source, lexicon, work.source
        )
        ids = batch.target_words.ids
        ahead = _describe(
            batch.target, target_start, columns, ids, lexicon.target, lexicon, work.target
        )
        if counts_only:
            clear(forward, cells, rows * width)
            clear(reverse, cells, rows * width)
            for at in range(0, rows, LANES):
                put(work.source.ints, RARE * padded(rows) + at, first_lanes(rows - at))
        else:
            _mark_letters(batch.target, target_start, columns, batch.target_words, work)
            _write_block_terms(batch, pair, lexicon, work)
            _add_cognates(batch, pair, lexicon, work)
            at, by_length = cells + rows * width, lexicon.null_by_length
            _write_nulls(work.target, columns, rows * by_length, forward, at)
            _write_nulls(work.source, rows, columns * by_length, reverse, at)
            if by_length:
                ids, tags = batch.target_words.ids, lexicon.target.tags
                ahead = _linked_by_length(batch.target, target_start, columns, ids, tags, rows)
                ids, tags = batch.source_words.ids, lexicon.source.tags
                back = _linked_by_length(batch.source, source_start, rows, ids, tags, columns)
            batch.scores[pair, 0], batch.scores[pair, 1] = ahead, back
        if len(table.slots) > 1:  # the first pass has none
            _add_counts(table, views, work, rows, columns, forward, reverse, cells)
        for view in range(views - len(table.dense), views):
            dense = table.dense[view - views + len(table.dense)]
            _add_dense_rows(dense, view, work, rows, columns, forward, reverse, cells)
            _add_dense_columns(dense, view, work, rows, columns, forward, reverse, cells)
