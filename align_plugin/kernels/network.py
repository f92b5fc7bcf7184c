"""The shape of the link classifier, a network with one hidden layer of rectified units.

Its weights are one (ROWS, HIDDEN) array. Saved models depend on this layout, and on the meaning of
each feature in ``kernels.features``. Importing this does not import numba.
"""

from typing import NamedTuple

import numpy as np

from .layout import ALPHABET, LANES, PRINTED, Bytes, FloatRows, Floats, Ints, Longs

HIDDEN = 4 * LANES
MOST_WEIGHT = 1e6

# A cell's features come in twos, which trade places if source and target do.
POSTERIOR_FEATURES, SIMILARITY_FEATURES = 32, 12
CELL_FEATURES = POSTERIOR_FEATURES + SIMILARITY_FEATURES

# A token's features. The first SHARED are also given for the tokens before and after it.
FREQUENCY, USUAL_LINKS, PUNCTUATION, LENGTH, LINKED, BEST_SIMILARITY, SHARED = range(7)
WORD = 3 * SHARED
"""From here on come the other columns of ``Sides.source_words``."""
WORD_FEATURES = 12
SHARPNESS, LINKED_BEFORE, LINKED_AFTER, LENGTH_RATIO, LIKE_BEFORE, LIKE_AFTER, TOKEN_FEATURES = (
    range(WORD + WORD_FEATURES - 2, WORD + WORD_FEATURES + 5)
)

FEATURES = CELL_FEATURES + 2 * TOKEN_FEATURES
"""The first rows of weights: those of the cell, of its source token and of its target token."""
WORDS = 101
"""Each side then has a row for rarer words, and one for each of its 100 most frequent. These are
zero in the built-in weights."""
BIAS = FEATURES + 2 * WORDS
OUTPUT = BIAS + 1
OUTPUT_BIAS = OUTPUT + 1
"""Only the first number of this row is used."""
ROWS = OUTPUT_BIAS + 1

BORDER = 3
"""The cells around a grid."""

IS_PUNCTUATION = np.ones(ALPHABET, np.float32)
"""By the code of a token's first letter. Code 0 means that the spelling is not known."""
IS_PUNCTUATION[[0, *(code for code, letter in enumerate(PRINTED, 2) if letter.isalnum())]] = 0


class Sides(NamedTuple):
    """What is known of a batch besides its posteriors."""

    source_words: FloatRows
    target_words: FloatRows
    """(types, WORD_FEATURES), starting with FREQUENCY and USUAL_LINKS."""
    levels: Bytes
    starts: Longs
    """Where each pair's similarities start in ``levels``, or -1 if it has none."""
    standard: Floats
    """What each level stands for."""


class Classifying(NamedTuple):
    """Room for the largest pair of a batch. Source tokens come before target tokens."""

    posteriors: Floats
    similarities: Floats
    """Two grids with a border of zeros; see ``grid_size``."""
    candidates: Ints
    """One packed cell for each."""
    tokens: FloatRows
    """(tokens, TOKEN_FEATURES)"""
    words: Ints
    """Each token's row of weights."""
    partners: Ints
    """Each token's likeliest partner."""
    shares: Floats
    """(tokens, HIDDEN)"""
    cell: Floats
    """(CELL_FEATURES,)"""


def grid_size(rows: Longs, columns: Longs) -> int:
    """Return how many floats a grid needs for the largest of some pairs."""
    return int(((rows + 2 * BORDER) * (columns + 2 * LANES)).max()) + 2 * LANES
