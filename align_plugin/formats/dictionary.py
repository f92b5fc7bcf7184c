"""Bilingual dictionaries, as people write them and as ``Aligner.lexicon`` exports them."""

import io
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping

from align_plugin.entries import Entry, Translation
from align_plugin.errors import AlignWarning, InputError, name_of
from align_plugin.io.binary import ZIP
from align_plugin.io.output import open_output
from align_plugin.io.streams import PathLike, read_lines, read_pieces

from .delimiters import DELIMITERS, find_delimiter, has_two, split_row
from .headings import is_heading
from .names import promised_format
from .recognition import named_format
from .table_writer import write_table

_MOST_WEIGHT = 1e9
_SIDE_NAMES = (["source", "target"], ["src", "tgt"], ["source word", "target word"])
_SOURCE_NAMES = {source for source, _ in _SIDE_NAMES}
_WEIGHT_NAMES = ("weight", "count", "frequency", "freq", "score", "probability")

# What a spreadsheet would run as a formula, or turn into a number, date, truth value or error.
# A word that looks like a guarded one is guarded too, so that reading can undo it.
_NOT_TEXT = re.compile(r"'*(?:[-=+@#\s＝＋－＠]|(?!')[^\d]*\d|(?:true|false)$)", re.IGNORECASE)


Entries = Iterable[tuple[str, str] | tuple[str, str, float] | Translation]

_COLUMNS = ("source", "target", "count", "p(target|source)", "p(source|target)")


def _entry(source: str, target: str, weight: float | str = 1.0) -> Entry:
    if (
        not isinstance(source, str)
        or not isinstance(target, str)
        or not 0 <= float(weight) <= _MOST_WEIGHT
    ):
        raise ValueError
    return Entry(source, target, float(weight))


def _split(line: str, separator: str) -> list[str]:
    return re.findall("[^ \t]+", line) if separator == " " else split_row(line, separator)


def _separator(lines: list[str]) -> str:
    """Return what separates the names in a header, or else the words on most lines."""
    for separator in DELIMITERS:
        if lines and _header(_split(lines[0], separator)):
            return separator
    if 2 * sum("\t" in line.rstrip() for line in lines) > len(lines):
        return "\t"
    # In 'cat chat 0,5' the comma belongs to the number.
    telling = [line for line in lines if not re.fullmatch(r"[^\s,;]+ +[^\s,;]+ +\d+,\d+ *", line)]
    return find_delimiter(telling, ragged=True) or " "


def _weight(field: str) -> str:
    """Allow a decimal comma, unless it could separate thousands."""
    return field if re.fullmatch("[1-9][0-9]{0,2},[0-9]{3}", field) else field.replace(",", ".")


def _header(fields: list[str]) -> list[int] | None:
    """If a row is a header, return the columns of the two words and of any weight."""
    names = [field.lower() for field in fields]
    weights = [n for n, name in enumerate(names) if name in _WEIGHT_NAMES]
    for sides in _SIDE_NAMES:
        if set(sides) <= set(names) and (weights or not re.search("[0-9]", "".join(names))):
            return [*map(names.index, sides), *weights[:1]]
    if weights and weights[0] > 1:
        return [0, 1, weights[0]]
    return [0, 1] if is_heading(fields[:2]) and not re.search("[0-9]", "".join(names[2:])) else None


def _is_comment(cell: str) -> bool:
    """Whether a third column holds words, and not even a mistyped weight."""
    return bool(re.search(r"[^\W\d_]{2}|^[^\W\d_]", cell)) and cell.lower() not in ("nan", "inf")


def _text_rows(path: PathLike, encoding: str | None) -> Iterator[tuple[int, str, list[str], str]]:
    """Yield each line that is not blank, with its number, its fields and what separates them."""
    numbered = enumerate(read_lines(path, encoding), 1)
    rows = [row for row in numbered if not re.fullmatch(r"\s*|sep=.|[,;]{2,}|[,;]", row[1])]
    separator = _separator([line for _, line in rows[:1000] if not line.startswith("# ")])
    for number, line in rows:
        fields, used = _split(line, separator), separator
        if len(fields) == 1 and separator == "\t":
            fields, used = _split(line, " "), " "
        # "# #" is an entry, and "# Terms, by topic" is not.
        if not re.match(r"#+ +[^\W\d]", line) or (
            separator == " " and len(fields) == 2 and number > 1
        ):
            yield number, line, fields, used


def _sheet_rows(path: PathLike) -> Iterator[tuple[int, str, list[str], str]]:
    """Like ``_text_rows``, for a workbook."""
    from .xlsx import xlsx_rows

    data = b"".join(piece.text for piece in read_pieces(path, binary=(ZIP,)))
    for number, cells in xlsx_rows(io.BytesIO(data), path):
        fields = [cell.strip() for cell in cells]
        if any(fields):
            yield number, "\t".join(fields), fields, "\t"


