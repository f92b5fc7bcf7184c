"""What TMX and XLIFF share: safe parsing, inline codes and language codes."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from align_plugin.errors import AlignWarning, InputError, name_of
from align_plugin.io.streams import MAX_LINE_BYTES, PathLike

MAX_DEPTH = 100

_ALONE, _PAIRED = {"ph", "x", "ut"}, {"bpt", "ept", "it", "bx", "ex", "sc", "ec"}
"""Elements that stand for the original file's codes; their content is not text."""
_BREAK = re.compile(r"</?(br|p|li|t[dh]|div|hr)\b|\\(n|t|par|line|tab)\b|\b(lb|pb)\b|\n", re.I)
_INSIDE_WORDS = re.compile(
    r"\s*(</?(b|i|u|a|em|strong|span|font|cf|su[bp])\b|&shy|\\-|\xad|\{\\|\})", re.I
)
_GAP = "\0"


def language_code(language: str) -> str:
    """Return a code in one spelling."""
    return language.strip().lower().replace("_", "-")


def match_languages(wanted: Sequence[str], present: Iterable[str]) -> list[str | None]:
    """Give each wanted code a different present one: the same, a narrower or else a wider one."""
    free = list(present)
    found: dict[str, str | None] = dict.fromkeys(wanted)
    for closeness in range(3):
        for code in sorted(wanted, key=len, reverse=True):
            for other in free:
                fits = other == code, other.startswith(f"{code}-"), code.startswith(f"{other}-")
                if found[code] is None and fits[closeness]:
                    found[code] = other
                    free = [each for each in free if each != other]
    return list(found.values())


def warn_if_turned(codes: Sequence[str], expected: Sequence[str], path: PathLike) -> None:
    """Say so if a file's source and target are what a tokeniser takes for target and source."""
    if len(set(expected)) == 2 and match_languages(expected[::-1], codes) == list(codes):
        warnings.warn(
            f"{name_of(path)}: the source is {codes[0]} and the target {codes[1]}, but they are "
            f"tokenised the other way round; pass --languages {','.join(expected)}",
            AlignWarning,
            stacklevel=2,
        )


class Segments:
    """Receives a parser's events. A subclass says where segments start, and makes ``pairs``."""

    ROOT: str

    def __init__(self, path: PathLike, expected: Sequence[str]) -> None:
        self.path, self.expected = path, expected
        self.pairs: list[tuple[str, str]] = []
        self.open: list[str] = []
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
                self._segment = depth
        elif not self._in_code:
            if tag in _ALONE | _PAIRED or attributes.get("mtype") == "x-sdl-deleted":
                self._in_code = depth
                self._code = [attributes.get(name, "") for name in ("equiv-text", "equiv")]
                self._code.append(
                    " ".join(attributes.get(n, "") for n in ("type", "ctype", "subType"))
                )
            elif tag == "cp" or attributes.get("mtype") == "seg":  # a control character; a sentence
                self._text.append(_GAP)

    def data(self, text: str) -> None:
        if self._in_code:
            self._code.insert(-1, text)
        elif self._segment:
            self._text.append(text)

    def end(self, _tag: str) -> None:
        depth, tag = len(self.open), self.open.pop()
        if depth == self._in_code:
            code, self._in_code = "".join(self._code[:-1]), 0
            if _BREAK.search(f"{code} {self._code[-1]}") or (
                tag in _ALONE and not _INSIDE_WORDS.match(code)
            ):
                self._text.append(_GAP)
        elif depth == self._segment:
            text = re.sub(
                rf"(?<=[^\s{_GAP}]){_GAP}+(?=[^\s{_GAP}.,;:!?)])", " ", "".join(self._text)
            )
            self._segment, self._text = 0, []
            self.ended(tag, text.replace(_GAP, ""))
        elif not self._segment:
            self.ended(tag, None)


def parse(pieces: Iterable[bytes], units: Segments) -> Iterator[tuple[str, str]]:
    """Yield the pairs of a UTF-8 document. Nothing is expanded or fetched."""
    path = units.path
    parser = DefusedXMLParser(target=units, encoding="utf-8")
    expat, unfinished = parser.parser, 0
    try:
        for piece in pieces:
            parser.feed(piece)
            unfinished = 0 if units.pairs else unfinished + len(piece)
            if unfinished > MAX_LINE_BYTES:
                raise ValueError(
                    f"no unit ends within {MAX_LINE_BYTES >> 20} MiB; check the export"
                )
            yield from units.pairs
            units.pairs.clear()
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
    yield from units.pairs
