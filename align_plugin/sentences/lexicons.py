"""Evidence from word alignment models: a given one, or those learned from the documents.

A model remembers the false groups that it learned from. So the documents are dealt into folds, a
stretch at a time, and each stretch is scored without the counts of its fold.
"""

import dataclasses
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from align_plugin import kernels
from align_plugin.aligner import Aligner, model_of
from align_plugin.backend import Backend
from align_plugin.corpus import shard
from align_plugin.corpus.corpus import as_corpus, encoded
from align_plugin.corpus.encoded import EncodedCorpus
from align_plugin.corpus.pairs import Pairs
from align_plugin.corpus.reading import Feed, Job
from align_plugin.corpus.shard import Shard
from align_plugin.decoding.streaming import Trained
from align_plugin.entries import Entry
from align_plugin.inference.batches import batches_of_ranges
from align_plugin.inference.engine import Engine
from align_plugin.inference.workspace import workspace
from align_plugin.io.streams import PathLike
from align_plugin.kernels.lattice import Sums
from align_plugin.kernels.layout import LANES, MAX_TOKENS, Lexicon, Longs, Words
from align_plugin.model.config import Config
from align_plugin.model.lexicon import build_lexicon
from align_plugin.model.model import Model
from align_plugin.parallel import ordered_map
from align_plugin.settings import Settings, resolve
from align_plugin.training.expectation import Task, expect
from align_plugin.training.loop import train
from align_plugin.training.schedule import Pass
from align_plugin.training.statistics import Counts
from align_plugin.training.training_data import TrainingData, weighted

from .evidence import Block
from .paths import Path
from .text import Text

_NULL = 0.3
_WEIGHT = 0.25
_COGNATE_COUNT = 2.0
"""A fold seldom has the counts of its names and numbers, so their spelling must say more."""
_STRIP = 512
"""The most target tokens in one matrix of emissions."""

_STRETCH = 10
_FEWEST_FOLDS, _MOST_FOLDS = 3, 12
_LEAST_COUNT = 0.01
_CELLS_FOR_ALL_FOLDS = 2e7
"""There are fewer folds if their tables together would stand for more cells than this."""
_MOST_CELLS = 50e6
"""More text than this is sampled."""
_LEAST_CONFIDENCE = 0.5
_MOST_SENTENCES = 5
"""Groups that are larger or less sure are not learned from."""


class _Table(NamedTuple):
    """A model's emissions for the words of two texts."""

    lexicon: Lexicon
    words: tuple[Words, Words]


class Lexicons:
    """``Evidence`` from one table for each fold."""

    null = _NULL

    def __init__(self, source: Text, target: Text, tables: Sequence[_Table], share: float) -> None:
        self._source, self._target, self._tables = source, target, tables
        self.weight = _WEIGHT * share

    @classmethod
    def given(
        cls, source: Text, target: Text, model: Model, lexicon: Lexicon, share: float
    ) -> "Lexicons":
        """Take a model that has not seen the documents."""
        words = model.source.describe(source.spellings), model.target.describe(target.spellings)
        return cls(source, target, [_Table(lexicon, words)], share)

    def fill(self, block: Block, sums: Sums) -> None:
        rows = block.reached
        folds = _fold_of(rows + block.first_sentence, len(self._tables))
        first, last = block.band.starts[rows[0]], block.columns(rows[-1:])[1][0]
        owners = np.arange(first, last).repeat(np.diff(block.target[first : last + 1]))
        ids = self._source.side.ids, self._target.side.ids
        scratch = workspace.floats("lanes", LANES)
        for fold, table in enumerate(self._tables):
            ranges, strip_rows = _strips(block, rows[folds == fold])
            for work in batches_of_ranges(ids, ranges, strip_rows, table.words, table.lexicon):
                kernels.runs.add_emissions(
                    work.batch, work.pairs, block.band, block.target,
                    owners, int(block.target[first]), sums, scratch,
                )  # fmt: skip


def _fold_of(sentences: Longs, folds: int) -> Longs:
    return sentences // _STRETCH % folds


def _strips(block: Block, rows: Longs) -> tuple[Longs, Longs]:
    """Pair each row's source sentence with its target tokens, cut into strips; give their rows."""
    rows = rows[block.source[rows + 1] > block.source[rows]]
    starts, stops = (block.target[columns] for columns in block.columns(rows))
    counts = (stops - starts + _STRIP - 1) // _STRIP
    places = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    rows, stops = rows.repeat(counts), stops.repeat(counts)
    starts = starts.repeat(counts) + _STRIP * places
    heights = block.source[rows + 1] - block.source[rows]
    widths = np.minimum(stops - starts, _STRIP)
    return np.column_stack([block.source[rows], heights, starts, widths]), rows


