"""A log-linear model over hashed features, whose size does not grow with the corpus."""

import base64
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from .links import Matrix

B = TypeVar("B")
Slots = NDArray[np.uint32]
"""For one feature, the place of the weight of each candidate, along the last axis."""

_SIZE = 1 << 18
_STORED = np.dtype("<f2")
_PASSES = 3
_STEP = 0.1
"""Steps are small, so that the model learns what is regular and not the errors of its examples."""


@lru_cache(maxsize=1 << 15)
def code(text: str) -> int:
    """Return a number for a string, the same in every process."""
    return zlib.crc32(text.encode("utf-8", "replace"))


def hashed(features: Iterable[Sequence[NDArray[Any]]]) -> Iterator[Slots]:
    """Yield the slots of each feature, which combines arrays of integers that broadcast."""
    for number, parts in enumerate(features):
        mixed = np.array([code(str(number))], np.uint32)
        for part in parts:
            mixed = (mixed ^ part.astype(np.uint32)) * np.uint32(2654435761)
            mixed ^= mixed >> 15
        yield mixed % _SIZE


def for_classes(features: Iterable[Sequence[NDArray[Any]]], count: int) -> Iterator[Slots]:
    """Like ``hashed``, but add a last axis for so many classes."""
    classes = np.arange(count, dtype=np.uint32)
    for slots in hashed(features):
        yield (slots[..., None] + classes) % _SIZE


class LinearModel:
    """Chooses among candidates by the sum of their features' weights."""

    def __init__(self, weights: NDArray[Any]) -> None:
        self._weights = weights.astype(np.float32)

    @classmethod
    def trained(
        cls, batches: Sequence[B], examples: Callable[[B], tuple[Iterable[Slots], Matrix]]
    ) -> Self:
        """Learn by AdaGrad. ``examples`` gives a batch's slots and its right answers' weights."""
        model = cls(np.zeros(_SIZE))
        squares = np.ones(_SIZE)
        turns = [(turn, place) for turn in range(_PASSES) for place in range(len(batches))]
        for _, place in sorted(turns, key=lambda each: (each[0], code(str(each)))):
            features, wanted = examples(batches[place])
            slots = np.stack(np.broadcast_arrays(*features))
            errors = wanted - model.probabilities(slots) * wanted.sum(axis=-1, keepdims=True)
            repeated = np.broadcast_to(errors, slots.shape)
            gradient = np.bincount(slots.ravel(), weights=repeated.ravel(), minlength=_SIZE)
            used = np.flatnonzero(gradient != 0)
            squares[used] += gradient[used] ** 2
            model._weights[used] += _STEP * gradient[used] / np.sqrt(squares[used])
        return cls(model._weights.astype(_STORED))  # rounded now, so that saving changes nothing

    @classmethod
    def loaded(cls, saved: str) -> Self:
        """Return the model that gave ``saved``. Raises ``ValueError`` if that is damaged."""
        weights = np.frombuffer(base64.b64decode(saved, validate=True), _STORED)
        if len(weights) != _SIZE or not np.isfinite(weights).all():
            raise ValueError("not weights")
        return cls(weights)

    def saved(self) -> str:
        """Return the weights as text."""
        return base64.b64encode(self._weights.astype(_STORED).tobytes()).decode()

    def probabilities(self, features: Iterable[Slots]) -> Matrix:
        """Return distributions over the last axis, in which nothing is impossible."""
        scores = np.zeros(1)
        for slots in features:
            scores = scores + self._weights.take(slots)
        scores -= scores.max(axis=-1, keepdims=True)
        shares: Matrix = np.exp(np.maximum(scores, -50))
        shares /= shares.sum(axis=-1, keepdims=True)
        return shares
