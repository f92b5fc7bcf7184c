"""The jump model: weights of offsets, by the class of the word jumped from."""

import numpy as np

from align_plugin.kernels.layout import (
    FIRST,
    JUMP_UNIT,
    LANES,
    LAST,
    MAX_RADIUS,
    POOLED,
    Doubles,
    Floats,
    Longs,
)

from .config import Config
from .vocabulary import JUMP_WORDS

LEAST_WEIGHT = 1e-6
_OFFSETS = np.arange(LANES) - MAX_RADIUS


def _normalised(weights: Doubles) -> Doubles:
    weights = np.maximum(weights / np.maximum(weights.sum(-1, keepdims=True), 1e-30), LEAST_WEIGHT)
    weights[:, (FIRST, LAST), : MAX_RADIUS + 1] = 0  # a sentence's ends lie outside it
    weights[..., -1] = 0
    return np.asarray(weights)


def uniform(tags: int) -> Floats:
    """Return equal weights, of shape (2, classes, LANES)."""
    return _normalised(np.ones((2, POOLED + JUMP_WORDS + tags, LANES))).astype(np.float32)


def estimate(old: Floats, counts: Longs, config: Config) -> Floats:
    """Re-estimate the weights from counts of shape (2, classes, seen and expected, LANES)."""
    buckets = np.clip(_OFFSETS, -config.recipe.radius, config.recipe.radius)
    totals = counts @ (buckets[:, None] == buckets).astype(np.int64) / JUMP_UNIT
    totals[:, POOLED] = totals[:, POOLED:].sum(1)
    seen, expected = totals[:, :, 0], totals[:, :, 1]
    if config.monotone_jumps:
        # Weights are normalised over the offsets that a position has room for, so relative
        # frequencies can lower the likelihood. This minorise-maximise step cannot. Agreement
        # has no objective to protect, and does as well or better with relative frequencies.
        weights = np.where(expected > 0, old * seen / np.maximum(expected, 1e-30), old)
    else:
        weights = seen.copy()
    mass = seen.sum(-1, keepdims=True)
    weights = _normalised(weights) * mass
    weights[:, POOLED + 1 :] += (
        config.recipe.jump_pseudo_counts * _normalised(weights)[:, POOLED, None]
    )
    return np.where(weights.any(-1, keepdims=True), _normalised(weights), old).astype(np.float32)
