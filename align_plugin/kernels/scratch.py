"""The shapes of the kernels' scratch memory, and the codes that they return."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .layout import ALPHABET, LANES, MAX_VIEWS, Floats, IntRows, Ints, LongRows, Longs

# emissions: the rows of ``Sentence.reals`` and ``Sentence.ints``. From SHARE and CLASS on, each
# name stands for one row per view.
BASE, COGNATE_SHARE, COGNATE_RARITY, LETTERS, NULL_WEIGHT, SHARE = range(6)
RARITY = SHARE + MAX_VIEWS
BLOCK_RANK, RARE, CLASS = range(3)
HASH, START, SIZE, DENSE, DENSE_FREQUENT, SPARSE = (CLASS + n * MAX_VIEWS for n in range(1, 7))
SENTENCE_ROWS = SPARSE + MAX_VIEWS
PROBES = 64
"""So many probes are gathered before their look-ups are made."""

# counts: the columns of ``Entries.table``, and the low bits of a place that index a 64-bit mask.
SOURCE, TARGET, FORWARD_COUNT, REVERSE_COUNT, ENTRY_COLUMNS = range(5)
MASK_BITS = 6

# dual: the steps that L-BFGS remembers, and the vectors that it needs in all.
MEMORY = 4
DUAL_VECTORS = 7 + 2 * MEMORY

SEARCH_ROWS = 11
"""search: the rows of ``state``."""

# symmetrize: the rows of ``scratch``, and the numbers in ``neighbours`` for each link.
SYMMETRIZE_ROWS = 7
NEIGHBOUR_SLOTS = 8

# tokens: the bytes that follow a text, and the faults of a line.
PADDING = 8
NO_SEPARATOR, MANY_SEPARATORS = 1, 2

# link_text: the faults of an A3 record.
NO_HEADER, NO_LIST, BAD_POSITION = 1, 2, 3


class Sentence(NamedTuple):
    """One sentence's coefficients: SENTENCE_ROWS rows of ``padded(length)`` values.

    Row RARE holds, at the start of each 16 tokens, a mask of those outside the block, and SPARSE
    one of those without a rank in ``Table.dense``. DENSE has those ranks, and DENSE_FREQUENT has
    them for the tokens in the block alone.
    """

    reals: Floats
    ints: Ints


class Emitting(NamedTuple):
    """What ``emissions.emit`` needs for one pair."""

    source: Sentence
    target: Sentence
    matches: Ints
    """(ALPHABET, padded target length): a mask of a letter's positions in each target token."""
    probes: Longs
    """(PROBES + 2, 3): 16 lanes for each of four views, lane 0's look-up, the step to the next."""
    pending: Longs
    """(PROBES + 2, 4 * LANES): look-ups with their slots; see ``packing``."""


class Entries(NamedTuple):
    """Posteriors that wait to be summed."""

    table: IntRows
    """(entries, ENTRY_COLUMNS): two types and two floats."""
    sizes: Ints
    """(source types,): how many entries each has."""
    order: Ints
    """(entries,): room for their numbers, grouped by source type."""


class Row(NamedTuple):
    """The counts of one source type. Between two types, all of this is zero."""

    counts: LongRows
    """(target types, 1 or 2)"""
    used: Longs
    """A bit for each target type that has a count."""
    used_words: Longs
    """A bit for each number of ``used`` that has a bit set."""


def empty_row(types: int, columns: int) -> Row:
    """Allocate for so many target types."""
    words = (types >> MASK_BITS) + 1
    used, used_words = np.zeros(words, np.int64), np.zeros((words >> MASK_BITS) + 1, np.int64)
    return Row(np.zeros((types, columns), np.int64), used, used_words)


def emitting(longest: int, allocate: Callable[[int, Any], Any] = np.zeros) -> Emitting:
    """Allocate for sentences of up to ``longest`` tokens."""
    width = longest + LANES
    source, target = (
        Sentence(*(allocate(SENTENCE_ROWS * width, kind) for kind in (np.float32, np.int32)))
        for _ in range(2)
    )
    probes, pending = (allocate((PROBES + 2) * size, np.int64) for size in (3, 4 * LANES))
    return Emitting(source, target, allocate(ALPHABET * width, np.int32), probes, pending)
