"""eflomal's priors: counts of linked words, of jumps and of fertilities."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import align_plugin
from align_plugin import InputError
from align_plugin.files import check_links

from .lines import Named, in_step

Link = tuple[int, int]
Counted = tuple[
    Counter[tuple[str, str]],
    Counter[int],
    Counter[int],
    Counter[tuple[str, int]],
    Counter[tuple[str, int]],
]
Table = Mapping[Any, float] | Iterable[tuple[Any, ...]]

NULL = "<NULL>"
_MAX_COUNT = 1e9
_KEYS: dict[str, tuple[type, ...]] = {
    "LEX": (str, str),
    "HMMF": (int,),
    "HMMR": (int,),
    "FERF": (str, int),
    "FERR": (str, int),
}
"""The fields between each kind of line's name and its count, in the order of ``Priors``."""


class Priors(NamedTuple):
    """What a file of priors holds."""

    words: list[tuple[str, str, float]]
    forward_jumps: dict[int, float]
    reverse_jumps: dict[int, float]
    source_fertilities: list[tuple[str, int, float]]
    target_fertilities: list[tuple[str, int, float]]


def _jumps(links: Iterable[Link], length: int) -> Iterator[int]:
    """Follow ``(given, generated)`` links from before the given side to just after it."""
    last_given = last_generated = -1
    for given, generated in sorted(links, key=lambda link: link[1]):
        if generated != last_generated:
            yield given - last_given
        last_given, last_generated = given, generated
    yield length - last_given


def _fertilities(links: Iterable[Link], given_tokens: Sequence[str]) -> list[tuple[str, int]]:
    """Return each given token that has ``(given, generated)`` links, with their number."""
    link_counts = Counter(given for given, _ in links)
    return [(given_tokens[index], count) for index, count in link_counts.items()]


def count_priors(text: Named, forward: Named, reverse: Named, *, opposite: bool) -> Counted:
    """Count pairs of token lists and the links of each direction.

    With ``opposite``, word pairs come from the reverse links, and the two directions' jumps and
    fertilities change places. As in eflomal, a word pair still has the source word first.
    """
    words: Counter[tuple[str, str]] = Counter()
    forward_jumps: Counter[int] = Counter()
    reverse_jumps: Counter[int] = Counter()
    source_fertilities: Counter[tuple[str, int]] = Counter()
    target_fertilities: Counter[tuple[str, int]] = Counter()
    rows = in_step(text, forward, reverse)
    for number, ((source, target), forward_links, reverse_links) in enumerate(rows, 1):
        lengths = (len(source), len(target))
        check_links(forward_links, lengths, forward.name, number)
        check_links(reverse_links, lengths, reverse.name, number)
        word_links = reverse_links if opposite else forward_links
        words.update([(source[i], target[j]) for i, j in word_links])
        forward_jumps.update(_jumps(forward_links, len(source)))
        source_fertilities.update(_fertilities(forward_links, source))
        target_first = [(j, i) for i, j in reverse_links]
        reverse_jumps.update(_jumps(target_first, len(target)))
        target_fertilities.update(_fertilities(target_first, target))
    if opposite:
        return words, reverse_jumps, forward_jumps, target_fertilities, source_fertilities
    return words, forward_jumps, reverse_jumps, source_fertilities, target_fertilities


def rows_of(table: Table) -> Iterable[tuple[Any, ...]]:
    """Return a table as flat rows, each of which ends in its count."""
    if not isinstance(table, Mapping):
        return table
    rows = []
    for key, count in table.items():
        if isinstance(key, tuple):
            rows.append((*key, count))
        else:
            rows.append((key, count))
    return rows


def format_priors(tables: Sequence[Table]) -> Iterator[str]:
    """Yield the lines of five tables in the order of ``Priors``."""
    named = dict(zip(_KEYS, tables, strict=True))
    for kind in ("LEX", "FERF", "FERR", "HMMF", "HMMR"):
        for *key, count in sorted(rows_of(named[kind])):
            fields = [kind, *map(str, key), f"{count:g}"]
            yield "\t".join(fields) + "\n"


def _parse_row(kind: str, fields: list[str]) -> tuple[Any, ...]:
    """Convert the fields that follow a line's kind. Raises ``KeyError`` or ``ValueError``."""
    types = (*_KEYS[kind], float)
    row = tuple(convert(text.strip(" ")) for convert, text in zip(types, fields, strict=True))
    count = row[-1]
    if not math.isfinite(count) or count < 0 or "" in row:
        raise ValueError
    return row


def parse_priors(file: Named) -> Priors:
    """Read the lines of a file of priors. Raises ``InputError``."""
    rows: dict[str, list[Any]] = {kind: [] for kind in _KEYS}
    for number, line in enumerate(file.items, 1):
        if not line.strip():
            continue
        kind, *fields = line.strip().split("\t")
        try:
            row = _parse_row(kind, fields)
        except (KeyError, ValueError):
            problem = (
                "expected LEX and two words, HMMF or HMMR and a jump, or FERF or FERR with a word "
                f"and its fertility, then a count from 0 up, all between tabs, not {line!r:.60}; "
                "mend the line, or make the priors again with eflomal-makepriors"
            )
            raise InputError(problem, file.name, number) from None
        rows[kind].append(row)
    return Priors(
        words=rows["LEX"],
        forward_jumps=dict(rows["HMMF"]),
        reverse_jumps=dict(rows["HMMR"]),
        source_fertilities=rows["FERF"],
        target_fertilities=rows["FERR"],
    )


def _table_word(word: str) -> str:
    """Return a word as ``Aligner.from_table`` takes it, where null is the empty string."""
    return "" if word == NULL else word


def model_of_priors(priors: Priors, threads: int | None) -> align_plugin.Aligner | None:
    """Return the model that has the priors' counts, unless they link no words."""
    table = [
        (_table_word(source), _table_word(target), min(count, _MAX_COUNT))
        for source, target, count in priors.words
    ]
    if not any(source and target and count > 0 for source, target, count in table):
        return None
    jumps = priors.forward_jumps, priors.reverse_jumps
    return align_plugin.Aligner.from_table(table, jumps=jumps, threads=threads)
