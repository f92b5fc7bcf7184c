"""What the two ways of splitting words share."""

from collections.abc import Callable, Hashable
from typing import Protocol, TypeVar

import regex

from .escaping import escape

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

ATTACHED = "\\p{M}\u200c\u200d\u2060\u00ad\u180e"
"""Marks, joiners and the soft hyphen, as the inside of a character class."""
ELIDING = ("en", "fr", "it")
"""Languages in which an apostrophe stays with one part of its word."""

_MOST_WORDS = 1 << 17
_LONGEST_WORD = 32
_FALSE_CUT = regex.compile(
    rf" (?=[{ATTACHED}\p{{Emoji_Modifier}}\U000e0020-\U000e007f])"
    r"|(?<=\u200d) (?=\p{Extended_Pictographic})"
)
_FLAG = regex.compile(r"(?<!\p{RI})(\p{RI}) (\p{RI})")


class Splitter(Protocol):
    """Returns the escaped tokens of clean text, with spaces between them.

    ``before`` and ``after`` stand for what surrounds the text in its sentence.
    """

    def __call__(self, text: str, before: str, after: str, /) -> str: ...


class Memory(dict[K, V]):
    """Remembers a function's results for words, and starts afresh when it is full.

    Looking up is several times quicker than calling through ``lru_cache``.
    """

    def __init__(self, function: Callable[[K], V], length: Callable[[K], int]) -> None:
        self._function = function
        self._length = length

    def __missing__(self, key: K) -> V:
        value = self._function(key)
        if self._length(key) <= _LONGEST_WORD:
            if len(self) >= _MOST_WORDS:
                self.clear()
            self[key] = value
        return value


def joined(parts: list[str]) -> str:
    """Escape and join a word's parts, undoing any cut before a mark or inside an emoji."""
    text = " ".join(parts)
    if not text.isascii():
        text = _FALSE_CUT.sub("", text)
        text = _FLAG.sub(r"\1\2", text)
    return escape(text)
