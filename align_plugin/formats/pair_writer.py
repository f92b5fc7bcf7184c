"""Writes sentence pairs, with any further fields, in the format that a file's name promises."""

import json
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from xml.sax.saxutils import escape, quoteattr

from align_plugin.errors import AlignWarning, OutputError, SettingsError
from align_plugin.io.output import open_output
from align_plugin.io.streams import PathLike
from align_plugin.version import __version__

from .cells import guarded
from .recognition import named_format

Value = str | int | float | None
Record = Sequence[Value]

_FORMATS = ("tsv", "csv", "jsonl", "json", "tmx", "xlsx")
_UNWRITTEN = re.compile(
    r"\.(xls|ods|docx?|odt|rtf|pdf|html?|xml|tbx|srt|conllu|zip)$", re.IGNORECASE
)
_BREAK = re.compile("[ ]*[\0-\x1f\x85\u2028\u2029][\0-\x20\x85\u2028\u2029]*")
_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


def pair_format(path: PathLike) -> str:
    """Find the format in which ``write_pairs`` would write to a file.

    Args:
        path: The file's name, which may also end in that of a compression.

    Returns:
        ``tsv``, ``csv``, ``jsonl``, ``json``, ``tmx`` or ``xlsx``; for any other name, ``text``.

    Raises:
        OutputError: If the name promises a format that pairs cannot be written in.
    """
    kind = named_format(path)
    if kind not in (None, *_FORMATS) or _UNWRITTEN.search(str(path)):
        endings = ", ".join(f".{each}" for each in ("txt", *_FORMATS))
        raise OutputError(f"{path}: pairs cannot be written in this format; use one of {endings}")
    return kind or "text"


def _on_one_line(value: Value) -> Value:
    return _BREAK.sub(" ", value) if isinstance(value, str) else value


def _cell(value: Value, kind: str) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = guarded(value, formulas_only=kind == "tsv")
    needs_quotes = text.startswith('"') if kind == "tsv" else re.search('[",;]', text)
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def _table(records: Iterable[Record], names: Sequence[str], kind: str) -> Iterator[str]:
    if kind == "csv":
        yield "\ufeff"  # without it, Excel takes the file to be in the system's code page
    delimiter = "," if kind == "csv" else "\t"
    for record in chain([names], records):
        yield delimiter.join(_cell(value, kind) for value in record) + "\n"


def _objects(records: Iterable[Record], names: Sequence[str]) -> Iterator[str]:
    for record in records:
        yield json.dumps(dict(zip(names, record, strict=True)), ensure_ascii=False)


def _array(objects: Iterable[str]) -> Iterator[str]:
    yield "["
    for number, text in enumerate(objects):
        yield f",\n{text}" if number else f"\n{text}"
    yield "\n]\n"


def _xml_text(value: Value) -> str:
    return escape(_NOT_XML.sub("\ufffd", str(value)))


def _tmx(
    records: Iterable[Record], fields: Sequence[str], languages: Sequence[str]
) -> Iterator[str]:
    codes = [quoteattr(code.replace("_", "-")) for code in languages]
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n<tmx version="1.4">\n'
        f'  <header creationtool="align-plugin" creationtoolversion="{__version__}" '
        f'segtype="sentence" o-tmf="align-plugin" adminlang="en" srclang={codes[0]} '
        'datatype="plaintext"/>\n  <body>\n'
    )
    for record in records:
        yield "    <tu>\n"
        for name, value in zip(fields, record[2:], strict=True):
            if value is not None:
                kind = quoteattr("x-" + name.replace("_", "-"))
                yield f"      <prop type={kind}>{_xml_text(value)}</prop>\n"
        for code, text in zip(codes, record[:2], strict=True):
            yield f"      <tuv xml:lang={code}><seg>{_xml_text(text)}</seg></tuv>\n"
        yield "    </tu>\n"
    yield "  </body>\n</tmx>\n"


def _text(records: Iterable[Record], ambiguous: list[int]) -> Iterator[str]:
    """Format pairs as lines, and note the numbers of those that would not read back."""
    for number, (source, target, *_) in enumerate(records, 1):
        if "|||" in str(source) or "|||" in str(target):
            ambiguous.append(number)
        else:
            yield f"{source} ||| {target}\n"


def write_pairs(
    records: Iterable[Record],
    path: PathLike,
    *,
    fields: Sequence[str] = (),
    languages: Sequence[str] | None = None,
) -> int:
    """Write sentence pairs so that ``ParallelText`` and other programs can read them.

    Line breaks and other control characters in a text become a space, except in JSON.

    Args:
        records: For each pair its source text, its target text, and a value for each of ``fields``.
        path: The file to write. Its name chooses the format; see ``pair_format``.
        fields: The names of further columns. ``source ||| target`` lines have no room for them.
        languages: The codes of the source and the target language, which TMX records.

    Returns:
        How many pairs were written. As text, those that hold ``|||`` are left out with a warning.

    Raises:
        OutputError: If the file cannot be written, or not in the format that its name promises.
        SettingsError: If the languages are not two different codes.

    Example:
        >>> write_pairs([("A cat.", "Un chat.", 0.9)], "pairs.tsv", fields=["confidence"])
        1
        >>> list(ParallelText("pairs.tsv").texts())
        [('A cat.', 'Un chat.')]
    """
    kind = pair_format(path)
    languages = languages or ("x-source", "x-target")
    if kind == "tmx" and (len(languages) != 2 or languages[0] == languages[1]):
        raise SettingsError(f"TMX needs two different language codes, not {languages!r}")
    names = ["source", "target", *fields]
    count = 0
    ambiguous: list[int] = []

    def rows() -> Iterator[Record]:
        nonlocal count
        for record in records:
            count += 1
            yield record if kind in ("json", "jsonl") else [_on_one_line(each) for each in record]

    with open_output(path) as file:
        parts: Iterable[str] = ()
        match kind:
            case "csv" | "tsv":
                parts = _table(rows(), names, kind)
            case "jsonl":
                parts = (f"{text}\n" for text in _objects(rows(), names))
            case "json":
                parts = _array(_objects(rows(), names))
            case "tmx":
                parts = _tmx(rows(), fields, languages)
            case "xlsx":
                from .xlsx import write_rows

                write_rows(map(tuple, chain([names], rows())), file)
            case _:
                parts = _text(rows(), ambiguous)
        file.writelines(part.encode(errors="replace") for part in parts)
    if ambiguous:
        warnings.warn(
            f"left out {len(ambiguous)} of {count} pairs, first pair {ambiguous[0]}, whose "
            "text has the separator |||; to keep them, end the output's name in .tsv or .jsonl",
            AlignWarning,
            stacklevel=2,
        )
    return count - len(ambiguous)
