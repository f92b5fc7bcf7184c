"""Sentence pairs in XLIFF: a ``trans-unit`` of version 1, or a ``segment`` of version 2."""

from collections.abc import Iterable, Iterator, Sequence

from align_plugin.errors import InputError
from align_plugin.io.streams import PathLike

from .segments import Segments, language_code, match_languages, parse, warn_if_turned

_UNITS = ("trans-unit", "segment")
_LANGUAGES = (("source-language", "target-language"), ("srcLang", "trgLang"))


def _unfinished(attributes: dict[str, str]) -> bool:
    state = attributes.get("state", "")
    fuzzy = attributes.get("state-qualifier") == "fuzzy-match" and not state
    return fuzzy or state in ("new", "initial") or state.startswith("needs-")


class _Units(Segments):
    ROOT = "xliff"

    def __init__(
        self, languages: Sequence[str] | None, path: PathLike, expected: Sequence[str]
    ) -> None:
        super().__init__(path, expected)
        self.wanted = [language_code(language) for language in languages or ()]
        self.seen: dict[tuple[str, ...], None] = {}
        self.found = False
        self._tags: list[str | None] = ["source", "target"]
        """The elements that hold the wanted source and target in the current file."""
        self._translatable = [True]
        self._unit: dict[str | None, str] = {}
        self._skipped = self._approved = False

    def _open_file(self, *codes: str) -> None:
        if not (self.seen or self.wanted):
            warn_if_turned(codes, self.expected, self.path)
        self.seen[codes] = None
        if self.wanted:
            names = dict(zip(codes, ("source", "target"), strict=True))
            # A file need not declare its target language.
            found = match_languages(self.wanted, codes)
            rest = "target" if not codes[1] and codes[0] in found else None
            self._tags = [rest if code is None else names[code] for code in found]
            self.found |= all(self._tags)
        elif any(len({each[n].partition("-")[0] for each in self.seen} - {""}) > 1 for n in (0, 1)):
            raise ValueError(
                f"there are several language pairs ({self.listed}); choose with --languages"
            )

    @property
    def listed(self) -> str:
        return " and ".join(map(",".join, self.seen))[:200]

    def starts_segment(self, tag: str, attributes: dict[str, str]) -> bool:
        inherited = "yes" if self._translatable[-1] else "no"
        self._translatable.append(attributes.get("translate", inherited) != "no")
        for names in _LANGUAGES:
            if tag in ("xliff", "file") and names[0] in attributes:
                self._open_file(*(language_code(attributes.get(name, "")) for name in names))
        if tag in _UNITS:
            self._skipped = not self._translatable[-1] or _unfinished(attributes)
            self._approved = attributes.get("approved") == "yes"
        if tag not in ("source", "target") or self.open[-2] not in _UNITS:
            return False
        self._skipped |= tag == "target" and _unfinished(attributes) and not self._approved
        return True

    def ended(self, tag: str, text: str | None) -> None:
        self._translatable.pop()
        if text is not None:
            self._unit[tag] = text
        elif tag in _UNITS:
            source, target = (self._unit.get(name, "") for name in self._tags)
            done = source.strip() and target.strip() and not self._skipped
            self.pairs.append((source, target) if done else ("", ""))
            self._unit = {}


def xliff_pairs(
    pieces: Iterable[bytes],
    languages: Sequence[str] | None,
    path: PathLike,
    expected: Sequence[str],
) -> Iterator[tuple[str, str]]:
    """Yield a pair for each unit. One that is untranslated or awaits review is empty."""
    units = _Units(languages, path, expected)
    yield from parse(pieces, units)
    if units.wanted and units.seen and not units.found:
        problem = f"no file in it has the languages {','.join(units.wanted)}"
        raise InputError(f"{problem}; choose from {units.listed} with --languages", path)
