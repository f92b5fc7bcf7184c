"""Apostrophes that are letters, as in Ukrainian ``п'ять`` and Uzbek ``tog'``.

Stored models depend on these rules, so a change needs a new revision in ``names``.
"""

import re
from typing import NamedTuple

import regex

from .escaping import escape
from .languages import family
from .splitting import Splitter

_MARKS = "'’‘`´"
"""What people type for such a letter. Unicode's own ʼ and ʻ are letters to every splitter."""
_STAND_IN = "\u01c0"
"""A letter without case that is in no abbreviation."""

_LETTER = r"[\p{L}\p{M}]"
_VOWEL = "[aeiouāēīōūáéíóúàèìòùâêîôû]"
_HEBREW = r"[\p{Hebrew}&&[\p{L}\p{M}]]"
_BETWEEN_LETTERS = rf"(?<={_LETTER})[{_MARKS}](?=\p{{L}})"
_AFTER_NG = rf"(?<=ng)[{_MARKS}](?=\p{{L}})"
_GERESH_OR_GERSHAYIM = rf'(?<={_HEBREW})(?:[׳״](?={_HEBREW})|׳|"(?={_HEBREW}(?:ים|ית|ות|י)?\b))'


class Rule(NamedTuple):
    """Where a language has such letters, as patterns."""

    certain: str | None = _BETWEEN_LETTERS
    """A mark that is a letter whatever else the sentence holds."""
    first_before: str | None = None
    """What follows a mark that can be a word's first letter."""
    last_after: str | None = None
    """What precedes a mark that can be a word's last letter."""


_LANGUAGES = {
    # Ukrainian, Belarusian, Rusyn, Guarani, Quechua, Aymara, Oromo, Sidamo, Wolaytta, Fula, Tetum,
    # Swahili, Tsonga and Sotho
    "uk be rue gn qu ay om sid wal ff tet sw ts st": Rule(),
    # Somali, Chamorro, Navajo, Mi'kmaq, Mohawk, and Mayan languages
    "so ch nv mic moh yua quc cak kek mam tzo tzh ctu": Rule(last_after=_LETTER),
    # Hawaiian, Samoan, Tongan, Tahitian, Cook Islands Māori, Wallisian, Futunan and Rapa Nui
    "haw sm to ty rar wls fud rap": Rule(first_before=_VOWEL),
    # Ganda, Soga, Chewa, Tumbuka, Bemba, Tonga, Kamba and Gusii, in which others mark an elision
    "lg xog ny tum bem toi kam guz": Rule(_AFTER_NG),
    # Luo, Kalenjin, Maasai and Teso
    "luo kln mas teo": Rule(last_after="ng"),
    "uz kaa": Rule(last_after="[og]"),  # Uzbek and Karakalpak
    "ha": Rule(first_before="y"),
    "mk": Rule(first_before="р"),
    "br": Rule(rf"(?<=c)[{_MARKS}](?=h)"),
    "mt": Rule(None, last_after=_VOWEL),
    "he yi": Rule(f"{_BETWEEN_LETTERS}|{_GERESH_OR_GERSHAYIM}", last_after=_HEBREW),
}
_RULES = {code: rule for codes, rule in _LANGUAGES.items() for code in codes.split()}

_ANY_MARK = re.compile(f'[{_MARKS}"׳״]')
_EDGE = regex.compile(
    rf"(?P<opening>(?<![\p{{L}}\p{{M}}\p{{N}}.,!?…])[{_MARKS}](?=[{_MARKS}]?[\p{{L}}\p{{N}}]))"
    rf"|(?<=\S)[{_MARKS}](?![\p{{L}}\p{{N}}])"
)
"""A mark that could open or close a quotation."""


def rule_for(language: str) -> Rule | None:
    """Return the rule of a language, by its shortest code, if an apostrophe can be its letter."""
    return _RULES.get(language) or _RULES.get(family(language))


def straightened(token: str) -> str:
    """Return a token with ``'`` for every mark that can be a letter in it."""
    return _ANY_MARK.sub("'", token)


def _compiled(pattern: str | None, template: str = "{}") -> "regex.Pattern[str]":
    """Compile a part of a rule. One that is absent matches nothing."""
    source = "(?!)" if pattern is None else template.format(pattern)
    return regex.compile(source, regex.IGNORECASE | regex.VERSION1)


def _starts_like_quotation(text: str, at: int) -> bool:
    return text[at + 1].isupper() or text[max(at - 2, 0) : at] in ("", ": ", ", ")


class LetterApostrophes:
    """A ``Splitter`` that hides such letters from another one.

    At a word's edge, a mark is no letter if a quotation would otherwise lack its start or end.
    """

    def __init__(self, split: Splitter, rule: Rule) -> None:
        self._split = split
        self._certain = _compiled(rule.certain)
        self._first = _compiled(rule.first_before, template=".(?={})")
        self._last = _compiled(rule.last_after, template="(?<={}).")

    def __call__(self, text: str, before: str, after: str) -> str:
        if not _ANY_MARK.search(text):
            return self._split(text, before, after)
        characters = list(self._certain.sub(_STAND_IN, text))
        for at in self._letters_at_edges(text):
            characters[at] = _STAND_IN
        hidden = "".join(characters)
        originals = (text[match.start()] for match in re.finditer(_STAND_IN, hidden))
        tokens = self._split(hidden, before, after)
        return re.sub(_STAND_IN, lambda _: escape(next(originals)), tokens)

    def _letters_at_edges(self, text: str) -> list[int]:
        letters: list[int] = []
        firsts: list[int] = []  # those since the last quotation, of which one may open the next
        is_open = False
        provisional_end = None  # closes the open quotation, unless a mark that is no letter does
        for match in _EDGE.finditer(text):
            at = match.start()
            if match["opening"]:
                if self._first.match(text, at):
                    firsts.append(at)
                else:
                    is_open = True
                    provisional_end = None
            elif self._last.match(text, at):
                if is_open and provisional_end is None and text[at] != "‘":
                    provisional_end = at
                else:
                    letters.append(at)
            else:
                if provisional_end is not None:
                    letters.append(provisional_end)
                if firsts and not is_open:
                    likely = [first for first in firsts if _starts_like_quotation(text, first)]
                    firsts.remove((likely or firsts)[-1])
                letters += firsts
                firsts = []
                is_open = False
                provisional_end = None
        return letters + firsts
