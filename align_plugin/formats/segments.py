"""What TMX and XLIFF share: safe parsing, and the text of segments without their inline codes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from align_plugin.errors import InputError
from align_plugin.io.streams import MAX_LINE_BYTES, PathLike

MAX_DEPTH = 100

_ALONE, _PAIRED = {"ph", "x", "ut"}, {"bpt", "ept", "it", "bx", "ex", "sc", "ec"}
"""Elements that stand for the original file's codes; their content is not text."""
_BREAK = re.compile(r"</?(br|p|li|t[dh]|div|hr)\b|\\(n|t|par|line|tab)\b|\b(lb|pb)\b|\n", re.I)
_INSIDE_WORDS = re.compile(
    r"\s*(</?(b|i|u|a|em|strong|span|font|cf|su[bp])\b|&shy|\\-|\xad|\{\\|\})", re.I
)
_GAP = "\0"


class Extent(NamedTuple):
    """Where an element lies in a file: the byte offsets of its start tag and of its end tag."""

    start: int
    last: int


class Part(NamedTuple):
    """A sentence that is marked inside a longer segment."""

    text: str
    extent: Extent


class Unit(NamedTuple):
    """An element that holds pairs."""

    extent: Extent
    pairs: list[tuple[str, str]]
    parts: Sequence[Extent | None] = ()
    """If there are several pairs, the element to drop for each."""


def _is_deleted(tag: str, attributes: dict[str, str]) -> bool:
    """Whether an element marks a tracked deletion, as Trados, memoQ and others write it."""
    kinds = [value for name, value in attributes.items() if name.lower().endswith("type")]
    return tag == "del" or any(re.fullmatch(r"del|(x-|\w+:).*delet(ed|ion)", k) for k in kinds)


def _joined(texts: list[str]) -> str:
    text = re.sub(rf"(?<=[^\s{_GAP}]){_GAP}+(?=[^\s{_GAP}.,;:!?)])", " ", "".join(texts))
    return text.replace(_GAP, "")


class Segments:
    """Receives a parser's events. A subclass says where segments start, and makes ``units``."""

    ROOT: str
    UNITS: tuple[str, ...]

    def __init__(self, path: PathLike, expected: Sequence[str]) -> None:
        self.path, self.expected = path, expected
        self.units: list[Unit] = []
        self.open: list[str] = []
        self.parts: dict[str, Part] = {}
        """The marked sentences of the latest segment, by id."""
        self.expat: Any = None
        self.extent = Extent(0, 0)
        """That of the element that has just ended."""
        self._starts: list[int] = []
        self._part = (0, "", 0)
        """The depth and the id of a marked sentence that is open, and where its text starts."""
        self._text: list[str] = []
        self._code: list[str] = []
        self._segment = self._in_code = 0
        """The depths at which these began, or 0."""

    def starts_segment(self, tag: str, attributes: dict[str, str]) -> bool:
        raise NotImplementedError

    def ended(self, tag: str, text: str | None) -> None:
        """Take the end of an element outside segments, or of a segment with its text."""
        raise NotImplementedError

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition("}")[2]
        self.open.append(tag)
        self._starts.append(self.expat.CurrentByteIndex)
        depth = len(self.open)
        if depth > MAX_DEPTH:
            raise ValueError(f"elements are nested more than {MAX_DEPTH} deep; check the export")
        if depth == 1 and tag != self.ROOT:
            raise ValueError(
                f"the root element is <{tag:.40}>, not <{self.ROOT}>; "
                f"export the file as {self.ROOT.upper()}"
            )
        if not self._segment:
            if self.starts_segment(tag, attributes):
                self._segment, self.parts = depth, {}
        elif not self._in_code:
            if tag in _ALONE | _PAIRED or _is_deleted(tag, attributes):
                self._in_code = depth
                self._code = [attributes.get(name, "") for name in ("equiv-text", "equiv")]
                self._code.append(
                    " ".join(attributes.get(n, "") for n in ("type", "ctype", "subType"))
                )
            elif tag == "cp":  # a control character
                self._text.append(_GAP)
            elif attributes.get("mtype") == "seg":
                self._text.append(_GAP)
                self._part = depth, attributes.get("mid", str(len(self.parts))), len(self._text)

    def data(self, text: str) -> None:
        if self._in_code:
            self._code.insert(-1, text)
        elif self._segment:
            self._text.append(text)

    def end(self, _tag: str) -> None:
        depth, tag = len(self.open), self.open.pop()
        self.extent = Extent(self._starts.pop(), self.expat.CurrentByteIndex)
        if depth == self._in_code:
            code, self._in_code = "".join(self._code[:-1]), 0
            if _BREAK.search(f"{code} {self._code[-1]}") or (
                tag in _ALONE and not _INSIDE_WORDS.match(code)
            ):
                self._text.append(_GAP)
        elif depth == self._part[0]:
            _, name, start = self._part
            self.parts[name] = Part(_joined(self._text[start:]), self.extent)
            self._part = 0, "", 0
        elif depth == self._segment:
            text = _joined(self._text)
            self._segment, self._text = 0, []
            self.ended(tag, text)
        elif not self._segment:
            self.ended(tag, None)


def parse(pieces: Iterable[bytes], units: Segments) -> Iterator[Unit]:
    """Yield the units of a UTF-8 document. Nothing is expanded or fetched."""
    path = units.path
    parser = DefusedXMLParser(target=units, encoding="utf-8")
    expat = units.expat = parser.parser
    unfinished = 0
    try:
        for piece in pieces:
            before = expat.CurrentByteIndex
            parser.feed(piece)
            # Text outside units, such as an embedded original, is not held and so has no limit.
            is_passing = expat.CurrentByteIndex > before and not set(units.UNITS) & set(units.open)
            unfinished = 0 if units.units or is_passing else unfinished + len(piece)
            if unfinished > MAX_LINE_BYTES:
                raise ValueError(
                    f"no unit ends within {MAX_LINE_BYTES >> 20} MiB; check the export"
                )
            yield from units.units
            units.units.clear()
        parser.close()
    except DefusedXmlException:
        problem = "the file declares entities, which are never expanded; write their text out"
        raise InputError(problem, path, expat.CurrentLineNumber) from None
    except ParseError as error:
        problem = (
            f"this is not well-formed XML ({str(error).partition(':')[0]}); if the file is cut off "
            "or damaged, export it again, and if it is not UTF-8, pass --encoding"
        )
        raise InputError(problem, path, error.position[0]) from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(str(error), path, expat.CurrentLineNumber) from None
    yield from units.units
