"""Runs the link classifier's kernels on a batch of posteriors."""

from typing import NamedTuple

import numpy as np

from align_plugin import kernels
from align_plugin.inference.batches import Work
from align_plugin.inference.workspace import workspace
from align_plugin.kernels.layout import SOURCE_LENGTH, TARGET_LENGTH, Floats, Ints, Lexicon
from align_plugin.kernels.network import CELL_FEATURES, FEATURES, HIDDEN, TOKEN_FEATURES
from align_plugin.kernels.scratch import Classifying


class Candidates(NamedTuple):
    """The cells that the classifier judges."""

    places: Ints
    """(candidates, 4): the source and target index, and their words' rows of weights."""
    features: Floats
    """(candidates, FEATURES)"""

    @classmethod
    def empty(cls, size: int = 0) -> "Candidates":
        return cls(np.empty((size, 4), np.int32), np.empty((size, FEATURES), np.float32))


def _scratch(work: Work) -> Classifying:
    tokens = int((work.batch.shape[:, SOURCE_LENGTH] + work.batch.shape[:, TARGET_LENGTH]).max())
    return Classifying(
        work.scratch(),  # inference is over, and a chain's room is larger than the grid
        workspace.array("links", work.size, np.int32),
        workspace.floats("token features", tokens * TOKEN_FEATURES),
        workspace.array("token words", tokens, np.int32),
        workspace.floats("token shares", tokens * HIDDEN),
        workspace.floats("cell features", CELL_FEATURES),
    )


def classify(work: Work, lexicon: Lexicon, weights: Floats, means: Floats) -> None:
    """Turn a batch's mean posteriors into the classifier's confidences."""
    sides = lexicon.source.weights, lexicon.target.weights
    kernels.classifier.classify(work.batch, *sides, weights, means, _scratch(work))


def candidates(work: Work, index: int, lexicon: Lexicon, means: Floats) -> Candidates:
    """Return what the classifier would see of one pair of a batch."""
    sides = lexicon.source.weights, lexicon.target.weights
    given = work.batch, index, *sides, means, _scratch(work)
    found = Candidates.empty(kernels.classifier.describe(*given, *Candidates.empty()))
    kernels.classifier.describe(*given, *found)
    return found
