"""One file of pairs that is being read, in whichever format."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from align_plugin.errors import InputError, SettingsError, name_of
from align_plugin.io.binary import PARQUET, ZIP, refusal
from align_plugin.io.output import write_failure
from align_plugin.io.streams import PathLike, Piece, chunks_of, lines_of

from .cells import unguarded
from .recognition import named_format, recognise
from .records import array_records, jsonl_pairs, record_pairs
from .tables import Row, csv_rows, table_pairs, tsv_rows

if TYPE_CHECKING:
    from .segments import Unit

BINARY = ZIP, PARQUET
FORMATS = ("text", "csv", "tsv", "jsonl", "tmx", "json", "xliff", "po", "xlsx", "parquet")


class PairFile:
    """Settles the format, and parses the rest once. Parsers are imported when they are needed."""

    def __init__(
        self,
        pieces: Iterator[Piece],
        path: PathLike,
        kind: str | None,
        columns: Sequence[str] | None,
        header: bool | None,
        languages: Sequence[str] | None,
        sheet: str | None,
    ) -> None:
        first = next(pieces)
        self.kind = kind or recognise(
            first.text, path, bool(columns), bool(header), bool(languages)
        )
        if first.text.startswith(BINARY) and self.kind not in ("xlsx", "parquet"):
            raise InputError(f"{refusal(first.text)}, or leave out --format", path)
        if self.kind in ("text", "po") and (columns or header or languages):
            raise SettingsError(
                f"columns, header and languages do not apply to the {self.kind} format"
            )
        if sheet is not None and self.kind != "xlsx":
            raise SettingsError(f"sheet is for a workbook, but {name_of(path)} is {self.kind}")
        self.path, self.sheet = path, sheet
        self._is_one_line = named_format(path) == "json" and b"\n" not in first.text.strip()
        self.start = first.text[:8]
        self.pieces = chain([first], pieces)
        self._header = header
        self._names = columns or languages
        self.expected: Sequence[str] = ()
        """The languages that a tokeniser takes the sides for."""
        self.waiting = False
        """The next line has not arrived yet."""

    def lines(self) -> Iterator[str]:
        for chunk in chunks_of(self.pieces, self.path):
            for number, line in enumerate(lines_of([chunk]), 1):
                self.waiting = chunk.waiting and number == chunk.lines
                yield line

    def data(self) -> Iterator[bytes]:
        return (piece.text for piece in self.pieces)

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """Open a binary file again, or else copy it, if it is piped or compressed."""
        if str(self.path) != "-" and Path(self.path).is_file():
            with Path(self.path).open("rb") as file:
                if file.read(8) == self.start:
                    yield file
                    return
        with tempfile.TemporaryFile() as copy:
            try:
                copy.writelines(self.data())
                copy.flush()
            except OSError as error:
                raise write_failure(
                    f"a copy of {self.path} in {tempfile.gettempdir()}", error
                ) from None
            yield copy

    def rows(self) -> Iterator[Row]:
        """Parse CSV or TSV."""
        parse = csv_rows if self.kind == "csv" else tsv_rows
        return parse(self.lines(), self.path)

    def records(self) -> Iterator[Any]:
        """Parse a JSON array."""
        return array_records(self.data(), self.path)

    def units(self, data: Iterator[bytes]) -> "Iterator[Unit]":
        """Parse the ``data`` of TMX or XLIFF."""
        from .tmx import tmx_units
        from .xliff import xliff_units

        parse = tmx_units if self.kind == "tmx" else xliff_units
        return parse(data, self._names, self.path, self.expected)

    def pairs(self) -> Iterator[tuple[str, str]]:
        """Parse any format but ``text``."""
        names, path, expected = self._names, self.path, self.expected
        match self.kind:
            case "csv" | "tsv":
                for source, target in table_pairs(self.rows(), names, self._header, path, expected):
                    yield unguarded(source), unguarded(target)
            case "jsonl":
                yield from jsonl_pairs(
                    self.lines(), names, path, expected, is_one_line=self._is_one_line
                )
            case "json":
                yield from record_pairs(self.records(), names, path, expected)
            case "tmx" | "xliff":
                for unit in self.units(self.data()):
                    yield from unit.pairs
            case "po":
                from .po import po_pairs

                yield from po_pairs(self.lines(), path, expected)
            case "xlsx":
                from .xlsx import xlsx_rows

                with self.seekable() as file:
                    rows = xlsx_rows(file, path, self.sheet)
                    yield from table_pairs(rows, names, self._header, path, expected)
            case _:
                from .parquet import parquet_records

                with self.seekable() as file:
                    yield from record_pairs(parquet_records(file, path), names, path, expected)
