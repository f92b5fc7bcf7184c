"""A model made from another aligner's counts, with no text."""

import dataclasses
from collections.abc import Mapping, Sequence
from itertools import compress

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
from align_plugin.model.vocabulary import Vocabulary

from .statistics import Counts

_USUAL_JUMPS = {offset: 0.12 / abs(offset - 1) ** 1.5 for offset in range(-9, 11) if offset != 1}
_USUAL_JUMPS[1] = 0.6


def _jump_counts(jumps: Sequence[Mapping[int, float]], classes: int) -> np.ndarray:
    counts = np.zeros((2, classes, 2, LANES))
    for direction, weights in enumerate(jumps):
        for offset, weight in (weights or _USUAL_JUMPS).items():
            if not 0 <= weight < 1e18:
                raise InputError(f"the weight of a jump must be a number from 0 up, not {weight}")
            counts[direction, POOLED, :, MAX_RADIUS + np.clip(offset, -MAX_RADIUS, MAX_RADIUS)] += (
                weight
            )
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
    if config.factors or config.stages[-1][0] != HMM or len(jumps or "fr") != 2:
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
    seen = _jump_counts(jumps or ({}, {}), model.jumps.shape[1])
    relative = dataclasses.replace(config, monotone_jumps=False)
    return dataclasses.replace(
        model,
        keys=counts.keys,
        counts=counts.reals(),
        jumps=distortion.estimate(model.jumps, seen, relative),
        kind=HMM,
        passes=1,
    )
