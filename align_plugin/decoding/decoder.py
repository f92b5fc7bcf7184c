"""Aligns one shard. Every backend runs these same functions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from align_plugin import kernels
from align_plugin.alignment import AlignmentBatch, Cuts, Posteriors
from align_plugin.corpus.shard import Shard
from align_plugin.inference.batches import Work
from align_plugin.inference.engine import Engine, Run
from align_plugin.inference.hints import hinted
from align_plugin.inference.paths import find_paths
from align_plugin.inference.workspace import workspace
from align_plugin.kernels.layout import BOTH, FORWARD, MEAN, PRODUCT, REVERSE, Floats, Ints, Longs
from align_plugin.methods import method_for
from align_plugin.model.classifier import NO_CLASSIFIER, Classifier
from align_plugin.model.descriptions import Descriptions, localise
from align_plugin.pair import Hints

from .classifying import Candidates, WordTables, candidates, classify, classify_as_before

_RULES = {
    "soft-union": MEAN,
    "classifier": MEAN,
    "product": PRODUCT,
    "forward": FORWARD,
    "reverse": REVERSE,
    "viterbi": BOTH,
    "viterbi-union": MEAN,
    "viterbi-forward": FORWARD,
    "viterbi-reverse": REVERSE,
}


class Decoder(NamedTuple):
    """What decoding needs besides a shard."""

    engine: Engine
    words: tuple[Descriptions, Descriptions]
    classifier: Classifier = NO_CLASSIFIER
    tables: WordTables | None = None
    """For the classifier, if it is in use."""
    legacy_classifier: Floats | None = None

    def run(self, shard: Shard) -> Run:
        return Run(self.engine, *localise(self.words, shard, np.flatnonzero(shard.cells)))


def _batches(run: Run) -> Iterator[Work]:
    """Yield batches of posteriors, which Viterbi decoding zeroes off its paths."""
    config = run.engine.config
    method = method_for(config, run.engine.jumps.kind)
    return run.posteriors(
        np.flatnonzero(run.shard.cells),
        method.regularise if config.regularise else None,
        (method.search or find_paths) if config.viterbi else None,
    )


def _confidences(decoder: Decoder, run: Run, work: Work) -> Floats:
    """Return the confidence of each cell, laid out like the batch."""
    matrices = workspace.floats("confidences", work.size)
    rule = run.engine.config.decode
    kernels.links.combine(work.batch, _RULES[rule], matrices)
    is_classified = True
    if decoder.tables is not None:
        classify(work, run.shard, decoder.classifier, decoder.tables, matrices)
    elif decoder.legacy_classifier is not None and rule == "soft-union":
        classify_as_before(work, run.engine.lexicon, decoder.legacy_classifier, matrices)
    else:
        is_classified = False
    for index, hints in hinted(work, run.shard):
        if is_classified:
            _overrule(work, index, hints, matrices)
        for link in hints.known:
            work.matrix(matrices, index)[link] = 1
    return matrices


def _overrule(work: Work, index: int, hints: Hints, matrices: Floats) -> None:
    """Take back what the classifier said against a pair's hints."""
    matrix = work.matrix(matrices, index)
    if hints.bounds:  # constraints hold for the posteriors alone
        batch = work.batch
        matrix[:] = (work.matrix(batch.forward, index) + work.matrix(batch.reverse, index)) / 2
    for link in hints.forbidden:
        matrix[link] = 0
    for i, j in hints.known:
        matrix[i] = matrix[:, j] = 0


