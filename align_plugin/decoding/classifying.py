"""Runs the link classifier's kernels on a batch of posteriors."""

from typing import NamedTuple

import numpy as np

from align_plugin import kernels
from align_plugin.corpus.shard import Shard
from align_plugin.inference.batches import Work
from align_plugin.inference.engine import Engine
from align_plugin.inference.workspace import workspace
from align_plugin.kernels import legacy_network, network
from align_plugin.kernels.layout import SOURCE_LENGTH, TARGET_LENGTH, Floats, Ints, Lexicon
from align_plugin.model.classifier import Classifier
from align_plugin.model.model import Model
from align_plugin.model.word_features import word_features
from align_plugin.similarity import NEUTRAL, STANDARD

_STANDARD = np.where(np.arange(len(STANDARD)) == NEUTRAL, 0, STANDARD).astype(np.float32)
_NO_LEVELS = np.zeros(0, np.uint8)

_FEWEST_TOKENS = 3
"""The similarities of a shorter side cannot be put on the usual scale, so they count as absent."""

WordTables = tuple[Floats, Floats]


class Candidates(NamedTuple):
    """The cells that the classifier judges."""

    places: Ints
    """(candidates, 4): the source and target index, and their words' rows of weights."""
    features: Floats
    """(candidates, FEATURES)"""

    @classmethod
    def empty(cls, size: int = 0) -> "Candidates":
        return cls(np.zeros((size, 4), np.int32), np.zeros((size, network.FEATURES), np.float32))

    @property
    def has_similarities(self) -> bool:
        return bool(self.features[:, network.POSTERIOR_FEATURES].any())


def word_tables(model: Model, engine: Engine) -> WordTables:
    """Return what the classifier knows of each side's words."""
    source = word_features(model, 0, engine.lexicon.source, engine.context)
    return source, word_features(model, 1, engine.lexicon.target, engine.context)


def _sides(work: Work, shard: Shard, tables: WordTables) -> network.Sides:
    if shard.prior is None:
        return network.Sides(*tables, _NO_LEVELS, np.full(len(work.pairs), -1), _STANDARD)
    levels, starts = shard.prior.levels, shard.prior.starts(work.pairs)
    rows, columns = work.batch.shape[:, SOURCE_LENGTH], work.batch.shape[:, TARGET_LENGTH]
    starts[np.minimum(rows, columns) < _FEWEST_TOKENS] = -1
    for index in np.flatnonzero(starts >= 0):
        if not levels[starts[index] : starts[index] + rows[index] * columns[index]].any():
            starts[index] = -1  # all are neutral
    return network.Sides(*tables, levels, starts, _STANDARD)


def _scratch(work: Work) -> network.Classifying:
    rows, columns = work.batch.shape[:, SOURCE_LENGTH], work.batch.shape[:, TARGET_LENGTH]
    tokens, grid = int((rows + columns).max()), network.grid_size(rows, columns)
    size = tokens * network.TOKEN_FEATURES
    return network.Classifying(
        workspace.floats("posterior grid", grid),
        workspace.floats("similarity grid", grid),
        workspace.array("links", work.size, np.int32),
        workspace.floats("token features", size)[:size].reshape(tokens, -1),
        workspace.array("token words", tokens, np.int32),
        workspace.array("token partners", tokens, np.int32),
        workspace.floats("token shares", tokens * network.HIDDEN),
        workspace.floats("cell features", network.CELL_FEATURES),
    )


def classify(
    work: Work, shard: Shard, classifier: Classifier, tables: WordTables, means: Floats
) -> None:
    """Turn mean posteriors into confidences, in the pairs that the classifier has weights for."""
    sides, scratch = _sides(work, shard, tables), _scratch(work)
    for has_similarities, weights in ((False, classifier.plain), (True, classifier.guided)):
        if weights is not None:
            kernels.classifier.classify(
                work.batch, sides, has_similarities, weights, means, scratch
            )


def candidates(
    work: Work, index: int, shard: Shard, tables: WordTables, means: Floats
) -> Candidates:
    """Return what the classifier would see of one pair of a batch."""
    given = work.batch, index, _sides(work, shard, tables), means, _scratch(work)
    found = Candidates.empty(kernels.classifier.describe(*given, *Candidates.empty()))
    kernels.classifier.describe(*given, *found)
    return found


def classify_as_before(work: Work, lexicon: Lexicon, weights: Floats, means: Floats) -> None:
    """Like ``classify``, for a model that was tuned in format 1 or 2."""
    tokens = int((work.batch.shape[:, SOURCE_LENGTH] + work.batch.shape[:, TARGET_LENGTH]).max())
    scratch = legacy_network.Classifying(
        work.scratch(),  # inference is over, and a chain's room is larger than the grid
        workspace.array("links", work.size, np.int32),
        workspace.floats("token features", tokens * legacy_network.TOKEN_FEATURES),
        workspace.array("token words", tokens, np.int32),
        workspace.floats("token shares", tokens * legacy_network.HIDDEN),
        workspace.floats("cell features", legacy_network.CELL_FEATURES),
    )
    sides = lexicon.source.weights, lexicon.target.weights
    kernels.legacy_classifier.classify(work.batch, *sides, weights, means, scratch)
