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
from .lines import Tokenize, encode_apart, encode_joined, split_texts
from .pair_file import BINARY, FORMATS, PairFile
from .recognition import check_plain, first_line
from .tables import QUOTED
from .two_files import chunks_in_step, has_ids, pairs_by_id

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
        """Read the text as it was written, not split into tokens.

        Yields:
            Each pair's source and target, as strings.

        Raises:
            InputError: If a file cannot be read.
        """
        if self._target is not None:
            files, by_id = self._open_two(self._target)
            if by_id:
                yield from pairs_by_id(files, (self._path, self._target))
                return
            for chunks in filter(None, chunks_in_step(files, (self._path, self._target))):
                yield from zip(lines_of(chunks[:1]), lines_of(chunks[1:]), strict=True)
        elif (pair_file := open_one(self)).kind != "text":
            yield from pair_file.pairs()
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
                yield from self._record_jobs(pairs_by_id(files, (self._path, self._target)), None)
                return
            for chunks in chunks_in_step(files, (self._path, self._target)):
                yield partial(encode_apart, self._tokenizer, *chunks) if chunks else None
        elif (pair_file := open_one(self)).kind != "text":
            yield from self._record_jobs(pair_file.pairs(), pair_file)
        else:
            for chunk, separator in self._joined(pair_file.pieces):
                if chunk.lines:
                    yield partial(encode_joined, chunk, separator, self._path, self._tokenizer)
                if chunk.waiting:
                    yield None

    def _open_two(self, target: PathLike) -> tuple[list[Iterator[Chunk]], bool]:
        """Start reading both files, and say whether their sentences have ids."""
        files, with_ids = [], []
        for path in (self._path, target):
            pieces = self._pieces(path)
            first = next(pieces)
            if self._format is None:
                check_plain(first.text, path)
                if has_ids(first.text):
                    with_ids.append(name_of(path))
            files.append(chunks_of(chain([first], pieces), path))
        if len(with_ids) == 1:
            warnings.warn(
                f"only {with_ids[0]} has ids before its sentences, so they are read as tokens; "
                "remove them with 'cut -f 2'",
                AlignWarning,
                stacklevel=2,
            )
        self._unit = "pair" if len(with_ids) == 2 else "line"
        return files, len(with_ids) == 2

    def _joined(self, pieces: Iterator[Piece]) -> Iterator[tuple[Chunk, bytes]]:
        """Yield chunks of text with their separator, which the file's first pair decides."""
        separator = None
        for chunk in chunks_of(pieces, self._path):
            if separator is None and (line := first_line(chunk.text)):
                separator = b"\t" if b"|||" not in line and b"\t" in line else b"|"
                warn_of_heading(re.split(r"\t|\|\|\|", line.decode()), self.name)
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
        pieces, text._path, text._format, text._columns, text._header, text._languages
    )
    pair_file.expected = getattr(text._tokenizer, "languages", ())
    text._unit = "line" if pair_file.kind in ("text", "jsonl") else "pair"
    return pair_file


def is_one_file(text: ParallelText) -> bool:
    """Whether one file holds both sides."""
    return text._target is None
