"""Finds what separates the cells of a table, be it a corpus, a dictionary or gold."""

import csv
from collections.abc import Sequence
from contextlib import suppress

DELIMITERS = ("\t", "|||", ";", ",")
"""From the least likely to occur inside a cell to the most."""


def has_two(cells: Sequence[str]) -> bool:
    """Whether a row starts with two filled cells."""
    return len(cells) > 1 and all(cells[:2])


def split_row(line: str, delimiter: str) -> list[str]:
    """Split a line. Quotes are a spreadsheet's if that leaves two cells, and otherwise text."""
    if '"' in line and len(delimiter) == 1:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            cells = [cell.strip(" \t") for cell in cells]
            if has_two(cells):
                return cells
    return [cell.strip(" \t") for cell in line.split(delimiter)]


def find_delimiter(
    lines: Sequence[str], candidates: Sequence[str] = DELIMITERS, *, ragged: bool = False
) -> str | None:
    """Return the delimiter that gives the most rows one number of cells, if any splits a row.

    The rows of a ``ragged`` table may differ in length, so the first to split most of them wins.
    """

    def agreeing(delimiter: str) -> int:
        if ragged:
            return 2 * sum(has_two(split_row(line, delimiter)) for line in lines) > len(lines)
        try:
            if delimiter in ("\t", ";", ","):
                rows = list(csv.reader(lines, delimiter=delimiter))
            else:
                rows = [line.split(delimiter) for line in lines]
            widths = [len(row) for row in rows if len(row) > 1]
        except csv.Error:
            return 0
        return max(map(widths.count, set(widths)), default=0)

    best = max(candidates, key=agreeing)
    return best if agreeing(best) else None
