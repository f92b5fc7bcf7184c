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
    linked_sources = {i for i, _ in links}
    linked_targets = {j for _, j in links}
    word_pairs = [(source[i], target[j]) for i, j in links]
    word_pairs += [(token, null) for i, token in enumerate(source) if i not in linked_sources]
    word_pairs += [(null, token) for j, token in enumerate(target) if j not in linked_targets]
    counts.update(word_pairs)


def conditional(counts: Counts, *, reverse: bool) -> Iterator[tuple[str, str, float]]:
    """Yield a given word, a generated word and p(generated | given).

    The source is given, or with ``reverse`` the target. Rows are sorted by the given word, and
    then have the likeliest first.
    """
    totals: Counter[str] = Counter()
    rows = []
    for (source, target), count in counts.items():
        given, generated = (target, source) if reverse else (source, target)
        totals[given] += count
        rows.append((given, -count, generated))
    rows.sort()
    for given, negated_count, generated in rows:
        yield given, generated, -negated_count / totals[given]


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
    """Write Moses' two lexical translation tables, as step 4 of ``train-model.perl`` does.

    Each line of ``STEM.f2e`` has a target word, a source word and p(target | source).
    ``STEM.e2f`` has the same with the sides exchanged. An unlinked token counts as linked to
    ``NULL``. As in Moses, a token that is spelt ``NULL`` is counted as null too.

    Args:
        stem: The path of the tables without their endings, such as ``model/lex``.
        pairs: The source tokens and the target tokens of each sentence pair.
        alignments: The links of each pair.
        encoding: The encoding of the corpus, which the tables then share. They are in UTF-8 by
            default, and also if the corpus is in another UTF encoding.

    Raises:
        InputError: If the numbers of pairs and of alignments differ, or a link lies outside
            its pair.
        OutputError: If a table cannot be written.

    Example:
        >>> pairs = [(["the", "cat"], ["le", "chat"]), (["the", "house"], ["la", "maison"])]
        >>> links = Alignment([(0, 0), (1, 1)])
        >>> write_lexical_tables("lex", pairs, [links, links])
        >>> with open("lex.f2e") as table:
        ...     print(table.read())
        chat cat 1.0000000
        maison house 1.0000000
        la the 0.5000000
        le the 0.5000000
        <BLANKLINE>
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
        count_links(counts, source, target, links, null="NULL")
    forward_path, reverse_path = table_paths(os.fspath(stem))
    _write_table(forward_path, conditional(counts, reverse=False), encoding)
    _write_table(reverse_path, conditional(counts, reverse=True), encoding)


def _write_table(path: str, rows: Iterable[tuple[str, str, float]], encoding: str) -> None:
    with open_output(path) as file:
        for given, generated, probability in rows:
            file.write(f"{generated} {given} {probability:.7f}\n".encode(encoding))
