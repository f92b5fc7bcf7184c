"""One file of pairs that is being read, in whichever format."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import IO, Any

from align_plugin.errors import InputError, SettingsError
from align_plugin.io.binary import PARQUET, ZIP, refusal
from align_plugin.io.output import write_failure
from align_plugin.io.streams import PathLike, Piece, chunks_of, lines_of

from .cells import unguarded
from .recognition import recognise
from .records import array_records, jsonl_pairs, record_pairs
from .tables import Row, csv_rows, table_pairs, tsv_rows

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
        self.path = path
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

    def _bytes(self) -> Iterator[bytes]:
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
                copy.writelines(self._bytes())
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
        return array_records(self._bytes(), self.path)

    def pairs(self) -> Iterator[tuple[str, str]]:
        """Parse any format but ``text``."""
        names, path = self._names, self.path
        match self.kind:
            case "csv" | "tsv":
                for source, target in table_pairs(self.rows(), names, self._header, path):
                    yield unguarded(source), unguarded(target)
            case "jsonl":
                yield from jsonl_pairs(self.lines(), names, path)
            case "json":
                yield from record_pairs(self.records(), names, path)
            case "tmx":
                from .tmx import tmx_pairs

                yield from tmx_pairs(self._bytes(), names, path, self.expected)
            case "xliff":
                from .xliff import xliff_pairs

                yield from xliff_pairs(self._bytes(), names, path, self.expected)
            case "po":
                from .po import po_pairs

                yield from po_pairs(self.lines(), path)
            case "xlsx":
                from .xlsx import xlsx_rows

                with self.seekable() as file:
                    yield from table_pairs(xlsx_rows(file, path), names, self._header, path)
            case _:
                from .parquet import parquet_records

                with self.seekable() as file:
                    yield from record_pairs(parquet_records(file, path), names, path)
