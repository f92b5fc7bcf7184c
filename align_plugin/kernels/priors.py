"""Prior weights of links: given their tokens' tags, or for each cell."""

from typing import Annotated

from .chain import padded
from .jit import kernel
from .layout import LANES, TAG, Batch, Bytes, Floats, Longs
from .simd import gather, gather_two, get, load, load_first, put, store


@kernel
def weigh_tags(batch: Batch, weights: Annotated[Floats, 3]) -> None:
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


@kernel
def weigh_cells(batch: Batch, levels: Bytes, starts: Longs, weights: Floats) -> None:
    """Multiply emissions by ``weights`` (256,), one for each level.

    A pair's levels are (rows, columns) from ``starts[pair]`` on, unless that is negative.
    """
    for pair in range(len(batch.shape)):
        _, rows, _, columns, cells = batch.shape[pair]
        for row in range(rows if starts[pair] >= 0 else 0):
            for column in range(columns):
                weight = get(weights, get(levels, starts[pair] + row * columns + column))
                cell = cells + row * padded(columns) + column
                put(batch.forward, cell, get(batch.forward, cell) * weight)
                put(batch.reverse, cell, get(batch.reverse, cell) * weight)
