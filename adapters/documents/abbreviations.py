"""Knows which full stops end no sentence: from Moses' lists, and from the text itself."""

import re
from collections import Counter
from functools import cache

import regex

_LAST_WORD = regex.compile(r"(?r)[\p{L}\p{M}\p{N}.]+(?=\.\s*$)")
_DOTTED = regex.compile(r"(\p{L}{1,2}\.)+\p{L}")
_SHORT_WORD = regex.compile(r"\b(\p{Lu}\p{Ll}{1,3})\b(\.?)")
_NUMBERING = re.compile(r"(\d+(\.\d+)*|[IVX]+)\.\s*")
_FEWEST_OCCURRENCES = 4


@cache
def _listed(language: str) -> tuple[frozenset[str], frozenset[str]]:
    """Return a language's abbreviations, and those that count only before a number."""
    from sacremoses.corpus import NonbreakingPrefixes

    lists = NonbreakingPrefixes()
    entries = list(lists.words(language if language in lists.available_langs else "en"))
    numeric = {entry.split()[0] for entry in entries if "#NUMERIC_ONLY#" in entry}
    words = {entry.strip() for entry in entries if "#" not in entry}
    return frozenset(words), frozenset(numeric)


class Abbreviations:
    """Those of one text."""

    def __init__(self, text: str, language: str) -> None:
        self._language = language
        counts = Counter(_SHORT_WORD.findall(text))
        self._learned = {
            word
            for (word, stop), count in counts.items()
            if stop and count >= _FEWEST_OCCURRENCES and not counts[word, ""]
        }

    def continues(self, before: str, after: str) -> bool:
        """Whether a sentence goes on across a break that Unicode's rules have found."""
        match = _LAST_WORD.search(before[-40:])
        if match is None:
            return False
        word = match[0]
        is_initial = len(word) == 1 and word.isupper()
        if (
            is_initial
            or word in self._learned
            or _DOTTED.fullmatch(word)
            or _NUMBERING.fullmatch(before)
        ):
            return True
        always, before_numbers = _listed(self._language)
        return word in always or (word in before_numbers and after[:1].isdigit())
