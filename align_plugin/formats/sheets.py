"""Chooses the sheet of a workbook that holds the pairs."""

import re
import warnings
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from align_plugin.errors import AlignWarning, InputError, name_of
from align_plugin.io.streams import PathLike

from .headings import is_heading

HEAD_ROWS = 50
_MOST_COVER_ROWS = 15
_COVER_TITLE = re.compile(
    r"\b(cover|title|info\w*|read ?me|instructions?|summary|overview|about|notes?|legend)\b",
    re.IGNORECASE,
)


class Sheet(NamedTuple):
    """The start of a sheet."""

    title: str
    is_visible: bool
    head: list[list[str]]
    """The filled cells of its first ``HEAD_ROWS`` filled rows."""

    @property
    def pairs(self) -> int:
        """How many of those rows could be pairs."""
        return sum(len(row) > 1 for row in self.head)

    @property
    def has_header(self) -> bool:
        return any(is_heading(two) for row in self.head[:10] for two in combinations(row[:20], 2))


def _is_cover(sheet: Sheet, later: Sequence[Sheet]) -> bool:
    """Whether a sheet merely introduces the later ones."""
    tables = [each for each in later if each.pairs]
    if not tables or sheet.has_header:
        return False
    if not sheet.pairs or _COVER_TITLE.search(sheet.title):
        return True
    has_labels = 2 * sum(row[0].endswith(":") for row in sheet.head) > sheet.pairs
    is_outdone = any(each.has_header or each.pairs >= 3 * sheet.pairs for each in tables)
    return sheet.pairs <= _MOST_COVER_ROWS and (has_labels or is_outdone)


def choose_sheet(sheets: Sequence[Sheet], wanted: str | None, path: PathLike) -> int | None:
    """Return the place of the wanted sheet, or else of the first that shows pairs, if any."""
    titles = [sheet.title.strip().casefold() for sheet in sheets]
    if wanted is not None:
        if wanted.strip().casefold() in titles:
            return titles.index(wanted.strip().casefold())
        if wanted.isdecimal() and 1 <= int(wanted) <= len(sheets):
            return int(wanted) - 1
        listed = ", ".join(repr(sheet.title) for sheet in sheets)
        raise InputError(f"there is no sheet {wanted!r}; give --sheet one of {listed:.300}", path)
    shown = [sheet for sheet in sheets if sheet.is_visible and sheet.head]
    if not shown:
        return None
    chosen = next(each for n, each in enumerate(shown) if not _is_cover(each, shown[n + 1 :]))
    if len(shown) > 1:
        warnings.warn(
            f"{name_of(path)}: only one of {len(shown)} sheets, {chosen.title!r}, is read; "
            "choose with --sheet",
            AlignWarning,
            stacklevel=2,
        )
    return sheets.index(chosen)
