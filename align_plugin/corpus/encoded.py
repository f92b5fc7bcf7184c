"""A whole corpus in one numbering, as training and backends see it."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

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
_FEW_SHARDS = 5
_PARTS = 4
_LEAST_PART_CELLS = 1 << 15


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


class _Counted(NamedTuple):
    """A block on its way into the corpus. Its sides are renumbered one after the other."""

    block: Block
    source_frequency: Longs
    target_frequency: Longs

    def with_shard(self, shard: Shard) -> "_Counted":
        return self._replace(block=self.block._replace(shard=shard))


def _count_tokens(block: Block) -> _Counted:
    usable = block.shard.cells > 0

    def frequency(side: Side, spellings: Strings) -> Longs:
        ids = side.ids if usable.all() else side.ids[np.repeat(usable, side.lengths)]
        return np.bincount(ids, minlength=len(spellings))

    source, target = block.sides
    return _Counted(block, frequency(*source), frequency(*target))


class EncodedCorpus:
    """The shards of a corpus, its distinct tokens, and its size."""

    def __init__(self, feed: Feed, temp_dir: PathLike | None, threads: int, progress: bool) -> None:
        self.name, self.locate, self.tokenization = feed.name, feed.locate, feed.tokenization
        self.constrained = False
        self.source, self.target = Spellings(), Spellings()
        self.shards, self.temp_dir = Spool(temp_dir), temp_dir
        self.pairs = self.usable_pairs = self.cells = self.prior_cells = 0
        self._held: list[Shard] = []
        """The start of the next shard, which has ``_room`` for more."""
        self._room = _SHARD_CELLS
        stages = self._number_source, self._number_target, self._store
        with Progress("reading", None, progress) as bar:
            for counted in map_blocks(feed, _count_tokens, threads, stages):
                bar.advance(counted.block.shard.size)
        if self._held:
            self.shards.append(Shard.join(self._held))
            self._held.clear()
        self.source.finish()
        self.target.finish()

    def _number_source(self, counted: _Counted) -> _Counted:
        source, _ = counted.block.sides
        numbered = self.source.add(*source, counted.source_frequency)
        return counted.with_shard(counted.block.shard._replace(source=numbered))

    def _number_target(self, counted: _Counted) -> _Counted:
        _, target = counted.block.sides
        numbered = self.target.add(*target, counted.target_frequency)
        return counted.with_shard(counted.block.shard._replace(target=numbered))

    def _store(self, counted: _Counted) -> _Counted:
        """Cut shards by their content alone, however the input happened to arrive."""
        shard, held, room = counted.block.shard, self._held, self._room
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
        self._room = room - (int(cost[-1]) - spent)
        return counted

    def for_training(self) -> Sequence[Shard]:
        """Return the shards or, if they are few, equal parts that keep all threads busy."""
        if len(self.shards) > _FEW_SHARDS or self.cells < _PARTS * _LEAST_PART_CELLS:
            return self.shards
        shard = Shard.join(list(self.shards))
        cells = np.cumsum(shard.cells)
        cuts = np.searchsorted(cells, self.cells * np.arange(1, _PARTS) // _PARTS) + 1
        edges = sorted({0, *cuts.tolist(), shard.size})
        return [shard.cut(start, stop) for start, stop in pairwise(edges)]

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