class _Links:
    """Gathers the cells above the threshold, batch by batch."""

    def __init__(self, run: Run) -> None:
        config, self._run = run.engine.config, run
        # Just under 1, so that certain links survive the strictest threshold.
        self._threshold = min(config.threshold, 1 - 1e-6)
        if config.viterbi:
            self._threshold = 0.0
        self._sizes = np.zeros(run.shard.size + 1, np.int64)
        self._scores = np.zeros((run.shard.size, 2))
        self._pairs: list[Longs] = [np.zeros(0, np.int64)]
        self._links: list[Ints] = [np.zeros(0, np.int32)]
        self._confidences: list[Floats] = [np.zeros(0, np.float32)]

    def add(self, work: Work, matrices: Floats) -> None:
        sizes = np.empty(len(work.pairs), np.int64)
        links = workspace.array("links", 2 * work.size, np.int32)
        confidences = workspace.array("link confidences", work.size, np.float32)
        size = kernels.links.select(
            work.batch.shape, matrices, self._threshold, sizes, links, confidences
        )
        self._sizes[1:][work.pairs] = sizes
        self._scores[work.pairs] = work.batch.scores
        self._pairs.append(work.pairs)
        self._links.append(links[: 2 * size].copy())
        self._confidences.append(confidences[:size].copy())

    def result(self) -> AlignmentBatch:
        shard = self._run.shard
        cuts = None
        if self._run.labels:
            source, target = self._run.labels
            cuts = Cuts(source > 1, shard.source.offsets), Cuts(target > 1, shard.target.offsets)
        offsets = self._sizes.cumsum()
        links = np.concatenate(self._links).reshape(-1, 2)
        confidences = np.concatenate(self._confidences)
        if shard.size > 1:
            order = self._in_order_of_pairs(offsets)
            links, confidences = links.take(order, 0), confidences.take(order)
        return AlignmentBatch(offsets, links, confidences, self._scores, cuts)

    def _in_order_of_pairs(self, offsets: Longs) -> Longs:
        """Return the places of the links, which came in the order of the batches."""
        pairs, sizes = np.concatenate(self._pairs), self._sizes[1:]
        starts = np.zeros(len(sizes), np.int64)
        starts[pairs] = sizes[pairs].cumsum() - sizes[pairs]
        shifts: Longs = (starts - offsets[:-1]).repeat(sizes)
        return np.arange(len(shifts)) + shifts


def decode(decoder: Decoder, shard: Shard) -> tuple[AlignmentBatch, int]:
    """Return a shard's links, and how many KL steps ran out of iterations."""
    return decode_run(decoder, decoder.run(shard))


def decode_run(decoder: Decoder, run: Run) -> tuple[AlignmentBatch, int]:
    """Like ``decode``, for a caller that needs the run too."""
    links = _Links(run)
    for work in _batches(run):
        links.add(work, _confidences(decoder, run, work))
    return links.result(), run.capped


def decode_directions(
    decoder: Decoder, shard: Shard
) -> tuple[tuple[AlignmentBatch, AlignmentBatch], int]:
    """Like ``decode``, but return the forward and the reverse links apart."""
    run = decoder.run(shard)
    forward, reverse = _Links(run), _Links(run)
    for work in _batches(run):
        # One direction shares a token among its known links, which would leave each too weak.
        for index, hints in hinted(work, run.shard):
            for link in hints.known:
                work.matrix(work.batch.forward, index)[link] = 1
                work.matrix(work.batch.reverse, index)[link] = 1
        forward.add(work, work.batch.forward)
        reverse.add(work, work.batch.reverse)
    return (forward.result(), reverse.result()), run.capped


def decode_posteriors(decoder: Decoder, shard: Shard) -> tuple[list[Posteriors], int]:
    """Like ``decode``, but return whole matrices."""
    run = decoder.run(shard)
    found = {}
    for work in _batches(run):
        buffers = (
            _confidences(decoder, run, work),
            work.batch.forward,
            work.batch.reverse,
        )
        for index, pair in enumerate(work.pairs.tolist()):
            matrix, forward, reverse = (np.minimum(work.matrix(b, index), 1) for b in buffers)
            found[pair] = Posteriors(
                matrix, forward, reverse, tuple(work.batch.scores[index].tolist())
            )
    for pair in np.flatnonzero(shard.cells == 0).tolist():
        shape = shard.source.lengths[pair], shard.target.lengths[pair]
        zeros = np.broadcast_to(np.float32(0), shape)
        found[pair] = Posteriors(zeros, zeros, zeros, (0.0, 0.0))
    return [found[pair] for pair in range(shard.size)], run.capped


def decode_candidates(decoder: Decoder, shard: Shard) -> tuple[list[Candidates], int]:
    """Like ``decode``, but return what a link classifier would see of each pair."""
    assert decoder.tables is not None
    run = decoder.run(shard)
    found = [Candidates.empty()] * shard.size
    for work in _batches(run):
        means = _confidences(decoder._replace(tables=None, legacy_classifier=None), run, work)
        for index, pair in enumerate(work.pairs.tolist()):
            found[pair] = candidates(work, index, run.shard, decoder.tables, means)
    return found, run.capped
