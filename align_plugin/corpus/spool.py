"""Keeps shards in memory while they are few, and all in a temporary file after that."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from align_plugin.io.scratch_file import ScratchFile
from align_plugin.io.streams import PathLike
from align_plugin.pair import Hints

from .shard import Prior, Shard, Side

MEMORY_BYTES = 64 << 20


class _Stored(NamedTuple):
    arrays: list[tuple[int, int, Any]]
    """Each array's position, size and type."""
    first: int
    hints: dict[int, Hints] | None


class Spool(Sequence[Shard]):
    """A list of shards."""

    def __init__(self, folder: PathLike | None) -> None:
        self._shards: list[Shard | _Stored] = []
        self._bytes = self._stored = 0
        self.file = None if folder is None else ScratchFile(folder)

    def append(self, shard: Shard) -> None:
        self._shards.append(shard)
        self._bytes += sum(array.nbytes for array in shard.arrays)
        if self._bytes <= MEMORY_BYTES:
            return
        self.file = file = self.file or ScratchFile(None)
        for index in range(self._stored, len(self._shards)):
            each = self[index]
            arrays = [(file.append(array), len(array), array.dtype) for array in each.arrays]
            self._shards[index] = _Stored(arrays, each.first, each.hints)
        self._stored = len(self._shards)

    def __len__(self) -> int:
        return len(self._shards)

    def __getitem__(self, index: Any) -> Any:
        shard = self._shards[index]
        if isinstance(shard, Shard):
            return shard
        assert self.file is not None
        arrays = [self.file.read(*each) for each in shard.arrays]
        prior = Prior(*arrays[4:]) if arrays[4:] else None
        return Shard(Side(*arrays[:2]), Side(*arrays[2:4]), shard.first, shard.hints, prior)
