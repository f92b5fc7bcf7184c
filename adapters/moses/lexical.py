"""Lexical translation tables, counted from links as in step 4 of train-model.perl."""

import codecs
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from align_plugin import Alignment, InputError
from align_plugin.files import check_links, open_output

from ..stand_ins.frequencies import Tokens

Counts = Counter[tuple[str, str]]


def count_links(
    counts: Counts, source: Tokens, target: Tokens, links: Alignment, null: str
) -> None:
    """Count each link once, and each unlinked token once against ``null``."""
    rows, columns = {i for i, _ in links}, {j for _, j in links}
    counts.update(
        [(source[i], target[j]) for i, j in links]
        + [(token, null) for i, token in enumerate(source) if i not in rows]
        + [(null, token) for j, token in enumerate(target) if j not in columns]
    )


def conditional(counts: Counts, given: int) -> Iterator[tuple[str, str, float]]:
    """Yield a word of side ``given``, a word of the other side and p(other | given), sorted."""
    totals: Counter[str] = Counter()
    for words, count in counts.items():
        totals[words[given]] += count
    rows = sorted((words[given], -count, words[1 - given]) for words, count in counts.items())
    return ((word, other, -count / totals[word]) for word, count, other in rows)


def table_paths(stem: str) -> list[str]:
    """Return the names of the tables that are conditioned on the source and on the target."""
    return [f"{stem}.f2e", f"{stem}.e2f"]


def write_lexical_tables(
    stem: str | os.PathLike[str],
    pairs: Iterable[tuple[Tokens, Tokens]],
    alignments: Iterable[Alignment],
    *,
    encoding: str | None = None,
) -> None:
    """Write Moses' STEM.f2e and STEM.e2f from pairs of token lists and their links.

    As in Moses, the token ``NULL`` is counted as null. Raises ``InputError`` on a misfit.
    """
    # Moses matches bytes, so a code page is kept; a byte-order mark must not start each line.
    if encoding is None or codecs.lookup(encoding).name.startswith("utf"):
        encoding = "utf-8"
    counts: Counts = Counter()
    for number, (pair, links) in enumerate(zip_longest(pairs, alignments), 1):
        if pair is None or links is None:
            raise InputError(f"pair {number} lacks its text or its links; give one for each other")
        source, target = pair
        check_links(links, (len(source), len(target)), name=f"pair {number}: link")
        count_links(counts, source, target, links, "NULL")
    for given, path in enumerate(table_paths(os.fspath(stem))):
        with open_output(path) as file:
            for word, other, probability in conditional(counts, given):
                file.write(f"{other} {word} {probability:.7f}\n".encode(encoding))
