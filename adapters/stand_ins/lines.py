"""Input as eflomal's callers give it: open files, or any iterables of lines."""

import os
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Any, NamedTuple

from align_plugin import InputError


class Named(NamedTuple):
    """What a file holds, a line at a time, and what to call the file."""

    name: str
    items: Iterable[Any]


def lines(file: Iterable[str], argument: str) -> Named:
    """Check that an argument gives lines. An open file goes by its own name."""
    if isinstance(file, str | bytes | os.PathLike) or not isinstance(file, Iterable):
        raise InputError(f"{argument} takes an open file or a list of lines, not {file!r:.60}")
    name = getattr(file, "name", None)
    if not isinstance(name, str):
        name = argument
    return Named(name, _checked(file, name))


def _checked(file: Iterable[object], name: str) -> Iterator[str]:
    try:
        for number, line in enumerate(file, 1):
            if not isinstance(line, str):
                problem = f"expected a string, not {line!r:.60}; open files in text mode"
                raise InputError(problem, name, number)
            yield line.removeprefix("\ufeff") if number == 1 else line
    except UnicodeDecodeError as error:
        raise InputError(f"this is not {error.encoding}; open it with its encoding", name) from None


def _is_blank(item: Any) -> bool:
    """Whether a line, a pair or a list of links is empty. None stands for a file that has ended."""
    if item is None:
        return True
    if isinstance(item, str):
        return not item.strip()
    return not any(item)


def in_step(*files: Named) -> Iterator[tuple[Any, ...]]:
    """Yield a line of each file at a time. Beyond the shortest, only blank lines may follow."""
    done = 0
    for row in zip_longest(*(file.items for file in files)):
        if None not in row:
            done += 1
            yield row
            continue
        for file, item in zip(files, row, strict=True):
            if not _is_blank(item):
                problem = f"this has no line {done + 1}, but {file.name} goes on"
                short = files[row.index(None)].name
                raise InputError(f"{problem}; give one line for each pair", short)


def joint_sides(line: str, name: str, number: int) -> tuple[str, str]:
    """Return a line's source and target by eflomal's rule. Raises ``InputError``."""
    try:
        source, target = line.strip().split(" ||| ")
    except ValueError:
        problem = (
            f"expected one ' ||| ' with text on both sides, not {line.strip()!r:.60}; "
            "mend the line, or give the two languages as two files"
        )
        raise InputError(problem, name, number) from None
    return source, target


def pairs(source: Named, target: Named) -> Iterator[tuple[list[str], list[str]]]:
    """Split at any white space, as eflomal does and as its callers expect."""
    return ((left.split(), right.split()) for left, right in in_step(source, target))