def read_dictionary(path: PathLike, encoding: str | None = None) -> list[Entry]:
    """Read lines of a source word, a target word and an optional weight.

    Tabs, commas, semicolons, ``|||`` or spaces separate them. A header is skipped, and so are
    lines that start with ``#``, comments in the third column, and further columns. The file may
    also be a workbook.

    Args:
        path: The file, which may be compressed; ``-`` is standard input.
        encoding: Its encoding, if that is not UTF-8 and it has no byte-order mark.

    Returns:
        A ``(source, target, weight)`` tuple for each line.

    Raises:
        InputError: If the file cannot be read, or a line is not an entry.
    """
    is_workbook = named_format(path) == "xlsx"
    entries: list[Entry] = []
    columns, exported = [0, 1, 2], False
    rows = _sheet_rows(path) if is_workbook else _text_rows(path, encoding)
    for number, line, fields, separator in rows:
        if not entries and (named := _header(fields)):
            names_source = any(field.lower() in _SOURCE_NAMES for field in fields)
            if len(named) == 2 and not names_source:
                message = f"{name_of(path)}, line {number}: {fields[:2]} is taken as a header"
                warnings.warn(
                    f"{message}; if it is an entry, give it a weight", AlignWarning, stacklevel=2
                )
            columns, exported = named, _COLUMNS[-1] in fields
            continue
        cells = [fields[column] if column < len(fields) else "" for column in columns]
        words = cells[:2]
        weight = cells[2] if len(cells) > 2 else ""
        if separator != " " and _is_comment(weight):
            weight = ""
        if (exported or len(fields) == len(_COLUMNS)) and not is_workbook:
            words = [w[1:] if w[:1] == "'" and _NOT_TEXT.match(w[1:]) else w for w in words]
        try:
            if not has_two(words):
                raise ValueError
            entries.append(_entry(words[0], words[1], _weight(weight or "1")))
        except ValueError:
            if not line.startswith("#"):
                problem = (
                    "expected a source word, a target word and an optional weight such as 2.5, "
                    f"not {line!r:.60}; mend or remove the line, or if it is a header, name the "
                    "columns source, target and weight"
                )
                raise InputError(problem, path, number) from None
    if not entries:
        warnings.warn(f"{name_of(path)}: the dictionary has no entries", AlignWarning, stacklevel=2)
    return entries


def _cell(word: str) -> str:
    word = f"'{word}" if _NOT_TEXT.match(word) else word
    return '"' + word.replace('"', '""') + '"' if re.search(r'[",;\s]', word) else word


def write_dictionary(translations: Iterable[Translation], path: PathLike) -> None:
    """Write a table that ``read_dictionary`` and spreadsheets read.

    An apostrophe goes before each word that a spreadsheet would take for a formula, a number or a
    date.

    Args:
        translations: What ``Aligner.lexicon`` or ``Aligner.terms`` gives.
        path: The file to write: a workbook if its name ends in ``.xlsx``, comma-separated if in
            ``.csv``, and otherwise tab-separated.

    Raises:
        OutputError: If the file cannot be written, or not in the format that its name promises.
    """
    kind = promised_format(path, ("tsv", "csv", "xlsx"))
    if kind == "xlsx":
        rows = (
            (source, target, round(links, 2), round(forward, 4), round(reverse, 4))
            for source, target, links, forward, reverse in translations
        )
        write_table(rows, path, _COLUMNS)
        return
    # Without a byte-order mark, Excel takes a CSV file to be in the system's code page.
    mark, separator = ("\ufeff", ",") if kind == "csv" else ("", "\t")
    with open_output(path) as file:
        file.write(f"{mark}{separator.join(_COLUMNS)}\n".encode())
        for source, target, links, forward, reverse in translations:
            if all(word.strip(" \t") and "\n" not in word for word in (source, target)):
                numbers = f"{links:.2f}", f"{forward:.4f}", f"{reverse:.4f}"
                row = separator.join([_cell(source), _cell(target), *numbers])
                file.write(f"{row}\n".encode(errors="replace"))


def as_entries(dictionary: Entries | PathLike) -> list[Entry]:
    """Check a dictionary given as a path or as tuples."""
    if isinstance(dictionary, str | os.PathLike):
        return read_dictionary(dictionary)
    if not isinstance(dictionary, Iterable):
        raise InputError(
            f"a dictionary must be a path or a list of entries, not {dictionary!r:.60}"
        )
    entries = []
    for entry in dictionary.items() if isinstance(dictionary, Mapping) else dictionary:
        try:
            fields = entry[:3] if isinstance(entry, Translation) else entry
            if isinstance(fields, str):
                raise TypeError
            entries.append(_entry(*fields))
        except (TypeError, ValueError):
            raise InputError(
                "a dictionary entry must be (source word, target word) or (source word, target "
                f"word, weight from 0 up), not {entry!r:.60}"
            ) from None
    return entries
