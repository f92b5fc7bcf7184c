"""What the two ways of running an encoder have in common."""

import hashlib
import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from align_plugin import SettingsError

Floats = NDArray[np.float32]

_DEPTH = 7 / 12
"""Where in its depth an encoder's words are most alike across languages."""
_LONGEST = 512
CHECKED_ROWS = 256
"""Formats 1 and 2 knew an encoder by a checksum of so many of its embeddings."""


class Network(Protocol):
    """An encoder's first layers."""

    engine: str
    layer: int
    size: int
    """The dimensions of a vector."""
    longest: int
    """The most pieces that it takes at once, its own marks included."""
    digest: str
    """Of all the weights in use, whatever their names and files."""
    checksum: int
    """Of the first ``CHECKED_ROWS`` embeddings."""

    @property
    def tokenizer(self) -> Any:
        """A ``tokenizers.Tokenizer`` that neither pads nor truncates."""

    def run(self, windows: Sequence[Sequence[int]]) -> Iterator[tuple[int, Floats]]:
        """Yield each window's number with the vectors of its pieces, in an order of its own."""


def choose_layer(layer: int | None, depth: int) -> int:
    """Check a layer, or choose one."""
    if layer is None:
        return max(round(depth * _DEPTH), 1)
    if not (isinstance(layer, int) and 1 <= layer <= depth):
        raise SettingsError(f"the encoder's layer must be from 1 to {depth}, not {layer!r}")
    return layer


def longest_window(*limits: object) -> int:
    """Return the most pieces to encode at once. A limit that is absent or negative is none."""
    return min([_LONGEST, *(limit for limit in limits if isinstance(limit, int) and limit > 0)])


def checksum_of(parts: Iterable[Floats]) -> int:
    """Return the checksum of a tensor, which may come in parts."""
    checksum = 0
    for part in parts:
        checksum = zlib.crc32(np.ascontiguousarray(part).data, checksum)
    return checksum


def digest_of(checksums: Iterable[int]) -> str:
    """Combine the checksums of tensors, in any order."""
    return hashlib.sha256(repr(sorted(checksums)).encode()).hexdigest()[:16]


def read_json(path: Path) -> dict[str, Any]:
    """Return a file's settings, or none if there is no such file."""
    return dict(json.loads(path.read_bytes())) if path.is_file() else {}
