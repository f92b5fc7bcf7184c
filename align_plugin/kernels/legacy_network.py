"""The shape of the link classifier of formats 1 and 2: one hidden layer of rectified units.

Its weights are one (ROWS, HIDDEN) array. Saved models depend on this layout and on the meaning
of each feature in ``kernels.legacy_classifier``.
"""

from typing import NamedTuple

import numpy as np

from .layout import ALPHABET, LANES, PRINTED, Floats, Ints

HIDDEN = 2 * LANES
CELL_FEATURES, TOKEN_FEATURES = 24, 16
FEATURES = CELL_FEATURES + 2 * TOKEN_FEATURES
"""The first rows: those of the cell, of its source token and of its target token."""
WORDS = 101
"""Each side then has a row for rarer words, and one for each of its 100 most frequent."""
BIAS = FEATURES + 2 * WORDS
OUTPUT = BIAS + 1
OUTPUT_BIAS = OUTPUT + 1
"""Only the first number of this row is used."""
ROWS = OUTPUT_BIAS + 1

MOST_WEIGHT = 1e6

PUNCTUATION = np.ones(ALPHABET, np.float32)
"""By the code of a token's first letter. Code 0 means that the spelling is not known."""
PUNCTUATION[[0, *(code for code, letter in enumerate(PRINTED, 2) if letter.isalnum())]] = 0


class Classifying(NamedTuple):
    """Room for the largest pair of a batch. Source tokens come before target tokens."""

    grid: Floats
    """The mean posteriors with a border of zeros: (rows + 4) * (padded(columns) + 16) + 16."""
    candidates: Ints
    """One packed cell for each."""
    tokens: Floats
    """(tokens, TOKEN_FEATURES)"""
    words: Ints
    """Each token's row of weights."""
    shares: Floats
    """(tokens, HIDDEN)"""
    cell: Floats
    """(CELL_FEATURES,)"""
