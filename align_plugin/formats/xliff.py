"""Sentence pairs in XLIFF: each ``trans-unit``, ``segment`` or sentence marked within a unit."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from align_plugin.errors import AlignWarning, InputError, name_of
from align_plugin.io.streams import PathLike

from .languages import asked_codes, language_code, match_languages, primary
from .segments import Extent, Part, Segments, Unit, parse
from .shortcuts import without_shortcuts
from .xliff_states import is_unfinished, is_unfinished_in_trados, local_names

_HOLDERS = ("trans-unit", "segment")
"""The elements that have a source and a target."""
_LANGUAGES = (("source-language", "target-language"), ("srcLang", "trgLang"))


@dataclass
class _Holder:
    """What has been read of a ``trans-unit`` or a ``segment``."""

    translatable: bool = True
    unfinished: bool = False
    approved: bool = False
    texts: dict[str, str] = field(default_factory=dict)
    parts: dict[str, dict[str, Part]] = field(default_factory=dict)
    unfinished_parts: set[str] = field(default_factory=set)

    def sentences(self) -> Iterator[tuple[dict[str, str], bool, Extent | None]]:
        """Yield each sentence's texts by tag, whether it is unfinished, and its place."""
        sources = self.parts.get("seg-source") or self.parts.get("source")
        targets = self.parts.get("target", {})
        is_translated_whole = not targets and self.texts.get("target", "").strip()
        if not sources or is_translated_whole or set(targets) - set(sources):
            yield self.texts, self.unfinished or bool(self.unfinished_parts), None
            return
        for name, source in sources.items():
            target = targets.get(name)
            texts = {"source": source.text, "target": target.text if target else ""}
            # Trados writes the id "1 a" as 1_x0020_a in a mark.
            unfinished = self.unfinished or name.replace("_x0020_", " ") in self.unfinished_parts
            yield texts, unfinished, target.extent if target else None


class _Units(Segments):
    ROOT, UNITS = "xliff", ("trans-unit", "unit")

    def __init__(
        self, languages: Sequence[str] | None, path: PathLike, expected: Sequence[str]
    ) -> None:
        super().__init__(path, expected)
        self.wanted = [language_code(language) for language in languages or ()]
        self.seen: dict[tuple[str, ...], None] = {}
        self.found = False
        self.unfinished = 0
        """How many translations were passed over for their state."""
        self._tags: list[str | None] = ["source", "target"]
        """The elements that hold the wanted source and target in the current file."""
        self._translatable = [True]
        self._holder = _Holder()
        self._pairs: list[tuple[str, str]] = []
        self._extents: list[Extent | None] = []

    def _open_file(self, *codes: str) -> None:
        if not (self.seen or self.wanted):
            asked = asked_codes(self.expected)
            if asked and match_languages(asked[::-1], codes) == list(codes):
                self._tags.reverse()
        self.seen[codes] = None
        if self.wanted:
            names = dict(zip(codes, ("source", "target"), strict=True))
            # A file need not declare its target language.
            found = match_languages(self.wanted, codes)
            rest = "target" if not codes[1] and codes[0] in found else None
            self._tags = [rest if code is None else names[code] for code in found]
            self.found |= all(self._tags)
        elif any(len({primary(each[n]) for each in self.seen} - {""}) > 1 for n in (0, 1)):
            raise ValueError(
                f"there are several language pairs ({self.listed}); choose with --languages"
            )

    @property
    def listed(self) -> str:
        return " and ".join(map(",".join, self.seen))[:200]

    def starts_segment(self, tag: str, attributes: dict[str, str]) -> bool:
        attributes = local_names(attributes)
        inherited = "yes" if self._translatable[-1] else "no"
        self._translatable.append(attributes.get("translate", inherited) != "no")
        for names in _LANGUAGES:
            if tag in ("xliff", "file") and names[0] in attributes:
                self._open_file(*(language_code(attributes.get(name, "")) for name in names))
        if tag in _HOLDERS:
            is_approved = attributes.get("approved") == "yes"
            self._holder = _Holder(self._translatable[-1], is_unfinished(attributes), is_approved)
        elif tag == "seg" and is_unfinished_in_trados(attributes):
            self._holder.unfinished_parts.add(attributes.get("id", ""))
        if tag not in ("source", "seg-source", "target") or self.open[-2] not in _HOLDERS:
            return False
        if tag == "target" and is_unfinished(attributes) and not self._holder.approved:
            self._holder.unfinished = True
        return True

    def ended(self, tag: str, text: str | None) -> None:
        self._translatable.pop()
        if text is not None:
            self._holder.texts[tag], self._holder.parts[tag] = text, self.parts
        if tag in _HOLDERS:
            for texts, unfinished, extent in self._holder.sentences():
                self._pairs.append(self._pair(texts, unfinished))
                self._extents.append(self.extent if tag == "segment" else extent)
        if tag in self.UNITS and self._pairs:
            self.units.append(Unit(self.extent, self._pairs, self._extents))
            self._pairs, self._extents = [], []

    def _pair(self, texts: dict[str, str], unfinished: bool) -> tuple[str, str]:
        source, target = (texts.get(tag or "", "") for tag in self._tags)
        if not (source.strip() and target.strip() and self._holder.translatable):
            return "", ""
        if unfinished:
            self.unfinished += 1
            return "", ""
        return without_shortcuts(source, target, on_both_sides=True)


def xliff_units(
    pieces: Iterable[bytes],
    languages: Sequence[str] | None,
    path: PathLike,
    expected: Sequence[str],
) -> Iterator[Unit]:
    """Yield each unit. A pair that is untranslated, a draft or rejected is empty."""
    units = _Units(languages, path, expected)
    yield from parse(pieces, units)
    if units.wanted and units.seen and not units.found:
        problem = f"no file in it has the languages {','.join(units.wanted)}"
        raise InputError(f"{problem}; choose from {units.listed} with --languages", path)
    if units.unfinished:
        warnings.warn(
            f"{name_of(path)}: translations that are drafts, fuzzy matches or rejected "
            f"({units.unfinished}) are read as empty pairs; to use them, confirm them first",
            AlignWarning,
            stacklevel=2,
        )
