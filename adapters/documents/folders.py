"""Finds the files that translate each other, and reads them."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from align_plugin import AlignWarning, InputError
from align_plugin.files import read_lines

_COMPRESSION = re.compile(r"\.(gz|bz2|xz|zst)$")
_MARKUP = re.compile(r"\s*(<\?xml\b|<!doctype html|<html\b|\{\\rtf)", re.IGNORECASE)


class FilePair(NamedTuple):
    """A document's two files."""

    name: str
    """The source's name, or its path within its folder."""
    source: str
    target: str


def _files(folder: Path) -> dict[str, Path]:
    """Return the files in and below a folder that are not hidden, by their relative paths."""
    found = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    return {
        name: path
        for name, path in sorted(found.items())
        if path.is_file() and not any(part.startswith(".") for part in name.split("/"))
    }


def _without_ending(name: str) -> str:
    return re.sub(r"\.[^./]*$", "", _COMPRESSION.sub("", name))


def _without_language(name: str) -> str:
    """Reduce ``report.de.txt`` or ``report_de.txt`` to ``report``."""
    return re.sub(r"[._-][a-z]{2}([_-][A-Z]{2})?$", "", _without_ending(name))


def _unique(files: dict[str, Path], key: Callable[[str], str]) -> dict[str, str]:
    names = defaultdict(list)
    for name in files:
        names[key(name)].append(name)
    return {shared: each[0] for shared, each in names.items() if len(each) == 1}


def file_pairs(source: str, target: str) -> list[FilePair]:
    """Pair two files, or the files of two folders by their names. Warns of those left over."""
    is_folder = Path(source).is_dir(), Path(target).is_dir()
    if not any(is_folder):
        return [FilePair(Path(source).name, source, target)]
    if not all(is_folder):
        file = target if is_folder[0] else source
        raise InputError("this is no folder, but the other side is; give two of a kind", file)
    if Path(source).samefile(target):
        raise InputError("both sides are this folder; give each language a folder", source)
    sources, targets = _files(Path(source)), _files(Path(target))
    pairs = []
    for key in (str, _without_ending, _without_language):
        left, right = _unique(sources, key), _unique(targets, key)
        for shared in left.keys() & right.keys():
            paths = sources.pop(left[shared]), targets.pop(right[shared])
            pairs.append(FilePair(left[shared], str(paths[0]), str(paths[1])))
    if not pairs:
        raise InputError(
            f"no file has a partner in {target}; give translations the same names", source
        )
    for files, other in ((sources, target), (targets, source)):
        for path in files.values():
            message = f"{path}: it has no partner of its name in {other}, and is left out"
            warnings.warn(message, AlignWarning, stacklevel=2)
    return sorted(pairs)


def read_text(path: str, encoding: str | None) -> str:
    """Return a file's text, with no byte-order mark, and a line feed after each line."""
    text = "".join(f"{line}\n" for line in read_lines(path, encoding))
    if _MARKUP.match(text):
        raise InputError(
            "this is markup, not plain text; save it as text first, as with 'pandoc -t plain'",
            path,
            1,
        )
    return text
