"""Similarities between words, put on one scale and stored as one byte a cell."""

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .kernels.layout import Bytes, Doubles, Floats

NEUTRAL = 0
"""The level of a cell that nothing is known of."""
_ZERO, _UNIT = 96, 64
STANDARD = (np.arange(256) - _ZERO) / _UNIT
"""What each other level stands for: 0 is a pair's usual cell, and 1 a word's usual best partner."""


def levels_of(similarity: ArrayLike, shape: tuple[int, int]) -> Bytes:
    """Standardise a pair's matrix, in which higher is more alike and NaN is unknown."""
    try:
        matrix = np.asarray(similarity, np.float64)
    except (TypeError, ValueError):
        raise InputError("a similarity must be a matrix of numbers") from None
    if matrix.shape != shape and (matrix.size or 0 not in shape):
        raise InputError(f"the similarity has shape {matrix.shape}, not (source, target) = {shape}")
    if np.isinf(matrix).any():
        raise InputError("a similarity must be finite, or NaN if it is unknown")
    levels, known = np.full(matrix.shape, NEUTRAL, np.uint8), ~np.isnan(matrix)
    if known.any():
        best = np.concatenate([np.fmax.reduce(matrix, axis) for axis in (0, 1)])
        usual = matrix[known].mean()
        if (spread := np.nanmean(best) - usual) > 1e-9 * abs(usual):
            standard = (matrix[known] - usual) / spread
            levels[known] = np.clip(np.rint(standard * _UNIT + _ZERO), 1, 255)
    return levels.ravel()


def matrix_of(levels: Bytes | None, shape: tuple[int, int]) -> Doubles | None:
    """Return a similarity that has these levels."""
    if levels is None:
        return None
    return np.where(levels == NEUTRAL, np.nan, STANDARD[levels]).reshape(shape)


def cosines(source: Floats, target: Floats) -> Floats:
    """Compare word vectors, less each sentence's mean. A vector of zeros or NaN gives NaN."""
    sides = []
    for vectors in (source, target):
        known = np.isfinite(vectors).all(1) & vectors.any(1)
        centred = np.full_like(vectors, np.nan)
        if known.any():
            kept = vectors[known]
            if len(kept) > 1:
                kept = kept - kept.mean(0)
            centred[known] = kept / np.maximum(np.linalg.norm(kept, axis=1, keepdims=True), 1e-20)
        sides.append(centred)
    return np.asarray(np.einsum("id,jd->ij", *sides))  # BLAS would depend on its threads
