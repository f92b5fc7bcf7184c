"""Writes some of a corpus's pairs, keeping its format and all its columns."""

import codecs
import json
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from itertools import chain, compress, pairwise, repeat
from pathlib import Path
from typing import BinaryIO

from align_plugin.errors import AlignWarning, OutputError
from align_plugin.io.output import open_output
from align_plugin.io.streams import PathLike, lines_of

from .ids import is_header, pairs_by_id
from .names import promised_format
from .pair_file import PairFile
from .pair_writer import pair_format, write_pairs
from .recognition import named_format
from .table_writer import json_array, on_one_line
from .text import ParallelText, is_one_file, languages_of, open_one, open_two

Open = Callable[[], PairFile]


def _with_header(rows: int, keep: Sequence[bool]) -> Iterator[bool]:
    return chain(repeat(True, rows - len(keep)), keep)


def _copy_lines(reopen: Open, keep: Sequence[bool], file: BinaryIO) -> None:
    file.writelines(f"{line}\n".encode() for line in compress(reopen().lines(), keep))


def _copy_table(reopen: Open, keep: Sequence[bool], file: BinaryIO) -> None:
    rows = sum(1 for _ in reopen().rows())
    # A row may have several lines. The first also gets any line above it.
    starts = (number for number, _ in reopen().rows())
    next(starts, None)
    spans = zip(pairwise(chain([1], starts, [1 << 62])), _with_header(rows, keep), strict=False)
    flags = chain.from_iterable(repeat(kept, stop - start) for (start, stop), kept in spans)
    pair_file = reopen()
    if pair_file.start.startswith(codecs.BOM_UTF8):
        file.write(codecs.BOM_UTF8)
    file.writelines(f"{line}\n".encode() for line in compress(pair_file.lines(), flags))


def _copy_array(reopen: Open, keep: Sequence[bool], file: BinaryIO) -> None:
    records = compress(reopen().records(), keep)
    objects = (json.dumps(record, ensure_ascii=False, default=float) for record in records)
    file.writelines(map(str.encode, json_array(objects)))


def _copy_sheet(reopen: Open, keep: Sequence[bool], file: BinaryIO) -> None:
    from .xlsx import value_rows, write_rows

    pair_file = reopen()
    with pair_file.seekable() as source:
        rows = list(value_rows(source, pair_file.path, pair_file.sheet))
    write_rows(compress(rows, _with_header(len(rows), keep)), file)


def _copy_parquet(reopen: Open, keep: Sequence[bool], file: BinaryIO) -> None:
    from .parquet import copy_rows

    pair_file = reopen()
    with pair_file.seekable() as source:
        copy_rows(source, pair_file.path, iter(keep), file)


def _copy_xml(reopen: Open, keep: Sequence[bool], file: BinaryIO) -> None:
    from .xml_selection import copy_units

    copy_units(reopen(), iter(keep), file)


def _copy_catalogue(reopen: Open, keep: Sequence[bool], file: BinaryIO) -> None:
    from .po import po_entries

    pair_file, flags = reopen(), iter(keep)
    for entry in po_entries(pair_file.lines(), pair_file.path):
        text = "".join(f"{line}\n" for line in entry.lines)
        if entry.is_header:  # the output is UTF-8, whatever the input was
            text = re.sub(r"charset=(?!CHARSET|(?i:utf-8))[\w.-]+", "charset=UTF-8", text)
        if not entry.is_pair or next(flags, False):
            file.write(text.encode())


_TABLE_COPIERS = {
    "csv": _copy_table, "tsv": _copy_table, "jsonl": _copy_lines, "json": _copy_array,
    "xlsx": _copy_sheet, "parquet": _copy_parquet,
}  # fmt: skip
_COPIERS = _TABLE_COPIERS | {
    "text": _copy_lines, "tmx": _copy_xml, "xliff": _copy_xml, "po": _copy_catalogue,
}  # fmt: skip


def _copy_two(text: ParallelText, keep: Sequence[bool], files: Sequence[BinaryIO]) -> None:
    inputs, paths, by_id = open_two(text)
    if not by_id:
        for chunks, file in zip(inputs, files, strict=True):
            file.writelines(f"{line}\n".encode() for line in compress(lines_of(chunks), keep))
        return
    for chunks, file in zip(open_two(text)[0], files, strict=True):
        first = next(lines_of(chunks), "")
        if is_header(first):
            file.write(f"{first}\n".encode())
    for key, *sides in compress(pairs_by_id(inputs, paths), keep):
        for side, file in zip(sides, files, strict=True):
            file.write(f"{key}\t{side}\n".encode())


def _own_format(text: ParallelText, output: PathLike, same_format: bool) -> str | None:
    """Return the input's format, if the output is to have it."""
    if not is_one_file(text):
        return None
    pair_file, named = open_one(text), named_format(output)
    if named is not None:
        is_same = named in (pair_file.kind, named_format(pair_file.path))
        return pair_file.kind if is_same and (same_format or pair_file.kind != "text") else None
    promised_format(output, ["xml"] if pair_file.kind in ("tmx", "xliff") else [])
    if pair_file.kind == "text":
        return "text" if same_format else None
    endings = [Path(path).suffixes[:1] for path in (pair_file.path, output)]
    is_plain = ".txt" in Path(output).suffixes and endings[0] != endings[1]
    keeps = same_format or pair_file.kind in _TABLE_COPIERS or ".xml" in Path(output).suffixes
    return pair_file.kind if keeps and not is_plain else None


def _copy_apart(text: ParallelText, keep: Sequence[bool], outputs: Sequence[PathLike]) -> None:
    if len(outputs) != 2:
        raise OutputError(f"pairs go to one file or to two, not to {len(outputs)}")
    with ExitStack() as stack:
        for path in outputs:
            promised_format(path, ["tsv"])
        files = [stack.enter_context(open_output(path)) for path in outputs]
        if not is_one_file(text):
            _copy_two(text, keep, files)
            return
        for pair in compress(text.texts(), keep):
            for side, file in zip(pair, files, strict=True):
                file.write(f"{on_one_line(side)}\n".encode())


def _tidy(side: str) -> str:
    return " ".join(filter(None, re.split("[ \t\n]", side)))


def copy_pairs(
    text: ParallelText,
    keep: Sequence[bool],
    output: PathLike | tuple[PathLike, PathLike],
    *,
    same_format: bool = False,
) -> int:
    """Read a text again, and write some of its pairs as they were given.

    A table or a file of records keeps its format, its header and all its columns. TMX, XLIFF and PO
    keep all but the pairs that are left out, if the output's name asks for that format. Otherwise
    only the two sides are written, as by ``write_pairs``.

    Args:
        text: The corpus, which must not be a pipe.
        keep: For each of its pairs, whether to write it.
        output: The file to write, or one file for each language.
        same_format: Keep the format of any input, unless the output's name asks for another.

    Returns:
        How many pairs were written.

    Raises:
        InputError: If the text cannot be read.
        OutputError: If the output cannot be written, or not in the format that its name asks for.
    """
    kept = sum(map(bool, keep))
    # The first reading has said what there is to say of the input.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(?!left out)", AlignWarning)
        if isinstance(output, tuple):
            _copy_apart(text, keep, output)
        elif kind := _own_format(text, output, same_format):
            with open_output(output) as file:
                _COPIERS[kind](lambda: open_one(text), keep, file)
        else:
            pairs: Iterator[tuple[str, str]] = compress(text.texts(), keep)
            if pair_format(output) == "text":
                pairs = ((_tidy(source), _tidy(target)) for source, target in pairs)
            kept = write_pairs(pairs, output, languages=languages_of(text))
    return kept
