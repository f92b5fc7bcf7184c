"""Each thread's scratch memory, reused from one batch to the next."""

import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from align_plugin.kernels.layout import Floats, aligned
from align_plugin.kernels.scratch import Emitting, emitting

_LONG = 1024
_KEPT_BYTES = 32 << 20


class Workspace(threading.local):
    """Named buffers. What they hold is left over from their last use."""

    def __init__(self) -> None:
        self._buffers: dict[str, NDArray[Any]] = {}
        self._longest = 0

    def floats(self, name: str, size: int) -> Floats:
        if name not in self._buffers or len(self._buffers[name]) < size:
            self._buffers[name] = aligned(size + size // 8)
        return self._buffers[name]

    def array(self, name: str, size: int, dtype: type[np.generic]) -> NDArray[Any]:
        if name not in self._buffers or len(self._buffers[name]) < size:
            self._buffers[name] = np.empty(size + size // 8, dtype)
        return self._buffers[name]

    def trim(self) -> None:
        """Give back what only a very long pair needed."""
        if self._longest > _LONG:
            self._buffers = {k: v for k, v in self._buffers.items() if v.nbytes <= _KEPT_BYTES}

    def sentences(self, longest: int) -> Emitting:
        if longest > self._longest:
            self._longest = max(2 * longest, 256)
            self._sentences = emitting(self._longest)
        return self._sentences


workspace = Workspace()
