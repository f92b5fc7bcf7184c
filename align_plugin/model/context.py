"""Fertility and arrival: their counts, and the weights that ``kernels.context`` takes."""

from typing import NamedTuple

import numpy as np

from align_plugin.kernels.layout import (
    ARRIVAL_CENTRE,
    ARRIVAL_WIDTH,
    FERTILITY_CLASS,
    JUMP_UNIT,
    MAX_RADIUS,
    Context,
    Doubles,
    Tallies,
)

from .recipe import Recipe
from .vocabulary import Vocabulary

OFFSETS = 2 * MAX_RADIUS + 1
_BUCKETS = np.clip(np.arange(ARRIVAL_WIDTH) - ARRIVAL_CENTRE, -MAX_RADIUS, MAX_RADIUS) + MAX_RADIUS

NO_CONTEXT = Context(False, np.zeros((0, 0, 4), np.float32), np.zeros((0, 0, 0), np.float32))


class ContextCounts(NamedTuple):
    """Expected counts, for each direction."""

    fertility: Doubles
    """(2, fertility classes, 3): the given tokens with 0, 1 and more links; 0 is rare words."""
    arrivals: Doubles
    """(2, jump classes, OFFSETS): by generated word, the offsets from the last anchor."""

    @classmethod
    def none(cls, recipe: Recipe, jump_classes: int) -> "ContextCounts":
        classes = 1 + recipe.fertility_words
        return cls(np.zeros((2, classes, 3)), np.zeros((2, jump_classes, OFFSETS)))

    def plus(self, tallies: Tallies) -> "ContextCounts":
        arrivals = tallies.arrivals @ (_BUCKETS[:, None] == np.arange(OFFSETS)).astype(np.int64)
        return ContextCounts(
            self.fertility + tallies.fertility[..., :3] / JUMP_UNIT,
            self.arrivals + arrivals / JUMP_UNIT,
        )

    def carried(self, old: list[Vocabulary], new: list[Vocabulary]) -> "ContextCounts":
        """Return the counts for vocabularies that have grown, and so rank their words anew."""
        fertility = np.zeros_like(self.fertility)
        fertility[:, 0] = self.fertility[:, 0]
        for side, counts in enumerate(self.fertility):
            before = old[side].words.ids[:, FERTILITY_CLASS]
            types = np.flatnonzero(before)
            after = new[side].words.ids[types, FERTILITY_CLASS]
            np.add.at(fertility[side], after, counts[before[types]])
        return self._replace(fertility=fertility)


def _toward(counts: Doubles, prior: Doubles, pseudo_counts: float) -> Doubles:
    smoothed = counts + pseudo_counts * prior
    return np.asarray(smoothed / smoothed.sum(-1, keepdims=True))


def weights(counts: ContextCounts, recipe: Recipe) -> Context:
    """Turn counts into what reweighs emissions. With no counts yet, it only asks for some."""
    pooled = _toward(counts.fertility.sum(1, keepdims=True), np.ones(3), 0.3)
    chances = _toward(counts.fertility, pooled, recipe.fertility_pseudo_counts)
    chances[..., 2] *= recipe.many_links
    normaliser = np.broadcast_to(pooled[..., :1] / pooled[..., 1:2], (*chances.shape[:2], 1))
    usual = _toward(counts.arrivals.sum(1, keepdims=True), np.ones(OFFSETS), 0.1)
    ratios = _toward(counts.arrivals, usual, recipe.arrival_pseudo_counts) / usual
    ratios **= recipe.arrival_power
    return Context(
        bool(counts.fertility.any()),
        np.concatenate([chances, normaliser], -1).astype(np.float32),
        np.ascontiguousarray(ratios[..., _BUCKETS], np.float32),
    )
