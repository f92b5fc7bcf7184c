"""The forms of a token that the model looks at. No language is named."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np

from align_plugin import kernels
from align_plugin.kernels.layout import PRINTED, Bytes, Ints
from align_plugin.strings import Spans, Strings

from .recipe import View

# Accents, and the optional vowel points of Hebrew and Arabic. The vowel signs of Indic scripts
# are letters in all but name, so they stay.
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05c7\u064b-\u065f]")

_CODES = np.array([0, *(PRINTED.find(chr(n)) + 2 for n in range(1, 256))], np.uint8)


class _CharacterTable(dict[int, str]):
    """A table for ``str.translate`` that fills itself."""

    def __init__(self, convert: Callable[[str], str]) -> None:
        self._convert = convert

    def __missing__(self, code: int) -> str:
        self[code] = converted = self._convert(chr(code))
        return converted


def _strip_accents(character: str) -> str:
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFD", character)))


def _romanised(character: str) -> str:
    from anyascii import anyascii

    return anyascii(character).lower()


_FOLDED = _CharacterTable(_strip_accents)
_ROMAN = _CharacterTable(_romanised)


def normalise(text: str) -> str:
    """Remove differences of case and of Unicode composition."""
    if text.isascii():
        return text.lower()
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", text).casefold())


def fold(words: Strings) -> Strings:
    """Remove accents."""
    return words.converted(lambda text: text if text.isascii() else text.translate(_FOLDED))


def parts(folded: Strings, view: View) -> Spans:
    """Return each word's first or last letters, or fewer characters if it starts in CJK."""
    spans = folded.spans._replace(starts=folded.offsets[:-1].copy())
    kernels.strings.narrow(*spans, view.letters, view.characters, view.end == "suffix")
    return spans


def romanise(folded: Strings, shortest: int, letters: Bytes) -> Ints:
    """Write ASCII spellings for finding cognates; return their lengths, 0 for too short a word."""
    roman = folded.converted(lambda text: text if text.isascii() else text.translate(_ROMAN))
    lengths = np.empty(len(roman), np.int32)
    kernels.strings.spell(roman.data, roman.offsets, _CODES, shortest, letters, lengths)
    return lengths
