"""GIZA's A3 format: a header, the generated sentence, and what each given token generates."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from align_plugin import kernels
from align_plugin.alignment import AlignmentBatch, Link
from align_plugin.bounds import check_links
from align_plugin.errors import InputError
from align_plugin.io.streams import Chunk, PathLike
from align_plugin.kernels.layout import Longs
from align_plugin.kernels.scratch import BAD_POSITION, NO_HEADER, NO_LIST


def a3_batches(
    chunks: Iterable[Chunk], path: PathLike, reverse: bool
) -> Iterator[tuple[AlignmentBatch, Longs]]:
    """Yield links, with the source and the target length of each pair."""
    rest, line = b"", 1
    for chunk in chunks:
        text = rest + chunk.text
        ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
        # Blank lines at the end of a file are no record.
        pairs = min(len(ends), int(np.searchsorted(ends, len(text.rstrip()))) + 1) // 3
        cut = ends[3 * pairs - 1] + 1 if pairs else 0
        if pairs:
            yield _batch(text[:cut], pairs, reverse, path, line)
        rest, line = text[cut:], line + 3 * pairs
    if rest.strip():
        problem = "the last pair has fewer than three lines, so the file is cut off; make it again"
        raise InputError(problem, path, line)


def _batch(
    text: bytes, pairs: int, reverse: bool, path: PathLike, first_line: int
) -> tuple[AlignmentBatch, Longs]:
    most = len(text) // 2
    offsets, links = np.zeros(pairs + 1, np.int64), np.empty((most, 2), np.int32)
    scratch, lengths = np.empty((2, most), np.int64), np.empty((pairs, 2), np.int64)
    line, fault = kernels.link_text.read_a3(
        np.frombuffer(text, np.uint8), bool(reverse), scratch, offsets, links, lengths
    )
    if fault:
        problem = {
            NO_HEADER: "expected '# Sentence pair'; A3 has three lines for each pair",
            NO_LIST: "expected tokens with their positions, as in 'NULL ({ }) a ({ 1 2 })'",
            BAD_POSITION: "a position lies outside the sentence above; count them from 1",
        }[fault]
        raise InputError(problem, path, first_line + line)
    size = offsets[-1]
    return AlignmentBatch(offsets, links[:size].copy(), np.ones(size, np.float32)), lengths


def format_a3(
    number: int,
    source: Sequence[str],
    target: Sequence[str],
    links: Iterable[Link],
    *,
    reverse: bool = False,
    score: float = 1.0,
) -> str:
    """Format one pair as GIZA's A3.

    Args:
        number: The pair's number, counting from 1.
        source: The source tokens.
        target: The target tokens.
        links: The (source, target) links.
        reverse: If true, the target generates the source, and otherwise the source the target.
        score: The alignment score for the first line.

    Returns:
        Three lines, each with its line feed.

    Raises:
        InputError: If a generated token has two links, which the format cannot hold.
    """
    given, generated = (target, source) if reverse else (source, target)
    owners = [0] * len(generated)
    links = list(links)
    check_links(links, (len(source), len(target)))
    for i, j in links:
        owner, position = (j, i) if reverse else (i, j)
        if owners[position]:
            raise InputError(
                f"{'source' if reverse else 'target'} token {position} has several links, but A3 "
                f"holds one; give {'reverse' if reverse else 'forward'} links only, "
                f"or {'leave out' if reverse else 'pass'} --reverse for the other direction"
            )
        owners[position] = owner + 1
    lists = [""] * (len(given) + 1)
    for position, owner in enumerate(owners, 1):
        lists[owner] += f"{position} "
    entries = [
        f"{token} ({{ {held}}}) " for token, held in zip(("NULL", *given), lists, strict=True)
    ]
    return (
        f"# Sentence pair ({number}) source length {len(given)} target length {len(generated)} "
        f"alignment score : {score:g}\n{' '.join([*generated, ''])}\n{''.join(entries)}\n"
    )
