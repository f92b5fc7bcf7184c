"""The rows of an Excel workbook."""

import datetime
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import IO, Any

import openpyxl
from openpyxl.utils.escape import unescape

from align_plugin.errors import AlignWarning, InputError, name_of
from align_plugin.io.binary import refusal
from align_plugin.io.streams import PathLike

from .tables import Row

MAX_UNPACKED = 1 << 30
MAX_ROWS = 1 << 20


def _check_archive(file: IO[bytes], path: PathLike) -> None:
    with zipfile.ZipFile(file) as archive:
        members = archive.infolist()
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


def value_rows(file: IO[bytes], path: PathLike) -> Iterator[tuple[Any, ...]]:
    """Yield the first visible sheet that has any values, down to its last filled row."""
    try:
        _check_archive(file, path)
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        visible = (sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
        sheets = [sheet for sheet in visible if next(_filled_rows(sheet), None)]
        if len(sheets) > 1:
            warnings.warn(
                f"{name_of(path)}: only the first of {len(sheets)} sheets, {sheets[0].title!r}, is "
                "read; to read another, move it to the front or save it on its own",
                AlignWarning,
                stacklevel=2,
            )
        if not sheets:
            return
        last = 0
        for number, row in _filled_rows(sheets[0]):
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


def xlsx_rows(file: IO[bytes], path: PathLike) -> Iterator[Row]:
    """Yield rows as text. A sheet leaves out a row's last cells if they are empty."""
    width = 2
    for number, row in enumerate(value_rows(file, path), 1):
        width = max(width, len(row))
        yield number, [*map(_text, row), *[""] * (width - len(row))]


def write_rows(rows: Iterable[tuple[Any, ...]], file: IO[bytes]) -> None:
    """Write values to a new workbook. No text becomes a formula or an error."""
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        cells = [openpyxl.cell.WriteOnlyCell(sheet, value) for value in row]
        for cell in cells:
            if cell.data_type in ("f", "e"):
                cell.data_type = "s"
        sheet.append(cells)
    book.save(file)
