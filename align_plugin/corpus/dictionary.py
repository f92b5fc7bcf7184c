"""Bilingual dictionaries."""

import os
from collections.abc import Iterable
from typing import NamedTuple

from align_plugin.errors import InputError

from .streams import PathLike, read_lines

Entries = Iterable[tuple[str, str] | tuple[str, str, float]]

_MOST_WEIGHT = 1e9


class Entry(NamedTuple):
    """A translation, which counts as ``weight`` links."""

    source: str
    target: str
    weight: float


def _entry(source: str, target: str, weight: float | str = 1.0) -> Entry:
    if (
        not isinstance(source, str)
        or not isinstance(target, str)
        or not 0 <= float(weight) <= _MOST_WEIGHT
    ):
        raise ValueError
    return Entry(source, target, float(weight))


def read_dictionary(path: PathLike, encoding: str | None = None) -> list[Entry]:
    """Read lines of a source word, a target word and an optional weight."""
    entries = []
    for number, line in enumerate(read_lines(path, encoding), 1):
        fields = line.split("\t") if "\t" in line else line.split()
        try:
            if line.strip():
                entries.append(_entry(*fields[:3]))
        except (TypeError, ValueError):
            problem = (
                f"expected a source word, a target word and an optional weight, not {line!r:.60}"
            )
            raise InputError(problem, path, number) from None
    return entries


def as_entries(dictionary: Entries | PathLike) -> list[Entry]:
    """Check a dictionary given as a path or as tuples."""
    if isinstance(dictionary, str | os.PathLike):
        return read_dictionary(dictionary)
    entries = []
    for entry in dictionary.items() if isinstance(dictionary, dict) else dictionary:
        try:
            entries.append(_entry(*(() if isinstance(entry, str) else entry)))
        except (TypeError, ValueError):
            raise InputError(
                "a dictionary entry must be (source word, target word) or (source word, target "
                f"word, weight from 0 up), not {entry!r:.60}"
            ) from None
    return entries
