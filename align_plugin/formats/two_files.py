"""Sentence pairs in two files: line by line, or by the id in front of each sentence."""

import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from align_plugin.corpus.misalignment import MisalignmentDetector
from align_plugin.errors import AlignWarning, InputError, name_of
from align_plugin.io.streams import Chunk, PathLike, lines_of
from align_plugin.kernels.layout import Longs

from .headings import warn_of_heading
from .recognition import first_line
from .tables import unquoted

_WITH_ID = re.compile(r"[^\s]*\d[^\s]*\t")
_ID_HEADER = re.compile(r"\w*(id|index|key)\t[\w ()-]{1,30}", re.IGNORECASE)


def _warn(message: str) -> None:
    warnings.warn(message, AlignWarning, stacklevel=3)


def has_ids(start: bytes) -> bool:
    """Whether each of a file's first lines starts with an id that has a digit, and a tab."""
    text = start[: 1 << 16].decode(errors="replace").removeprefix("\ufeff")
    lines = [line for line in re.split("[\r\n]+", text, maxsplit=50)[:50] if line.strip()]
    if len(start) > 1 << 16 and len(lines) > 1:
        lines.pop()  # it may be cut off
    if lines and _ID_HEADER.fullmatch(lines[0]):
        lines.pop(0)
    return bool(lines) and all(map(_WITH_ID.match, lines))


def _rows(chunks: Iterator[Chunk], path: PathLike) -> Iterator[tuple[int, str, str]]:
    for number, line in enumerate(lines_of(chunks), 1):
        if number == 1 and _ID_HEADER.fullmatch(line) and not _WITH_ID.match(line):
            _warn(f"{name_of(path)}, line 1: {line!r} is taken as a header")
        elif line.strip():
            key, tab, text = line.partition("\t")
            if (not tab and " " in key.strip()) or "\t" in text.rstrip():
                problem = (
                    "expected an id, a tab and a sentence; keep only those columns with 'cut -f', "
                    "or pass --format text to read whole lines"
                )
                raise InputError(problem, path, number)
            yield number, key.strip(), unquoted(text.rstrip("\t"))


def pairs_by_id(
    files: Sequence[Iterator[Chunk]], paths: Sequence[PathLike]
) -> Iterator[tuple[str, str]]:
    """Yield a pair for each source sentence. Targets are held only while they are out of order."""
    targets, matched = _rows(files[1], paths[1]), 0
    waiting: dict[str, str] = {}
    for _, key, source in _rows(files[0], paths[0]):
        while key not in waiting and (row := next(targets, None)):
            if row[1] in waiting:
                raise InputError(
                    f"the id {row[1]!r} is repeated; keep one line of it", paths[1], row[0]
                )
            waiting[row[1]] = row[2]
        matched += key in waiting
        yield source, waiting.pop(key, "")
    names = [name_of(path) for path in paths]
    if not matched:
        raise InputError(
            f"{names[0]} and {names[1]} have no id in common; if their lines translate each other, "
            "remove the ids with 'cut -f 2'"
        )
    if left := [*waiting, *(row[1] for row in targets)]:
        _warn(f"{names[1]}: {len(left)} ids, first {left[0]!r}, have no source and are left out")


def _ends(chunk: Chunk) -> Longs:
    return np.flatnonzero(np.frombuffer(chunk.text, np.uint8) == 10) + 1


def _check_start(chunks: Sequence[Chunk], paths: Sequence[PathLike]) -> None:
    for chunk, path in zip(chunks, paths, strict=True):
        if b" ||| " in first_line(chunk.text):
            _warn(
                f"{name_of(path)} seems to hold both sides, but each of two files is read as one "
                "language; give a file of pairs by itself"
            )
    names = " and ".join(map(name_of, paths))
    warn_of_heading([chunk.text.partition(b"\n")[0].decode() for chunk in chunks], names)


def chunks_in_step(
    files: Sequence[Iterator[Chunk]], paths: Sequence[PathLike]
) -> Iterator[list[Chunk]]:
    """Yield two chunks of equally many lines, or none before waiting for input.

    Blank lines at the end of the longer file are ignored.
    """
    held = [Chunk(b"", first_line=1, lines=0, waiting=False)] * 2
    detector = MisalignmentDetector()
    while True:
        for side, file in enumerate(files):
            while not held[side].lines and (chunk := next(file, None)):
                held[side] = chunk
        if not (lines := min(chunk.lines for chunk in held)):
            break
        ends = [_ends(chunk)[:lines] for chunk in held]
        detector.add(*(np.diff(each, prepend=0) - 1 for each in ends))
        cuts = list(zip(held, (each[-1] for each in ends), strict=True))
        taken = [chunk._replace(text=chunk.text[:end], lines=lines) for chunk, end in cuts]
        held = [
            Chunk(chunk.text[end:], chunk.first_line + lines, chunk.lines - lines, chunk.waiting)
            for chunk, end in cuts
        ]
        if taken[0].first_line == 1:
            _check_start(taken, paths)
        yield taken
        if any(chunk.waiting and not chunk.lines for chunk in held):
            yield []
    counts, filled = [held[0].first_line - 1] * 2, False
    for side, file in enumerate(files):
        for chunk in chain([held[side]], file):
            counts[side] += chunk.lines
            filled |= bool(chunk.text.strip())
    misalignment = detector.finish(expected=True)
    if filled:
        place = (
            f"they seem to slip out of step near line {misalignment.start + 1}"
            if misalignment
            else "their lines' lengths do not show where they part, so it may be near the end"
        )
        raise InputError(
            f"{name_of(paths[0])} has {counts[0]} lines but {name_of(paths[1])} has {counts[1]}, "
            f"and {place}; give two files whose lines translate each other, or pair their "
            "sentences first with 'align-plugin sentences'"
        )
