"""Sentence pairs in files."""

import os
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from align_plugin.corpus.reading import Feed, Job, Reader
from align_plugin.errors import AlignWarning, InputError, SettingsError, name_of
from align_plugin.io.streams import Chunk, PathLike, Piece, chunks_of, lines_of, read_pieces

from .jsonl import jsonl_pairs
from .lines import Tokenize, encode_apart, encode_joined, split_texts
from .tables import QUOTED, csv_rows, table_pairs, tsv_rows

_ENDING = re.compile(r"\.(csv|tsv|jsonl|ndjson|tmx)(\.(gz|bz2|xz|zst))?$")
_RECORDS_IN_BLOCK, _CHARACTERS_IN_BLOCK = 4096, 1 << 20


def _two(names: str | Sequence[str] | None, option: str) -> list[str] | None:
    if names is None:
        return None
    parts = [str(name).strip() for name in (names.split(",") if isinstance(names, str) else names)]
    if len(parts) != 2 or not all(parts) or parts[0] == parts[1]:
        raise SettingsError(f"{option} needs a source and a target, as in en,fr, not {names!r}")
    return parts


def _is_fifo(path: PathLike) -> bool:
    try:
        return Path(path).is_fifo()
    except OSError:  # reading it will say why
        return False


def _first_line(text: bytes) -> bytes:
    """Return the first line that is not blank, or nothing."""
    start = len(text) - len(text.lstrip(b" \t\r\n\xef\xbb\xbf"))
    return text[text.rfind(b"\n", 0, start) + 1 :].partition(b"\n")[0] if start < len(text) else b""


class _Lines:
    """A file's lines. ``waiting`` says that the next one has not arrived yet."""

    def __init__(self, pieces: Iterator[Piece], path: PathLike) -> None:
        self._chunks, self.waiting = chunks_of(pieces, path), False

    def __iter__(self) -> Iterator[str]:
        for chunk in self._chunks:
            for number, line in enumerate(lines_of([chunk]), 1):
                self.waiting = chunk.waiting and number == chunk.lines
                yield line


def _record_job(records: list[tuple[str, str]], first: int, tokenizer: Tokenize | None) -> Job:
    sides = (
        "".join(text.replace("\n", " ") + "\n" for text in side)
        for side in zip(*records, strict=True)
    )
    return partial(
        encode_apart, tokenizer, *(Chunk(s.encode(), first, len(records), False) for s in sides)
    )


