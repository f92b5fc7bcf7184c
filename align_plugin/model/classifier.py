"""The link classifier's weights, and what it knows of a model's words."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from align_plugin.kernels import network
from align_plugin.kernels.layout import Floats, Longs

BUILT_IN = "classifier.npy"
KINDS = ("plain", "guided", "untrained")
"""The sets of built-in weights: without similarities, with them, and with them but no lexicon."""

HALF = network.HIDDEN // 2
MIRROR: Longs = np.concatenate(
    [
        np.arange(network.CELL_FEATURES) ^ 1,
        np.roll(np.arange(network.CELL_FEATURES, network.FEATURES), network.TOKEN_FEATURES),
    ]
)
"""What each feature becomes if source and target trade places."""


class Classifier(NamedTuple):
    """Weights for pairs without similarities, and for pairs with them. Either may be absent."""

    plain: Floats | None = None
    guided: Floats | None = None
    tuned: bool = False


NO_CLASSIFIER = Classifier()


def mirrored(half: Floats) -> Floats:
    """Make whole weights that treat both sides alike.

    ``half`` is (FEATURES + 3, HALF): the rows of the features, and then the last three.
    """
    weights = np.zeros((network.ROWS, network.HIDDEN), np.float32)
    weights[: network.FEATURES] = np.hstack([half[: network.FEATURES], half[MIRROR]])
    weights[network.BIAS :] = np.tile(half[network.FEATURES :], 2)
    return weights


@cache
def built_in(kind: str) -> Floats:
    """Return the weights of one of ``KINDS``."""
    with files("align_plugin.model").joinpath(BUILT_IN).open("rb") as file:
        return mirrored(np.load(file)[KINDS.index(kind)])
