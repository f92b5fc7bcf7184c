"""A whole corpus, read once and kept for repeated passes."""

import hashlib
import json
from collections.abc import Iterator
from functools import partial
from itertools import count, filterfalse

import numpy as np

from align_plugin.kernels.layout import Longs
from align_plugin.parallel import thread_count
from align_plugin.progress import Progress

from .pairs import Pairs, as_reader
from .reading import Job, Reader, map_blocks
from .shard import Block, Shard, Side
from .spool import Spool
from .streams import PathLike

_SHARD_CELLS = 1 << 20
_PAIR_OVERHEAD = 32


class Spellings:
    """The distinct tokens of one side, numbered by first appearance, with their frequencies."""

    def __init__(self) -> None:
        self.tokens: list[str] = []
        self._index: dict[str, int] = {}
        self._frequency = np.zeros(0, np.int64)

    @property
    def frequency(self) -> Longs:
        """Occurrences in pairs that can be aligned."""
        return self._frequency[: len(self.tokens)]

    def add(self, side: Side, tokens: list[str], frequency: Longs) -> Side:
        """Take in a block's tokens and return its side in the shared numbering."""
        new = list(filterfalse(self._index.__contains__, tokens))
        self._index.update(zip(new, count(len(self.tokens))))
        self.tokens += new
        if len(self.tokens) > len(self._frequency):
            self._frequency = np.pad(self._frequency, (0, len(self.tokens)))
        ids = np.fromiter(map(self._index.__getitem__, tokens), np.int32, len(tokens))
        self._frequency[ids] += frequency
        return Side(ids.take(side.ids), side.offsets)

    def finish(self) -> None:
        self._index = {}


def _count_tokens(block: Block) -> tuple[Block, Longs, Longs]:
    usable = block.shard.cells > 0

    def frequency(side: Side, spellings: list[str]) -> Longs:
        ids = side.ids if usable.all() else side.ids[np.repeat(usable, side.lengths)]
        return np.bincount(ids, minlength=len(spellings))

    return (
        block,
        frequency(block.shard.source, block.source_spellings),
        frequency(block.shard.target, block.target_spellings),
    )


class Corpus(Reader):
    """Pairs read once and kept as token ids, for use wherever pairs are expected.

    Use it to train on and then align input that is slow to read or can be read only once. Beyond
    64 MiB the ids go to a temporary file in ``temp_dir``, which lasts as long as this object.
    """

    _encoded = True

    def __init__(
        self,
        pairs: Pairs,
        *,
        temp_dir: PathLike | None = None,
        threads: int | None = None,
        progress: bool = False,
    ) -> None:
        reader = as_reader(pairs)
        self.name, self._reader = reader.name, reader
        self._constrained = False
        self._source, self._target = Spellings(), Spellings()
        self._shards = Spool(temp_dir)
        self._pairs = self._usable_pairs = self._cells = 0
        held: list[Shard] = []
        room = _SHARD_CELLS
        with Progress("reading", None, progress) as bar:
            for block, *frequencies in map_blocks(reader, _count_tokens, thread_count(threads)):
                shard = block.shard._replace(
                    source=self._source.add(
                        block.shard.source, block.source_spellings, frequencies[0]
                    ),
                    target=self._target.add(
                        block.shard.target, block.target_spellings, frequencies[1]
                    ),
                )
                room = self._store(shard, held, room)
                bar.advance(shard.size)
        if held:
            self._shards.append(Shard.join(held))
        self._source.finish()
        self._target.finish()

    def _store(self, shard: Shard, held: list[Shard], room: int) -> int:
        """Cut shards by their content alone, however the input happened to arrive."""
        cells = shard.cells
        self._pairs += shard.size
        self._constrained |= any(hints.bounds for hints in (shard.hints or {}).values())
        self._usable_pairs += int(np.count_nonzero(cells))
        self._cells += int(cells.sum())
        cost = np.cumsum(cells + shard.source.lengths + shard.target.lengths + _PAIR_OVERHEAD)
        start = spent = 0
        while (stop := int(np.searchsorted(cost, spent + room)) + 1) <= shard.size:
            self._shards.append(Shard.join([*held, shard.cut(start, stop)]))
            held.clear()
            start, spent = stop, int(cost[stop - 1])
            # Small shards keep the threads of a short run busy; large ones merge less often.
            room = _SHARD_CELLS * min(16, 1 + len(self._shards) // 16)
        if start < shard.size:
            held.append(shard.cut(start, shard.size))
        return room - (int(cost[-1]) - spent)

    def __len__(self) -> int:
        return self._pairs

    def _locate(self, pair: int) -> str:
        return self._reader._locate(pair)

    def _blocks(self) -> Iterator[Block]:
        return (Block(shard, self._source.tokens, self._target.tokens) for shard in self._shards)

    def _jobs(self) -> Iterator[Job]:
        return (partial(Block, *block) for block in self._blocks())

    def _fingerprint(self) -> str:
        digest = hashlib.sha256(json.dumps([self._source.tokens, self._target.tokens]).encode())
        for shard in self._shards:
            for array in shard.arrays:
                digest.update(array.data)
            digest.update(repr(shard[2:]).encode())
        return digest.hexdigest()
