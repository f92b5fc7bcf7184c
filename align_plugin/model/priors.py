"""Null probabilities, the prior of a link given its tags or similarity, and the phrase model."""

import numpy as np

from align_plugin.kernels.layout import (
    LABELS,
    MODEL1,
    NULL,
    TAG,
    VIEWS,
    Doubles,
    Floats,
    Longs,
    key_major,
    key_minor,
)
from align_plugin.similarity import NEUTRAL, STANDARD

from . import distortion
from .config import Config
from .model import Model
from .recipe import Recipe
from .vocabulary import Vocabulary

_NULL = 0.1
"""Where a learned probability of null starts."""
_NULL_RANGE = 1e-4, 0.99

# A label may follow another if it starts a phrase just when the other ends one.
_LEGAL = (np.arange(LABELS)[:, None] >> 1) == (np.arange(LABELS) & 1)


def untrained(source: Vocabulary, target: Vocabulary) -> Model:
    """Return the model before any pass."""
    config, tags = source.config, max(len(source.tags), len(target.tags)) + 1
    return Model(
        config,
        source,
        target,
        np.zeros(0, np.int64),
        np.zeros((0, 2), np.float32),
        distortion.uniform(tags),
        _initial_null(config, tags),
        estimate_labels(config),
        MODEL1,
        0,
    )


def null_by_length(config: Config) -> bool:
    """Whether the odds of null are divided by the length of the generating sentence."""
    possible = config.recipe.tagged_null_by_length or "null" not in config.tag_priors
    return config.null == "length" and possible


def _initial_null(config: Config, tags: int) -> Doubles:
    """Return the probability of null for each direction and tag."""
    if null_by_length(config):
        return np.full((2, tags), 0.5)  # odds of 1, which the kernel divides by the length
    return np.full((2, tags), config.null if isinstance(config.null, float) else _NULL)


def estimate_null(model: Model, seen: float) -> Doubles:
    """Re-estimate null from a model's counts, which cover the share ``seen`` of its tokens."""
    config, null = model.config, _initial_null(model.config, model.null.shape[1])
    if config.null != "learned" and "null" not in config.tag_priors:
        return np.clip(null, *_NULL_RANGE)
    pseudo = config.recipe.tag_pseudo_counts
    for direction, side in enumerate((model.target, model.source)):
        nulls = side.sum_by_tag(model.special_counts(1 - direction, NULL))
        tokens = side.tag_frequency * seen
        if config.null == "learned":
            null[direction] = nulls.sum() / tokens.sum()
        if "null" in config.tag_priors:
            # Tags share out the overall probability in proportion to their null rates.
            overall = max(nulls.sum() / tokens.sum(), 1e-4)
            rates = (nulls + pseudo * overall) / (tokens + pseudo)
            rates /= overall
            if null_by_length(config):  # the odds, not the probability, are what they scale
                rates *= 2 / (1 + rates)
            null[direction, : len(rates)] *= rates
    return np.clip(null, *_NULL_RANGE)


def tag_weights(model: Model) -> Floats | None:
    """Return what the forward and reverse emissions are multiplied by: (source, target, 2)."""
    if "link" not in model.config.tag_priors:
        return None
    pseudo, (keys, counts) = model.config.recipe.tag_pseudo_counts, model.links
    shape = len(model.source.tags) + 1, len(model.target.tags) + 1
    cells = model.source.words.ids[key_major(keys), TAG] * shape[1]
    cells += model.target.words.ids[key_minor(keys), TAG]
    weights = np.empty((*shape, 2), np.float32)
    for direction, generated in enumerate((model.target, model.source)):
        links = np.bincount(cells, counts[:, direction], shape[0] * shape[1]).reshape(shape)
        links = links.T if direction else links
        rarity = generated.tag_frequency.sum() / np.maximum(generated.tag_frequency, 1)
        ratio = (links * rarity + pseudo) / (links.sum(1, keepdims=True) + pseudo)
        ratio[0], ratio[:, 0] = 1, 1  # a missing tag says nothing
        weights[..., direction] = (ratio.T if direction else ratio) ** model.config.recipe.tag_power
    return weights


def level_weights(recipe: Recipe) -> Floats:
    """Return what emissions are multiplied by, for each level of similarity."""
    weights = np.exp(recipe.similarity_scale * (STANDARD - recipe.similarity_offset))
    weights[NEUTRAL] = 1
    return np.asarray(weights, np.float32)


def estimate_labels(config: Config, counts: Longs | None = None) -> Doubles:
    """Return each side's probabilities of one phrase label after another."""
    leaning = (
        _LEGAL * np.where(np.arange(LABELS) >> 1, 0.6, 0.4) * config.recipe.label_pseudo_counts
    )
    weights = leaning + (np.zeros((2, LABELS, LABELS)) if counts is None else counts)
    return np.asarray(weights / weights.sum(-1, keepdims=True))


def label_weights(model: Model, side: int) -> Floats:
    """Return, for each class of a side, the log of P(word | label) / P(word)."""
    vocabulary = (model.source, model.target)[side]
    words, weights = vocabulary.words.ids[:, VIEWS], []
    for label in range(LABELS):
        counts = model.special_counts(side, NULL + 1 + label)
        weights.append(np.bincount(words, counts, vocabulary.classes))
    table, pseudo = np.stack(weights, 1), model.config.recipe.label_pseudo_counts
    overall = (table.sum(0) + 1) / (table.sum() + LABELS)
    given_word = (table + pseudo * overall) / (table.sum(1, keepdims=True) + pseudo)
    return np.asarray(np.log(given_word / overall), np.float32)
