"""Sentence pairs in two files: line by line."""

import warnings
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from align_plugin.corpus.misalignment import MisalignmentDetector
from align_plugin.errors import AlignWarning, InputError, name_of
from align_plugin.io.streams import Chunk, PathLike
from align_plugin.kernels.layout import Longs

from .headings import warn_of_heading
from .recognition import first_line


def _warn(message: str) -> None:
    warnings.warn(message, AlignWarning, stacklevel=3)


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
