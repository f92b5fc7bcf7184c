"""Turns a model's counts into the tables from which kernels compute emissions."""

from collections.abc import Sequence

import numpy as np

from align_plugin import kernels
from align_plugin.kernels.layout import (
    NULL,
    RESERVED,
    VIEWS,
    Batch,
    Classes,
    Cognates,
    Doubles,
    Floats,
    Grouping,
    Ints,
    Lexicon,
    Table,
    aligned,
    pack_key,
    pad,
)
from align_plugin.kernels.scratch import emitting
from align_plugin.memory import zeros
from align_plugin.parallel import for_both_sides, ordered_map

from .model import Model
from .priors import null_by_length
from .vocabulary import Vocabulary


def build_lexicon(model: Model, threads: int, least_word_count: float = 0.0) -> Lexicon:
    """Build the lexicon of both directions. ``Sampling`` explains ``least_word_count``."""
    source, target, recipe = model.source, model.target, model.config.recipe
    alphas = np.full(source.words.ids.shape[1] - VIEWS, recipe.alpha, np.float32)
    alphas[0] = recipe.word_alpha
    if recipe.smoothing_grows_from:
        alphas *= max(model.tokens / recipe.smoothing_grows_from, 1) ** 0.5
    alphas[-1] = recipe.coarsest_alpha
    if recipe.fully_smoothed:
        alphas *= min(max(model.tokens / recipe.fully_smoothed, 1e-3), 1)
    fixed = 0.0 if model.passes else recipe.first_pass_cognates
    linked = np.zeros(len(source.words.ids)), np.zeros(len(target.words.ids))
    shared = kernels.table.sum_by_type(model.keys, model.counts, *linked)
    dense = min(recipe.dense_views, len(recipe.views)) if shared and len(model.keys) else 0
    size = min(recipe.block_words, 3 * max(len(source.frequent), len(target.frequent)))

    def describe_side(side: int) -> tuple[Classes, Ints]:
        vocabulary = (source, target)[side]
        ranks = vocabulary.dense_ranks(dense, size)
        return _side(vocabulary, linked[side], ranks, model, 1 - side, len(alphas)), ranks

    (sources, source_ranks), (targets, target_ranks) = for_both_sides(describe_side, threads)
    ranks = source_ranks, target_ranks
    width = int(max(each.max() for each in ranks)) + 1
    tables = zeros((dense, width, width), np.float32)
    lexicon = Lexicon(
        sources,
        targets,
        _table(model, ranks, tables, shared, least_word_count, threads),
        alphas,
        np.zeros((1, 2), np.float32),
        Cognates(recipe.unrelated, recipe.shortest_fuzzy, recipe.cognate_count, fixed),
        null_by_length(model.config),
    )
    return lexicon._replace(block=_block(lexicon, source, target, threads))


def _side(
    vocabulary: Vocabulary,
    linked: Doubles,
    ranks: Ints,
    model: Model,
    generated_by: int,
    views: int,
) -> Classes:
    rarity = max(vocabulary.frequency.sum(), 1) / np.maximum(vocabulary.class_frequency, 1)
    nulls = vocabulary.sum_by_class(model.special_counts(1 - generated_by, NULL))
    null_ratio = np.ones(vocabulary.classes)
    if (total := nulls.sum() / views) > 0:
        share = model.config.recipe.null_unigram_share
        null_ratio = (1 - share) * nulls / total * rarity + share
    weights = np.stack(
        [vocabulary.sum_by_class(linked), rarity, null_ratio, ranks], 1, dtype=np.float32
    )
    null = model.null[generated_by, : len(vocabulary.tags) + 1]
    tags = np.stack([null / (1 - null), np.log1p(-null)], 1)
    return Classes(weights, tags.astype(np.float32))


def _table(
    model: Model,
    ranks: Sequence[Ints],
    dense: Floats,
    shared: bool,
    least_word_count: float,
    threads: int,
) -> Table:
    keys, source, target = model.keys, model.source, model.target
    starts = np.searchsorted(keys, pack_key(np.arange(len(source.words.ids) + 1), 0))
    linking = np.flatnonzero(np.diff(starts)[RESERVED:]) + RESERVED
    sizes = np.zeros(source.classes, np.int64)

    def measure(column: int) -> Grouping:
        rows, columns = (side.words.ids[:, column] for side in (source, target))
        view = Grouping(
            linking[np.argsort(rows[linking], kind="stable")],
            np.stack([rows, ranks[0][rows]], 1),
            np.stack([columns, ranks[1][columns]], 1),
            least_word_count if column == VIEWS else 0.0,
        )
        seen = np.full(target.classes, -1, np.int32)
        kernels.table.measure_rows(keys, model.counts, starts, view, seen, sizes)
        return view

    views = list(ordered_map(measure, range(VIEWS, source.words.ids.shape[1]), threads))
    sizes += (3 * sizes + 3) // 4  # at least one slot of each row stays empty
    # So does slot 0, for the rows that have no links.
    first_slots = np.where(sizes > 0, np.cumsum(sizes) - sizes + 1, 0)
    rows = np.stack([first_slots, sizes], axis=1, dtype=np.int32)
    slots = int(sizes.sum()) + 1
    marks = zeros((slots + 3,), np.uint8)
    table = Table(rows, marks, zeros((slots, 2 if shared else 3), np.int32), dense)
    no_dense_table = np.zeros((0, 0), np.float32)
    parts = [no_dense_table] * (len(views) - len(dense)) + list(dense)

    def fill(view: int) -> None:
        kernels.table.fill_rows(keys, model.counts, starts, views[view], table, parts[view])

    list(ordered_map(fill, range(len(views)), threads))
    return table


def _block(lexicon: Lexicon, source: Vocabulary, target: Vocabulary, threads: int) -> Floats:
    """Compute the frequent words' count terms, as if they made up one pair of sentences."""
    rows, columns = source.frequent, target.frequent
    block = zeros((len(rows) + 1, len(columns) + 1, 2), np.float32)
    width, band = pad(len(columns)), 128

    def fill(start: int) -> None:
        height = min(band, len(rows) - start)
        batch = Batch(
            np.array([[start, height, 0, len(columns), 0]], np.int64),
            rows, columns, source.words, target.words,
            aligned(height * width), aligned(height * width), np.zeros((1, 2)),
        )  # fmt: skip
        counts_only = True
        kernels.emissions.emit(batch, lexicon, emitting(max(width, band)), counts_only)
        for direction, terms in enumerate((batch.forward, batch.reverse)):
            terms = terms.reshape(height, width)[:, : len(columns)]
            block[start + 1 : start + 1 + height, 1:, direction] = terms

    list(ordered_map(fill, range(0, len(rows), band), threads))
    return block.reshape(len(block), -1)
