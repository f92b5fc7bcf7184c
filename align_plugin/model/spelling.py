"""The forms of a token that the model looks at. No language is named."""

import re
import unicodedata
from collections.abc import Callable, Iterable

import numpy as np
from anyascii import anyascii

from align_plugin.kernels.layout import MAX_LETTERS, Bytes, Ints

# Accents, and the optional vowel points of Hebrew and Arabic. The vowel signs of Indic scripts
# are letters in all but name, so they stay.
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05c7\u064b-\u065f]")
_CJK = re.compile("[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U0003ffff]")

# Code 0 pads a spelling, and code 1 stands for every control character.
_PRINTED = sorted({chr(code).lower() for code in range(32, 127)})
_CODES = bytes(
    [0, *(_PRINTED.index(chr(n)) + 2 if chr(n) in _PRINTED else 1 for n in range(1, 256))]
)

PREFIXES = ((5, 2), (3, 1))
"""The length of each prefix view, in letters and in CJK characters."""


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


def prefixes(folded: list[str], letters: int, characters: int) -> list[str]:
    """Return each word's first letters, or fewer characters if it starts in CJK."""
    return [
        word[:letters] if word < "\u3040" or not _CJK.match(word) else word[:characters]
        for word in folded
    ]


def romanise(folded: list[str]) -> tuple[Bytes, Ints]:
    """Return ASCII spellings for finding cognates, and their lengths.

    A word of one or two letters gets length 0: across languages such matches are mostly chance.
    """
    roman = [word if word.isascii() else word.translate(_ROMAN) for word in folded]
    lengths = [0 if len(word) < 3 and word.isalpha() else len(word) for word in roman]
    coded = np.array(roman, f"S{MAX_LETTERS}").tobytes().translate(_CODES)
    letters = np.frombuffer(bytearray(coded), np.uint8).reshape(-1, MAX_LETTERS)
    return letters, np.minimum(np.array(lengths, np.int32), MAX_LETTERS)
