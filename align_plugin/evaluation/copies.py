"""Tells an untranslated copy from names, numbers and code, which are rightly the same."""

import html
import re
from collections.abc import Sequence
from functools import cache

from align_plugin.kernels.layout import RESERVED, TYPE
from align_plugin.model.model import Model
from align_plugin.model.vocabulary import Vocabulary
from align_plugin.strings import Strings

_FEWEST = 3
"""A word that occurs less often does not show which language it belongs to."""
_WORD = re.compile(r"['’]?[^\W\d_](?:[^\d\s_./\\=<>(){}\[\]@$#:;]*)\.?")
_CODE = re.compile(r"[=_\\{}<>$#@*|~^`]|^--|[a-z][A-Z]|\w\w\.\w\w|^\.\w|^www\b|^https?\b")
_MAYBE_CODE = re.compile(r"[()\[\]/;+]")
_MOST_CODE = 1 / 6
"""A text with a larger share of such tokens is code."""
_COPIED_FOR_EACH_CHANGED = 8
"""In "Mr. Paul Martin" against "M. Paul Martin", the one word to translate has been translated."""
_ENDS = tuple(".?!。？！؟।")


def is_word(token: str) -> bool:
    """Whether a token could be a word of some language."""
    return _WORD.fullmatch(token) is not None


def plain(token: str) -> str:
    """Undo the escapes of Moses' tokeniser."""
    return html.unescape(token) if token.endswith(";") or token.startswith("&") else token


def _is_code(tokens: Sequence[str]) -> bool:
    marks = 0.0
    for token in tokens:
        if _CODE.search(token) and any(not character.isdigit() for character in token):
            marks += 1
        elif _MAYBE_CODE.search(token):
            marks += 0.5
    share = _MOST_CODE * (2 if tokens[-1].endswith(_ENDS) else 1)
    return marks >= share * len(tokens)


def _changed_words(source: Sequence[str], target: Sequence[str]) -> int:
    """Count the source words that the target lacks, however the two were tokenised."""
    left, right = ([re.sub(r"[\W\d]", "", word.casefold()) for word in s] for s in (source, target))
    if "".join(left) == "".join(right):
        return 0
    return len(set(left) - set(right) - {""})


def _has_capitals(vocabulary: Vocabulary) -> bool:
    """Whether names stand out by a capital, as they do not in lowercased text."""
    sample = [vocabulary.spellings[n] for n in range(min(len(vocabulary.spellings), 2000))]
    return sum(word[:1].isupper() for word in sample) > len(sample) / 50


class CopyJudge:
    """Judges by a model's word frequencies, which say what the corpus usually translates."""

    def __init__(self, model: Model) -> None:
        self._sides = model.source, model.target
        self._names_stand_out = any(map(_has_capitals, self._sides))
        self._evidence = cache(self._weigh)

    def _weigh(self, word: str) -> float:
        """Return 1 for a word of just one language, and 0 for a name or a word of both."""
        found = []
        for vocabulary in self._sides:
            number = self._number(vocabulary, word)
            if number >= 0:
                spellings = vocabulary.spellings
                spelling = spellings[number] if number < len(spellings) else word
                found.append((float(vocabulary.frequency[number]), spelling))
            else:
                found.append((0.0, word))
        (fewer, _), (more, usual_spelling) = sorted(found)
        if more < _FEWEST:
            return 0.5 if self._names_stand_out and word.islower() else 0.0
        is_name = usual_spelling[0].isupper() and not word.islower()
        return float(more >= 2 * fewer and not is_name)

    @staticmethod
    def _number(vocabulary: Vocabulary, token: str) -> int:
        return int(vocabulary.describe(Strings.of([token])).ids[0, TYPE]) - RESERVED

    def is_untranslated(
        self, tokens: Sequence[str], words: Sequence[str], target_words: Sequence[str]
    ) -> bool:
        """Judge a pair whose sides are much alike. ``words`` are ``tokens`` without factors."""
        words = [plain(word) for word in words]
        weights = [
            self._evidence(token)
            for token, word in zip(tokens, words, strict=True)
            if is_word(word)
        ]
        if len(weights) < 2 or _is_code(words):
            return False
        changed = _changed_words(words, [plain(word) for word in target_words])
        if sum(weights) < _COPIED_FOR_EACH_CHANGED * changed:
            return False
        if len(weights) < 6 and not words[-1].endswith(_ENDS):  # a command, or a title
            return all(weight == 1 for weight in weights)
        return sum(weights) >= max(1.5, len(weights) / 5)
