"""Reads records and their translations, which may be records, raw lines or a table with ids."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from align_plugin import InputError
from align_plugin.files import read_lines

from ..command_support.shared_options import SharedOptions
from ..disk_list import DiskList

Record = dict[str, Any]

_ENDING = re.compile(r"\.(jsonl|ndjson)(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
_RECORD_START = re.compile(r'\s*\{\s*"[^"]*"\s*:')
_LIKE_AN_ID = re.compile(r"(?=\S*\d)\S+\t")
_HEADER = re.compile(r'"?\w*(id|index|key)"?\t[\w ()"-]{1,30}', re.IGNORECASE)
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
_FIRST_FIELD = re.compile(r'\s*"?([^\s,;|"]*)')


class Row(NamedTuple):
    """A line of either file."""

    line: int
    record: Record
    """Empty for a blank line."""
    key: str | None = None
    """The id, spelled so that 7, 7.0 and "7" are the same."""


def is_jsonl(path: str) -> bool:
    """Return whether a file's name says that it holds JSON Lines."""
    return bool(_ENDING.search(path))


def keys_of(rows: Iterable[Row]) -> set[str]:
    """Return the ids of some rows."""
    return {row.key for row in rows if row.key is not None}


def _record(line: str, path: str, number: int) -> Record:
    if not line.strip():
        return {}
    try:
        record = json.loads(line, strict=False)
    except (ValueError, RecursionError) as error:
        cause = error.msg if isinstance(error, json.JSONDecodeError) else "too large"
        problem = f"this is not valid JSON ({cause}); write one whole object on each line"
        raise InputError(problem, path, number) from None
    if not isinstance(record, dict) or not isinstance(record.get("text"), str):
        raise InputError('expected an object with a string, as in {"text": "..."}', path, number)
    if re.search("[\ud800-\udfff]", record["text"]):
        raise InputError("the text has half a surrogate pair; write whole characters", path, number)
    return record


def _records(lines: Iterable[str], path: str) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        record = _record(line, path, number)
        key = record.get("id")
        if isinstance(key, float) and key.is_integer():
            key = int(key)
        yield Row(number, record, None if key is None else str(key).strip())


def _has_records(lines: Iterable[str], path: str) -> bool:
    """Return whether a file's first line with text is a record, as opposed to a sentence."""
    for number, line in enumerate(lines, 1):
        if re.match(r"\s*\[\s*(\{|$)", line):
            problem = "this is a JSON array; write one record a line, as with: jq -c '.[]'"
            raise InputError(problem, path, number)
        if line.strip():
            return _RECORD_START.match(line) is not None
    return False


def _filled(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines that are neither blank nor a table's header."""
    for number, line in enumerate(lines, 1):
        is_header = number == 1 and _HEADER.fullmatch(line) and not _LIKE_AN_ID.match(line)
        if line.strip() and not is_header:
            yield number, line


def _has_id_column(lines: DiskList[str], sources: DiskList[Row]) -> bool:
    """Return whether raw lines start with an id and a tab."""
    if not any("\t" in line for line in lines):
        return False
    if all(_LIKE_AN_ID.match(row.record["text"]) for row in sources if row.record):
        return False  # the texts themselves are numbered
    if all(_LIKE_AN_ID.match(line) for _, line in _filled(lines)):
        return True
    keys = keys_of(sources)
    for row in sources:
        if row.record:
            keys.discard(row.record["text"].partition("\t")[0])
    return any("\t" in line and line.partition("\t")[0].strip(' "') in keys for line in lines)


def _table(lines: Iterable[str], sources: Iterable[Row], path: str) -> Iterator[Row]:
    keys = keys_of(sources)
    texts_have_tabs = any("\t" in row.record["text"] for row in sources if row.record)
    has_known_id = False
    for number, line in _filled(lines):
        key, tab, text = line.partition("\t")
        all_are_quoted = key.startswith('"')
        key, text = key.strip(' "'), text.rstrip("\t")
        if not tab or ("\t" in text and not texts_have_tabs):
            problem = "expected an id, a tab and a text; keep only those columns with 'cut -f'"
            raise InputError(problem, path, number)
        quoted = _QUOTED.fullmatch(text)
        if quoted and (all_are_quoted or '""' in quoted[1]):  # as a spreadsheet writes it
            text = quoted[1].replace('""', '"')
        if key not in keys:
            key = key.removesuffix(".0")
        if key in keys:
            has_known_id = True
        yield Row(number, {"text": text}, key)
    if not has_known_id:
        problem = (
            'the lines start with ids, but no record of the source has one of them as its "id"; '
            "if the lines are in the same order, remove the ids with 'cut -f 2'"
        )
        raise InputError(problem, path, line=1)


def _possible_ids(line: str) -> set[str]:
    """Return a line's first word or field, and whatever stands after a tab."""
    first = _FIRST_FIELD.match(line)
    found = {first[1], first[1].rstrip(":")} if first else set()
    return found | {field.strip() for field in line.split("\t")[1:]}


def _refuse_other_id_columns(lines: Iterable[str], sources: Iterable[Row], path: str) -> None:
    """Stop if raw lines hold all the source's ids, in a form that would be taken for text."""
    keys = keys_of(sources)
    if len(keys) < 2 or all(
        row.key in _possible_ids(row.record["text"]) for row in sources if row.record
    ):
        return
    for line in lines:
        keys -= _possible_ids(line)
    if not keys:
        problem = (
            "the lines hold the source's ids, which would become text; write an id, a tab and "
            'the text on each, or records like {"id": 1, "text": "..."}'
        )
        raise InputError(problem, path, line=1)


def _raw(lines: Iterable[str]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        yield Row(number, {"text": line} if line.strip() else {})


def read_rows(
    source: str, target: str, shared: SharedOptions
) -> tuple[DiskList[Row], DiskList[Row]]:
    """Return the rows of both files. Raises ``InputError`` if one cannot be read."""
    if source == target == "-":
        raise InputError("only one input can be standard input; name a file for the other")
    sources = DiskList(_records(read_lines(source, shared.encoding), source), shared.temp_dir)
    lines = DiskList(read_lines(target, shared.encoding), shared.temp_dir)
    if is_jsonl(target) or _has_records(lines, target):
        targets = _records(lines, target)
    elif _has_id_column(lines, sources):
        targets = _table(lines, sources, target)
    else:
        _refuse_other_id_columns(lines, sources, target)
        targets = _raw(lines)
    return sources, DiskList(targets, shared.temp_dir)