class ParallelText(Reader):
    """Text on disk, for use wherever pairs are expected.

    Give one file of pairs, or two files with one sentence a line. Files may be compressed, and
    ``-`` is standard input. Nothing is read until it is needed.

    format: one of ``FORMATS``, if neither the file's name nor its start shows it. ``text`` has
        lines of ``source ||| target`` or ``source<TAB>target``.
    columns: the source's and the target's column or JSON field, by name or by number from 1.
    header: whether a table's first row is a header, if ``columns`` does not imply it.
    languages: the source and the target language of a TMX file.
    tokenizer: for raw text. ``tokenizer(texts, side)`` returns each text with spaces between its
        tokens, for side 0 (source) or 1, and may be called by several threads. A model records
        ``str(tokenizer)`` as its ``tokenization``. ``adapters.text`` has one.
    """

    FORMATS = ("text", "csv", "tsv", "jsonl", "tmx")

    def __init__(
        self,
        path: PathLike,
        target: PathLike | None = None,
        *,
        encoding: str | None = None,
        format: str | None = None,
        columns: str | Sequence[str] | None = None,
        header: bool | None = None,
        languages: str | Sequence[str] | None = None,
        tokenizer: Tokenize | None = None,
    ) -> None:
        if format not in (None, *self.FORMATS):
            raise SettingsError(f"unknown format {format!r}; choose from {', '.join(self.FORMATS)}")
        if target is not None and os.fspath(path) == os.fspath(target) == "-":
            raise InputError("only one of the two files can be standard input")
        if target is not None and (format not in (None, "text") or columns or header or languages):
            raise SettingsError(
                "two files are read as plain lines; format, columns, header and languages "
                "are for one file that holds both sides"
            )
        self.name = " and ".join(name_of(each) for each in (path, target) if each is not None)
        self._path, self._target, self._encoding = path, target, encoding
        self._format, self._header = format, header
        self._columns, self._languages = _two(columns, "columns"), _two(languages, "languages")
        self._unit, self._tokenizer = "line", tokenizer
        self._drained: set[str] = set()

    def texts(self) -> Iterator[tuple[str, str]]:
        """Yield each pair's two sides as strings, not split into tokens."""
        if self._target is not None:
            for chunks in filter(None, self._two_files(self._target)):
                yield from zip(lines_of(chunks[:1]), lines_of(chunks[1:]), strict=True)
            return
        kind, pieces = self._open()
        if kind != "text":
            yield from self._records(kind, pieces, _Lines(pieces, self._path))
            return
        for chunk, separator in self._joined(pieces):
            yield from split_texts(chunk, separator, self._path)

    def _pieces(self, path: PathLike) -> Iterator[Piece]:
        """Start reading a file. A second reading of a pipe would silently find nothing."""
        if os.fspath(path) in self._drained:
            raise InputError(
                "a pipe can be read only once; keep its pairs with Corpus(ParallelText(...))", path
            )
        if os.fspath(path) == "-" or _is_fifo(path):
            self._drained.add(os.fspath(path))
        return read_pieces(path, self._encoding)

    def _feed(self) -> Feed:
        return Feed(
            self.name,
            self._jobs,
            self._locate,
            tokenization=self._tokenizer and str(self._tokenizer),
        )

    def _locate(self, pair: int) -> str:
        return f"{self.name}, {self._unit} {pair + 1}"

    def _jobs(self) -> Iterator[Job | None]:
        if self._target is not None:
            for chunks in self._two_files(self._target):
                yield partial(encode_apart, self._tokenizer, *chunks) if chunks else None
            return
        kind, pieces = self._open()
        if kind != "text":
            yield from self._record_jobs(kind, pieces)
            return
        for chunk, separator in self._joined(pieces):
            if chunk.lines:
                yield partial(encode_joined, chunk, separator, self._path, self._tokenizer)
            if chunk.waiting:
                yield None

    def _open(self) -> tuple[str, Iterator[Piece]]:
        """Start reading the one file, and settle its format."""
        pieces = self._pieces(self._path)
        first = next(pieces)
        line, ending = _first_line(first.text[: 1 << 16]), _ENDING.search(str(self._path).lower())
        kind = self._format or (ending and ending[1].replace("ndjson", "jsonl"))
        if not self._format and kind in (None, "tsv") and b"|||" in line and not self._columns:
            kind = "text"
        elif not kind and (self._languages or re.match(rb"\W*<(\?xml|tmx|!DOCTYPE tmx)", line)):
            kind = "tmx"
        elif not kind and re.match(
            rb'(\xef\xbb\xbf)?\s*(\{\s*"[^"\t]*"\s*:|\[\s*\[?"[^ \t])', line
        ):
            kind = "jsonl"
        elif not kind:
            kind = (
                "text" if not (self._columns or self._header) else "tsv" if b"\t" in line else "csv"
            )
        if kind == "text" and (self._columns or self._header or self._languages):
            raise SettingsError("columns, header and languages do not apply to the text format")
        self._unit = "line" if kind in ("text", "jsonl") else "pair"
        return kind, chain([first], pieces)

    def _joined(self, pieces: Iterator[Piece]) -> Iterator[tuple[Chunk, bytes]]:
        """Yield chunks of text with their separator, which the file's first pair decides."""
        separator = None
        for chunk in chunks_of(pieces, self._path):
            if separator is None and (line := _first_line(chunk.text)):
                separator = b"\t" if b"|||" not in line and b"\t" in line else b"|"
            if separator == b"\t":
                text = re.sub(
                    QUOTED.encode(), lambda cell: cell[1].replace(b'""', b'"'), chunk.text
                )
                chunk = chunk._replace(text=text)
            yield chunk, separator or b"|"

    def _records(
        self, kind: str, pieces: Iterator[Piece], lines: Iterable[str]
    ) -> Iterator[tuple[str, str]]:
        """Parse a file's pieces or its lines, whichever the format needs."""
        names, path = self._columns or self._languages, self._path
        if kind == "tmx":
            from .tmx import tmx_pairs

            return tmx_pairs((piece.text for piece in pieces), names, path)
        if kind == "jsonl":
            return jsonl_pairs(lines, names, path)
        rows = csv_rows(lines, path) if kind == "csv" else tsv_rows(lines, path)
        return table_pairs(rows, names, self._header, path)

    def _record_jobs(self, kind: str, pieces: Iterator[Piece]) -> Iterator[Job | None]:
        lines, first, size = _Lines(pieces, self._path), 1, 0
        taken: list[tuple[str, str]] = []
        for record in self._records(kind, pieces, lines):
            taken.append(record)
            size += sum(map(len, record))
            if lines.waiting or len(taken) == _RECORDS_IN_BLOCK or size > _CHARACTERS_IN_BLOCK:
                yield _record_job(taken, first, self._tokenizer)
                taken, first, size = [], first + len(taken), 0
                if lines.waiting:
                    yield None
        if taken:
            yield _record_job(taken, first, self._tokenizer)

    def _two_files(self, target: PathLike) -> Iterator[list[Chunk]]:
        """Yield two chunks of equally many lines, or none before waiting for input."""
        files = [chunks_of(self._pieces(path), path) for path in (self._path, target)]
        held = [Chunk(b"", 1, 0, False)] * 2
        while True:
            for side, file in enumerate(files):
                while not held[side].lines and (chunk := next(file, None)):
                    held[side] = chunk
            lines = min(chunk.lines for chunk in held)
            if not lines:
                break
            (left, held[0]), (right, held[1]) = (_take(chunk, lines) for chunk in held)
            if left.first_line == 1:
                _warn_if_joined(left, self._path)
                _warn_if_joined(right, target)
            yield [left, right]
            if any(chunk.waiting and not chunk.lines for chunk in held):
                yield []
        counts = [
            chunk.first_line - 1 + chunk.lines + sum(more.lines for more in file)
            for chunk, file in zip(held, files, strict=True)
        ]
        if counts[0] != counts[1]:
            raise InputError(
                f"{name_of(self._path)} has {counts[0]} lines but {name_of(target)} has "
                f"{counts[1]}, so line {min(counts) + 1} has no partner; "
                "give two files whose lines translate each other"
            )


def _warn_if_joined(chunk: Chunk, path: PathLike) -> None:
    if b" ||| " in _first_line(chunk.text):
        message = (
            f"{name_of(path)} seems to hold both sides, but each of two files is read as one "
            "language; give a file of pairs by itself"
        )
        warnings.warn(message, AlignWarning, stacklevel=2)


def _take(chunk: Chunk, lines: int) -> tuple[Chunk, Chunk]:
    """Split a chunk after some lines."""
    end = np.flatnonzero(np.frombuffer(chunk.text, np.uint8) == 10)[lines - 1] + 1
    rest = Chunk(chunk.text[end:], chunk.first_line + lines, chunk.lines - lines, chunk.waiting)
    return chunk._replace(text=chunk.text[:end], lines=lines), rest
