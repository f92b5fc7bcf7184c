"""Pairs' similarity levels by a hash of their text: in memory while few, and then on disk."""

import os

import numpy as np

from align_plugin.io.scratch_file import ScratchFile
from align_plugin.io.streams import PathLike
from align_plugin.kernels.layout import Bytes

MEMORY_BYTES = 16 << 20


class LevelStore:
    """On disk, a pair takes 24 bytes of memory."""

    def __init__(self) -> None:
        self.folder: PathLike | None = None
        self.size = 0
        self._held: dict[int, Bytes] = {}
        self._file: ScratchFile | None = None
        self._keys, self._places = np.zeros(0, np.int64), np.zeros((0, 2), np.int64)
        self._process = os.getpid()

    def add(self, pairs: dict[int, Bytes]) -> None:
        self.size += sum(len(levels) + 200 for levels in pairs.values())
        if self.size <= MEMORY_BYTES:
            self._held |= pairs
        elif os.getpid() == self._process:  # a forked process must not write to its parent's file
            if self._file is None:
                self._file = ScratchFile(self.folder)
            keys = sorted(pairs)
            places = [(self._file.append(pairs[key]), len(pairs[key])) for key in keys]
            at = np.searchsorted(self._keys, keys)
            self._keys = np.insert(self._keys, at, keys)
            self._places = np.insert(self._places, at, places, axis=0)

    def find(self, keys: list[int]) -> dict[int, Bytes]:
        found = {key: self._held[key] for key in keys if key in self._held}
        if self._file:
            places = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
            for key, at in zip(keys, places.tolist(), strict=True):
                if self._keys[at] == key:
                    position, size = self._places[at].tolist()
                    found[key] = self._file.read(position, size, np.uint8)
        return found
