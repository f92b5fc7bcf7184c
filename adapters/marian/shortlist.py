"""The table that Marian's ``--shortlist`` reads: lines of ``target source p(target|source)``."""

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from align_plugin import Alignment, AlignWarning, InputError
from align_plugin.files import check_links, read_links

Rows = dict[str, Counter[str]]
"""How often each source piece is linked to each target piece."""

_BLANK = re.compile(r"\s", re.ASCII)
"""Marian would take this for the end of a field, and silently skip the rest of the table."""


def with_text(pairs: Iterable[tuple[list[str], list[str]]], path: str) -> Iterator[Alignment]:
    """Yield each line of a file of links with the tokens of its pair. Raises ``InputError``."""
    advice = "the links must be over the tokens of CORPUS, from 0 and with the source first"
    for line, (pair, links) in enumerate(zip_longest(pairs, read_links(path)), 1):
        if pair is None and not links:  # a blank line at the end
            continue
        if pair is None or links is None:
            ended = "the corpus" if pair is None else "this file"
            raise InputError(f"{ended} has ended; give one line of links for each pair", path, line)
        source, target = pair
        check_links(links, (len(source), len(target)), path, line, advice=advice)
        yield Alignment(links, source=source, target=target)


def count(alignments: Iterable[Alignment]) -> Rows:
    """Count the links of alignments that have their pieces."""
    linked: Counter[tuple[str, str]] = Counter()
    seen: set[str] = set()
    for links in alignments:
        source, target = links.source or (), links.target or ()
        seen.update(source)
        linked.update([(source[i], target[j]) for i, j in links])
    rows: Rows = defaultdict(Counter, {piece: Counter() for piece in seen})
    for (piece, other), links_seen in linked.items():
        rows[piece][other] = links_seen
    all_pieces = seen | {other for _, other in linked}
    unreadable = sorted(piece for piece in all_pieces if _BLANK.search(piece))
    if unreadable:
        warnings.warn(
            f"Marian cannot read pieces with white space in them, so the shortlist leaves out "
            f"{len(unreadable)}, such as {unreadable[0]!r}",
            AlignWarning,
            stacklevel=2,
        )
    return rows


def table(rows: Rows, best: int) -> Iterator[str]:
    """Yield the lines of each source piece's ``best`` translations, the likeliest first."""
    for source, row in sorted(rows.items()):
        if _BLANK.search(source):
            continue
        readable = [target for target in row if not _BLANK.search(target)]
        ranked = sorted(readable, key=lambda target: (-row[target], target))
        total = row.total()
        for target in ranked[:best]:
            yield f"{target} {source} {row[target] / total:.7g}\n"
        if not ranked:  # Marian sizes its index by the table, and reads past it for a later piece
            yield f"</s> {source} 0\n"
