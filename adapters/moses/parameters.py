"""What fast_align's -p saves and -f loads: its table, and beside it the model that made it."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, pairwise
from pathlib import Path

from align_plugin import Aligner, InputError
from align_plugin.files import read_lines

from ..stand_ins.frequencies import Frequencies
from ..stand_ins.in_place import is_stream, open_in_place
from .flags import note
from .lexical import Counts, conditional

NULL = "<eps>"

_FIELD = re.compile("[^ \t]+")
_LINKS = 10
"""A table does not say how often a word occurred, so each is taken to have this many links."""
_NEGLIGIBLE = 1e-3

Row = tuple[str, str, float]


def model_path(table: str) -> str | None:
    """Return where a table's model is kept. A table that goes to a pipe or device has none."""
    return None if is_stream(table) else f"{table}.model"


def save(path: str, aligner: Aligner, counts: Counts, reverse: bool, words: Frequencies) -> None:
    """Write ``given TAB generated TAB ln p``. Null comes first, and has the word frequencies."""
    linked = Counts({pair: count for pair, count in counts.items() if NULL not in pair})
    with open_in_place([path]) as (file,):
        file.writelines(f"{NULL}\t{word}\t{log:g}\n".encode() for word, log in words.logs.items())
        for given, generated, probability in conditional(linked, reverse):
            file.write(f"{given}\t{generated}\t{math.log(probability):g}\n".encode())
        if model := model_path(path):
            aligner.save(model)


def _rows(lines: Iterator[str], path: str) -> Iterator[Row]:
    """Tabs separate the fields, or spaces once Moses has merged several tables."""
    for number, line in enumerate(lines, 1):
        if not (fields := _FIELD.findall(line)):
            continue
        try:
            given, generated, log = fields
            if not float(log) <= _NEGLIGIBLE:
                raise ValueError
        except ValueError:
            problem = (
                f"expected two words and the logarithm of a probability, not {line!r:.60}; "
                "give -f the file that -p wrote"
            )
            raise InputError(problem, path, number) from None
        yield given, generated, float(log)


def _from_table(
    rows: Iterator[Row], path: str, reverse: bool, threads: int | None
) -> tuple[Aligner, Frequencies]:
    table, totals = [], Counter[str]()
    for given, generated, log in rows:
        if given != NULL and (probability := math.exp(log)) >= _NEGLIGIBLE:
            count = _LINKS * probability
            table.append((generated, given, count) if reverse else (given, generated, count))
            totals.update({generated: count})
    if not table:
        raise InputError("the table has no translations; give -f the file that -p wrote", path)
    note(f"note: {path} has no model of ours beside it, so links come from the table alone")
    return Aligner.from_table(table, threads=threads), Frequencies.of_counts(totals)


def load(path: str, reverse: bool, threads: int | None) -> tuple[Aligner, Frequencies]:
    """Read what ``save`` wrote, or else make a model of the table, whoever wrote it."""
    lines = read_lines(path)
    first = next(lines, "")
    rows = _rows(chain([first], lines), path)
    nulls = []
    for row in rows:
        if row[0] != NULL:
            rows = chain([row], rows)
            break
        nulls.append(row[1:])
    # Tabs and the order tell our table from one that has since been written over it.
    ours = nulls and "\t" in first and all(a[1] >= b[1] for a, b in pairwise(nulls))
    if ours and (model := model_path(path)) and Path(model).exists():
        return Aligner.load(model, threads=threads), Frequencies(dict(nulls))
    return _from_table(rows, path, reverse, threads)
