"""Models made with no text: from another aligner's counts, or from nothing."""

import dataclasses
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np

from align_plugin.entries import Entry
from align_plugin.errors import InputError, SettingsError
from align_plugin.kernels.layout import (
    HMM,
    JUMP_UNIT,
    LANES,
    LAST,
    MAX_RADIUS,
    NULL,
    POOLED,
    TYPE,
    pack_key,
)
from align_plugin.model import distortion
from align_plugin.model.config import Config
from align_plugin.model.model import Model
from align_plugin.model.priors import untrained
from align_plugin.model.recipe import Recipe
from align_plugin.model.vocabulary import Vocabulary

from .statistics import Counts

_USUAL_JUMPS = {offset: 0.12 / abs(offset - 1) ** 1.5 for offset in range(-9, 11) if offset != 1}
_USUAL_JUMPS[1] = 0.6
_WITHOUT_WORDS: dict[str, Any] = {
    "similarity_scale": 14.0,
    "similarity_offset": 0.35,
    "first_pass_cognates": 100.0,
}
"""With no lexicon to correct it, similarity has to count for more."""


def _jump_counts(jumps: Sequence[Mapping[int, float]], classes: int) -> np.ndarray:
    counts = np.zeros((2, classes, 2, LANES))
    for direction, weights in enumerate(jumps):
        for offset, weight in (weights or _USUAL_JUMPS).items():
            if not 0 <= weight < 1e18:
                raise InputError(f"the weight of a jump must be a number from 0 up, not {weight}")
            bucket = MAX_RADIUS + np.clip(offset, -MAX_RADIUS, MAX_RADIUS)
            counts[direction, POOLED, :, bucket] += weight
    counts[:, : LAST + 1] = counts[:, POOLED, None]
    counts /= np.maximum(counts.sum(-1, keepdims=True), 1e-30)
    return (counts * JUMP_UNIT * 1000).astype(np.int64)


def from_table(
    config: Config, entries: list[Entry], jumps: Sequence[Mapping[int, float]] | None
) -> Model:
    """Take each entry as so many links. Word frequencies are the table's totals."""
    weights = np.array([entry.weight for entry in entries])
    if not any(entry.source and entry.target and entry.weight for entry in entries):
        raise InputError("the table has no pair of words with a weight above 0")
    jumps = jumps or ({}, {})
    if config.factors or config.stages[-1][0] != HMM or len(jumps) != 2:
        raise SettingsError("a table makes an HMM without factors, and takes two sets of jumps")
    sides, types = [], []
    for words in ([entry.source for entry in entries], [entry.target for entry in entries]):
        real = np.array([bool(word) for word in words])
        sides.append(Vocabulary.empty(config).extended(list(compress(words, real)), weights[real]))
        types.append(np.where(real, sides[-1].describe(words).ids[:, TYPE], NULL).astype(np.int64))
    counts = Counts.of(
        pack_key(*types), np.stack([weights * (types[1] > 0), weights * (types[0] > 0)], 1)
    )
    model = untrained(*sides)
    seen = _jump_counts(jumps, model.jumps.shape[1])
    relative = dataclasses.replace(config, monotone_jumps=False)
    return dataclasses.replace(
        model,
        keys=counts.keys,
        counts=counts.reals(),
        jumps=distortion.estimate(model.jumps, seen, relative),
        kind=HMM,
        passes=1,
    )


def blank(config: Config) -> Model:
    """Return a model that knows only cognates and the usual word order, for use with a prior."""
    recipe = dataclasses.replace(Recipe(), **_WITHOUT_WORDS)
    plain = dataclasses.replace(
        config, recipe=recipe, factors=None, tag_priors=frozenset(), stages=((HMM, 1),)
    )
    model = from_table(plain, [Entry("\0", "\0", 1e-9)], None)
    config = dataclasses.replace(plain, factors=config.factors)
    vocabulary = Vocabulary.empty(config).extended(["\0"], np.ones(1))
    return dataclasses.replace(model, config=config, source=vocabulary, target=vocabulary, passes=0)
