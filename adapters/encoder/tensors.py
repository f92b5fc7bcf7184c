"""Reads rows of the tensors in safetensors files.

The ``safetensors`` package maps a file into memory, where a table of embeddings soon takes hundreds
of megabytes, and it gives NumPy no bfloat16.
"""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .network import Floats

_TYPES = {"F32": "<f4", "F16": "<f2", "BF16": "<u2"}
_MOST_HEADER_BYTES = 1 << 26
_ROWS_AT_ONCE = 4096


class Tensor(NamedTuple):
    """Where a tensor lies."""

    path: Path
    start: int
    kind: str
    shape: tuple[int, ...]

    def _read(self, runs: Iterable[tuple[int, int]]) -> Floats:
        """Read (first row, number of rows) runs."""
        row_bytes = math.prod(self.shape[1:]) * np.dtype(_TYPES[self.kind]).itemsize
        parts = []
        with self.path.open("rb") as file:
            for first, count in runs:
                file.seek(self.start + first * row_bytes)
                parts.append(file.read(count * row_bytes))
        values = np.frombuffer(b"".join(parts), _TYPES[self.kind])
        if self.kind == "BF16":  # the upper half of a float32
            values = (values.astype(np.uint32) << 16).view(np.float32)
        return values.astype(np.float32, copy=False).reshape(-1, *self.shape[1:])

    def first_rows(self, count: int) -> Floats:
        return self._read([(0, min(count, self.shape[0]))])

    def whole(self) -> Floats:
        return self.first_rows(self.shape[0])

    def rows(self, numbers: Iterable[int]) -> Floats:
        return self._read((number, 1) for number in numbers)

    def parts(self) -> Iterator[Floats]:
        for first in range(0, self.shape[0], _ROWS_AT_ONCE):
            yield self._read([(first, min(_ROWS_AT_ONCE, self.shape[0] - first))])


def list_tensors(files: Sequence[Path]) -> dict[str, Tensor]:
    """Return the tensors of real numbers, by name. Raises ``ValueError`` if a file is damaged."""
    tensors = {}
    for path in files:
        with path.open("rb") as file:
            size = int.from_bytes(file.read(8), "little")
            if size > _MOST_HEADER_BYTES:
                raise ValueError(f"{path.name} is not a safetensors file")
            header = json.loads(file.read(size))
        header.pop("__metadata__", None)
        for name, entry in header.items():
            start, stop = (8 + size + offset for offset in entry["data_offsets"])
            if stop > path.stat().st_size:
                raise ValueError(f"{path.name} is cut off")
            if entry["dtype"] in _TYPES:
                tensors[name] = Tensor(path, start, entry["dtype"], tuple(entry["shape"]))
    return tensors
