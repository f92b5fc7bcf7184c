"""Sentences that have an id in front, and the pairing of two files by those ids."""

import re
import warnings
from collections.abc import Iterator, Sequence

from align_plugin.errors import AlignWarning, InputError, name_of
from align_plugin.io.streams import Chunk, PathLike, lines_of

from .headings import names_ids
from .tables import unquoted

_HEAD_BYTES, _HEAD_LINES = 1 << 16, 50
_VERSE = r"(?:\d ?)?[^\W\d][\w.]*(?: \w+){0,2} \d+[:.]\d+(?:[-–]\d+)?"
_ID = re.compile(rf"\S*\d\S*|{_VERSE}|\w+(?:[._:/]\w+)+")
"""Has a digit and no space, or is a verse such as GEN 1:1, or a key such as menu.file.open."""
_ID_WITHOUT_TAB = re.compile(rf"({_VERSE}|[^\s|,;]*\d[^\s|,;]*)[ |,;]+\S")


def _warn(message: str) -> None:
    warnings.warn(message, AlignWarning, stacklevel=3)


def is_header(line: str) -> bool:
    """Whether a file's first line names a column of ids and one of sentences."""
    key, _, name = line.partition("\t")
    return names_ids(key) and re.fullmatch(r"[\w ()-]{1,30}", name) is not None


def first_lines(start: bytes) -> list[str]:
    """Return a file's first whole lines that are neither blank nor a header of ids."""
    text = start[:_HEAD_BYTES].decode(errors="replace").removeprefix("\ufeff")
    lines = re.split("[\r\n]+", text, maxsplit=_HEAD_LINES)[:_HEAD_LINES]
    lines = [line for line in lines if line.strip()]
    if len(start) > _HEAD_BYTES and len(lines) > 1:
        lines.pop()  # it may be cut off
    if lines and is_header(lines[0]):
        lines.pop(0)
    return lines


def _first_column(lines: Sequence[str]) -> list[str]:
    """Return what stands before a tab, if every line has one that does not merely end it."""
    cells = [line.partition("\t") for line in lines]
    is_column = all(tab and key.strip() for key, tab, _ in cells)
    has_text = any(text.strip() for _, _, text in cells)
    return [key.strip() for key, _, _ in cells] if is_column and has_text else []


def _all_ids(keys: Sequence[str]) -> bool:
    return bool(keys) and all(map(_ID.fullmatch, keys))


def _mostly_shared(left: Sequence[str], right: Sequence[str]) -> bool:
    """Whether two columns name each of their rows differently, and mostly by the same names."""
    are_distinct = len(set(left)) == len(left) and len(set(right)) == len(right)
    return are_distinct and 2 * len(set(left) & set(right)) > max(len(left), len(right))


def have_ids(heads: Sequence[list[str]], paths: Sequence[PathLike]) -> bool:
    """Decide by two files' first lines whether to pair them by id. If not, warn of any ids."""
    columns = [_first_column(lines) for lines in heads]
    if all(map(_all_ids, columns)) or _mostly_shared(*columns):
        return True
    names = [name_of(path) for path in paths]
    for name, keys in zip(names, columns, strict=True):
        if _all_ids(keys):
            _warn(
                f"only {name} has ids before its sentences, so they are read as tokens; "
                "remove them with 'cut -f 2'"
            )
        elif len(keys) > 1 and not any(map(_all_ids, columns)):
            _warn(
                f"{name}: the lines have a first column, such as {keys[0]!r:.40}, which is read "
                "as words; if it holds ids, remove it with 'cut -f 2'"
            )
    if not any(columns):
        _warn_of_ids_without_tabs(heads, " and ".join(names))
    return False


def _warn_of_ids_without_tabs(heads: Sequence[list[str]], names: str) -> None:
    columns = []
    for lines in heads:
        matches = [_ID_WITHOUT_TAB.match(line) for line in lines]
        if len(matches) < 2 or not all(matches):
            return
        columns.append([match[1] for match in matches if match])
    if _mostly_shared(*columns):
        _warn(
            f"{names}: the lines seem to start with ids, such as {columns[0][0]!r:.40}, which are "
            "read as words; put a tab after each id, or remove the ids"
        )


def warn_if_source_is_ids(pairs: Sequence[Sequence[str]], name: str) -> None:
    """Say so if the first pairs of a file are the ids and the sentences of one language."""
    whole = [pair for pair in pairs if len(pair) == 2]
    keys = [source.strip() for source, _ in whole]
    has_sentences = 2 * sum(" " in target.strip() for _, target in whole) > len(whole)
    if len(keys) > 1 and _all_ids(keys) and has_sentences:
        _warn(
            f"{name}: the first column seems to hold ids, such as {keys[0]!r:.40}, but is read as "
            "the source sentences; give the file of the other language too"
        )


def id_rows(chunks: Iterator[Chunk], path: PathLike) -> Iterator[tuple[int, str, str]]:
    """Yield the line number, the id and the text of each sentence."""
    for number, line in enumerate(lines_of(chunks), 1):
        if number == 1 and is_header(line):
            _warn(f"{name_of(path)}, line 1: {line!r} is taken as a header")
        elif line.strip():
            key, tab, text = line.partition("\t")
            lacks_id = not tab and " " in key.strip() and not _ID.fullmatch(key.strip())
            if lacks_id or "\t" in text.rstrip():
                problem = (
                    "expected an id, a tab and a sentence; keep only those columns with 'cut -f', "
                    "or pass --format text to read whole lines"
                )
                raise InputError(problem, path, number)
            yield number, key.strip(), unquoted(text.rstrip("\t"))


def pairs_by_id(
    files: Sequence[Iterator[Chunk]], paths: Sequence[PathLike]
) -> Iterator[tuple[str, str, str]]:
    """Yield the id, the source and the target of each source sentence.

    Targets are held only while they are out of order.
    """
    targets, matched = id_rows(files[1], paths[1]), 0
    waiting: dict[str, str] = {}
    for _, key, source in id_rows(files[0], paths[0]):
        while key not in waiting and (row := next(targets, None)):
            number, target_key, target = row
            if target_key in waiting:
                problem = f"the id {target_key!r} is repeated; keep one line of it"
                raise InputError(problem, paths[1], number)
            waiting[target_key] = target
        matched += key in waiting
        yield key, source, waiting.pop(key, "")
    names = [name_of(path) for path in paths]
    if not matched:
        raise InputError(
            f"{names[0]} and {names[1]} have no id in common; if their lines translate each other, "
            "remove the ids with 'cut -f 2'"
        )
    if left := [*waiting, *(key for _, key, _ in targets)]:
        _warn(f"{names[1]}: {len(left)} ids, first {left[0]!r}, have no source and are left out")
