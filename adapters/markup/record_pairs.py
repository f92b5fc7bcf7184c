"""Pairs records with their translations, by id or else by order."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from align_plugin import InputError

from ..command_support.presentation import counted
from ..command_support.shared_options import SharedOptions
from ..disk_list import DiskList
from .job import ids_differ, warn
from .record_files import Row, keys_of, read_rows

_NO_ROW = Row(line=0, record={})


def _in_order(
    sources: DiskList[Row], targets: DiskList[Row], source: str, target: str
) -> Iterator[tuple[Row, Row]]:
    """Pair line by line. Blank lines at the end of the longer file are ignored."""
    warned = False
    for row, translation in zip_longest(sources, targets, fillvalue=_NO_ROW):
        if row is not _NO_ROW and translation is not _NO_ROW:
            if not warned:
                warned = ids_differ(row.key, translation.key, target, translation.line)
            yield row, translation
        elif row.record or translation.record:
            raise InputError(
                f"{source} has {counted(len(sources), 'line')} but {target} has {len(targets)}; "
                "give two files whose lines translate each other, or the same ids in both"
            )


def _by_id(
    sources: Iterable[Row], targets: Iterable[Row], source: str, target: str
) -> Iterator[tuple[Row, Row]]:
    """Pair in the source's order. Targets are held only while they are out of order."""
    remaining = _filled(targets)
    waiting: defaultdict[str | None, deque[Row]] = defaultdict(deque)
    for row in sources:
        if not row.record:
            yield row, _NO_ROW
            continue
        while row.key not in waiting:
            translation = next(remaining, None)
            if translation is None:
                problem = (
                    f"{target} has no text with the id {row.key!r}; add one, or remove this record"
                )
                raise InputError(problem, source, row.line)
            waiting[translation.key].append(translation)
        yield row, waiting[row.key].popleft()
        if not waiting[row.key]:
            del waiting[row.key]
    unused = list(remaining)
    for rows in waiting.values():
        unused += rows
    if unused:
        first = min(unused, key=lambda row: row.line)
        problem = (
            f"the id {first.key!r} has no source, so it is left out "
            f"({counted(len(unused), 'line')} in all); check that the source is complete"
        )
        warn(problem, target, first.line)


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if row.record)


def _require_distinct_ids(rows: Iterable[Row], path: str) -> None:
    seen = set()
    for row in _filled(rows):
        if row.key is None or row.key in seen:
            fault = 'this has no "id"' if row.key is None else f"the id {row.key!r} is repeated"
            problem = (
                f"{fault}, and the files do not list the same ids in the same order; "
                "give each record an id of its own"
            )
            raise InputError(problem, path, row.line)
        seen.add(row.key)


def _in_step(sources: Iterable[Row], targets: Iterable[Row]) -> bool:
    """Return whether no id stands opposite another id, a blank line or the end of a file."""
    for row, translation in zip_longest(sources, targets, fillvalue=_NO_ROW):
        keys = {row.key, translation.key} - {None}
        if len(keys) > 1 or (keys and not (row.record and translation.record)):
            return False
    return True


def paired(source: str, target: str, shared: SharedOptions) -> Iterator[tuple[Row, Row]]:
    """Yield each line of the source with its translation. Raises ``InputError``."""
    sources, targets = read_rows(source, target, shared)
    if _in_step(sources, targets) or keys_of(targets).isdisjoint(row.key for row in sources):
        return _in_order(sources, targets, source, target)
    if not _in_step(_filled(sources), _filled(targets)):
        _require_distinct_ids(sources, source)
        _require_distinct_ids(targets, target)
    return _by_id(sources, targets, source, target)
