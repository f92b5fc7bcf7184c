"""Sentence pairs in TMX translation memories."""

import warnings
from collections.abc import Iterable, Iterator, Sequence

from align_plugin.errors import AlignWarning, InputError, name_of
from align_plugin.io.streams import PathLike

from .languages import asked_codes, language_code, match_languages, primary
from .segments import Segments, Unit, parse
from .shortcuts import without_shortcuts

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"


class _Units(Segments):
    """Makes a pair of each translation unit."""

    ROOT, UNITS = "tmx", ("tu",)

    def __init__(
        self, languages: Sequence[str] | None, path: PathLike, expected: Sequence[str]
    ) -> None:
        super().__init__(path, expected)
        self.languages = [language_code(language) for language in languages or ()]
        self.seen: set[str] = set()
        self.found: set[str] = set()
        self._chosen = bool(languages)
        self._sources = {"tu": "", "header": ""}
        self._language = ""
        self._unit: dict[str, str] = {}

    def starts_segment(self, tag: str, attributes: dict[str, str]) -> bool:
        if tag in self._sources:
            self._sources[tag] = language_code(attributes.get("srclang", ""))
        elif tag == "tuv":
            self._language = language_code(attributes.get(_LANGUAGE) or attributes.get("lang", ""))
        return tag == "seg"

    def ended(self, tag: str, text: str | None) -> None:
        if text is not None:
            self._unit.setdefault(self._language, text)
        elif tag == "tu":
            self.units.append(Unit(self.extent, [self._pair(self._unit)]))
            self._unit = {}

    def _choose(self, codes: list[str]) -> None:
        """Settle the direction for the whole file, so that each side stays one language."""
        if len(set(map(primary, codes))) == 2:
            codes = list(dict.fromkeys(map(primary, codes)))
        declared = (match_languages([code], codes)[0] for code in self._sources.values())
        if not (source := next(filter(None, declared), None)):
            warnings.warn(
                f"{name_of(self.path)}: no srclang names a source, so {codes[0]} is taken; "
                f"to choose, pass --languages {codes[1]},{codes[0]} or {codes[0]},{codes[1]}",
                AlignWarning,
                stacklevel=2,
            )
        self.languages = sorted(codes, key=lambda code: code != source)

    def _pair(self, unit: dict[str, str]) -> tuple[str, str]:
        self.seen.update(list(unit)[: max(0, 50 - len(self.seen))])
        if not self.languages:
            asked = asked_codes(self.expected)
            if asked and all(match_languages(asked, unit)):
                self.languages, self._chosen = asked, True
        if not self._chosen:
            regional = len(set(map(primary, self.seen))) == 2 and len(unit) <= 2
            if len(self.seen) > 2 and not (
                regional and set(self.languages) <= set(map(primary, self.seen))
            ):
                raise ValueError(
                    f"there are several languages ({', '.join(sorted(self.seen)):.200}); "
                    "choose two, as in --languages en,fr"
                )
            if not self.languages and len(unit) == 2:
                self._choose(list(unit))
        codes = match_languages(self.languages, unit) or [None, None]
        self.found.update(
            name for name, code in zip(self.languages, codes, strict=False) if code is not None
        )
        source, target = ("" if code is None else unit[code] for code in codes)
        return without_shortcuts(source, target, on_both_sides=True)


def tmx_units(
    pieces: Iterable[bytes],
    languages: Sequence[str] | None,
    path: PathLike,
    expected: Sequence[str],
) -> Iterator[Unit]:
    """Yield each unit, which has one pair."""
    units = _Units(languages, path, expected)
    yield from parse(pieces, units)
    if missing := [language for language in units.languages if language not in units.found]:
        raise InputError(
            f"no unit has the language {missing[0]!r}; "
            f"choose from {', '.join(sorted(units.seen)) or 'none'} with --languages",
            path,
        )
