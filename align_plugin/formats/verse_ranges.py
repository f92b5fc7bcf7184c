"""The mark with which Bible corpora say that a verse is part of the line above."""

import re
import warnings

from align_plugin.errors import AlignWarning
from align_plugin.io.streams import Chunk

_MARK = "<range>"
_WHOLE_LINE = re.compile(rb"^[ \t]*<range>[ \t]*$", re.MULTILINE)
_WHOLE_SIDE = re.compile(rb"(?:^|(?<=\t)|(?<=\|\|\|)) *<range>(?= *(?:$|\t|\|\|\|))", re.MULTILINE)


class VerseRanges:
    """Empties the sides that hold only the mark, and warns of the first."""

    def __init__(self, name: str) -> None:
        self._name, self._has_warned = name, False

    def _warn(self, place: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"{self._name}, {place}: {_MARK} says that this verse is part of the one above, so "
                "such pairs are left unaligned; to align them, join those verses on the other side",
                AlignWarning,
                stacklevel=3,
            )

    def chunk(self, chunk: Chunk, *, both_sides: bool) -> Chunk:
        """Clear lines of one language, or of ``both_sides``."""
        if b"<" not in chunk.text or _MARK.encode() not in chunk.text:
            return chunk
        pattern = _WHOLE_SIDE if both_sides else _WHOLE_LINE
        first = pattern.search(chunk.text)
        if first is None:
            return chunk
        line = chunk.first_line + chunk.text.count(b"\n", 0, first.start())
        self._warn(f"line {line}")
        return chunk._replace(text=pattern.sub(b"", chunk.text))

    def pair(self, pair: tuple[str, str], number: int) -> tuple[str, str]:
        """Clear the pair with this number."""
        source, target = ("" if side.strip() == _MARK else side for side in pair)
        if (source, target) != pair:
            self._warn(f"pair {number}")
        return source, target
