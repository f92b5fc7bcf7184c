"""What a batch of links says of its pairs' tokens."""

import numpy as np
from numpy.typing import NDArray

from align_plugin.alignment import AlignmentBatch
from align_plugin.corpus.shard import Shard, Side
from align_plugin.kernels.layout import Doubles, Longs

_LINK_COST = 2
"""A stretch of unlinked tokens may hold a stray link, for the price of this many tokens."""


def scores_of(shard: Shard, batch: AlignmentBatch) -> Doubles:
    """Return both directions' log likelihood ratios for each token; minus infinity if unaligned."""
    assert batch.scores is not None
    tokens = np.maximum(shard.source.lengths + shard.target.lengths, 1)
    return np.where(shard.cells > 0, batch.scores.sum(1) / tokens, -np.inf)


def linked_tokens(shard: Shard, batch: AlignmentBatch) -> list[NDArray[np.bool_]]:
    """Say for the source and for the target which tokens have a link."""
    found = []
    for column, side in enumerate((shard.source, shard.target)):
        linked = np.zeros(len(side.ids), bool)
        linked[side.offsets[:-1].repeat(np.diff(batch.offsets)) + batch.links[:, column]] = True
        found.append(linked)
    return found


def sum_by_sentence(side: Side, values: NDArray[np.integer | np.bool_]) -> Longs:
    """Total one value for each token into one for each sentence."""
    running = np.concatenate([[0], values.cumsum(dtype=np.int64)])
    return np.diff(running[side.offsets])


def longest_unlinked(side: Side, linked: NDArray[np.bool_]) -> Longs:
    """Return the length of each sentence's longest stretch of unlinked tokens."""
    steps = np.where(linked, -_LINK_COST, 1)
    # The best stretch that ends at a token starts at the lowest running sum before it. Each
    # sentence starts lower than all before it, so that no stretch reaches back into those.
    drops = _LINK_COST * side.lengths + side.lengths + 1
    after = steps.cumsum() - (drops.cumsum() - drops).repeat(side.lengths)
    stretches = after - np.minimum.accumulate(after - steps)
    longest = np.zeros(len(side.lengths), np.int64)
    np.maximum.at(longest, np.arange(len(longest)).repeat(side.lengths), stretches)
    return longest