def _examples(source: Text, target: Text, paths: Sequence[Path]) -> tuple[Longs, Longs, Longs]:
    """Return the (groups, 2) starts and stops of the groups to learn from, and their cells."""
    all_starts, all_stops = [], []
    for path, left, right in zip(paths, source.documents, target.documents, strict=True):
        is_small = path.sizes.sum(axis=1) <= _MOST_SENTENCES
        chosen = path.paired & is_small & (path.confidences > _LEAST_CONFIDENCE)
        points = path.points + np.array([left.start, right.start])
        all_starts.append(points[:-1][chosen])
        all_stops.append(points[1:][chosen])
    starts, stops = np.concatenate(all_starts), np.concatenate(all_stops)
    rows = source.side.offsets[stops[:, 0]] - source.side.offsets[starts[:, 0]]
    columns = target.side.offsets[stops[:, 1]] - target.side.offsets[starts[:, 1]]
    cells = np.where(np.maximum(rows, columns) <= MAX_TOKENS, rows * columns, 0)
    kept = np.flatnonzero(cells)[:: int(cells.sum() / _MOST_CELLS) + 1]
    return starts[kept], stops[kept], cells[kept]


def trained_on(
    extra: list[tuple[Pairs, float]], aligner: Aligner, temp_dir: PathLike | None
) -> Trained:
    """Train on corpora of sentence pairs, on top of the aligner's model if it has one."""
    corpora = [
        (encoded(as_corpus(pairs, temp_dir, aligner.threads, aligner.progress)), weight)
        for pairs, weight in map(weighted, extra)
    ]
    earlier = model_of(aligner) if aligner.is_trained else None
    config = earlier.config if earlier else resolve(aligner.settings)
    data = TrainingData(config, corpora, dictionary=[], earlier=earlier)
    backend = Backend(aligner.threads)
    model, _ = train(data, backend, checkpoint=None, validate=None, progress=aligner.progress)
    return Trained(model)


def learning_config(factors: str | None) -> Config:
    """Return how to learn from documents. Counting the folds is one more pass of the HMM."""
    config = resolve(Settings(stages="model1:2,hmm:1", factors=factors))
    recipe = dataclasses.replace(config.recipe, cognate_count=_COGNATE_COUNT)
    return dataclasses.replace(config, recipe=recipe)


def _pairs(source: Text, target: Text, starts: Longs, stops: Longs) -> Shard:
    """Return a pair for each of the groups that have these (groups, 2) starts and stops."""
    left = source.joined(starts[:, 0], stops[:, 0])
    right = target.joined(starts[:, 1], stops[:, 1])
    return Shard(left, right, first=0)


def _corpus(block: shard.Block) -> EncodedCorpus:
    def jobs() -> Iterator[Job]:
        yield lambda: block

    feed = Feed("the documents", jobs, lambda _: "the documents", inspected=True)
    return EncodedCorpus(feed, temp_dir=None, threads=1, progress=False)


def learn(
    source: Text,
    target: Text,
    paths: Sequence[Path],
    config: Config,
    dictionary: list[Entry],
    share: float,
    threads: int,
) -> Lexicons | None:
    """Train a model on the confident groups, and give each fold the counts of the others.

    Returns None if there is no such group.
    """
    starts, stops, cells = _examples(source, target, paths)
    if not len(cells):
        return None
    pairs = _pairs(source, target, starts, stops)
    corpus = _corpus(shard.Block(pairs, source.spellings, target.spellings))
    data = TrainingData(config, [(corpus, 1.0)], dictionary, earlier=None)
    model, _ = train(data, Backend(threads), checkpoint=None, validate=None, progress=False)
    words = model.source.describe(source.spellings), model.target.describe(target.spellings)

    folds = int(np.clip(_CELLS_FOR_ALL_FOLDS / cells.sum(), _FEWEST_FOLDS, _MOST_FOLDS))
    first_folds, last_folds = _fold_of(starts[:, 0], folds), _fold_of(stops[:, 0] - 1, folds)
    engine = Engine.of(model, threads, training=model.kind)
    step = Pass(model.passes, model.kind, stride=1, floor=_LEAST_COUNT)
    task = Task(engine, words, step, sample=len(cells), total=len(cells), weight=1.0)

    def count(fold: int) -> Counts:
        chosen = (first_folds == fold) & (last_folds == fold)
        return expect(task, _pairs(source, target, starts[chosen], stops[chosen])).counts

    counted = list(ordered_map(count, range(folds), threads))
    total = reduce(Counts.plus, counted, data.base)
    all_counts = total.reals()

    def table(own: Counts) -> _Table:
        counts = all_counts.copy()
        counts[total.keys.searchsorted(own.keys)] -= own.reals()
        kept = counts.max(axis=1) > _LEAST_COUNT / 2
        others = dataclasses.replace(model, keys=total.keys[kept], counts=counts[kept].clip(min=0))
        return _Table(build_lexicon(others, threads=1), words)

    return Lexicons(source, target, list(ordered_map(table, counted, threads)), share)
