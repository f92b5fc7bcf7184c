"""Turns a model's counts into the tables from which kernels compute emissions."""

from functools import partial

import numpy as np

from align_plugin import kernels
from align_plugin.kernels.layout import (
    NULL,
    VIEWS,
    Batch,
    Classes,
    Cognates,
    Doubles,
    Floats,
    Ints,
    Lexicon,
    Longs,
    Table,
    aligned,
    pack_key,
    pad,
)
from align_plugin.kernels.scratch import emitting
from align_plugin.parallel import ordered_map

from .model import Model
from .priors import null_by_length
from .vocabulary import Vocabulary


def build_lexicon(model: Model, threads: int) -> Lexicon:
    """Build the lexicon of both directions."""
    source, target, recipe = model.source, model.target, model.config.recipe
    alphas = np.full(source.words.ids.shape[1] - VIEWS, recipe.alpha, np.float32)
    alphas[0] = recipe.word_alpha
    if recipe.smoothing_grows_from:
        alphas *= max(model.tokens / recipe.smoothing_grows_from, 1) ** 0.5
    alphas[-1] = recipe.coarsest_alpha
    if recipe.fully_smoothed:
        alphas *= min(max(model.tokens / recipe.fully_smoothed, 1e-3), 1)
    fixed = 0.0 if model.passes else recipe.first_pass_cognates
    keys, counts = model.links
    linked = np.zeros(len(source.words.ids)), np.zeros(len(target.words.ids))
    kernels.table.sum_by_type(keys, counts, *linked)
    sides = [
        _side(vocabulary, linked[side], model, 1 - side, len(alphas))
        for side, vocabulary in enumerate((source, target))
    ]
    lexicon = Lexicon(
        sides[0],
        sides[1],
        _table(keys, counts, source, target, threads),
        alphas,
        np.zeros((1, 2), np.float32),
        Cognates(recipe.unrelated, recipe.shortest_fuzzy, recipe.cognate_count, fixed),
        null_by_length(model.config),
    )
    return lexicon._replace(block=_block(lexicon, source, target, threads))


def _side(
    vocabulary: Vocabulary, linked: Doubles, model: Model, generated_by: int, views: int
) -> Classes:
    rarity = max(vocabulary.frequency.sum(), 1) / np.maximum(vocabulary.class_frequency, 1)
    nulls = vocabulary.sum_by_class(model.special_counts(1 - generated_by, NULL))
    null_ratio = np.ones(vocabulary.classes)
    if (total := nulls.sum() / views) > 0:
        share = model.config.recipe.null_unigram_share
        null_ratio = (1 - share) * nulls / total * rarity + share
    links = vocabulary.sum_by_class(linked)
    weights = np.stack([links, rarity, null_ratio, np.zeros_like(links)], 1)
    null = model.null[generated_by, : len(vocabulary.tags) + 1]
    tags = np.stack([null / (1 - null), np.log1p(-null)], 1)
    return Classes(weights.astype(np.float32), tags.astype(np.float32))


def _table(
    keys: Longs, counts: Floats, source: Vocabulary, target: Vocabulary, threads: int
) -> Table:
    starts = np.searchsorted(keys, pack_key(np.arange(len(source.words.ids) + 1), 0))
    sizes = np.zeros(source.classes, np.int64)

    def measure(column: int) -> tuple[Longs, Ints, Ints]:
        rows, columns = (side.words.ids[:, column].copy() for side in (source, target))
        members = np.argsort(rows, kind="stable")
        seen = np.full(target.classes, -1, np.int32)
        kernels.table.measure_rows(keys, starts, members, rows, columns, seen, sizes)
        return members, rows, columns

    views = list(ordered_map(measure, range(VIEWS, source.words.ids.shape[1]), threads))
    sizes *= 2
    # Slot 0 stays empty, for the rows that have no links.
    rows = np.stack([(np.cumsum(sizes) - sizes + 1) * (sizes > 0), sizes], 1)
    slots = int(sizes.sum()) + 1
    table = Table(
        rows.astype(np.int32), np.zeros(slots + 3, np.uint8), np.zeros((slots, 3), np.int32)
    )
    fill = partial(kernels.table.fill_rows, keys, counts, starts)
    list(ordered_map(lambda view: fill(*view, table, table.slots.view(np.float32)), views, threads))
    return table


def _block(lexicon: Lexicon, source: Vocabulary, target: Vocabulary, threads: int) -> Floats:
    """Compute the frequent words' count terms, as if they made up one pair of sentences."""
    rows, columns = source.frequent, target.frequent
    block = np.zeros((len(rows) + 1, len(columns) + 1, 2), np.float32)
    width, band = pad(len(columns)), 128

    def fill(start: int) -> None:
        height = min(band, len(rows) - start)
        batch = Batch(
            np.array([[start, height, 0, len(columns), 0]], np.int64),
            rows, columns, source.words, target.words,
            aligned(height * width), aligned(height * width), np.zeros((1, 2)),
        )  # fmt: skip
        kernels.emissions.emit(batch, lexicon, emitting(max(width, band)), True)
        for direction, terms in enumerate((batch.forward, batch.reverse)):
            terms = terms.reshape(height, width)[:, : len(columns)]
            block[start + 1 : start + 1 + height, 1:, direction] = terms

    list(ordered_map(fill, range(0, len(rows), band), threads))
    return block.reshape(len(block), -1)
