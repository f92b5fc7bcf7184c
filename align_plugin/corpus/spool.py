"""Keeps shards in memory while they are few, and in a nameless temporary file after that."""

import tempfile
import threading
import weakref
from collections.abc import Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from align_plugin.errors import OutputError

from .output import write_failure
from .shard import Shard, Side
from .streams import PathLike

MEMORY_BYTES = 64 << 20


class _Stored(NamedTuple):
    position: int
    sizes: list[int]
    rest: tuple[Any, ...]


class Spool(Sequence[Shard]):
    """A list of shards. The system removes its file even if the process is killed."""

    def __init__(self, folder: PathLike | None) -> None:
        self._folder = folder
        self._shards: list[Shard | _Stored] = []
        self._bytes = 0
        self._lock = threading.Lock()
        self._file: IO[bytes] | None = None
        if folder is not None:
            self._open()

    def _failure(self, error: OSError) -> OutputError:
        folder = self._folder or tempfile.gettempdir()
        return OutputError(f"{write_failure(f'temporary file in {folder}', error)} (--temp-dir)")

    def _open(self) -> IO[bytes]:
        if self._file is None:
            try:
                self._file = tempfile.TemporaryFile(buffering=0, dir=self._folder)  # noqa: SIM115
            except OSError as error:
                raise self._failure(error) from None
            weakref.finalize(self, self._file.close)
        return self._file

    def append(self, shard: Shard) -> None:
        arrays = shard.arrays
        self._bytes += sum(array.nbytes for array in arrays)
        if self._bytes <= MEMORY_BYTES:
            self._shards.append(shard)
            return
        file = self._open()
        try:
            position = file.seek(0, 2)
            for array in arrays:
                unwritten = array.view(np.uint8).data
                while unwritten:
                    unwritten = unwritten[file.write(unwritten) :]
        except OSError as error:
            raise self._failure(error) from None
        self._shards.append(_Stored(position, [len(array) for array in arrays], shard[2:]))

    def __len__(self) -> int:
        return len(self._shards)

    def __getitem__(self, index: Any) -> Any:
        shard = self._shards[index]
        if isinstance(shard, Shard):
            return shard
        file = self._open()
        with self._lock:
            file.seek(shard.position)
            source, target = (
                Side(np.fromfile(file, np.int32, ids), np.fromfile(file, np.int64, offsets))
                for ids, offsets in (shard.sizes[:2], shard.sizes[2:])
            )
        return Shard(source, target, *shard.rest)
