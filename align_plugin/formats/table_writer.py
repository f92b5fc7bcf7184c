"""Writes rows of values in the format that a file's name promises."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import BinaryIO

from align_plugin.io.output import open_output
from align_plugin.io.streams import PathLike

from .cells import guarded
from .names import promised_format

Value = str | int | float | None
Record = Sequence[Value]

TABLE_FORMATS = ("tsv", "csv", "jsonl", "json", "xlsx")
_BREAK = re.compile("[ ]*[\0-\x1f\x85\u2028\u2029][\0-\x20\x85\u2028\u2029]*")


def on_one_line(text: str) -> str:
    """Replace line breaks and other control characters by a space."""
    return _BREAK.sub(" ", text)


def _cell(value: Value, kind: str) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    if kind == "tsv":
        text = guarded(on_one_line(value), formulas_only=True)
        needs_quotes = text.startswith('"')
    else:
        text = guarded(on_one_line(value))
        needs_quotes = re.search('[",;]', text) is not None
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def _lines(records: Iterable[Record], kind: str) -> Iterator[str]:
    if kind == "csv":
        yield "\ufeff"  # without it, Excel takes the file to be in the system's code page
    delimiter = "," if kind == "csv" else "\t"
    for record in records:
        yield delimiter.join(_cell(value, kind) for value in record) + "\n"


def _finite(value: Value) -> Value:
    """Drop an infinite number, which neither JSON nor a workbook can hold."""
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _objects(records: Iterable[Record], names: Sequence[str]) -> Iterator[str]:
    for record in records:
        yield json.dumps(dict(zip(names, map(_finite, record), strict=True)), ensure_ascii=False)


def json_array(objects: Iterable[str]) -> Iterator[str]:
    """Put encoded values into an array, one a line."""
    yield "["
    for number, text in enumerate(objects):
        yield f",\n{text}" if number else f"\n{text}"
    yield "\n]\n"


def write_records(
    records: Iterable[Record], names: Sequence[str], kind: str, file: BinaryIO
) -> None:
    """Write a table in one of ``TABLE_FORMATS``."""
    parts: Iterable[str] = ()
    if kind == "xlsx":
        from .xlsx import escaped, write_rows

        rows = ([escaped(_finite(value)) for value in row] for row in chain([names], records))
        write_rows(rows, file)
    elif kind == "jsonl":
        parts = (f"{text}\n" for text in _objects(records, names))
    elif kind == "json":
        parts = json_array(_objects(records, names))
    else:
        parts = _lines(chain([names], records), kind)
    file.writelines(part.encode(errors="replace") for part in parts)


def write_table(records: Iterable[Record], path: PathLike, names: Sequence[str]) -> None:
    """Write a table with a header, in which text stays text for a spreadsheet.

    Args:
        records: The rows, each with one value for each name.
        path: The file to write. It is CSV, JSON, JSON Lines or a workbook if its name says so, and
            otherwise has tabs between the cells.
        names: The names of the columns.

    Raises:
        OutputError: If the file cannot be written, or not in the format that its name promises.
    """
    kind = promised_format(path, TABLE_FORMATS) or "tsv"
    with open_output(path) as file:
        write_records(records, names, kind, file)
