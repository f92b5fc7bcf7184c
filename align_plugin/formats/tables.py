"""Sentence pairs in spreadsheet exports: CSV and TSV."""

import csv
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from align_plugin.errors import AlignWarning, InputError, name_of
from align_plugin.io.streams import PathLike

from .delimiters import find_delimiter
from .headings import is_heading, may_be_heading, names_ids
from .languages import SIDE_WORDS, fields_for

Row = tuple[int, list[str]]
"""The line on which a row starts, and its cells."""

SIDE_NAMES = (("source", "target"), ("src", "tgt"), ("src", "trg"))
"""Columns or keys that need no option."""

ONE_LANGUAGE = (
    "add the translations, or save each language as lines of an id, a tab and a sentence, "
    "and give both files"
)

QUOTED = r'"(?<![^\t\n]")(?! (?:[^"\t\n]*"[\t\n]))((?:[^"\t\n]|"")*+)"(?=[\t\n])'
"""A tab-separated cell that a spreadsheet has quoted; tokenised ``" speech "`` does not match."""

_DELIMITERS = "\t;,"
_SNIFFED_LINES = 50
_MOST_DELIMITERS = 20_000
"""In one line. A spreadsheet has at most 16,384 columns."""
_STRAY_CR = "\ufdd0"  # a noncharacter, which hides it from the csv module


def _narrow(lines: Iterable[str], delimiters: str, path: PathLike) -> Iterator[str]:
    """Refuse a line of very many cells before they take up memory."""
    for number, line in enumerate(lines, 1):
        if len(line) > _MOST_DELIMITERS and max(map(line.count, delimiters)) > _MOST_DELIMITERS:
            problem = f"the line has over {_MOST_DELIMITERS:,} delimiters; put one pair on a line"
            raise InputError(problem, path, number)
        yield line


def unquoted(line: str) -> str:
    """Undo a spreadsheet's quoting of tab-separated cells."""
    return re.sub(QUOTED, lambda cell: cell[1].replace('""', '"'), line + "\n")[:-1]


def tsv_rows(lines: Iterable[str], path: PathLike) -> Iterator[Row]:
    """Split lines at tabs. A quotation mark never joins lines."""
    for number, line in enumerate(_narrow(lines, "\t", path), 1):
        yield number, unquoted(line).split("\t")


def csv_rows(lines: Iterable[str], path: PathLike) -> Iterator[Row]:
    """Parse CSV whose delimiter is a comma, a semicolon or a tab."""
    ended = (line.replace("\r", _STRAY_CR) + "\n" for line in _narrow(lines, _DELIMITERS, path))
    head, skipped = list(islice(ended, _SNIFFED_LINES)), 0
    if head and (declared := re.fullmatch('sep=([^"\n])\n', head[0])):
        delimiter, skipped = declared[1], 1
    else:
        delimiter = find_delimiter(head, _DELIMITERS) or "\t"
    reader = csv.reader(chain(head[skipped:], ended), delimiter=delimiter, strict=True)
    number = 1 + skipped
    try:
        for row in reader:
            yield number, [cell.replace(_STRAY_CR, "\r") for cell in row]
            number = reader.line_num + 1 + skipped
    except csv.Error as error:
        raise InputError(
            f"this row is not valid CSV ({error}); close its quotes, and double any quote inside a "
            "quoted cell, or pass --format tsv if quotes have no special meaning",
            path,
            number,
        ) from None


def _names(cells: list[str]) -> list[str]:
    return [cell.strip().casefold() for cell in cells]


def _width(cells: list[str]) -> int:
    return max((place for place, cell in enumerate(cells, 1) if cell.strip()), default=0)


def _filled(row: Row, chosen: list[int]) -> list[str]:
    _, cells = row
    present = [cells[column].strip() for column in chosen if column < len(cells)]
    return [cell for cell in present if cell]


def _is_header(row: Row, chosen: list[int], path: PathLike) -> bool:
    """Decide about a first row that no option speaks for, and say so if it is doubtful."""
    cells = _filled(row, chosen)
    heading = is_heading(cells)
    if heading or may_be_heading(cells):
        verdict = "a header; pass --no-header" if heading else "a sentence pair; pass --header"
        shown = [cell[:40] for cell in cells]
        message = f"{name_of(path)}, line {row[0]}: {shown} is taken as {verdict} if it is not"
        warnings.warn(message, AlignWarning, stacklevel=2)
    return heading


