"""Reads large files of links, in Pharaoh or A3 format, without Python work for each pair."""

import os
import re
import warnings
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from align_plugin.alignment import AlignmentBatch
from align_plugin.errors import AlignWarning, InputError, name_of
from align_plugin.io.streams import PathLike, read_chunks
from align_plugin.kernels.layout import Longs

from .a3 import a3_batches
from .pharaoh import pharaoh_batch


class _Part(NamedTuple):
    batch: AlignmentBatch
    lengths: Longs | None = None
    """(pairs, 2): the tokens of each side, if the format records them."""

    def cut(self, start: int, stop: int) -> "_Part":
        offsets = self.batch.offsets[start : stop + 1]
        rows = slice(offsets[0], offsets[-1])
        return _Part(
            AlignmentBatch(
                offsets - offsets[0], self.batch.links[rows], self.batch.confidences[rows]
            ),
            None if self.lengths is None else self.lengths[start:stop],
        )


def _parts(path: PathLike, encoding: str | None, reverse: bool) -> Iterator[_Part]:
    chunks = (chunk for chunk in read_chunks(path, encoding) if chunk.lines)
    if (first := next(chunks, None)) is None:
        return
    if re.match(rb"[ \t]*#\W*Sentence", first.text, re.IGNORECASE):
        yield from (_Part(*each) for each in a3_batches(chain([first], chunks), path, reverse))
    else:
        yield from (_Part(pharaoh_batch(chunk, path)) for chunk in chain([first], chunks))


def read_link_batches(
    path: PathLike, encoding: str | None = None, *, reverse: bool = False
) -> Iterator[AlignmentBatch]:
    """Read a large Pharaoh or GIZA A3 file, with no Python work for each pair.

    Args:
        path: The file, which may be compressed; ``-`` is standard input.
        encoding: Its encoding, if that is not UTF-8 and it has no byte-order mark.
        reverse: In A3, the tokens with lists are the target. Pharaoh always has the source first.

    Returns:
        An iterator of batches, which together hold all the pairs in order.

    Raises:
        InputError: If the file cannot be read.
    """
    return (part.batch for part in _parts(path, encoding, reverse))


def _without(batch: AlignmentBatch, pairs: Longs) -> AlignmentBatch:
    sizes = np.diff(batch.offsets)
    kept = ~np.isin(np.arange(len(batch)), pairs)
    rows = np.repeat(kept, sizes)
    return AlignmentBatch(
        np.append(0, np.cumsum(sizes * kept)), batch.links[rows], batch.confidences[rows]
    )


def read_directions(
    forward: PathLike, reverse: PathLike, encoding: str | None = None
) -> Iterator[tuple[AlignmentBatch, AlignmentBatch]]:
    """Read the links of two directions in step, each from a Pharaoh or a GIZA A3 file.

    A pair whose lengths differ between two A3 files loses its links, with a warning.

    Args:
        forward: The file in which the source generates the target.
        reverse: The file in which the target generates the source.
        encoding: Their encoding, if that is not UTF-8 and they have no byte-order mark.

    Yields:
        A forward and a reverse batch of the same pairs, both with the source index first.

    Raises:
        InputError: If a file cannot be read, or the two do not have equally many pairs.
    """
    if os.fspath(forward) == os.fspath(reverse) == "-":
        raise InputError("only one of the two files can be standard input")
    files = _parts(forward, encoding, reverse=False), _parts(reverse, encoding, reverse=True)
    held = [_Part(AlignmentBatch.of([]))] * 2
    done = unlike = first_unlike = 0
    while True:
        held = [
            part if part.batch else next(file, part) for part, file in zip(held, files, strict=True)
        ]
        if not (size := min(len(part.batch) for part in held)):
            break
        left, right = (part.cut(0, size) for part in held)
        held = [part.cut(size, len(part.batch)) for part in held]
        batches = left.batch, right.batch
        if left.lengths is not None and right.lengths is not None:
            pairs = np.flatnonzero((left.lengths != right.lengths).any(axis=1))
            if len(pairs):
                if not unlike:
                    first_unlike = done + pairs[0] + 1
                unlike += len(pairs)
                batches = _without(left.batch, pairs), _without(right.batch, pairs)
        done += size
        yield batches
    counts = [
        done + sum(len(each.batch) for each in chain([part], file))
        for part, file in zip(held, files, strict=True)
    ]
    if counts[0] != counts[1]:
        raise InputError(
            f"{name_of(forward)} has {counts[0]} pairs but {name_of(reverse)} has {counts[1]}; "
            "give the two directions of one corpus"
        )
    if unlike:
        warnings.warn(
            f"{name_of(forward)} and {name_of(reverse)} disagree on the sentence lengths of "
            f"{unlike} of {done} pairs, first at pair {first_unlike}, so these are left unlinked; "
            "check that the files are opposite directions of one corpus",
            AlignWarning,
            stacklevel=2,
        )
