"""How each word behaves in the training text, as features for the link classifier."""

import numpy as np

from align_plugin.kernels.layout import (
    ARRIVAL_CENTRE,
    FERTILITY_CLASS,
    JUMP_CLASS,
    MAX_RADIUS,
    POOLED,
    VIEWS,
    Classes,
    Context,
    Floats,
)
from align_plugin.kernels.network import WORD_FEATURES

from .model import Model

_PSEUDO_TOKENS = 3
_OFFSETS = np.array([-1, 0, 2])


def word_features(model: Model, side: int, classes: Classes, context: Context) -> Floats:
    """Return (types, WORD_FEATURES). A model with no lexicon knows nothing of any word."""
    vocabulary = (model.source, model.target)[side]
    ids = vocabulary.words.ids
    if not model.passes:
        return np.zeros((len(ids), WORD_FEATURES), np.float32)
    word = ids[:, VIEWS]
    tokens = vocabulary.frequency.sum()
    frequency = vocabulary.class_frequency[word]
    links, null = classes.weights[word, 0], classes.weights[word, 2]
    side_links = min(float(model.links[1][:, side].sum(dtype=np.float64)) / tokens, 2)
    usual_links = (links + _PSEUDO_TOKENS * side_links) / (frequency + _PSEUDO_TOKENS)

    jumps = model.jumps[side][:, MAX_RADIUS + _OFFSETS]
    leaving = np.log((jumps[ids[:, JUMP_CLASS]] + 0.01) / (jumps[POOLED] + 0.01))
    arriving, many_links = np.zeros_like(leaving), np.zeros(len(ids))
    if context.active:
        arriving = np.log(context.arrivals[1 - side][:, ARRIVAL_CENTRE + _OFFSETS])[
            ids[:, JUMP_CLASS]
        ]
        many_links = np.sqrt(context.fertility[side, ids[:, FERTILITY_CLASS], 2])
    columns = [
        np.log1p(1000 * frequency / tokens) / 2,
        np.minimum(usual_links, 3),
        1 / np.sqrt(1 + frequency),
        null / (1 + null),
        many_links,
        np.full(len(ids), side_links),
    ]
    return np.column_stack([*columns, leaving, arriving]).astype(np.float32)
