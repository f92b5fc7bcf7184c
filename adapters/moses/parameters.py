"""What fast_align's -p saves and -f loads: its table, and beside it the model that made it."""

import math
from itertools import pairwise
from pathlib import Path

from align_plugin import Aligner, InputError, ModelError
from align_plugin.files import open_output, read_lines

from .frequencies import Frequencies
from .lexical import Counts, conditional
from .paths import is_stream

NULL = "<eps>"


def model_path(table: str) -> str | None:
    """Return where a table's model is kept. A table that goes to a pipe or device has none."""
    return None if is_stream(table) else f"{table}.model"


def save(path: str, aligner: Aligner, counts: Counts, reverse: bool, words: Frequencies) -> None:
    """Write ``given TAB generated TAB ln p``. Null comes first, and has the word frequencies."""
    linked = Counts({pair: count for pair, count in counts.items() if NULL not in pair})
    with open_output(path) as file:
        file.writelines(f"{NULL}\t{word}\t{log:g}\n".encode() for word, log in words.logs.items())
        for given, generated, probability in conditional(linked, reverse):
            file.write(f"{given}\t{generated}\t{math.log(probability):g}\n".encode())
        if model := model_path(path):
            aligner.save(model)


def _null_rows(path: str) -> dict[str, float]:
    logs = {}
    for line in read_lines(path):
        if not line.startswith(f"{NULL}\t"):
            break
        try:
            _, word, log = line.split("\t")
            logs[word] = float(log)
        except ValueError:
            raise InputError("expected two words and a number", path, len(logs) + 1) from None
    return logs


def load(path: str, threads: int | None) -> tuple[Aligner, Frequencies]:
    """Read what ``save`` wrote. Raises ``ModelError`` for the real fast_align's table."""
    logs, model = _null_rows(path), model_path(path)
    # The order tells our table from one that the real program has since written over it.
    ours = logs and all(0 >= a >= b for a, b in pairwise([0.0, *logs.values()]))
    if not (ours and model and Path(model).exists()):
        raise ModelError(
            f"{path}: these parameters are not from this stand-in, or {path}.model is missing; "
            "the real fast_align's cannot be read, so train again with this one and -p, "
            "or use 'align-plugin train' and 'align-plugin align --model'"
        )
    return Aligner.load(model, threads=threads), Frequencies(logs)
