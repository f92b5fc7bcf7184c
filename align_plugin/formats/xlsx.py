"""The rows of an Excel workbook."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import IO, Any

import openpyxl
from openpyxl.utils.escape import unescape

from align_plugin.errors import AlignWarning, InputError, OutputError
from align_plugin.io.binary import refusal
from align_plugin.io.streams import PathLike

from .sheets import HEAD_ROWS, Sheet, choose_sheet
from .tables import Row

MAX_UNPACKED = 1 << 30
MAX_ROWS = 1 << 20
_MOST_CHARACTERS = 32_767
_STRICT = b"purl.oclc.org/ooxml/spreadsheetml/main"
_NEEDS_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def _check_archive(file: IO[bytes], path: PathLike) -> None:
    with zipfile.ZipFile(file) as archive:
        members = archive.infolist()
        if "xl/workbook.xml" in archive.namelist():
            with archive.open("xl/workbook.xml") as part:
                if _STRICT in part.read(1 << 12):
                    problem = (
                        "this is a Strict Open XML workbook, which cannot be read; "
                        "save it as an ordinary 'Excel Workbook (.xlsx)' or as CSV"
                    )
                    raise InputError(problem, path)
    if not any(member.filename.startswith("xl/") for member in members):
        file.seek(0)
        raise InputError(str(refusal(file.read(100))), path)
    if sum(member.file_size for member in members) > MAX_UNPACKED:
        problem = f"this workbook unpacks to over {MAX_UNPACKED >> 20} MiB; export the sheet as CSV"
        raise InputError(problem, path)


def _filled_rows(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # some programs declare too few
    rows = zip(range(1, MAX_ROWS + 1), sheet.iter_rows(values_only=True), strict=False)
    return ((number, row) for number, row in rows if any(value not in (None, "") for value in row))


def _start_of(sheet: Any) -> Sheet:
    rows = (row for _, row in islice(_filled_rows(sheet), HEAD_ROWS))
    head = [[_text(value).strip() for value in row if value not in (None, "")] for row in rows]
    return Sheet(sheet.title, sheet.sheet_state == "visible", head)


def value_rows(file: IO[bytes], path: PathLike, sheet: str | None) -> Iterator[tuple[Any, ...]]:
    """Yield a sheet down to its last filled row."""
    try:
        _check_archive(file, path)
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        place = choose_sheet(list(map(_start_of, book.worksheets)), sheet, path)
        if place is None:
            return
        last = 0
        for number, row in _filled_rows(book.worksheets[place]):
            yield from [()] * (number - last - 1)
            yield row
            last = number
    except (InputError, MemoryError, AlignWarning):
        raise
    except Exception as error:  # whatever the bytes made zipfile or openpyxl raise
        problem = f"this is not a whole workbook ({error!s:.80}); save it again as XLSX or CSV"
        raise InputError(problem, path) from None


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.15g}"
    text = "" if value is None else unescape(str(value))
    return text.replace("\r\n", "\n").replace("\0", "").encode(errors="replace").decode()


def xlsx_rows(file: IO[bytes], path: PathLike, sheet: str | None = None) -> Iterator[Row]:
    """Yield rows as text. A sheet leaves out a row's last cells if they are empty."""
    width = 2
    for number, row in enumerate(value_rows(file, path, sheet), 1):
        width = max(width, len(row))
        yield number, [*map(_text, row), *[""] * (width - len(row))]


def escaped(value: Any) -> Any:
    """Spell a text as a workbook must, so that it reads back unchanged."""
    if not isinstance(value, str):
        return value
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)


def write_rows(rows: Iterable[Sequence[Any]], file: IO[bytes]) -> None:
    """Write values to a new workbook. No text becomes a formula or an error."""
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for number, row in enumerate(rows, 1):
        if number > MAX_ROWS or any(len(str(value)) > _MOST_CHARACTERS for value in row):
            sheet.close()
            raise OutputError(
                f"row {number} does not fit a workbook, which has {MAX_ROWS:,} rows and "
                f"{_MOST_CHARACTERS:,} characters in a cell; end the output's name in .csv"
            )
        cells = [openpyxl.cell.WriteOnlyCell(sheet, value) for value in row]
        for cell in cells:
            if cell.data_type in ("f", "e"):
                cell.data_type = "s"
        sheet.append(cells)
    book.save(file)
