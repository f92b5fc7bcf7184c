"""Sentence pairs as flat arrays of token ids."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from align_plugin.kernels.layout import MAX_TOKENS, Bytes, Ints, Longs
from align_plugin.pair import Hints
from align_plugin.strings import Strings

FACTOR_SEPARATOR = "\x1f"
"""Joins the parts of a token that was given as a tuple."""


class Side(NamedTuple):
    """Sentence n is ``ids[offsets[n]:offsets[n + 1]]``."""

    ids: Ints
    offsets: Longs

    @property
    def lengths(self) -> Longs:
        return self.offsets[1:] - self.offsets[:-1]

    def cut(self, start: int, stop: int) -> "Side":
        offsets = self.offsets[start : stop + 1]
        return Side(self.ids[offsets[0] : offsets[-1]], offsets - offsets[0])

    def sentences(self, spellings: Strings) -> Iterator[list[str]]:
        tokens = spellings.take(self.ids).tolist()
        if FACTOR_SEPARATOR in "".join(tokens):
            tokens = [token.replace(FACTOR_SEPARATOR, "|") for token in tokens]
        return (tokens[start:stop] for start, stop in pairwise(self.offsets.tolist()))

    def first_with(self, token: int) -> int:
        """Return the first sentence in which a token occurs."""
        return int(np.searchsorted(self.offsets, np.argmax(self.ids == token), "right")) - 1

    @staticmethod
    def join(sides: Sequence["Side"]) -> "Side":
        offsets = np.cumsum(np.concatenate([[0], *(side.lengths for side in sides)]))
        return Side(np.concatenate([side.ids for side in sides]), offsets)


class Prior(NamedTuple):
    """Pair n's cells are ``levels[offsets[n]:offsets[n + 1]]``, if any; see ``similarity``."""

    levels: Bytes
    offsets: Longs

    @staticmethod
    def of(pairs: Sequence[Bytes | None]) -> "Prior | None":
        if not (present := [levels for levels in pairs if levels is not None]):
            return None
        sizes = [0 if levels is None else len(levels) for levels in pairs]
        return Prior(np.concatenate(present), np.cumsum([0, *sizes], dtype=np.int64))

    def starts(self, pairs: Longs) -> Longs:
        """Return where each of some pairs' levels start, or -1 if it has none."""
        starts = self.offsets[pairs]
        return np.where(starts < self.offsets[pairs + 1], starts, -1)


class Shard(NamedTuple):
    """Consecutive pairs, from number ``first`` (counting from 0) of their corpus."""

    source: Side
    target: Side
    first: int
    hints: dict[int, Hints] | None = None
    """By the number of the pair in its corpus."""
    prior: Prior | None = None

    def levels(self) -> list[Bytes | None]:
        """Return each pair's part of the prior."""
        if self.prior is None:
            return [None] * self.size
        levels, spans = self.prior.levels, pairwise(self.prior.offsets.tolist())
        return [levels[start:stop] if stop > start else None for start, stop in spans]

    @property
    def arrays(self) -> list[NDArray[Any]]:
        return [*self.source, *self.target, *(self.prior or ())]

    @property
    def size(self) -> int:
        return len(self.source.offsets) - 1

    @property
    def cells(self) -> Longs:
        """The token pairs to consider in each sentence pair: 0 if it cannot be aligned."""
        rows, columns = self.source.lengths, self.target.lengths
        return np.where(np.maximum(rows, columns) <= MAX_TOKENS, rows * columns, 0)

    def cut(self, start: int, stop: int) -> "Shard":
        kept = range(self.first + start, self.first + stop)
        hints = {pair: hint for pair, hint in (self.hints or {}).items() if pair in kept}
        source, target = self.source.cut(start, stop), self.target.cut(start, stop)
        prior = Prior.of(self.levels()[start:stop]) if self.prior else None
        return Shard(source, target, kept.start, hints or None, prior)

    @staticmethod
    def join(shards: Sequence["Shard"]) -> "Shard":
        source = Side.join([shard.source for shard in shards])
        target = Side.join([shard.target for shard in shards])
        hints: dict[int, Hints] = {}
        for shard in shards:
            hints |= shard.hints or {}
        prior = None
        if any(shard.prior for shard in shards):
            prior = Prior.of([each for shard in shards for each in shard.levels()])
        return Shard(source, target, shards[0].first, hints or None, prior)


class Block(NamedTuple):
    """A shard whose ids index its own lists of distinct tokens."""

    shard: Shard
    source_spellings: Strings
    target_spellings: Strings

    @property
    def sides(self) -> tuple[tuple[Side, Strings], tuple[Side, Strings]]:
        """The source and the target, each with its spellings."""
        return (
            (self.shard.source, self.source_spellings),
            (self.shard.target, self.target_spellings),
        )

    def pairs(self) -> Iterator[tuple[list[str], list[str]]]:
        return zip(
            self.shard.source.sentences(self.source_spellings),
            self.shard.target.sentences(self.target_spellings),
            strict=True,
        )


def draw(ranks: Longs, sample: int, total: int) -> tuple[NDArray[np.bool_], Longs]:
    """Say which of ``total`` pairs are in an even sample, and give their ranks within it."""
    drawn = (ranks * sample + total // 2) // total
    return ((ranks + 1) * sample + total // 2) // total > drawn, drawn
