"""Moses' tokens, found once for each word.

Moses looks beyond the spaces around a word in only three ways:

- A final full stop depends on whether a small letter, a digit or neither comes next.
- A comma or an apostrophe at a word's edge depends on whether the sentence ends there.
- Two apostrophes with a space between them compete for that space.
"""

import re

import regex
from sacremoses import MosesTokenizer

from .splitting import ATTACHED, Memory, joined

_FACING = re.compile(r"'\s+'")
_WORD = re.compile(r"(?:'\s+(?=')|\S)+")
_IN_WORD = regex.compile(
    rf"(?<![^\p{{L}}\p{{N}}-])[{ATTACHED}]+|[^\P{{L}}\x00-\u024f\p{{scx=Han}}\p{{scx=Hiragana}}"
    r"\p{scx=Katakana}\p{Hangul}\p{Bopomofo}\p{Common}]"
)
"""Belongs to a word even if Moses' tables lack it. They leave out East Asian scripts on purpose."""
_LETTER = "\u01c0"
"""Stands in for those: a letter without case that is in no abbreviation."""


_Place = tuple[str, str, str]
"""What stands before a word, the word, and what stands after it."""


def _word_length(place: _Place) -> int:
    _, word, _ = place
    return len(word)


class Moses:
    """A ``Splitter``."""

    def __init__(self, language: str) -> None:
        moses = MosesTokenizer(language)
        self._moses = moses
        self._small = frozenset(moses.IsLower)
        self._known = frozenset(moses.IsAlnum)
        self._prefixes = {*moses.NONBREAKING_PREFIXES, *moses.NUMERIC_ONLY_PREFIXES}
        letters = frozenset(moses.IsAlpha)
        # sacremoses would build these sets again for every full stop.
        moses.islower = self._small.issuperset
        moses.isanyalpha = lambda text: not letters.isdisjoint(text)
        self._anywhere = Memory(self._split_anywhere, length=len)
        self._in_place = Memory(self._split, length=_word_length)

    def __call__(self, text: str, before: str, after: str) -> str:
        has_facing_apostrophes = "'" in text and _FACING.search(text)
        words = _WORD.findall(text) if has_facing_apostrophes else text.split()
        found = list(map(self._anywhere.__getitem__, words))
        # An empty result marks a word whose place matters. Few do, so they are searched for.
        at = -1
        for _ in range(found.count("")):
            at = found.index("", at + 1)
            preceding = before if at == 0 else "A "
            is_last = at == len(words) - 1
            following = after if is_last else self._word_like(words[at + 1][0])
            found[at] = self._in_place[preceding, words[at], following]
        return " ".join(found)

    def _word_like(self, initial: str) -> str:
        """Return a space and a word that Moses treats like any word with this first character."""
        if initial in self._small:
            return " a"
        if "0" <= initial <= "9":
            return " 0"
        return " A"

    def _split_anywhere(self, word: str) -> str:
        """Return nothing if the word's place matters."""
        if self._known.issuperset(word):
            return word
        if word[-1] in ",;:?!)" and self._known.issuperset(word[:-1]):
            return f"{word[:-1]} {word[-1]}".lstrip()
        if len(word) > 1 and (word[0] in "'," or word[-1] in "'."):
            return ""
        return self._split(("", word, ""))

    def _stand_in(self, match: "regex.Match[str]") -> str:
        return "".join(letter if letter in self._known else _LETTER for letter in match[0])

    def _split(self, place: _Place) -> str:
        before, word, after = place
        stem = word[:-1]
        if word[-1] == "." and stem not in self._prefixes and self._known.issuperset(stem):
            # This is the usual case, which needs no call to Moses.
            if after == " a" or not stem:
                return word
            return f"{stem} ."
        masked = word if word.isascii() else _IN_WORD.sub(self._stand_in, word)
        # Moses would turn a literal DOTMULTI, its own placeholder, into a full stop.
        masked = before + masked.replace("DOTMULTI", "DOTMULTJ") + after
        parts = []
        stop = 0
        for token in self._moses.tokenize(masked, escape=False):
            start = masked.index(token, stop)
            stop = start + len(token)
            start_in_word = max(start - len(before), 0)
            stop_in_word = max(stop - len(before), 0)
            if part := word[start_in_word:stop_in_word]:
                parts.append(part)
        return joined(parts)
