"""Keeps a long sequence for repeated passes, without holding it in memory."""

import pickle
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Generic, TypeVar

from align_plugin import OutputError

T = TypeVar("T")

_IN_MEMORY = 1 << 20
_AT_ONCE = 250


def batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    """Yield lists of so many items, and then the rest."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


class Shelf(Generic[T]):
    """Items in a temporary file in ``folder``, which lasts as long as this object."""

    def __init__(self, items: Iterable[T], folder: str | None = None) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY, dir=folder)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._sizes, self._count = list[int](), 0
        for batch in batches(items, _AT_ONCE):
            self._count += len(batch)
            try:
                self._sizes.append(self._file.write(pickle.dumps(batch, pickle.HIGHEST_PROTOCOL)))
                self._file.flush()
            except OSError as error:
                raise OutputError(
                    f"{folder or tempfile.gettempdir()}: cannot write a temporary file "
                    f"({error.strerror}); name another folder with --temp-dir"
                ) from None

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[T]:
        start = 0
        for size in self._sizes:
            self._file.seek(start)
            start += size
            yield from pickle.loads(self._file.read(size))
