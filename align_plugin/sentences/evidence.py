"""Scores each run of a band by the words of the other side, as Model 1 would."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from align_plugin import kernels
from align_plugin.kernels.lattice import LONGEST_RUN, Band, Sums
from align_plugin.kernels.layout import Floats, Longs

from .text import MOST_TOKENS

_SUMS_AT_ONCE = 1 << 20


class Block(NamedTuple):
    """Some rows of a band."""

    first_sentence: int
    """The number of the band's first source sentence, counted through all documents."""
    band: Band
    source: Longs
    target: Longs
    """Where the tokens of the band's sentences start, in the text of all documents."""
    rows: range
    """The rows to score. Their runs reach a few rows further."""

    @property
    def reached(self) -> Longs:
        """The rows whose sums are needed."""
        return np.arange(
            self.rows.start, min(self.rows.stop + LONGEST_RUN - 1, len(self.source) - 1)
        )

    def columns(self, rows: Longs) -> tuple[Longs, Longs]:
        """Return the first target sentence of each row, and the one after its last."""
        return self.band.starts[rows], np.minimum(self.band.stops[rows], len(self.target) - 1)

    def sizes(self) -> tuple[Longs, Longs]:
        """Return how many forward and how many reverse sums each reached row has."""
        rows = self.reached
        starts, stops = self.columns(rows)
        heights = self.source[rows + 1] - self.source[rows]
        return self.target[stops] - self.target[starts], heights * (stops - starts)


class Evidence(Protocol):
    """Something that knows how much likelier a word is, given a word of the other language."""

    null: float
    """The chance that a word translates no word of its group."""
    weight: float
    """Words are far from independent, so their log likelihood ratios are discounted."""

    def fill(self, block: Block, sums: Sums) -> None:
        """Write the sums of a block's reached rows."""


def blocks(first_sentence: int, band: Band, source: Longs, target: Longs) -> Iterator[Block]:
    """Cut a band into blocks of bounded memory."""
    whole = Block(first_sentence, band, source, target, range(len(source) - 1))
    forward, reverse = whole.sizes()
    parts = np.cumsum(forward + reverse) // _SUMS_AT_ONCE
    cuts = np.flatnonzero(np.diff(parts, prepend=-1, append=-1))
    for start, stop in pairwise(cuts.tolist()):
        yield whole._replace(rows=range(start, stop))


def add_scores(block: Block, evidence: Sequence[Evidence], scores: Floats) -> None:
    """Add what the evidence says to the block's rows of a band's ``RunScores``."""
    forward, reverse = (np.append(0, sizes.cumsum()) for sizes in block.sizes())
    totals = np.empty(MOST_TOKENS, np.float32)
    for each in evidence:
        sums = Sums(
            np.zeros(forward[-1], np.float32),
            forward,
            np.zeros(reverse[-1], np.float32),
            reverse,
            block.rows.start,
        )
        each.fill(block, sums)
        kernels.runs.score(
            sums, block.rows.stop, block.band, block.source, block.target,
            each.null, each.weight, totals, scores,
        )  # fmt: skip
