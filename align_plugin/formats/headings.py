"""Tells a row that names languages or sides from a pair of sentences."""

import re
import warnings
from collections.abc import Sequence

from align_plugin.errors import AlignWarning

from .languages import LANGUAGE_NAMES, SIDE_WORDS

_SIDES = "|".join(SIDE_WORDS)
_CODES = """
    ar bg bn cs da de el en es fa fi fr hr hu it ja ko lt lv nb nl pl pt ro ru sk sl sr sv sw th tr
    uk vi zh eng fra fre deu ger spa ita jpn zho rus
"""
_NAME = "|".join([*LANGUAGE_NAMES, *_CODES.split()])
_HEADING = re.compile(
    rf"(({_SIDES})([ _-]?\w+)?|[a-z]{{2,3}}(_[a-z]{{2,4}}|-[a-z]{{2}}|-han[st])"
    rf"|((simplified|traditional|brazilian|british|american) )?({_NAME})([ _-]({_SIDES})s?)?)"
    r"( ?[(\[][^()]{1,30}[)\]])?",
    re.IGNORECASE,
)
_TELLING = re.compile(rf"\b({_SIDES}|{'|'.join(LANGUAGE_NAMES)})\b|\(\w[^()]*\)$", re.IGNORECASE)
_ID_HEADING = re.compile(
    r"(\w+[ _-]|_)?(u?u?id|idx|index|key|number)|\w+(?-i:Id|ID)|(sent|seg|utt|doc|line)id"
    r"|n[or°º]\.?|№|#|line|v?ref|verse",
    re.IGNORECASE,
)


def is_heading(cells: Sequence[str]) -> bool:
    """Whether two cells name two languages or sides."""
    return len(cells) == len(set(cells)) == 2 and all(map(_HEADING.fullmatch, cells))


def names_ids(cell: str) -> bool:
    """Whether a cell heads a column of ids."""
    return _ID_HEADING.fullmatch(cell.strip()) is not None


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
