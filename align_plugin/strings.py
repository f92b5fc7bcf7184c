"""Many strings without a Python object for each, which would take ten times the memory."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import kernels
from .kernels.layout import Bytes, Ints, Longs

_AT_ONCE = 1 << 16


class Spans(NamedTuple):
    """Strings as they lie in a text."""

    text: Bytes
    starts: Longs
    stops: Longs


def _encoded(text: str) -> Bytes:
    return np.frombuffer(text.encode(errors="surrogatepass"), np.uint8)


def _decoded(data: Bytes) -> str:
    return str(data.data, "utf-8", "surrogatepass")


class Strings(Sequence[str]):
    """String n is ``data[offsets[n]:offsets[n + 1]]``, in UTF-8, less its final line feed."""

    def __init__(self, data: Bytes, offsets: Longs | None = None) -> None:
        """Without ``offsets``, every line feed ends a string."""
        if offsets is None:
            ends = (data == 10).nonzero()[0]
            offsets = np.zeros(len(ends) + 1, np.int64)
            offsets[1:] = ends + 1
        self.data, self.offsets = data, offsets

    @classmethod
    def of(cls, strings: Iterable[str]) -> "Strings":
        if isinstance(strings, Strings):
            return strings
        listed = [*strings, ""]
        made = cls(_encoded("\n".join(listed)))
        if len(made) >= len(listed):  # some hold line feeds of their own
            sizes = [len(_encoded(each)) + 1 for each in listed[:-1]]
            made.offsets = np.cumsum([0, *sizes], dtype=np.int64)
        return made

    @classmethod
    def joined(cls, first: "Strings", second: "Strings") -> "Strings":
        offsets = np.append(first.offsets, second.offsets[1:] + len(first.data))
        return cls(np.append(first.data, second.data), offsets)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: Any) -> Any:
        at = range(len(self))[index]  # checks the index, and resolves a negative one
        start, stop = self.offsets[at : at + 2].tolist()
        return _decoded(self.data[start : stop - 1])

    def __iter__(self) -> Iterator[str]:
        return iter(self.tolist())

    def tolist(self) -> list[str]:
        if len(parts := _decoded(self.data).split("\n")[:-1]) == len(self):
            return parts
        return [_decoded(self.data[a : b - 1]) for a, b in pairwise(self.offsets.tolist())]

    @property
    def spans(self) -> Spans:
        return Spans(self.data, self.offsets[:-1], self.offsets[1:] - 1)

    def take(self, indices: NDArray[np.integer]) -> "Strings":
        starts, ends = self.offsets.take(indices), self.offsets[1:].take(indices)
        offsets = np.zeros(len(starts) + 1, np.int64)
        np.cumsum(ends - starts, out=offsets[1:])
        data = np.empty(offsets[-1], np.uint8)
        kernels.strings.copy(self.data, starts, ends - 1, data)
        return Strings(data, offsets)

    def converted(self, function: Callable[[str], str]) -> "Strings":
        """Apply to each string a function that could as well take many lines at once."""
        text = _decoded(self.data)
        result = function(text)
        if result == text:
            return self
        made = Strings(_encoded(result))
        if text.count("\n") == len(self) == len(made):
            return made
        return Strings.of(map(function, self))


class Numbering:
    """Gives distinct strings numbers from 0, in the order in which they first appear."""

    def __init__(self, strings: Strings | None = None) -> None:
        self.size = 0
        self._data, self._offsets = np.zeros(0, np.uint8), np.zeros(1, np.int64)
        self._slots = np.zeros(16, np.int64)
        if strings is not None:
            self.add(strings.spans)

    @property
    def strings(self) -> Strings:
        offsets = self._offsets[: self.size + 1]
        return Strings(self._data[: offsets[-1]], offsets)

    def find(self, spans: Spans) -> Ints:
        """Return each string's number, or -1."""
        return self._number(spans, adding=False)

    def add(self, spans: Spans) -> Ints:
        """Return each string's number, which may be new."""
        parts = [np.zeros(0, np.int32)]
        for at in range(0, len(spans.starts), _AT_ONCE):
            starts, stops = (each[at : at + _AT_ONCE] for each in spans[1:])
            most, used = self.size + len(starts), int(self._offsets[self.size])
            self._data = _with_room(self._data, used, used + int((stops - starts + 1).sum()))
            self._offsets = _with_room(self._offsets, self.size + 1, most + 1)
            if 4 * most > 3 * len(self._slots):
                old = self._slots
                self._slots = np.zeros(1 << (4 * most // 3).bit_length(), np.int64)
                kernels.strings.rehash(old, self._slots)
            parts.append(self._number(Spans(spans.text, starts, stops), adding=True))
        return np.concatenate(parts)

    def _number(self, spans: Spans, adding: bool) -> Ints:
        out = np.empty(len(spans.starts), np.int32)
        table = self._slots, self._data, self._offsets
        size = kernels.strings.number(*spans, *table, self.size, adding, out)
        if adding:
            self.size = size
        return out


def _with_room(array: NDArray[Any], used: int, size: int) -> NDArray[Any]:
    if size <= len(array):
        return array
    grown = np.zeros(max(size, 2 * len(array)), array.dtype)  # untouched pages take no memory
    grown[:used] = array[:used]
    return grown
