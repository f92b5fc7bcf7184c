"""The arrays that Python and the kernels share. Importing this does not import numba.

*Forward* (direction 0) generates each target token from a source token or null; *reverse*
(direction 1) generates each source token.
"""

from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
# A kernel is compiled for its annotations: the above mean one dimension, and these two.
ByteRows = Annotated[Bytes, 2]
IntRows = Annotated[Ints, 2]
LongRows = Annotated[Longs, 2]
FloatRows = Annotated[Floats, 2]
DoubleRows = Annotated[Doubles, 2]
JumpCounts = Annotated[Longs, 4]
"""(2, classes, seen and expected, LANES), in units of 1 / JUMP_UNIT."""
Length = TypeVar("Length", int, Longs)
Vector = Any
"""Sixteen or eight numbers in registers; exists only inside kernels."""

LANES = 16
BUNDLE = 8
"""So many pairs of about the same lengths go through the HMM side by side; see ``bundle``."""
STATE_BLOCK = 4
"""A bundle's positions are visited so many at a time, which share what they load."""
MAX_TOKENS = 4096
"""A pair with more tokens than this on a side is left unaligned."""

# Columns of ``Words.ids``. Each view has a column from VIEWS on, finest first.
TYPE, RANK, JUMP_CLASS, FERTILITY_CLASS, TAG, LETTER_COUNT, VIEWS = range(7)
MAX_LETTERS = 32
ALPHABET = 71
MAX_VIEWS = 12
PRINTED = "".join(sorted({chr(code).lower() for code in range(32, 127)}))
"""The letters with codes from 2 up. Code 0 pads a spelling, and 1 is any control character."""

# Columns of ``Batch.shape``.
SOURCE_START, SOURCE_LENGTH, TARGET_START, TARGET_LENGTH, CELLS = range(5)

# Rows of a jump table. Word and tag classes follow POOLED. Lane 7 + d holds offset d.
FIRST, LAST, DIAGONAL, POOLED = range(4)
MAX_RADIUS = 7

MODEL1, MODEL2, HMM = range(3)

# A row of ``Context.arrivals``: place ARRIVAL_CENTRE + d holds offset d. The ends repeat the
# farthest offsets, so that any 16 successive states can be read as one vector.
ARRIVAL_CENTRE = LANES + MAX_RADIUS
ARRIVAL_WIDTH = 3 * LANES

# A count's key packs a source and a target type. Type ids start at RESERVED; id 0 stands for null
# and the others below RESERVED for the labels of a phrase segmentation.
NULL = 0
RESERVED = 5
KEY_BITS = 32
KEY_MASK = (1 << KEY_BITS) - 1

# Counts are integers in these units, so that their sum does not depend on order.
COUNT_UNIT = 2.0**30
JUMP_UNIT = 2.0**18
MOST_COUNT = 2**62 - 1
"""Counts stop rising here, at about four billion links, so that adding two cannot overflow."""

# How the two directions' posteriors become one confidence. BOTH is their mean if neither is 0.
MEAN, PRODUCT, FORWARD, REVERSE, BOTH = range(5)

# Phrase labels: bit 0 is set on a phrase's first token and bit 1 on its last.
LABELS = 4
NO_LOSS, HARD_LOSS, SOFT_LOSS, SEGMENTATION_LOSS = range(4)


class Words(NamedTuple):
    """What the model knows of each distinct token of one side of a text."""

    ids: IntRows
    """(tokens, VIEWS + views)"""
    letters: ByteRows
    """(tokens, MAX_LETTERS): the romanised spelling, in codes below ALPHABET; 0 pads it."""


class Batch(NamedTuple):
    """Some sentence pairs, and room for their matrices.

    At ``shape[pair, CELLS]``, ``forward`` and ``reverse`` each hold one row per source token,
    ``padded(target length)`` wide, then one null value per generated token. They hold emission
    weights until inference replaces those with posteriors.
    """

    shape: LongRows
    source: Ints
    target: Ints
    source_words: Words
    target_words: Words
    forward: Floats
    reverse: Floats
    scores: DoubleRows
    """(pairs, 2): each direction's log likelihood, less that of the unigram model."""


class Classes(NamedTuple):
    """One side's parameters. The classes of all views share one numbering."""

    weights: FloatRows
    """(classes, 4): links, 1 / relative frequency, null's weight, rank in ``Table.dense`` or 0."""
    tags: FloatRows
    """(tags, 2): the odds of null, and the log probability of not being null."""


