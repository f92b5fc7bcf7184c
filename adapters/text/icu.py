"""ICU's words, which come from dictionaries in scripts that have no spaces."""

import re

import regex
from icu4py.breakers import WordBreaker
from icu4py.locale import Locale

from .splitting import ELIDING, Memory, joined

_INVISIBLE = regex.compile(r"\p{Cf}+")
_SURROGATE = re.compile("([\ud800-\udfff])")
_APOSTROPHE = regex.compile(r"(?<=[\p{L}\p{M}\p{N}])'(?=\p{L})")


class Icu:
    """A ``Splitter``. No word spans a space, so each stretch between spaces is split once."""

    def __init__(self, language: str) -> None:
        self._locale = Locale(language)
        self._elision: str | None = None
        """What replaces an apostrophe inside a word: itself, with a space on the side to cut."""
        if language == "en":
            self._elision = " '"
        elif language in ELIDING:
            self._elision = "' "
        self._words = Memory(self._split, length=len)

    def __call__(self, text: str, before: str, after: str) -> str:
        words = text.replace("\u200b", " ").split()  # Khmer and Burmese part words invisibly
        tokens = map(self._words.__getitem__, words)
        return " ".join(filter(None, tokens))  # a word of invisible characters has none

    def _split(self, word: str) -> str:
        if word.isascii() and word.isalnum():
            return word
        parts: list[str] = []
        for number, stretch in enumerate(_SURROGATE.split(word)):
            is_surrogate = number % 2 == 1
            if is_surrogate:
                parts.append(stretch)
            else:
                # Its strings, because the offsets of segments() count UTF-16 units.
                parts.extend(WordBreaker(stretch, self._locale))
        if not word.isprintable():
            parts = [part for part in parts if not _INVISIBLE.fullmatch(part)]
        if self._elision and "'" in word:
            parts = [_APOSTROPHE.sub(self._elision, part) for part in parts]
        return joined(parts)
