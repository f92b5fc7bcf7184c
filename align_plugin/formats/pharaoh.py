"""Files of links in Pharaoh format."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from align_plugin import kernels
from align_plugin.alignment import Alignment, AlignmentBatch
from align_plugin.errors import InputError
from align_plugin.io.streams import Chunk, PathLike, read_lines

_LINK = re.compile("([0-9]{1,9})-([0-9]{1,9})")
_SCORE = re.compile(r"\s*[-+]?(inf|nan|[0-9]+(\.[0-9]*)?(e[-+]?[0-9]+)?)\s*")
_OTHER_FORMATS = {
    r"^\s*#\W*Sentence": "this is GIZA A3, so use 'align-plugin convert --to pharaoh' first",
    r"^\s*[0-9]+\s+[0-9]+\s+[0-9]+(\s|$)": (
        "if this is NAACL 2003, use 'align-plugin convert --to pharaoh' first"
    ),
    r"(^|\s)[0-9]+([?p][0-9]+|-[0-9]+-[SP])(\s|$)": (
        "only gold can mark links as sure or possible, so check the order of the files"
    ),
}


def _links_of(line: str) -> list[str]:
    """Return a line's links, without the text before them or the score after them."""
    *before, last = line.rsplit("|||", 2)
    return (before[-1] if before and _SCORE.fullmatch(last) else last).split()


def _advice(line: str) -> str:
    known = (why for pattern, why in _OTHER_FORMATS.items() if re.search(pattern, line))
    return next(known, "write links as in '0-0 1-2'")


def _parse(lines: Iterable[str], path: PathLike, first_line: int) -> Iterator[Alignment]:
    for number, line in enumerate(lines, first_line):
        links = []
        for field in _links_of(line):
            if not (match := _LINK.fullmatch(field)):
                raise InputError(f"{field[:40]!r} is not a link; {_advice(line)}", path, number)
            links.append((int(match[1]), int(match[2])))
        yield Alignment(links)


def read_links(path: PathLike, encoding: str | None = None) -> Iterator[Alignment]:
    """Read lines of 0-based ``i-j`` links.

    As fast_align writes them, the links may follow the text and precede a score: ``source |||
    target ||| links ||| score``.

    Args:
        path: The file, which may be compressed; ``-`` is standard input.
        encoding: Its encoding, if that is not UTF-8 and it has no byte-order mark.

    Returns:
        An iterator with one alignment for each line.

    Raises:
        InputError: If the file cannot be read, or holds something other than links.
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
