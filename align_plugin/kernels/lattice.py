"""The arrays of sentence alignment. Importing this does not import numba.

*Cell* (i, j) stands for the point before source sentence i and target sentence j, and also for that
pair of sentences. A *run* is up to ``LONGEST_RUN`` successive sentences of one side. A *group*
joins a run of each side, and its *shape* is their two sizes.
"""

from typing import Annotated, NamedTuple

from .layout import Doubles, FloatRows, Floats, IntRows, Longs

LONGEST_RUN = 5
IMPOSSIBLE = -1e30
"""The log weight of what cannot happen."""

# The states of a path at a cell: after a group, or inside a long gap of one side.
PAIRING, SOURCE_GAP, TARGET_GAP, STATES = range(4)

# The steps of a best path that are no shape.
SOURCE_ALONE, TARGET_ALONE = -1, -2

RunScores = Annotated[Floats, 3]
"""(cells, 2, LONGEST_RUN). ``[cell, 0, n]`` is the log likelihood ratio of the cell's target
sentence, given the source run of n + 1 that starts there. ``[cell, 1, n]`` is the converse."""


class Band(NamedTuple):
    """The cells that paths may visit. Row i has the columns ``starts[i]`` to ``stops[i] - 1``.

    There is one row more than there are source sentences. Neither array ever falls.
    """

    starts: Longs
    stops: Longs
    offsets: Longs
    """The number of each row's first cell, and then that of all cells."""


class Runs(NamedTuple):
    """One side's runs, in (sentences, LONGEST_RUN) arrays by first sentence and size less 1."""

    log_length: FloatRows
    precision: FloatRows
    """The product of two runs' values is one over the spread of their log length ratio."""
    weight: FloatRows
    """The part of a group's log weight that depends on this run alone."""
    marks: IntRows
    """A bit for each kind of mark that the run has."""
    boundary: IntRows
    """The kind of boundary after the run."""


class GroupModel(NamedTuple):
    """What a group's weight depends on besides its words."""

    shapes: IntRows
    """(shapes, 2)"""
    priors: Doubles
    """The log weight of each shape."""
    log_ratio: float
    """How much longer the target usually is."""
    freedom: float
    """The degrees of freedom of the Student distribution of log length ratios."""
    marks: FloatRows
    """The log likelihood ratio of each source run's marks with each target run's."""
    boundaries: FloatRows
    """The same for the boundaries after them."""


class Gaps(NamedTuple):
    """The log weights of sentences with no translation."""

    single: float
    """One such sentence among groups."""
    opening: float
    """The start of a long gap. It costs half as much at either end of a document."""
    sentence: float
    """Each sentence of a long gap."""
    switch: float
    """A long gap goes on in the other text."""


class Sums(NamedTuple):
    """Emission weights of some rows of a band, summed over each generating sentence."""

    forward: Floats
    """For each row, one value for each token of its target sentences."""
    forward_offsets: Longs
    reverse: Floats
    """For each row and each of its target sentences, one value for each source token."""
    reverse_offsets: Longs
    first_row: int
