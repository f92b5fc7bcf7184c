"""Sentence pairs as flat arrays of token ids."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from align_plugin.kernels.layout import MAX_TOKENS, Ints, Longs
from align_plugin.pair import Hints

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

    def sentences(self, spellings: Sequence[str]) -> Iterator[list[str]]:
        tokens = [spellings[token] for token in self.ids.tolist()]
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


class Shard(NamedTuple):
    """Consecutive pairs, from number ``first`` (counting from 0) of their corpus."""

    source: Side
    target: Side
    first: int
    hints: dict[int, Hints] | None = None
    """By the number of the pair in its corpus."""

    @property
    def arrays(self) -> list[NDArray[Any]]:
        return [self.source.ids, self.source.offsets, self.target.ids, self.target.offsets]

    @property
    def size(self) -> int:
        return len(self.source.offsets) - 1

    @property
    def cells(self) -> Longs:
        """The token pairs to consider in each sentence pair: 0 if it cannot be aligned."""
        rows, columns = self.source.lengths, self.target.lengths
        return rows * columns * (np.maximum(rows, columns) <= MAX_TOKENS)

    def cut(self, start: int, stop: int) -> "Shard":
        kept = range(self.first + start, self.first + stop)
        hints = {pair: hint for pair, hint in (self.hints or {}).items() if pair in kept}
        sides = self.source.cut(start, stop), self.target.cut(start, stop)
        return Shard(*sides, kept.start, hints or None)

    @staticmethod
    def join(shards: Sequence["Shard"]) -> "Shard":
        return Shard(
            Side.join([shard.source for shard in shards]),
            Side.join([shard.target for shard in shards]),
            shards[0].first,
            {pair: hint for shard in shards for pair, hint in (shard.hints or {}).items()} or None,
        )


class Block(NamedTuple):
    """A shard whose ids index its own lists of distinct tokens."""

    shard: Shard
    source_spellings: list[str]
    target_spellings: list[str]

    def pairs(self) -> Iterator[tuple[list[str], list[str]]]:
        return zip(
            self.shard.source.sentences(self.source_spellings),
            self.shard.target.sentences(self.target_spellings),
            strict=True,
        )
