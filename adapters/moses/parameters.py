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


def save(
    path: str, aligner: Aligner, counts: Counts, frequencies: Frequencies, *, reverse: bool
) -> None:
    """Write ``given TAB generated TAB ln p``. Null comes first, and has the word frequencies."""
    linked = Counts({pair: count for pair, count in counts.items() if NULL not in pair})
    with open_in_place([path]) as (file,):
        for word, log in frequencies.logs.items():
            file.write(f"{NULL}\t{word}\t{log:g}\n".encode())
        for given, generated, probability in conditional(linked, reverse=reverse):
            file.write(f"{given}\t{generated}\t{math.log(probability):g}\n".encode())
        model = model_path(path)
        if model is not None:
            aligner.save(model)


def _rows(lines: Iterator[str], path: str) -> Iterator[Row]:
    """Tabs separate the fields, or spaces once Moses has merged several tables."""
    for number, line in enumerate(lines, 1):
        fields = _FIELD.findall(line)
        if not fields:
            continue
        try:
            given, generated, log_text = fields
            log = float(log_text)
            if math.isnan(log) or log > _NEGLIGIBLE:
                raise ValueError
        except ValueError:
            problem = (
                f"expected two words and the logarithm of a probability, not {line!r:.60}; "
                "give -f the file that -p wrote"
            )
            raise InputError(problem, path, number) from None
        yield given, generated, log


def _from_table(
    rows: Iterator[Row], path: str, *, reverse: bool, threads: int | None
) -> tuple[Aligner, Frequencies]:
    table = []
    totals: Counter[str] = Counter()
    for given, generated, log in rows:
        probability = math.exp(log)
        if given == NULL or probability < _NEGLIGIBLE:
            continue
        count = _LINKS * probability
        source, target = (generated, given) if reverse else (given, generated)
        table.append((source, target, count))
        totals.update({generated: count})  # unlike +=, this is typed for fractional counts
    if not table:
        raise InputError("the table has no translations; give -f the file that -p wrote", path)
    note(f"note: {path} has no model of ours beside it, so links come from the table alone")
    return Aligner.from_table(table, threads=threads), Frequencies.of_counts(totals)


def _is_our_table(first_line: str, null_rows: list[tuple[str, float]]) -> bool:
    """Tabs and the order tell our table from one that has since been written over it."""
    if not null_rows or "\t" not in first_line:
        return False
    logs = (log for _, log in null_rows)
    return all(earlier >= later for earlier, later in pairwise(logs))


def load(path: str, *, reverse: bool, threads: int | None) -> tuple[Aligner, Frequencies]:
    """Read what ``save`` wrote, or else make a model of the table, whoever wrote it."""
    lines = read_lines(path)
    first_line = next(lines, "")
    rows = _rows(chain([first_line], lines), path)
    null_rows = []
    for row in rows:
        given, generated, log = row
        if given != NULL:
            rows = chain([row], rows)  # puts the row back
            break
        null_rows.append((generated, log))
    if _is_our_table(first_line, null_rows):
        model = model_path(path)
        if model is not None and Path(model).exists():
            return Aligner.load(model, threads=threads), Frequencies(dict(null_rows))
    return _from_table(rows, path, reverse=reverse, threads=threads)
