"""Language codes in all their forms. ``langcodes`` is slow to import, so that happens on use."""

import re
import warnings
from functools import cache

from align_plugin import AlignWarning

CODE = "([a-z]{2,3})(?:[-_][a-z0-9]{1,8})*"
"""The pattern of a code. Its group is the language, without script or region."""

_SHORT_FORMS = {"tgl": "tl", "hbs": "sh", "bih": "bh"}
"""ISO 639 pairs these, where ``langcodes`` would choose a related language."""


def language_of(code: str) -> str | None:
    """Return the shortest code of a language: ``fr`` for ``fre``, ``fra_Latn`` or ``fr-CA``.

    Returns None if ``code`` does not have the form of a code.
    """
    match = re.fullmatch(CODE, code.lower())
    return None if match is None else shortest(match[1])


@cache
def shortest(language: str) -> str:
    """Return the two-letter form of a bare code, or the code itself if it has none."""
    from langcodes import Language

    if language in _SHORT_FORMS:
        return _SHORT_FORMS[language]
    standard = Language.get(language)
    if len(str(standard)) != 2:
        standard = standard.prefer_macrolanguage()  # Mandarin is what zh stands for
    return str(standard) if len(str(standard)) == 2 else language


def family(language: str) -> str:
    """Return the macrolanguage of a bare code, such as ``qu`` for ``quy``, or else the code."""
    from langcodes.data_dicts import MACROLANGUAGES

    return MACROLANGUAGES.get(language, language)


def is_language(language: str) -> bool:
    """Return whether ISO 639 has this bare code."""
    from langcodes import tag_is_valid

    return tag_is_valid(language)


def warn_if_unknown(language: str) -> None:
    """Question a bare code that ISO 639 does not have. It is often a country's."""
    from langcodes import Language

    if is_language(language):
        return
    advice = "check the code, which is like en, deu or zho_Hans"
    if len(language) == 2:
        spoken = Language.make(territory=language.upper()).maximize().language
        if spoken != "en":  # which is also the answer for what is no country
            advice = f"if you mean the language of the country {language.upper()}, write {spoken}"
    warnings.warn(
        f"no language has the code {language!r}, so general rules and English abbreviations "
        f"are used; {advice}",
        AlignWarning,
        stacklevel=3,
    )


def code_named(name: str) -> str | None:
    """Return the code of a language's English name, if it is among those that Moses lists."""
    from sacremoses.corpus import NonbreakingPrefixes

    code: str | None = NonbreakingPrefixes().available_langs.get(name.lower())
    return code
