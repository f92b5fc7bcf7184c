"""Fits the link classifier to gold, by Adam (Kingma and Ba 2015) on the log loss."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from align_plugin.decoding.classifying import Candidates
from align_plugin.kernels.layout import Floats
from align_plugin.kernels.network import BIAS, FEATURES, MOST_WEIGHT, OUTPUT, OUTPUT_BIAS
from align_plugin.model.classifier import HALF, MIRROR

from .curves import Cells

_LEAST_SPREAD = 0.1


class Schedule(NamedTuple):
    """How to descend. The rates fall linearly to 0."""

    steps: int
    batch: int
    rate: float
    word_rate: float
    decay: float
    """Each step moves the weights toward those at the start, by this times the rate."""
    mirrored: bool = False
    """Whether the two halves of the hidden layer stay mirror images."""


class Examples(NamedTuple):
    """Candidates, each a sure link or a wrong one. Merely possible links are left out."""

    candidates: Candidates
    labels: Floats

    @classmethod
    def of(cls, candidates: Sequence[Candidates], marked: Sequence[Cells]) -> "Examples":
        places, features = map(np.concatenate, zip(*candidates, strict=True))
        _, sure, possible = Cells.join(marked)
        kept = sure | ~possible
        return cls(Candidates(places[kept], features[kept]), sure[kept].astype(np.float32))


def _hidden(weights: Floats, candidates: Candidates) -> Floats:
    words = weights[candidates.places[:, 2]] + weights[candidates.places[:, 3]]
    return np.asarray(
        np.maximum(candidates.features @ weights[:FEATURES] + words + weights[BIAS], 0)
    )


def _probabilities(weights: Floats, hidden: Floats) -> Floats:
    log_odds = hidden @ weights[OUTPUT] + weights[OUTPUT_BIAS, 0]
    return np.asarray((1 + np.tanh(log_odds / 2)) / 2)


def predict(weights: Floats, candidates: Candidates) -> Floats:
    """Return the confidence of each candidate."""
    return _probabilities(weights, _hidden(weights, candidates))


def _gradient(weights: Floats, batch: Candidates, labels: Floats, schedule: Schedule) -> Floats:
    hidden = _hidden(weights, batch)
    errors = (_probabilities(weights, hidden) - labels) / len(labels)
    back = np.outer(errors, weights[OUTPUT]) * (hidden > 0)
    gradient = np.zeros_like(weights)
    gradient[:FEATURES] = batch.features.T @ back
    gradient[BIAS] = back.sum(axis=0)
    gradient[OUTPUT] = errors @ hidden
    gradient[OUTPUT_BIAS, 0] = errors.sum()
    if schedule.word_rate:
        has_word = np.zeros((BIAS - FEATURES, len(labels)), np.float32)
        has_word[batch.places[:, 2:].T - FEATURES, np.arange(len(labels))] = 1
        gradient[FEATURES:BIAS] = has_word @ back
    if schedule.mirrored:
        rows = np.append(MIRROR, [BIAS, OUTPUT])
        own = np.append(np.arange(FEATURES), [BIAS, OUTPUT])
        gradient[own] += np.roll(gradient[rows], HALF, axis=1)
    return gradient


def _rescaled(weights: Floats, offset: Floats, scale: Floats) -> Floats:
    """Return weights that do the same for features that are ``(old - offset) / scale``."""
    changed = weights.copy()
    changed[BIAS] += offset @ weights[:FEATURES]
    changed[:FEATURES] *= scale[:, None]
    return changed


def fit_classifier(
    start: Floats, examples: Examples, schedule: Schedule, order: NDArray[np.integer] | None = None
) -> Floats:
    """Return weights that tell the examples apart.

    Batches are drawn from the examples that ``order`` lists, by default from all.
    """
    places, features = examples.candidates
    mean, spread = features.mean(axis=0), features.std(axis=0) + np.float32(_LEAST_SPREAD)
    if schedule.mirrored:
        mean, spread = (mean + mean[MIRROR]) / 2, (spread + spread[MIRROR]) / 2
    features = (features - mean) / spread
    start = _rescaled(start, mean, spread)
    weights, first, second = start.copy(), np.zeros_like(start), np.zeros_like(start)
    rates = np.full((len(start), 1), schedule.rate, np.float32)
    rates[FEATURES:BIAS] = schedule.word_rate
    random = np.random.default_rng(0)
    for step in range(1, schedule.steps + 1):
        chosen = random.choice(len(features) if order is None else order, schedule.batch)
        batch = Candidates(places[chosen], features[chosen])
        gradient = _gradient(weights, batch, examples.labels[chosen], schedule)
        first += 0.1 * (gradient - first)
        second += 0.01 * (gradient**2 - second)
        direction = first / (1 - 0.9**step) / (np.sqrt(second / (1 - 0.99**step)) + 1e-5)
        direction += schedule.decay * (weights - start)
        weights -= rates * (1 - (step - 1) / schedule.steps) * direction
    weights = _rescaled(weights, -mean / spread, 1 / spread)
    return np.clip(np.nan_to_num(weights), -MOST_WEIGHT / 2, MOST_WEIGHT / 2)
