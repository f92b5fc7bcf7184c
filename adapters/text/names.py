"""The names of tokenisers, as users give them and as models record them.

A model is given text by the rules that it was trained with, so rules never change: they gain a
revision. Revision 1 takes a code as it is spelled, so that ``fra`` is not French, and cuts at
every apostrophe. Revision 2 does neither. A user's name means the latest revision unless it says
otherwise. A record means revision 1 unless it says otherwise, which it does only if that matters.
"""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from align_plugin import SettingsError

from . import apostrophes, languages

_NAME = re.compile(f"{languages.CODE}(?::(moses|icu)(?::([12]))?)?|none", re.IGNORECASE)
_UNSPACED = (
    "zh", "zho", "chi", "cmn", "yue", "wuu", "lzh", "ja", "jpn",
    "th", "tha", "km", "khm", "lo", "lao", "my", "mya", "bur",
)  # fmt: skip


class Name(NamedTuple):
    """What chooses a tokeniser's rules. It prints as models record it."""

    code: str
    method: str = ""
    """``moses`` or ``icu``, or nothing for the code ``none``."""
    revision: int = 1

    @property
    def language(self) -> str:
        """The shortest code of the language, or ``none``."""
        return languages.shortest(self.code) if self.method else self.code

    @property
    def exact(self) -> str:
        """The name that ``parse`` turns into this one, now and later."""
        return f"{self.code}:{self.method}:{self.revision}" if self.method else self.code

    @property
    def short(self) -> str:
        """The shortest name that ``parse`` turns into this one."""
        return self.code if parse(self.code) == self else self.full

    @property
    def full(self) -> str:
        """The record if ``parse`` turns that into this name, and otherwise the exact name."""
        return str(self) if parse(str(self)) == self else self.exact

    def __str__(self) -> str:
        return self.exact.removesuffix(":1")


def _parts(name: str) -> tuple[str | None, ...]:
    """Return a name's language, method and revision, as far as it has them."""
    match = _NAME.fullmatch(name) if isinstance(name, str) else None
    if match is not None:
        return tuple(part and part.lower() for part in match.groups())
    advice = (
        "write it like en, pt-BR, fra_Latn, de:icu or zh:moses, "
        "or as none for text that is tokenised already"
    )
    if isinstance(name, str) and (code := languages.code_named(name)):
        advice = f"write {code}"
    raise SettingsError(f"{name!r} is not a language code; {advice}")


def _first_revision(name: str) -> Name:
    code, method, _ = _parts(name)
    if code is None:
        return Name("none")
    return Name(code, method or ("icu" if code in _UNSPACED else "moses"))


def parse(name: str) -> Name:
    """Read a name as a user gives it. Raises ``SettingsError`` if it has another form."""
    code, method, revision = _parts(name)
    if code is None or revision == "1":
        return _first_revision(name)
    language = languages.shortest(code)
    if method is None:
        method = "icu" if languages.family(language) in _UNSPACED else "moses"
    if apostrophes.rule_for(language) is None:
        return Name(language, method)  # here the two revisions agree
    return Name(language, method, revision=2)


def recorded_names(tokenization: str) -> list[str] | None:
    """Return the two names that a model records, unless they are another tokeniser's."""
    names = tokenization.split(" ")
    if len(names) == 2 and all(_NAME.fullmatch(name) for name in names):
        return names
    return None


def parse_recorded(name: str) -> Name:
    """Read one of the ``recorded_names``."""
    _, _, revision = _parts(name)
    return _first_revision(name) if revision is None else parse(name)


@cache
def has_letter_apostrophes(record: str) -> bool:
    """Return whether the tokeniser with this record takes some apostrophes for letters."""
    return parse_recorded(record).revision > 1


def names_for_model(names: Sequence[str], tokenization: str | None) -> list[str]:
    """Return a user's two names, in the model's revision where they ask for the model's tokeniser.

    So the names that a model was trained with give its tokens in any later release.
    """
    records = recorded_names(tokenization or "")
    if records is None:
        return list(names)
    chosen = []
    for name, record in zip(names, records, strict=True):
        trained = parse_recorded(record)
        _, _, revision = _parts(name)
        meanings = _first_revision(name), parse(name)._replace(revision=1)
        if revision is None and trained in meanings:
            chosen.append(trained.full)
        else:
            chosen.append(name)
    return chosen
