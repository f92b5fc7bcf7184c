"""Converts links between the Pharaoh, GIZA A3 and NAACL 2003 formats."""

import os
import re
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, zip_longest
from pathlib import Path
from typing import NamedTuple

from align_plugin.alignment import Link
from align_plugin.bounds import check_links
from align_plugin.errors import AlignWarning, InputError, SettingsError, choose, name_of
from align_plugin.io.output import check_outputs, open_output
from align_plugin.io.streams import PathLike, read_lines

from .a3 import format_a3
from .gold import is_numbered_header, read_gold
from .link_files import read_link_batches
from .text import ParallelText

LINK_FORMATS = ("pharaoh", "a3", "naacl")

Tokens = list[str]


class _Links(NamedTuple):
    links: Sequence[Link] = ()
    unsure: frozenset[Link] = frozenset()
    """Those of the links that are only possible."""


@contextmanager
def _rereadable(path: str, encoding: str | None) -> Iterator[tuple[str, str | None]]:
    """Give a file and its encoding; a pipe is copied, since its format is found by reading it."""
    if path != "-" and Path(path).is_file():
        yield path, encoding
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = str(Path(folder, "input"))
        with open_output(copy) as file:
            file.writelines(f"{line}\n".encode() for line in read_lines(path, encoding))
        try:
            yield copy, None
        except InputError as error:
            if error.path != copy:
                raise
            raise InputError(str(error).partition(": ")[2], path, error.line) from None


def _kind(path: str, encoding: str | None) -> str:
    """Return ``empty``, ``a3``, ``naacl``, ``numbered``, ``plain``, or else ``gold``."""
    lines = read_lines(path, encoding)
    if (first := next(lines, None)) is None:
        return "empty"
    first = next(filter(str.strip, chain([first], lines)), "")
    if re.match(r"\s*#\W*Sentence", first, re.IGNORECASE):
        return "a3"
    if re.match(r"\s*[0-9]+\s+[0-9]+\s+[0-9]+(\s+[SPsp0-9.][-0-9.e]*){0,2}\s*$", first):
        return "naacl"
    if is_numbered_header(first):
        return "numbered"
    try:
        for _ in read_link_batches(path, encoding):
            pass
    except InputError:
        return "gold"
    return "plain"


def _marked(path: str, kind: str, encoding: str | None, **reading: bool) -> list[_Links]:
    """Read links as gold, but keep the blank lines at the end, which are pairs."""
    # A blank line stays blank, whatever it means. Only NAACL's gaps deserve their warning.
    skip_blank = None if kind == "naacl" else False
    gold = read_gold(path, encoding=encoding, skip_blank=skip_blank, **reading)
    blank = 0
    if kind == "numbered" and not all(each.labelled for each in gold):
        warnings.warn(
            f"{name_of(path)}: the pairs that were not checked come out without links; "
            "pass --skip-blank to the commands that read the result",
            AlignWarning,
            stacklevel=2,
        )
    if kind not in ("naacl", "numbered"):
        for line in read_lines(path, encoding):
            blank = 0 if line.strip() else blank + 1
    held = [_Links(sorted(each.possible), each.possible - each.sure) for each in gold]
    return held + [_Links()] * blank


def _with_text(
    pairs: Iterable[_Links], text: ParallelText, path: str, may_end_early: bool
) -> Iterator[tuple[_Links, tuple[Tokens, Tokens]]]:
    rows = zip_longest(pairs, text)
    for number, (held, pair) in enumerate(rows, 1):
        if pair is None or (held is None and not may_end_early):
            counts = number - 1, number + sum(1 for _ in rows)
            ours, theirs = counts if held is None else counts[::-1]
            problem = f"{ours} pairs, but {text.name} has {theirs}; give the corpus of these links"
            raise InputError(problem, path)
        held = held or _Links()
        advice = "give the corpus of these links, and check --one-based, --swapped and --reverse"
        shape = len(pair[0]), len(pair[1])
        check_links(held.links, shape, path, name=f"pair {number}: link", advice=advice)
        yield held, pair


def _format(to: str, number: int, held: _Links) -> str:
    fields = []
    for i, j in held.links:
        is_unsure = (i, j) in held.unsure
        if to == "naacl":
            fields.append(f"{number} {i + 1} {j + 1} {'P' if is_unsure else 'S'}\n")
        else:
            fields.append(f"{i}?{j}" if is_unsure else f"{i}-{j}")
    return "".join(fields) if to == "naacl" else " ".join(fields) + "\n"


def convert_links(
    path: PathLike,
    output: PathLike,
    to: str,
    *,
    text: ParallelText | None = None,
    encoding: str | None = None,
    reverse: bool = False,
    one_based: bool = False,
    swapped: bool = False,
) -> None:
    """Write a file of links in another format. Its own format is recognised.

    Args:
        path: The file, which may be compressed; ``-`` is standard input.
        output: The file to write.
        to: ``pharaoh``, ``a3`` or ``naacl``.
        text: The corpus of the links, which A3 holds too.
        encoding: The input's encoding, if that is not UTF-8 and it has no byte-order mark.
        reverse: In the A3 file, the target generates the source.
        one_based: The input's indices count from 1.
        swapped: The input has the target index first.

    Raises:
        InputError: If the links cannot be read, or do not fit the text or the new format.
        OutputError: If the output cannot be written.
        SettingsError: If the options do not fit the formats.
    """
    choose("format of links", to, LINK_FORMATS)
    if to == "a3" and text is None:
        raise SettingsError("A3 holds the text too; pass text=ParallelText(...)")
    check_outputs([output], [path])
    reading = {"one_based": one_based, "swapped": swapped}
    with open_output(output) as file:
        file.writelines(_converted(os.fspath(path), to, text, reverse, encoding, **reading))


def _converted(
    path: str,
    to: str,
    text: ParallelText | None,
    reverse: bool,
    encoding: str | None,
    **reading: bool,
) -> Iterator[bytes]:
    with _rereadable(path, encoding) as (name, encoding):
        kind = _kind(name, encoding)
        if reverse and kind not in ("a3", "empty") and to != "a3":
            raise SettingsError("--reverse is for A3; to exchange the sides, pass --swapped")
        if kind == "a3" and any(reading.values()):
            raise SettingsError("--one-based and --swapped are not for A3; see --reverse")
        pairs: Iterable[_Links]
        if kind in ("naacl", "numbered", "gold") or any(reading.values()):
            pairs = _marked(name, kind, encoding, **reading)
        else:
            batches = read_link_batches(name, encoding, reverse=reverse)
            if to == "pharaoh" and text is None:
                yield from (batch.pharaoh() for batch in batches)
                return
            pairs = (_Links(each.links) for batch in batches for each in batch)
        if text is None:
            yield from (_format(to, *each).encode() for each in enumerate(pairs, 1))
            return
        # NAACL and numbered gold do not record unlinked pairs at the end.
        rows = _with_text(pairs, text, name, kind in ("naacl", "numbered", "empty"))
        for number, (held, pair) in enumerate(rows, 1):
            if to != "a3":
                yield _format(to, number, held).encode()
                continue
            try:
                yield format_a3(number, *pair, held.links, reverse=reverse).encode()
            except InputError as error:
                raise InputError(f"pair {number}: {error}", name) from None
