"""Null probabilities, the prior of a link given its tags, and the phrase model."""

from typing import TYPE_CHECKING

import numpy as np

from align_plugin.kernels.layout import KEY_MASK, LABELS, NULL, TAG, VIEWS, Doubles, Floats, Longs
from align_plugin.settings import Settings

if TYPE_CHECKING:
    from .model import Model

_NULL = 0.1
_TAG_PSEUDO_COUNTS = 20.0
_TAG_POWER = 0.5
"""Words already say much of what their tags do, so the tags' evidence is discounted."""
_LABEL_PSEUDO_COUNTS = 20.0

# A label may follow another if it starts a phrase just when the other ends one.
_LEGAL = (np.arange(LABELS)[:, None] >> 1) == (np.arange(LABELS) & 1)


def null_by_length(settings: Settings) -> bool:
    """Whether the probability of null is 1 / (length + 1)."""
    return settings._null == "length" and not settings._uses_tags("null")


def initial_null(settings: Settings, tags: int) -> Doubles:
    """Return the probability of null for each direction and tag."""
    if null_by_length(settings):
        return np.full((2, tags), 0.5)  # odds of 1, which the kernel divides by the length
    return np.full((2, tags), settings._null if isinstance(settings._null, float) else _NULL)


def estimate_null(model: "Model", seen: float) -> Doubles:
    """Re-estimate null from a model's counts, which cover the share ``seen`` of its tokens."""
    settings, null = model.settings, initial_null(model.settings, model.null.shape[1])
    for direction, side in enumerate((model.target, model.source)):
        nulls = side.sum_by_tag(model.special_counts(1 - direction, NULL))
        tokens = side.tag_frequency * seen
        if settings._null == "learned":
            null[direction] = nulls.sum() / tokens.sum()
        if settings._uses_tags("null"):
            # Tags share out the overall probability in proportion to their null rates.
            overall = max(nulls.sum() / tokens.sum(), 1e-4)
            rates = (nulls + _TAG_PSEUDO_COUNTS * overall) / (tokens + _TAG_PSEUDO_COUNTS)
            null[direction, : len(rates)] *= rates / overall
    return np.clip(null, 1e-4, 0.99)


def tag_weights(model: "Model") -> Floats | None:
    """Return what the forward and reverse emissions are multiplied by: (source, target, 2)."""
    if not model.settings._uses_tags("link"):
        return None
    keys, counts = model.links
    shape = len(model.source.tags) + 1, len(model.target.tags) + 1
    cells = model.source.words.ids[keys >> 32, TAG] * shape[1]
    cells += model.target.words.ids[keys & KEY_MASK, TAG]
    weights = np.empty((*shape, 2), np.float32)
    for direction, generated in enumerate((model.target, model.source)):
        links = np.bincount(cells, counts[:, direction], shape[0] * shape[1]).reshape(shape)
        links = links.T if direction else links
        rarity = generated.tag_frequency.sum() / np.maximum(generated.tag_frequency, 1)
        ratio = (links * rarity + _TAG_PSEUDO_COUNTS) / (
            links.sum(1, keepdims=True) + _TAG_PSEUDO_COUNTS
        )
        ratio[0], ratio[:, 0] = 1, 1  # a missing tag says nothing
        weights[..., direction] = (ratio.T if direction else ratio) ** _TAG_POWER
    return weights


def estimate_labels(counts: Longs | None = None) -> Doubles:
    """Return each side's probabilities of one phrase label after another."""
    leaning = _LEGAL * np.where(np.arange(LABELS) >> 1, 0.6, 0.4) * _LABEL_PSEUDO_COUNTS
    weights = leaning + (np.zeros((2, LABELS, LABELS)) if counts is None else counts)
    return np.asarray(weights / weights.sum(-1, keepdims=True))


def label_weights(model: "Model", side: int) -> Floats:
    """Return, for each class of a side, the log of P(word | label) / P(word)."""
    vocabulary = (model.source, model.target)[side]
    words, weights = vocabulary.words.ids[:, VIEWS], []
    for label in range(LABELS):
        counts = model.special_counts(side, NULL + 1 + label)
        weights.append(np.bincount(words, counts, vocabulary.classes))
    table = np.stack(weights, 1)
    overall = (table.sum(0) + 1) / (table.sum() + LABELS)
    given_word = (table + _LABEL_PSEUDO_COUNTS * overall) / (
        table.sum(1, keepdims=True) + _LABEL_PSEUDO_COUNTS
    )
    return np.asarray(np.log(given_word / overall), np.float32)
