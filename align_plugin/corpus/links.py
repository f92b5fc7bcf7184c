"""Files of links in Pharaoh format."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from align_plugin import kernels
from align_plugin.alignment import Alignment, AlignmentBatch
from align_plugin.errors import InputError

from .streams import Chunk, PathLike, read_lines

_LINK = re.compile("([0-9]{1,9})-([0-9]{1,9})")


def _parse(lines: Iterable[str], path: PathLike, first_line: int) -> Iterator[Alignment]:
    for number, line in enumerate(lines, first_line):
        links = []
        for field in line.rpartition(" ||| ")[2].split():
            if not (match := _LINK.fullmatch(field)):
                problem = f"{field[:40]!r} is not a link; write links as in '0-0 1-2'"
                raise InputError(problem, path, number)
            links.append((int(match[1]), int(match[2])))
        yield Alignment(links)


def read_links(path: PathLike, encoding: str | None = None) -> Iterator[Alignment]:
    """Yield one alignment for each line of 0-based ``i-j`` links. Raises ``InputError``.

    As in atools, the links may follow the text: ``source ||| target ||| links``.
    """
    return _parse(read_lines(path, encoding), path, 1)


def pharaoh_batch(chunk: Chunk, path: PathLike) -> AlignmentBatch:
    """Parse many lines at once."""
    text = np.frombuffer(chunk.text, np.uint8)
    most = np.count_nonzero(text == ord("-"))
    offsets, links = np.zeros(chunk.lines + 1, np.int64), np.empty((most, 2), np.int32)
    if kernels.link_text.read_pharaoh(text, np.empty((2, most), np.int64), offsets, links):
        return AlignmentBatch(offsets, links[: offsets[-1]], np.ones(offsets[-1], np.float32))
    return AlignmentBatch.of(_parse(chunk.text.decode().split("\n")[:-1], path, chunk.first_line))
