"""Writes sentence pairs, with any further fields, in the format that a file's name promises."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from html import escape

from align_plugin.errors import AlignWarning, SettingsError
from align_plugin.io.output import open_output
from align_plugin.io.streams import PathLike
from align_plugin.version import __version__

from .languages import language_code, primary
from .names import promised_format
from .table_writer import TABLE_FORMATS, Record, Value, on_one_line, write_records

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
    return promised_format(path, (*TABLE_FORMATS, "tmx")) or "text"


def _xml_text(value: Value) -> str:
    return escape(_NOT_XML.sub("\ufffd", on_one_line(str(value))), quote=False)


def _attribute(value: str) -> str:
    return f'"{escape(value)}"'


def _language_tag(code: str) -> str:
    """Spell a code as XML wants it, which is ``en`` for ``eng_Latn``."""
    tag = code.replace("_", "-")
    return language_code(tag) if len(primary(tag)) == 3 else tag


def _tmx(
    records: Iterable[Record], fields: Sequence[str], languages: Sequence[str]
) -> Iterator[str]:
    codes = [_attribute(_language_tag(code)) for code in languages]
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
                kind = _attribute("x-" + name.replace("_", "-"))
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
            yield f"{on_one_line(str(source))} ||| {on_one_line(str(target))}\n"


def write_pairs(
    records: Iterable[Record],
    path: PathLike,
    *,
    fields: Sequence[str] = (),
    languages: Sequence[str] | None = None,
) -> int:
    """Write sentence pairs so that ``ParallelText`` and other programs can read them.

    Line breaks and other control characters in a text become a space, except in JSON and XLSX.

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
    count = 0
    ambiguous: list[int] = []

    def rows() -> Iterator[Record]:
        nonlocal count
        for record in records:
            count += 1
            yield record

    with open_output(path) as file:
        if kind in TABLE_FORMATS:
            write_records(rows(), ["source", "target", *fields], kind, file)
        else:
            parts = _tmx(rows(), fields, languages) if kind == "tmx" else _text(rows(), ambiguous)
            file.writelines(part.encode(errors="replace") for part in parts)
    if ambiguous:
        warnings.warn(
            f"left out {len(ambiguous)} of {count} pairs, first pair {ambiguous[0]}, whose "
            "text has the separator |||; to keep them, end the output's name in .tsv or .jsonl",
            AlignWarning,
            stacklevel=2,
        )
    return count - len(ambiguous)
