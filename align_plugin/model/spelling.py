"""The forms of a token that the model looks at. No language is named."""

import re
import unicodedata
from collections.abc import Callable, Iterable

import numpy as np
from anyascii import anyascii

from align_plugin.kernels.layout import MAX_LETTERS, PRINTED, Bytes, Ints

from .recipe import View

# Accents, and the optional vowel points of Hebrew and Arabic. The vowel signs of Indic scripts
# are letters in all but name, so they stay.
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05c7\u064b-\u065f]")
_CJK = re.compile("[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U0003ffff]")

_CODES = bytes([0, *(PRINTED.find(chr(n)) + 2 for n in range(1, 256))])


class _CharacterTable(dict[int, str]):
    """A table for ``str.translate`` that fills itself."""

    def __init__(self, convert: Callable[[str], str]) -> None:
        self._convert = convert

    def __missing__(self, code: int) -> str:
        self[code] = converted = self._convert(chr(code))
        return converted


def _strip_accents(character: str) -> str:
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFD", character)))


_FOLDED = _CharacterTable(_strip_accents)
_ROMAN = _CharacterTable(lambda character: anyascii(character).lower())


def normalise(token: str) -> str:
    """Remove differences of case and of Unicode composition."""
    if token.isascii():
        form = token.lower()
    else:
        form = unicodedata.normalize("NFC", unicodedata.normalize("NFD", token).casefold())
    return token if form == token else form  # one string in memory, not two


def fold(words: Iterable[str]) -> list[str]:
    """Remove accents."""
    return [word if word.isascii() else word.translate(_FOLDED) for word in words]


def parts(folded: list[str], view: View) -> list[str]:
    """Return each word's first or last letters, or fewer characters if it starts in CJK."""
    ends = (slice(n) if view.end == "prefix" else slice(-n, None) for n in view[1:])
    letters, characters = ends
    return [
        word[letters] if word < "\u3040" or not _CJK.match(word) else word[characters]
        for word in folded
    ]


def romanise(folded: list[str], shortest: int) -> tuple[Bytes, Ints]:
    """Return ASCII spellings for finding cognates, and their lengths: 0 for too short a word."""
    roman = [word if word.isascii() else word.translate(_ROMAN) for word in folded]
    lengths = [0 if len(word) < shortest and word.isalpha() else len(word) for word in roman]
    coded = np.array(roman, f"S{MAX_LETTERS}").tobytes().translate(_CODES)
    letters = np.frombuffer(bytearray(coded), np.uint8).reshape(-1, MAX_LETTERS)
    return letters, np.minimum(np.array(lengths, np.int32), MAX_LETTERS)
