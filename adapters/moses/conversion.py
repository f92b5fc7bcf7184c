"""Converts links between the Pharaoh, GIZA A3 and NAACL 2003 formats."""

import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, zip_longest
from pathlib import Path
from typing import NamedTuple

from align_plugin import InputError, ParallelText
from align_plugin.evaluation import read_gold
from align_plugin.files import format_a3, open_output, read_lines, read_link_batches

from .frequencies import Tokens

FORMATS = ("pharaoh", "a3", "naacl")

Link = tuple[int, int]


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
    """Return ``empty``, ``naacl``, ``gold`` for links marked sure or possible, or ``plain``."""
    lines = read_lines(path, encoding)
    if (first := next(lines, None)) is None:
        return "empty"
    lines = filter(str.strip, chain([first], lines))
    if (first := next(lines, "")).lstrip().startswith("#"):
        return "plain"
    if re.match(r"\s*[0-9]+\s+[0-9]+\s+[0-9]+(\s+[SPsp0-9.][-0-9.e]*){0,2}\s*$", first):
        return "naacl"
    marked = re.compile("[?pPsS]")
    links = (line.rpartition(" ||| ")[2] for line in chain([first], lines))
    return "gold" if any(map(marked.search, links)) else "plain"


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
        yield held or _Links(), pair


def _format(to: str, number: int, held: _Links) -> str:
    if to == "naacl":
        return "".join(
            [f"{number} {i + 1} {j + 1} {'SP'[(i, j) in held.unsure]}\n" for i, j in held.links]
        )
    return " ".join([f"{i}{'-?'[(i, j) in held.unsure]}{j}" for i, j in held.links]) + "\n"


def convert(
    path: str, to: str, text: ParallelText | None, reverse: bool, encoding: str | None
) -> Iterator[bytes]:
    """Yield a file of links in another format. A3 needs the ``text``."""
    with _rereadable(path, encoding) as (name, encoding):
        kind = _kind(name, encoding)
        pairs: Iterable[_Links]
        if kind in ("naacl", "gold"):
            gold = read_gold(name, encoding=encoding)
            pairs = (_Links(sorted(each.possible), each.possible - each.sure) for each in gold)
        else:
            batches = read_link_batches(name, encoding, reverse=reverse)
            if to == "pharaoh" and text is None:
                yield from (batch.pharaoh() for batch in batches)
                return
            pairs = (_Links(each.links) for batch in batches for each in batch)
        if text is None:
            yield from (_format(to, *each).encode() for each in enumerate(pairs, 1))
            return
        # NAACL does not record unlinked pairs at the end.
        rows = _with_text(pairs, text, name, kind in ("naacl", "empty"))
        for number, (held, pair) in enumerate(rows, 1):
            if to != "a3":
                yield _format(to, number, held).encode()
                continue
            try:
                yield format_a3(number, *pair, held.links, reverse=reverse).encode()
            except InputError as error:
                raise InputError(f"pair {number}: {error}", name) from None
