"""Fits the link classifier to gold."""

from collections.abc import Sequence

import numpy as np

from align_plugin import kernels
from align_plugin.decoding.classifying import Candidates
from align_plugin.kernels.layout import Floats
from align_plugin.kernels.network import BIAS, FEATURES, HIDDEN, MOST_WEIGHT, OUTPUT, ROWS

from .curves import Cells

_EPOCHS = 20
_RATE, _WORD_RATE = 0.01, 0.04
_DECAY = 0.15
"""Weights shrink by this much before each epoch. It and the rates fall linearly to 0."""
_LEAST_SPREAD = 0.05


def fit_classifier(candidates: Sequence[Candidates], marked: Sequence[Cells]) -> Floats:
    """Return weights that tell sure links from wrong ones. Merely possible links are left out."""
    places, features = map(np.concatenate, zip(*candidates, strict=True))
    _, sure, possible = Cells.join(marked)
    examples, labels = np.flatnonzero(sure | ~possible), sure.astype(np.float32)
    mean, spread = features.mean(0), features.std(0) + np.float32(_LEAST_SPREAD)
    features = (features - mean) / spread
    random = np.random.default_rng(0)
    weights = np.zeros((ROWS, HIDDEN), np.float32)
    weights[:FEATURES] = random.normal(0, 0.05, (FEATURES, HIDDEN))
    weights[OUTPUT] = random.normal(0, 0.2, HIDDEN)
    for epoch in range(_EPOCHS):
        left = 1 - epoch / _EPOCHS
        weights[:BIAS] *= 1 - _DECAY * left
        weights[OUTPUT] *= 1 - _DECAY * left
        order = random.permutation(examples)
        kernels.classifier.descend(
            weights, places, features, labels, order, _RATE * left, _WORD_RATE * left
        )
    weights[:FEATURES] /= spread[:, None]  # so that decoding need not standardise
    weights[BIAS] -= (mean[:, None] * weights[:FEATURES]).sum(0)
    return np.clip(np.nan_to_num(weights), -MOST_WEIGHT / 2, MOST_WEIGHT / 2)


def predict(weights: Floats, candidates: Candidates) -> Floats:
    """Return the confidence of each candidate."""
    confidences = np.empty(len(candidates.places), np.float32)
    kernels.classifier.predict(weights, *candidates, confidences)
    return confidences