class Table(NamedTuple):
    """Link counts of all views: a small hash table for each source class."""

    rows: IntRows
    """(source classes, 2): first slot and number of slots."""
    marks: Bytes
    """(slots + 3,): an 8-bit filter of the keys whose home is this slot."""
    slots: IntRows
    """(slots, 2 or 3): target class or -1, then the bits of one or of two float32 counts."""
    dense: Annotated[Floats, 3]
    """(last views, ranks, ranks): shared counts of ranked classes, which then have no slot."""


class Grouping(NamedTuple):
    """One view's classes, for building a ``Table``."""

    members: Longs
    """The source types, grouped by class."""
    source: IntRows
    target: IntRows
    """(types, 2): each type's class, and that class's rank in ``Table.dense`` or 0."""
    least: float
    """Smaller forward counts are left out."""


class Cognates(NamedTuple):
    """How shared letters become a score; see ``Recipe``."""

    unrelated: float
    shortest_fuzzy: int
    links: float
    fixed: float
    """Before any counts exist, the weight of a perfect cognate; otherwise 0."""


class Lexicon(NamedTuple):
    """Everything needed to compute emissions."""

    source: Classes
    target: Classes
    table: Table
    alphas: Floats
    """(views,)"""
    block: FloatRows
    """(ranks, 2 * ranks): finished count terms for frequent words. Rank 0 is all zero."""
    cognates: Cognates
    null_by_length: bool
    """Whether the odds of null are divided by the length of the generating sentence."""


class Jumps(NamedTuple):
    """The distortion model of both directions."""

    kind: int
    weights: FloatRows
    """(2, classes * LANES)"""
    radius: int
    uniform: float
    """The share of each transition that is uniform."""


class Context(NamedTuple):
    """What reweighs emissions, given first posteriors; see ``kernels.context``."""

    active: bool
    fertility: Annotated[Floats, 3]
    """(2, fertility classes, 4): the chances of 0, 1 and more links, and a normaliser."""
    arrivals: Annotated[Floats, 3]
    """(2, jump classes, ARRIVAL_WIDTH): the weights of offsets."""


class Tallies(NamedTuple):
    """Where inference counts, in units of 1 / JUMP_UNIT. In decoding these are empty."""

    jumps: JumpCounts
    fertility: Annotated[Longs, 3]
    arrivals: Annotated[Longs, 3]
    """These two are shaped as in ``Context``."""


class Phrases(NamedTuple):
    """The phrase models of both sides, and where their results go."""

    source_weights: FloatRows
    target_weights: FloatRows
    """(classes, LABELS): log weights of a word's label."""
    transitions: Annotated[Floats, 3]
    """(2, LABELS, LABELS): log probabilities of one label after another."""
    source_labels: Bytes
    target_labels: Bytes
    """One for each token of the shard."""
    counts: Annotated[Longs, 3]
    """Shaped like ``transitions``."""


class Solver(NamedTuple):
    """When a KL step is done; see ``Settings``."""

    slack: float
    precision: float
    max_iterations: int
    rescaled: bool
    """Whether L-BFGS fits the scale of its preconditioner to the last step."""


def pack_key(major: Any, minor: Any) -> Any:
    """Join two 64-bit integers below ``2**31``, or arrays of them, into keys that sort by major."""
    return major << KEY_BITS | minor


def key_major(key: Any) -> Any:
    """Return the first part of a key; for a count, the source type."""
    return key >> KEY_BITS


def key_minor(key: Any) -> Any:
    """Return the second part of a key; for a count, the target type."""
    return key & KEY_MASK


def pad(length: Length) -> Length:
    """Round up to whole vectors."""
    return (length + LANES - 1) & -LANES


def sum_by_group(groups: NDArray[np.integer], weights: NDArray[Any], size: int = 0) -> Doubles:
    """Return the total weight of each group."""
    return np.bincount(groups, weights, size).astype(np.float64, copy=False)


def aligned(size: int) -> Floats:
    """Return zeros that start on a cache line."""
    raw = np.zeros(size + LANES, np.float32)
    skip = -raw.ctypes.data % 64 // 4
    return raw[skip : skip + size]


def chain_room(source_length: Length, target_length: Length) -> Length:
    """Return how many floats inference needs for either direction of a pair."""
    rows, columns = source_length + LANES, target_length + LANES
    room: Length = (3 * rows * columns + 80 * (rows + columns)) // LANES * LANES
    return room


def bundle_room(longest: int) -> int:
    """Return how many floats inference needs for a bundle whose sentences are at most so long."""
    size = longest + 2 * BUNDLE
    return BUNDLE * size * (3 * size + 4 * LANES + 10)
