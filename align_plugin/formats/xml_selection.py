"""Copies TMX or XLIFF without some of its pairs. All else stays as it was."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from .pair_file import PairFile
from .segments import Extent

_TAG = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*>""")
_DECLARED_ENCODING = re.compile(rb"""\A(.{0,3}<\?xml[^>]* encoding=["'])(?!utf-8)[\w.-]+""", re.I)


class _Copier:
    """Holds what a parser has read, until it is known whether to write it."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._held = bytearray()
        self._start = 0
        """The offset in the input of what is held."""

    def tap(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        for piece in pieces:
            self._held += piece
            yield piece

    def _take(self, stop: int) -> bytes:
        taken = bytes(self._held[: stop - self._start])
        del self._held[: stop - self._start]
        if self._start == 0:  # the output is UTF-8, whatever the input was
            taken = _DECLARED_ENCODING.sub(rb"\1UTF-8", taken)
        self._start = stop
        return taken

    def _tag_at(self, offset: int) -> bytes:
        tag = _TAG.match(self._held, offset - self._start)
        assert tag
        return bytes(tag[0])

    def _end_of(self, extent: Extent) -> int:
        start_tag = self._tag_at(extent.start)
        if start_tag.endswith(b"/>"):
            return extent.start + len(start_tag)
        return extent.last + len(self._tag_at(extent.last))

    def keep(self, extent: Extent) -> None:
        self._file.write(self._take(extent.last))

    def drop(self, extent: Extent) -> None:
        """Leave out an element. Of a marked sentence, leave out the text alone."""
        end, start_tag = self._end_of(extent), self._tag_at(extent.start)
        before = self._take(extent.start)
        self._take(end)
        if not re.match(rb"<(\w+:)?mrk\b", start_tag):
            self._file.write(before.rstrip())
        elif start_tag.endswith(b"/>"):
            self._file.write(before + start_tag)
        else:
            self._file.write(before + start_tag[:-1] + b"/>")

    def finish(self) -> None:
        self._file.write(self._take(self._start + len(self._held)))


def copy_units(pair_file: PairFile, keep: Iterator[bool], file: BinaryIO) -> None:
    """Write the units that have a pair to keep, without their other pairs."""
    copier = _Copier(file)
    for unit in pair_file.units(copier.tap(pair_file.data())):
        kept = [next(keep, False) for _ in unit.pairs]
        if not any(kept):
            copier.drop(unit.extent)
            continue
        parts = zip(unit.parts, kept, strict=False)
        for extent in sorted(extent for extent, is_kept in parts if extent and not is_kept):
            copier.drop(extent)
        copier.keep(unit.extent)
    copier.finish()
