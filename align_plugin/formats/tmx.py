"""Sentence pairs in TMX translation memories."""

from collections.abc import Iterable, Iterator, Sequence
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from align_plugin.errors import InputError
from align_plugin.io.streams import MAX_LINE_BYTES, PathLike

MAX_DEPTH = 100

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_MARKUP = {"bpt", "ept", "it", "ph", "ut"}
"""Elements whose content is the original file's formatting, not text."""


def _code(language: str) -> str:
    return language.strip().lower().replace("_", "-")


def _find(unit: dict[str, str], wanted: str) -> str | None:
    """Return the variant for a language; ``en`` also finds ``en-GB``."""
    return next(
        (code for code in [wanted, *unit] if code in unit and f"{code}-".startswith(f"{wanted}-")),
        None,
    )


class _Units:
    """Receives the parser's events, and collects a pair for each translation unit."""

    def __init__(self, languages: Sequence[str] | None) -> None:
        self.languages = [_code(language) for language in languages or ()]
        self.pairs: list[tuple[str, str]] = []
        self.seen: set[str] = set()
        self.found: set[str] = set()
        self._chosen = bool(languages)
        self._open: list[str] = []
        self._source = self._language = ""
        self._unit: dict[str, str] = {}
        self._text: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append(tag := tag.rpartition("}")[2])
        if len(self._open) > MAX_DEPTH:
            raise ValueError(f"elements are nested more than {MAX_DEPTH} deep; check the export")
        if len(self._open) == 1 and tag != "tmx":
            raise ValueError(f"the root element is <{tag:.40}>, not <tmx>; export the file as TMX")
        if tag == "header":
            self._source = _code(attributes.get("srclang", ""))
        elif tag == "tuv":
            self._language = _code(attributes.get(_LANGUAGE) or attributes.get("lang", ""))

    def data(self, text: str) -> None:
        if "seg" in self._open and _MARKUP.isdisjoint(self._open):
            self._text.append(text)

    def end(self, _tag: str) -> None:
        tag = self._open.pop()
        if tag == "seg":
            self._unit.setdefault(self._language, "".join(self._text))
            self._text = []
        elif tag == "tu":
            self.pairs.append(self._pair(self._unit))
            self._unit = {}

    def _pair(self, unit: dict[str, str]) -> tuple[str, str]:
        self.seen.update(list(unit)[: max(0, 50 - len(self.seen))])
        if not self._chosen:
            if len(self.seen) > 2:
                raise ValueError(
                    f"there are several languages ({', '.join(sorted(self.seen)):.200}); "
                    "choose two, as in --languages en,fr"
                )
            if not self.languages and len(unit) == 2:
                self.languages = sorted(unit, key=lambda code: code != _find(unit, self._source))
        codes = [_find(unit, language) for language in self.languages] or [None, None]
        self.found.update(
            name for name, code in zip(self.languages, codes, strict=False) if code is not None
        )
        source, target = ("" if code is None else unit[code] for code in codes)
        return source, target


def tmx_pairs(
    pieces: Iterable[bytes], languages: Sequence[str] | None, path: PathLike
) -> Iterator[tuple[str, str]]:
    """Yield a pair for each unit of a UTF-8 document. Nothing is expanded or fetched."""
    units = _Units(languages)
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
    if missing := [language for language in units.languages if language not in units.found]:
        raise InputError(
            f"no unit has the language {missing[0]!r}; "
            f"choose from {', '.join(sorted(units.seen)) or 'none'} with --languages",
            path,
        )
