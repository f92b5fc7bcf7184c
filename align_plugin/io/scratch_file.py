"""A nameless temporary file of arrays, which threads and forked processes can read at once."""

import os
import tempfile
import threading
import weakref
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from align_plugin.errors import OutputError

from .output import write_failure
from .streams import PathLike


class ScratchFile:
    """The system removes the file even if the process is killed."""

    def __init__(self, folder: PathLike | None) -> None:
        self._folder, self._lock, self.size = folder, threading.Lock(), 0
        try:
            self._file = tempfile.TemporaryFile(buffering=0, dir=folder)  # noqa: SIM115
        except OSError as error:
            raise self._failure(error) from None
        weakref.finalize(self, self._file.close)

    def _failure(self, error: OSError) -> OutputError:
        folder = self._folder or tempfile.gettempdir()
        return OutputError(f"{write_failure(f'temporary file in {folder}', error)} (--temp-dir)")

    def append(self, array: NDArray[Any]) -> int:
        """Write a flat array, and return its position."""
        with self._lock:
            position, unwritten = self.size, array.view(np.uint8).data
            try:
                self._file.seek(position)
                while unwritten:
                    unwritten = unwritten[self._file.write(unwritten) :]
            except OSError as error:
                raise self._failure(error) from None
            self.size += array.nbytes
        return position

    def read(self, position: int, size: int, dtype: DTypeLike) -> NDArray[Any]:
        """Read back an array of ``size`` elements."""
        array = np.empty(size, dtype)
        unread = array.view(np.uint8).data
        while unread:
            if not (done := self._read_into(unread, position)):
                raise OutputError("a temporary file was cut off; check its disk (--temp-dir)")
            unread, position = unread[done:], position + done
        return array

    def _read_into(self, buffer: memoryview, position: int) -> int:
        if hasattr(os, "preadv"):  # forked processes share the file's offset, so do without it
            return os.preadv(self._file.fileno(), [buffer], position)
        with self._lock:  # Windows, which cannot fork
            self._file.seek(position)
            return self._file.readinto(buffer)
