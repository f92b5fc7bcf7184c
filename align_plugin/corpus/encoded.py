"""A whole corpus in one numbering, as training and backends see it."""

import hashlib
import json
from collections.abc import Iterator
from functools import partial

import numpy as np

from align_plugin.io.streams import PathLike
from align_plugin.kernels.layout import Longs
from align_plugin.progress import Progress
from align_plugin.strings import Numbering, Strings

from .reading import Feed, Job, map_blocks
from .shard import Block, Shard, Side
from .spool import Spool

_SHARD_CELLS = 1 << 20
_PAIR_OVERHEAD = 32


class Spellings:
    """The distinct tokens of one side, numbered by first appearance, with their frequencies."""

    def __init__(self) -> None:
        self._numbering = Numbering()
        self.tokens = self._numbering.strings
        self._frequency = np.zeros(0, np.int64)

    @property
    def frequency(self) -> Longs:
        """Occurrences in pairs that can be aligned."""
        return self._frequency[: len(self.tokens)]

    def add(self, side: Side, tokens: Strings, frequency: Longs) -> Side:
        """Take in a block's tokens and return its side in the shared numbering."""
        ids = self._numbering.add(tokens.spans)
        self.tokens = self._numbering.strings
        if len(self.tokens) > len(self._frequency):
            self._frequency = np.pad(self._frequency, (0, len(self.tokens)))
        self._frequency[ids] += frequency
        return Side(ids.take(side.ids), side.offsets)

    def finish(self) -> None:
        self._numbering, self._frequency = Numbering(), self.frequency.copy()


def _count_tokens(block: Block) -> tuple[Block, Longs, Longs]:
    usable = block.shard.cells > 0

    def frequency(side: Side, spellings: Strings) -> Longs:
        ids = side.ids if usable.all() else side.ids[np.repeat(usable, side.lengths)]
        return np.bincount(ids, minlength=len(spellings))

    return (
        block,
        frequency(block.shard.source, block.source_spellings),
        frequency(block.shard.target, block.target_spellings),
    )


class EncodedCorpus:
    """The shards of a corpus, its distinct tokens, and its size."""

    def __init__(self, feed: Feed, temp_dir: PathLike | None, threads: int, progress: bool) -> None:
        self.name, self.locate, self.tokenization = feed.name, feed.locate, feed.tokenization
        self.constrained = False
        self.source, self.target = Spellings(), Spellings()
        self.shards, self.temp_dir = Spool(temp_dir), temp_dir
        self.pairs = self.usable_pairs = self.cells = self.prior_cells = 0
        held: list[Shard] = []
        room = _SHARD_CELLS
        with Progress("reading", None, progress) as bar:
            for block, source_counts, target_counts in map_blocks(feed, _count_tokens, threads):
                source = self.source.add(block.shard.source, block.source_spellings, source_counts)
                target = self.target.add(block.shard.target, block.target_spellings, target_counts)
                shard = block.shard._replace(source=source, target=target)
                room = self._store(shard, held, room)
                bar.advance(shard.size)
        if held:
            self.shards.append(Shard.join(held))
        self.source.finish()
        self.target.finish()

    def _store(self, shard: Shard, held: list[Shard], room: int) -> int:
        """Cut shards by their content alone, however the input happened to arrive."""
        cells = shard.cells
        self.pairs += shard.size
        self.constrained |= any(hints.bounds for hints in (shard.hints or {}).values())
        self.usable_pairs += int(np.count_nonzero(cells))
        self.cells += int(cells.sum())
        self.prior_cells += len(shard.prior.levels) if shard.prior else 0
        cost = np.cumsum(cells + shard.source.lengths + shard.target.lengths + _PAIR_OVERHEAD)
        start = spent = 0
        while cost[-1] >= spent + room:
            stop = int(np.searchsorted(cost, spent + room)) + 1
            self.shards.append(Shard.join([*held, shard.cut(start, stop)]))
            held.clear()
            start, spent = stop, int(cost[stop - 1])
            # Small shards keep the threads of a short run busy; large ones merge less often.
            room = _SHARD_CELLS * min(16, 1 + len(self.shards) // 16)
        if start < shard.size:
            held.append(shard.cut(start, shard.size))
        return room - (int(cost[-1]) - spent)

    def blocks(self) -> Iterator[Block]:
        return (Block(shard, self.source.tokens, self.target.tokens) for shard in self.shards)

    def jobs(self) -> Iterator[Job]:
        return (partial(Block, *block) for block in self.blocks())

    def fingerprint(self) -> str:
        digest = hashlib.sha256(json.dumps([[*self.source.tokens], [*self.target.tokens]]).encode())
        for shard in self.shards:
            for array in shard.arrays:
                digest.update(array.data)
            digest.update(repr((shard.first, shard.hints)).encode())
        return digest.hexdigest()
