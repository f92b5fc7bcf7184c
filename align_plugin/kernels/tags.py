"""The prior of a link given its tokens' tags."""

from typing import Annotated

from .chain import padded
from .jit import kernel
from .layout import LANES, TAG, Batch, Floats
from .simd import gather, gather_two, load, load_first, store


@kernel
def weigh(batch: Batch, weights: Annotated[Floats, 3]) -> None:
    """Multiply emissions by ``weights`` (source tags, target tags, direction)."""
    source_ids, target_ids = batch.source_words.ids, batch.target_words.ids
    for pair in range(len(batch.shape)):
        source_start, rows, target_start, columns, cells = batch.shape[pair]
        for at in range(0, columns, LANES):
            words = load_first(batch.target, target_start + at, columns - at)
            tags = gather(target_ids, words, target_ids.shape[1], TAG)
            for row in range(rows):
                start = source_ids[batch.source[source_start + row], TAG] * 2 * weights.shape[1]
                forward, reverse = gather_two(weights, tags, 2, start)
                cell = cells + row * padded(columns) + at
                store(batch.forward, cell, load(batch.forward, cell) * forward)
                store(batch.reverse, cell, load(batch.reverse, cell) * reverse)