def _for_languages(head: list[Row], languages: Sequence[str]) -> tuple[list[int], int] | None:
    """Like ``_choose``, if a header is named for two languages."""
    for place, (_, cells) in enumerate(head):
        chosen = fields_for(languages, cells[: _width(cells)])
        if chosen is None:
            continue
        names = [cells[column].strip() for column in chosen]
        below = [
            row[column] for _, row in head[place + 1 :] for column in chosen if column < len(row)
        ]
        if any(map(names_ids, names)) and sum(map(str.isdecimal, below)) * 3 > len(below):
            return None  # "id" is no language here
        is_first = not any(_width(row) > 1 for _, row in head[:place])
        if is_heading(names) or (is_first and all(fields_for(languages, [n, ""]) for n in names)):
            return chosen, place + 1
    return None


def _check_two_languages(row: Row, path: PathLike) -> None:
    number, cells = row
    for name, other in (cells[:2], cells[1::-1]) if _width(cells) == 2 else ():
        if names_ids(name) and other.strip().casefold() in SIDE_WORDS:
            problem = f"the columns {cells[:2]} hold ids and one language; {ONE_LANGUAGE}"
            raise InputError(problem, path, number)


def _choose(
    head: list[Row],
    columns: Sequence[str] | None,
    header: bool | None,
    path: PathLike,
    expected: Sequence[str],
) -> tuple[list[int], int]:
    """Return the two columns, and how many rows come before the pairs."""
    start = next((place for place, (_, cells) in enumerate(head) if _width(cells)), 0)
    number, first = head[start]
    numbered = columns is not None and all(re.fullmatch("[1-9][0-9]{0,5}", c) for c in columns)
    if not numbered and (header is not False or columns):
        for wanted in [_names(list(columns))] if columns else SIDE_NAMES:
            for place, (_, cells) in enumerate(head):  # a title may stand above the header
                if set(wanted) <= set(_names(cells)):
                    return [_names(cells).index(name) for name in wanted], place + 1
        if named := _for_languages(head, columns or expected):
            return named
    if not columns:
        _check_two_languages(head[start], path)
    width = max(_width(cells) for _, cells in head)
    if (columns and not numbered) or (not columns and width != 2):
        shown = ", ".join(repr(cell[:20]) for cell in first[:12])
        if width == 1:
            raise InputError(
                f"there is only one column (the first row is {shown}); if its cells are not told "
                "apart, name another --format, and otherwise give the target as a second file",
                path,
                number,
            )
        problem = (
            f"no header has the columns {list(columns)}"
            if columns
            else f"there are {width} columns"
        )
        raise InputError(
            f"{problem} (the first row is {shown}); choose source and target by name or "
            "by number, as in --columns en,fr or --columns 2,3",
            path,
            number,
        )
    chosen = [int(column) - 1 for column in columns] if columns else [0, 1]
    full = next((n for n, row in enumerate(head) if len(_filled(row, chosen)) == 2), start)
    if is_heading(_filled(head[full], chosen)):  # what stands above it is a title
        start = full
    if header is None:
        header = _is_header(head[start], chosen, path)
    return chosen, start + 1 if header else 0


def table_pairs(
    rows: Iterator[Row],
    columns: Sequence[str] | None,
    header: bool | None,
    path: PathLike,
    languages: Sequence[str],
) -> Iterator[tuple[str, str]]:
    """Yield one pair for each row below the header. A blank row is an empty pair.

    ``languages`` are those of a tokeniser. They choose the columns if ``columns`` does not.
    """
    head = list(islice(rows, 10))
    if not any(_width(cells) for _, cells in head):
        for number, cells in islice(rows, 10_000):
            head.append((number, cells if _width(cells) else []))
            if _width(cells):
                head += islice(rows, 9)
                break
        if not any(_width(cells) for _, cells in head) and next(rows, None) is None:
            yield from [("", "")] * len(head)
            return
    chosen, skipped = _choose(head, columns, header, path, languages)
    expected = len(head[skipped - 1][1]) if skipped else next(len(c) for _, c in head if _width(c))
    for number, cells in chain(head[skipped:], rows):
        if not _width(cells):
            yield "", ""
        elif _width(cells) > expected or len(cells) <= max(chosen):
            problem = (
                f"this row has {len(cells)} cells, but the first has {expected}"
                if _width(cells) > expected
                else f"this row ends before column {max(chosen) + 1}"
            )
            raise InputError(
                f"{problem}; check --columns, remove rows that are not pairs, and quote cells "
                "that hold the delimiter or a line break (with --format csv)",
                path,
                number,
            )
        else:
            yield cells[chosen[0]], cells[chosen[1]]
