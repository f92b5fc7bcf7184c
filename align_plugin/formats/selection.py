"""Writes some of a corpus's pairs, keeping a table's format and all its columns."""

import codecs
import csv
import io
import json
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, compress, pairwise, repeat
from pathlib import Path
from typing import BinaryIO

from align_plugin.errors import AlignWarning, OutputError
from align_plugin.io.output import open_output
from align_plugin.io.streams import PathLike

from .pair_file import PairFile
from .recognition import named_format
from .text import ParallelText, is_one_file, open_one

Open = Callable[[], PairFile]


def _with_header(rows: int, keep: Sequence[bool]) -> Iterator[bool]:
    return chain(repeat(True, rows - len(keep)), keep)


def _copy_lines(reopen: Open, keep: Sequence[bool], file: BinaryIO) -> None:
    pair_file, flags = reopen(), iter(keep)
    if pair_file.kind != "jsonl":  # a row may have several lines
        starts = [number for number, _ in pair_file.rows()]
        spans = zip(
            pairwise([1, *starts[1:], 1 << 62]), _with_header(len(starts), keep), strict=False
        )
        flags = chain.from_iterable(repeat(kept, stop - start) for (start, stop), kept in spans)
        if pair_file.start.startswith(codecs.BOM_UTF8):
            file.write(codecs.BOM_UTF8)
        pair_file = reopen()
    file.writelines(f"{line}\n".encode() for line in compress(pair_file.lines(), flags))


def _copy_array(reopen: Open, keep: Sequence[bool], file: BinaryIO) -> None:
    file.write(b"[")
    for number, record in enumerate(compress(reopen().records(), keep)):
        file.write(b",\n" if number else b"\n")
        file.write(json.dumps(record, ensure_ascii=False).encode())
    file.write(b"\n]\n")


def _copy_sheet(reopen: Open, keep: Sequence[bool], file: BinaryIO) -> None:
    from .xlsx import value_rows, write_rows

    pair_file = reopen()
    with pair_file.seekable() as source:
        rows = list(value_rows(source, pair_file.path))
    write_rows(compress(rows, _with_header(len(rows), keep)), file)


def _copy_parquet(reopen: Open, keep: Sequence[bool], file: BinaryIO) -> None:
    from .parquet import copy_rows

    pair_file = reopen()
    with pair_file.seekable() as source:
        copy_rows(source, pair_file.path, keep, file)


_COPIERS = {
    "csv": _copy_lines, "tsv": _copy_lines, "jsonl": _copy_lines, "json": _copy_array,
    "xlsx": _copy_sheet, "parquet": _copy_parquet,
}  # fmt: skip


def _lines(
    pairs: Iterable[tuple[int, tuple[str, str]]], kind: str | None, ambiguous: list[int]
) -> Iterator[str]:
    """Format numbered pairs so that a file of some kind reads back; note those that cannot be."""
    yield {"csv": "source,target\n", "tsv": "source\ttarget\n"}.get(kind or "", "")
    for number, pair in pairs:
        sides = [
            " ".join(filter(None, side.replace("\n", " ").replace("\t", " ").split(" ")))
            for side in pair
        ]
        if kind in ("csv", "tsv"):
            delimiter = "," if kind == "csv" else "\t"
            row = io.StringIO()
            csv.writer(row, delimiter=delimiter, lineterminator="\n").writerow(sides)
            yield row.getvalue()
        elif kind == "jsonl":
            yield json.dumps({"source": sides[0], "target": sides[1]}, ensure_ascii=False) + "\n"
        elif any("|||" in side for side in sides):
            ambiguous.append(number)
        else:
            yield "{} ||| {}\n".format(*sides)


def _plan(text: ParallelText, output: PathLike) -> tuple[str | None, bool]:
    """Return the format to write, and whether it is the input's own."""
    named = named_format(output)
    pair_file = open_one(text) if is_one_file(text) else None
    if pair_file and pair_file.kind in _COPIERS:
        endings = [Path(path).suffixes[:1] for path in (pair_file.path, output)]
        plain = ".txt" in Path(output).suffixes and endings[0] != endings[1]
        if named in (pair_file.kind, named_format(pair_file.path), None) and not plain:
            return pair_file.kind, True
    if named not in (None, "csv", "tsv", "jsonl"):
        raise OutputError(
            f"{output}: these pairs cannot be written as {named}; end the name in .txt or .csv"
        )
    return named, False


def copy_pairs(text: ParallelText, keep: Sequence[bool], output: PathLike) -> int:
    """Read a text again, and write some of its pairs as they were given.

    A table or a file of records keeps its format, its header and all its columns. For any other
    input, and for an output whose name asks for another format, only the two sides are written: as
    CSV, TSV or JSON Lines if the name ends so, and otherwise as ``source ||| target``.

    Args:
        text: The corpus, which must not be a pipe.
        keep: For each of its pairs, whether to write it.
        output: The file to write.

    Returns:
        How many pairs were written.

    Raises:
        InputError: If the text cannot be read.
        OutputError: If the output cannot be written, or not in the format that its name asks for.
    """
    ambiguous: list[int] = []
    # The first reading has said what there is to say of the input.
    with (
        warnings.catch_warnings(action="ignore", category=AlignWarning),
        open_output(output) as file,
    ):
        kind, own = _plan(text, output)
        if kind and own:
            _COPIERS[kind](lambda: open_one(text), keep, file)
        else:
            pairs = compress(enumerate(text.texts(), 1), keep)
            file.writelines(map(str.encode, _lines(pairs, kind, ambiguous)))
    if ambiguous:
        warnings.warn(
            f"left out {len(ambiguous)} of {len(keep)} pairs, first pair {ambiguous[0]}, whose "
            "text has the separator |||; to keep them, end the output's name in .csv or .jsonl",
            AlignWarning,
            stacklevel=2,
        )
    return sum(map(bool, keep)) - len(ambiguous)
