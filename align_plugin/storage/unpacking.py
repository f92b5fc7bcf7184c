"""Reads a compressed or piped model into memory, but no more of it than its header accounts for.

A few kilobytes can unpack to gigabytes. The archive is therefore followed entry by entry, and
reading stops where it no longer looks like the model that its header describes.
"""

import io
import json
import re
import struct
from collections.abc import Callable
from typing import Any, BinaryIO

_ENTRY = struct.Struct("<4s2xH10xI4xHH")
"""What precedes a file in a zip archive: a mark, flags, its size, and those of two more fields."""
_ENTRY_MARK = b"PK\x03\x04"
_SIZE_COMES_AFTER = 0x08
"""The flag of an archive that was written to a pipe."""
_SIZE_IS_ELSEWHERE = 0xFFFFFFFF
_NOT_JSON = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_DIRECTORY_BYTES = 1 << 17
"""Enough for the list of files that ends an archive, and for a comment."""
_STEP = 1 << 16


class _Reader:
    """A stream, and all that has been read of it."""

    def __init__(self, read: Callable[[int], bytes], start: bytes) -> None:
        self._read = read
        self.file = io.BytesIO()
        self.file.write(start)

    def reach(self, size: int) -> bool:
        """Read until so many bytes are held. Return false if the stream ends before."""
        while self.file.tell() < size:
            part = self._read(min(size - self.file.tell(), _STEP))
            if not part:
                return False
            self.file.write(part)
        return True

    def part(self, start: int, stop: int) -> bytes:
        self.reach(stop)
        with self.file.getbuffer() as held:
            return bytes(held[start:stop])

    def entry(self, position: int) -> tuple[int, int | None] | None:
        """Return where the content of the entry here starts, and its size if that is stated."""
        fields = self.part(position, position + _ENTRY.size)
        if len(fields) < _ENTRY.size or not fields.startswith(_ENTRY_MARK):
            return None
        _, flags, size, name_size, extra_size = _ENTRY.unpack(fields)
        start = position + _ENTRY.size + name_size + extra_size
        is_stated = not flags & _SIZE_COMES_AFTER and size != _SIZE_IS_ELSEWHERE
        return start, size if is_stated else None


def _read_header(reader: _Reader, start: int, size: int | None) -> tuple[Any, int]:
    """Return the JSON that starts here, and where it stops."""
    stop = start
    while size is None or stop < start + size:
        step = _STEP if size is None else min(_STEP, start + size - stop)
        part = reader.part(stop, stop + step)
        if other := _NOT_JSON.search(part):
            stop += other.start() - len(b"PK")  # the next mark, if all is well
            break
        if not part:
            break
        stop += len(part)
    return json.loads(reader.part(start, stop)), stop


def unpack(
    read: Callable[[int], bytes], start: bytes, most_array_bytes: Callable[[Any], int]
) -> BinaryIO:
    """Return a model's archive as a file. Raises ``ValueError`` if the stream is something else.

    ``start`` has been read already. ``most_array_bytes`` bounds the arrays, given the header.
    """
    reader = _Reader(read, start)
    first = reader.entry(0)
    if first is None:
        raise ValueError("bad zip")
    header, position = _read_header(reader, *first)
    limit = position + most_array_bytes(header)
    size = first[1]
    while size is not None and (entry := reader.entry(position)):
        content, size = entry
        position = content + (size or 0)
        if position > limit:
            raise ValueError("its arrays are larger than its header allows")
    end = limit if size is None else position
    if reader.reach(end + _DIRECTORY_BYTES):
        raise ValueError("it is longer than its header allows")
    reader.file.seek(0)
    return reader.file
