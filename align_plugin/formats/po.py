"""Sentence pairs in gettext catalogues."""

import gettext
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from align_plugin.errors import InputError
from align_plugin.io.streams import PathLike

from .languages import asked_codes, language_code, match_languages
from .shortcuts import without_shortcuts

_STRING = r'"((?:[^"\\]|\\.)*+)"'
_LINE = re.compile(
    rf"(msgctxt|msgid_plural|msgid|msgstr(?:\s*\[\s*\d+\s*\])?)?\s*((?:{_STRING}\s*)*+)(?:#.*)?"
)
_ESCAPE = re.compile(r"((?:\\[0-7]{1,3}|\\x[0-9a-fA-F]{1,2})+)|\\(.)")
_LETTERS = {"n": "\n", "t": "\t", "r": "\r", "a": "\a", "b": "\b", "f": "\f", "v": "\v"}
_REMEDY = "check the file with 'msgfmt -c'"


@dataclass
class Entry:
    """A message with the comments above it."""

    first_line: int
    lines: list[str] = field(default_factory=list)
    strings: dict[str, str] = field(default_factory=dict)
    """By keyword, with their escapes. Empty for an obsolete entry, or for comments alone."""

    @property
    def is_translation_reached(self) -> bool:
        return any(keyword.startswith("msgstr") for keyword in self.strings)

    @property
    def is_header(self) -> bool:
        return self.strings.get("msgid") == "" and "msgctxt" not in self.strings

    @property
    def is_pair(self) -> bool:
        return bool(self.strings) and not self.is_header

    @property
    def is_fuzzy(self) -> bool:
        return any(re.match(r"\s*#,.*\bfuzzy\b", line) for line in self.lines)


def _starts_entry(line: str, entry: Entry) -> bool:
    if entry.is_translation_reached:
        return line.startswith(("#", "msgctxt", "msgid"))
    follows_obsolete = any(each.startswith("#~") for each in entry.lines[-2:])
    return not entry.strings and follows_obsolete and bool(line) and not line.startswith("#~")


def po_entries(lines: Iterable[str], path: PathLike) -> Iterator[Entry]:
    """Yield entries that together hold every line."""
    entry, keyword = Entry(1), ""
    for number, written in enumerate(lines, 1):
        line = written.strip()
        if _starts_entry(line, entry):
            yield entry
            entry, keyword = Entry(number), ""
        entry.lines.append(written)
        if not line or line.startswith("#"):
            continue
        match = _LINE.fullmatch(line)
        if match and match[1]:
            keyword = re.sub(r"\s", "", match[1])
        is_repeated = match and match[1] and keyword in entry.strings
        lacks_source = keyword.startswith("msgstr") and "msgid" not in entry.strings
        if not match or not keyword or is_repeated or lacks_source:
            raise InputError(f"{line!r:.60} is not valid PO; {_REMEDY}", path, number)
        text = "".join(re.findall(_STRING, match[2]))
        entry.strings[keyword] = entry.strings.get(keyword, "") + text
    if entry.strings and not entry.is_translation_reached:
        problem = f"the last entry has no msgstr, so this is not valid PO; {_REMEDY}"
        raise InputError(problem, path, entry.first_line + len(entry.lines) - 1)
    yield entry


def _unescaped(text: str, charset: str) -> str:
    """Undo C's escapes. Those with numbers stand for bytes of the catalogue's encoding."""

    def meaning(escape: re.Match[str]) -> str:
        if escape[2]:
            return _LETTERS.get(escape[2], escape[2])
        numbers = escape[1].split("\\")[1:]
        values = [int(each[1:], 16) if each[0] == "x" else int(each, 8) for each in numbers]
        return bytes(values).decode(charset).replace("\0", "")

    return _ESCAPE.sub(meaning, text)


class _Header:
    """What a catalogue says of itself."""

    def __init__(self, text: str = "") -> None:
        charset = re.search(r"charset=(?!CHARSET)([\w.-]+)", text)
        self.charset = charset[1] if charset else "utf-8"
        language = re.search(r"(?:^|\\n)Language: *([\w-]+)", text)
        self.language = language_code(language[1]) if language else ""
        self.singular = 0
        """The number of the plural form that is used for one thing."""
        if rule := re.search(r"\bplural *=([^;\\]+)", text):
            try:
                self.singular = gettext.c2py(rule[1].strip())(1)
            except (ValueError, ArithmeticError):  # a template has "plural=EXPRESSION"
                self.singular = 0

    def is_source(self, expected: Sequence[str]) -> bool:
        """Whether the translations are in the language that was asked for as the source."""
        found = match_languages(asked_codes(expected), [self.language])
        return bool(found) and found[0] is not None


def po_pairs(
    lines: Iterable[str], path: PathLike, expected: Sequence[str]
) -> Iterator[tuple[str, str]]:
    """Yield a pair for each entry, from its singular. An untranslated or fuzzy one is empty."""
    header, is_turned = _Header(), False
    for entry in po_entries(lines, path):
        strings = entry.strings
        if entry.is_header:
            header = _Header(strings.get("msgstr", ""))
            is_turned = header.is_source(expected)
        if not entry.is_pair:
            continue
        translation = strings.get(f"msgstr[{header.singular}]", strings.get("msgstr", ""))
        try:
            source = _unescaped(strings["msgid"], header.charset)
            target = _unescaped(translation, header.charset)
        except (ValueError, LookupError):
            problem = f"this entry has an escape that is not valid {header.charset}; {_REMEDY}"
            raise InputError(problem, path, entry.first_line) from None
        if entry.is_fuzzy or not target.strip():
            yield "", ""
        else:
            source, target = without_shortcuts(source, target)
            yield (target, source) if is_turned else (source, target)
