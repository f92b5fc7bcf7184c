"""Language codes in one spelling, and the fields that are named for languages."""

import re
from collections.abc import Iterable, Sequence

_NAMES = """
    afrikaans:af albanian:sq amharic:am arabic:ar armenian:hy azerbaijani:az basque:eu belarusian:be
    bengali:bn bosnian:bs bulgarian:bg burmese:my catalan:ca chinese:zh croatian:hr czech:cs
    danish:da dutch:nl english:en estonian:et farsi:fa filipino:tl finnish:fi french:fr galician:gl
    georgian:ka german:de greek:el gujarati:gu hausa:ha hebrew:he hindi:hi hungarian:hu icelandic:is
    igbo:ig indonesian:id irish:ga italian:it japanese:ja kannada:kn kazakh:kk khmer:km korean:ko
    kurdish:ku lao:lo latin:la latvian:lv lithuanian:lt macedonian:mk malay:ms malayalam:ml
    maltese:mt marathi:mr mongolian:mn nepali:ne norwegian:no pashto:ps persian:fa polish:pl
    portuguese:pt punjabi:pa romanian:ro russian:ru serbian:sr sinhala:si slovak:sk slovenian:sl
    somali:so spanish:es swahili:sw swedish:sv tagalog:tl tamil:ta telugu:te thai:th turkish:tr
    ukrainian:uk urdu:ur uzbek:uz vietnamese:vi welsh:cy xhosa:xh yoruba:yo zulu:zu
    deutsch:de englisch:en français:fr anglais:en español:es inglés:en italiano:it português:pt
    nederlands:nl polski:pl русский:ru 中文:zh 日本語:ja 한국어:ko
"""
LANGUAGE_NAMES = dict(entry.split(":") for entry in _NAMES.split())
"""The codes of common languages, by their names in lower case."""

SIDE_WORDS = (
    "source", "target", "src", "tgt", "trg", "original", "translation", "translated", "reference",
    "text", "sentence", "segment",
)  # fmt: skip
"""What people call a column of sentences."""

_SAME = {"iw": "he", "fil": "tl", "tgl": "tl", "prs": "fa"}
"""Codes that files and tools use for one language."""


def language_code(language: str) -> str:
    """Return a code in one spelling, so that ``eng_Latn`` is ``en`` and ``pt_BR`` is ``pt-br``."""
    code = language.strip().lower().replace("_", "-")
    language, dash, rest = code.partition("-")
    if language in _SAME:
        return _SAME[language] + dash + rest
    if len(language) != 3:
        return code
    import langcodes

    try:
        return langcodes.standardize_tag(code, macro=True).lower()
    except ValueError:
        return code


def primary(code: str) -> str:
    """Return a code without its region or script."""
    return code.partition("-")[0]


def match_languages(wanted: Sequence[str], present: Iterable[str]) -> list[str | None]:
    """Give each wanted code a different present one: the same, a narrower or else a wider one."""
    free = list(present)
    found: dict[str, str | None] = dict.fromkeys(wanted)
    for closeness in range(3):
        for code in sorted(wanted, key=len, reverse=True):
            for other in free:
                fits = other == code, other.startswith(f"{code}-"), code.startswith(f"{other}-")
                if found[code] is None and fits[closeness]:
                    found[code] = other
                    free = [each for each in free if each != other]
    return list(found.values())


def asked_codes(languages: Sequence[str]) -> list[str]:
    """Return the codes that tell a source from a target language, or none if nothing does."""
    codes = [language_code(language) for language in languages]
    if len(set(map(primary, codes))) == 2:
        return [primary(code) for code in codes]
    return codes if len(set(codes)) == 2 else []


def _code_in(name: str) -> str:
    """Return the language that a field's name speaks of, as ``text_de`` and ``German`` do."""
    words = re.findall(r"[^\W_]+", name.casefold())
    for word in words:
        if word in LANGUAGE_NAMES and len(words) <= 4:
            return LANGUAGE_NAMES[word]
    parts = [word for word in words if word.removesuffix("s") not in SIDE_WORDS]
    # A region or a script may follow. "en_id" and "de_note" hold no sentences.
    pattern = r"[a-z]{2,3}(-(latn|cyrl|arab|deva|han[st]|jpan|hang|grek|hebr|thai))?(-(?!id)\w\w)?"
    code = "-".join(parts)
    return language_code(code) if re.fullmatch(pattern, code) else ""


def fields_for(languages: Sequence[str], fields: Sequence[str]) -> list[int] | None:
    """Return the places of the fields that are named for a source and a target language.

    Of only two fields, one that is so named settles both.
    """
    wanted = asked_codes(languages)
    if not wanted:
        return None
    codes = [_code_in(field) for field in fields]
    found = match_languages(wanted, filter(None, codes))
    # The last, since "id" and "no" may head a first column of numbers as well as a language.
    places = [
        None if code is None else _place(codes, code, last=code in ("id", "no")) for code in found
    ]
    source, target = places
    if source is not None and target is not None:
        return [source, target]
    if len(fields) == 2 and source is not None:
        return [source, 1 - source]
    if len(fields) == 2 and target is not None:
        return [1 - target, target]
    return None


def _place(codes: list[str], code: str, *, last: bool) -> int:
    places = [place for place, each in enumerate(codes) if each == code]
    return places[-1] if last else places[0]
