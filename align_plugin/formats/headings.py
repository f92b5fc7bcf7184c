"""Tells a row that names languages or sides from a pair of sentences."""

import re
import warnings
from collections.abc import Sequence

from align_plugin.errors import AlignWarning

_SIDES = "source|target|src|tgt|trg|original|translation|translated|reference|text|sentence|segment"
_LANGUAGES = """
    afrikaans albanian amharic arabic armenian azerbaijani basque belarusian bengali bosnian
    bulgarian burmese catalan chinese croatian czech danish dutch english estonian farsi filipino
    finnish french galician georgian german greek gujarati hausa hebrew hindi hungarian icelandic
    igbo indonesian irish italian japanese kannada kazakh khmer korean kurdish lao latin latvian
    lithuanian macedonian malay malayalam maltese marathi mongolian nepali norwegian pashto persian
    polish portuguese punjabi romanian russian serbian sinhala slovak slovenian somali spanish
    swahili swedish tagalog tamil telugu thai turkish ukrainian urdu uzbek vietnamese welsh xhosa
    yoruba zulu
"""
_CODES = """
    ar bg bn cs da de el en es fa fi fr hr hu it ja ko lt lv nb nl pl pt ro ru sk sl sr sv sw th tr
    uk vi zh eng fra fre deu ger spa ita jpn zho rus
"""
_NAME = "|".join([*_LANGUAGES.split(), *_CODES.split()])
_HEADING = re.compile(
    rf"(({_SIDES})([ _-]?\w+)?|[a-z]{{2,3}}(_[a-z]{{2,4}}|-[a-z]{{2}}|-han[st])"
    rf"|((simplified|traditional|brazilian|british|american) )?({_NAME})([ _-]({_SIDES})s?)?)"
    r"( ?[(\[][^()]{1,30}[)\]])?",
    re.IGNORECASE,
)
_TELLING = re.compile(
    rf"\b({_SIDES}|{'|'.join(_LANGUAGES.split())})\b|\(\w[^()]*\)$", re.IGNORECASE
)


def is_heading(cells: Sequence[str]) -> bool:
    """Whether two cells name two languages or sides."""
    return len(cells) == len(set(cells)) == 2 and all(map(_HEADING.fullmatch, cells))


def may_be_heading(cells: Sequence[str]) -> bool:
    """Whether cells are short, end no sentence, and are single words or speak of languages."""
    if not any(" " in cell for cell in cells):
        return True
    short = all(len(cell.split()) <= 4 and cell[-1] not in ".?!" for cell in cells)
    capitals = all(cell[0].isupper() for cell in cells) and sum(map(len, map(str.split, cells))) < 6
    return short and (capitals or any(map(_TELLING.search, cells)))


def warn_of_heading(cells: Sequence[str], place: str) -> None:
    """Say so if the first line of plain text, which is always a pair, looks like a header."""
    cells = [cell.strip("\ufeff \t\r") for cell in cells]
    if is_heading(cells):
        warnings.warn(
            f"{place}, line 1: {cells} looks like a header, but is taken as a sentence pair; "
            "remove the line, or for one file with tabs pass --header",
            AlignWarning,
            stacklevel=2,
        )
