"""Sentence pairs in files."""

import os
import re
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

from align_plugin.corpus.reading import Feed, Job, Reader
from align_plugin.errors import AlignWarning, InputError, SettingsError, name_of
from align_plugin.io.streams import Chunk, PathLike, Piece, chunks_of, lines_of, read_pieces

from .headings import warn_of_heading
from .ids import first_lines, have_ids, pairs_by_id, warn_if_source_is_ids
from .languages import asked_codes, fields_for
from .lines import Tokenize, encode_apart, encode_joined, split_texts
from .pair_file import BINARY, FORMATS, PairFile
from .recognition import check_plain, first_line
from .tables import QUOTED
from .two_files import chunks_in_step
from .verse_ranges import VerseRanges

_RECORDS_IN_BLOCK, _CHARACTERS_IN_BLOCK = 4096, 1 << 20
_CHECKED_PAIRS = 50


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


def _record_job(records: list[tuple[str, str]], first: int, tokenizer: Tokenize | None) -> Job:
    chunks = []
    for side in zip(*records, strict=True):
        lines = "".join(text.replace("\n", " ") + "\n" for text in side)
        chunks.append(Chunk(lines.encode(), first, len(records), waiting=False))
    return partial(encode_apart, tokenizer, *chunks)


class ParallelText(Reader):
    """Text on disk, for use wherever pairs are expected.

    Give one file of pairs, or two files with one sentence a line, which may each start with an id
    and a tab. Files may be compressed, and ``-`` is standard input. Nothing is read until it is
    needed. Iterating over it gives pairs of token lists.

    Args:
        path: The file of pairs, or that of the source sentences.
        target: The file of the target sentences, if there are two files.
        encoding: The files' encoding, if that is not UTF-8 and they have no byte-order mark.
        format: One of ``FORMATS``, if neither the file's name nor its start shows it. ``text`` has
            lines of ``source ||| target`` or ``source<TAB>target``.
        columns: The source's and the target's column or JSON field, by name or by number from 1.
        header: Whether a table's first row is a header, if ``columns`` does not imply it.
        languages: The source and the target language of a TMX or XLIFF file.
        sheet: A workbook's sheet, by name or by number from 1. By default it is the first that
            is not a cover sheet.
        tokenizer: For raw text. ``tokenizer(texts, side)`` returns each text with spaces between
            its tokens, for side 0 (source) or 1, and may be called by several threads. A model
            records ``str(tokenizer)`` as its ``tokenization``. ``adapters.text`` has one.

    Raises:
        InputError: If both files are standard input, or later, if one cannot be read.
        SettingsError: If the options do not fit together.

    Example:
        >>> source, target = next(iter(ParallelText("corpus.txt")))
        >>> source[-1], target[-1]
        ('.', '.')
    """

    FORMATS = FORMATS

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
        sheet: str | int | None = None,
        tokenizer: Tokenize | None = None,
    ) -> None:
        if format not in (None, *self.FORMATS):
            raise SettingsError(f"unknown format {format!r}; choose from {', '.join(self.FORMATS)}")
        if target is not None and os.fspath(path) == os.fspath(target) == "-":
            raise InputError("only one of the two files can be standard input")
        is_table = format not in (None, "text") or columns or header or languages or sheet
        if target is not None and is_table:
            raise SettingsError(
                "two files are read as plain lines; format, columns, header, languages and sheet "
                "are for one file that holds both sides"
            )
        self.name = " and ".join(name_of(each) for each in (path, target) if each is not None)
        self._path, self._target, self._encoding = path, target, encoding
        self._format, self._header = format, header
        self._sheet = None if sheet is None else str(sheet)
        self._columns, self._languages = _two(columns, "columns"), _two(languages, "languages")
        self._unit, self._tokenizer = "line", tokenizer
        self._drained: set[str] = set()

    def texts(self) -> Iterator[tuple[str, str]]:
        """Read the text as it was written, not split into tokens.

        Yields:
            Each pair's source and target, as strings.

        Raises:
            InputError: If a file cannot be read.
        """
        if self._target is not None:
            files, by_id = self._open_two(self._target)
            if by_id:
                yield from self._pairs_by_id(files, self._target)
                return
            for chunks in filter(None, chunks_in_step(files, (self._path, self._target))):
                yield from zip(lines_of(chunks[:1]), lines_of(chunks[1:]), strict=True)
        elif (pair_file := open_one(self)).kind != "text":
            yield from self._checked(pair_file.pairs())
        else:
            for chunk, separator in self._joined(pair_file.pieces):
                yield from split_texts(chunk, separator, self._path)

    def _pieces(self, path: PathLike) -> Iterator[Piece]:
        """Start reading a file. A second reading of a pipe would silently find nothing."""
        if os.fspath(path) in self._drained:
            raise InputError(
                "a pipe can be read only once; keep its pairs with Corpus(ParallelText(...))", path
            )
        if os.fspath(path) == "-" or _is_fifo(path):
            self._drained.add(os.fspath(path))
        return read_pieces(path, self._encoding, () if self._target else BINARY)

    def _feed(self) -> Feed:
        return Feed(
            self.name,
            self._jobs,
            self._locate,
            tokenization=str(self._tokenizer) if self._tokenizer else None,
        )

    def _locate(self, pair: int) -> str:
        return f"{self.name}, {self._unit} {pair + 1}"

    def _jobs(self) -> Iterator[Job | None]:
        if self._target is not None:
            files, by_id = self._open_two(self._target)
            if by_id:
                yield from self._record_jobs(self._pairs_by_id(files, self._target), None)
                return
            for chunks in chunks_in_step(files, (self._path, self._target)):
                yield partial(encode_apart, self._tokenizer, *chunks) if chunks else None
        elif (pair_file := open_one(self)).kind != "text":
            yield from self._record_jobs(self._checked(pair_file.pairs()), pair_file)
        else:
            for chunk, separator in self._joined(pair_file.pieces):
                if chunk.lines:
                    yield partial(encode_joined, chunk, separator, self._path, self._tokenizer)
                if chunk.waiting:
                    yield None

    def _open_two(self, target: PathLike) -> tuple[list[Iterator[Chunk]], bool]:
        """Start reading two files, and say whether to pair their lines by id."""
        paths = self._path, target
        files, heads = [], []
        for path in paths:
            pieces = self._pieces(path)
            first = next(pieces)
            chunks = chunks_of(chain([first], pieces), path)
            if self._format is None:
                check_plain(first.text, path)
                heads.append(first_lines(first.text))
                chunks = map(partial(VerseRanges(name_of(path)).chunk, both_sides=False), chunks)
            files.append(chunks)
        self._warn_if_turned(paths)
        by_id = self._format is None and have_ids(heads, paths)
        self._unit = "pair" if by_id else "line"
        return files, by_id

    def _warn_if_turned(self, paths: Sequence[PathLike]) -> None:
        """Say so if files such as ``book.fr`` and ``book.en`` are not in the tokeniser's order."""
        languages = getattr(self._tokenizer, "languages", ())
        names = [re.split(r"[._-]", Path(path).name) for path in paths]
        differing = [[part for part in a if part not in b] for a, b in (names, names[::-1])]
        if all(differing) and fields_for(languages, [each[-1] for each in differing]) == [1, 0]:
            warnings.warn(
                f"{self.name}: by their names, these are the other way round from the languages "
                f"{' and '.join(languages)}; give the source first, in both",
                AlignWarning,
                stacklevel=2,
            )

    def _pairs_by_id(
        self, files: Sequence[Iterator[Chunk]], target: PathLike
    ) -> Iterator[tuple[str, str]]:
        rows = pairs_by_id(files, (self._path, target))
        return self._checked((source, translation) for _, source, translation in rows)

    def _checked(self, pairs: Iterator[tuple[str, str]]) -> Iterator[tuple[str, str]]:
        """Clear verse ranges, and warn if the sources are ids."""
        ranges = VerseRanges(self.name)
        head: list[tuple[str, str]] = []
        for number, pair in enumerate(pairs, 1):
            if number <= _CHECKED_PAIRS:
                head.append(pair)
            yield ranges.pair(pair, number)
        warn_if_source_is_ids(head, self.name)

    def _joined(self, pieces: Iterator[Piece]) -> Iterator[tuple[Chunk, bytes]]:
        """Yield chunks of text with their separator, which the file's first pair decides."""
        separator, ranges = None, VerseRanges(self.name)
        for chunk in chunks_of(pieces, self._path):
            if separator is None and (line := first_line(chunk.text)):
                separator = b"\t" if b"|||" not in line and b"\t" in line else b"|"
                warn_of_heading(re.split(r"\t|\|\|\|", line.decode()), self.name)
                if self._format is None:
                    cells = [re.split(r"\t|\|\|\|", each) for each in first_lines(chunk.text)]
                    warn_if_source_is_ids(cells, self.name)
            if self._format is None:
                chunk = ranges.chunk(chunk, both_sides=True)
            if separator == b"\t":
                text = re.sub(
                    QUOTED.encode(), lambda cell: cell[1].replace(b'""', b'"'), chunk.text
                )
                chunk = chunk._replace(text=text)
            yield chunk, separator or b"|"

    def _record_jobs(
        self, records: Iterator[tuple[str, str]], pair_file: PairFile | None
    ) -> Iterator[Job | None]:
        first, size = 1, 0
        taken: list[tuple[str, str]] = []
        for record in records:
            taken.append(record)
            size += sum(map(len, record))
            waiting = pair_file is not None and pair_file.waiting
            if waiting or len(taken) == _RECORDS_IN_BLOCK or size > _CHARACTERS_IN_BLOCK:
                yield _record_job(taken, first, self._tokenizer)
                taken, first, size = [], first + len(taken), 0
                if waiting:
                    yield None
        if taken:
            yield _record_job(taken, first, self._tokenizer)


def open_one(text: ParallelText) -> PairFile:
    """Start reading a file that holds both sides."""
    pieces = text._pieces(text._path)
    pair_file = PairFile(
        pieces, text._path, text._format, text._columns, text._header, text._languages, text._sheet
    )
    pair_file.expected = getattr(text._tokenizer, "languages", ())
    text._unit = "line" if pair_file.kind in ("text", "jsonl") else "pair"
    return pair_file


def is_one_file(text: ParallelText) -> bool:
    """Whether one file holds both sides."""
    return text._target is None


def open_two(text: ParallelText) -> tuple[list[Iterator[Chunk]], list[PathLike], bool]:
    """Start reading two files. Return their lines and names, and whether they pair by id."""
    assert text._target is not None
    files, by_id = text._open_two(text._target)
    return files, [text._path, text._target], by_id


def languages_of(text: ParallelText) -> Sequence[str] | None:
    """Return the codes of the two sides, if an option has named them."""
    return text._languages or asked_codes(getattr(text._tokenizer, "languages", ())) or None
