"""A list that lives in a temporary file, for input that is needed again but may be large."""

import pickle
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import IO, Generic, TypeVar

from align_plugin import OutputError

T = TypeVar("T")

_IN_MEMORY = 1 << 20
"""A list of fewer bytes than this needs no file."""
_AT_ONCE = 250
"""Items are pickled in batches of this size, which is quicker and smaller than one by one."""


def batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    """Yield lists of so many items, and then the rest."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def _close(file: IO[bytes]) -> None:
    with suppress(OSError):  # a write that has failed fails again on what is still buffered
        file.close()


class DiskList(Generic[T]):
    """Items that can be appended, and then iterated over any number of times.

    The file is in ``folder``, or else in the system's folder, and lasts as long as this object.
    Raises ``OutputError`` if it cannot be written.
    """

    def __init__(self, items: Iterable[T] = (), folder: str | None = None) -> None:
        self._folder = folder
        self._file = tempfile.SpooledTemporaryFile(max_size=_IN_MEMORY, dir=folder)  # noqa: SIM115
        weakref.finalize(self, _close, self._file)
        self._batch_ends: list[int] = []
        self._unwritten: list[T] = []
        self._length = 0
        for item in items:
            self.append(item)

    def append(self, item: T) -> None:
        self._unwritten.append(item)
        self._length += 1
        if len(self._unwritten) >= _AT_ONCE:
            self._write()

    def _write(self) -> None:
        end_of_file = self._batch_ends[-1] if self._batch_ends else 0
        try:
            self._file.seek(end_of_file)
            self._file.write(pickle.dumps(self._unwritten, pickle.HIGHEST_PROTOCOL))
            self._file.flush()
        except OSError as error:
            raise OutputError(
                f"temporary file in {self._folder or tempfile.gettempdir()}: "
                f"{error.strerror or error}; choose another --temp-dir"
            ) from None
        self._batch_ends.append(self._file.tell())
        self._unwritten = []

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[T]:
        if self._unwritten:
            self._write()
        start = 0
        for end in self._batch_ends:
            self._file.seek(start)  # another iterator may have moved on
            yield from pickle.loads(self._file.read(end - start))
            start = end
