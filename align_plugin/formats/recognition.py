"""Tells a corpus's format from its name and its first bytes, and refuses the known others."""

import json
import re

from align_plugin.errors import InputError
from align_plugin.io.binary import PARQUET, ZIP
from align_plugin.io.streams import PathLike

_ENDINGS = {
    "csv": "csv", "tsv": "tsv", "jsonl": "jsonl", "ndjson": "jsonl", "json": "json", "tmx": "tmx",
    "xlf": "xliff", "xliff": "xliff", "sdlxliff": "xliff", "mqxliff": "xliff", "mxliff": "xliff",
    "po": "po", "pot": "po", "xlsx": "xlsx", "parquet": "parquet",
}  # fmt: skip

_PLAIN_IF_SEPARATED = ("json", "xliff", "po", "xlsx", "parquet")
"""Such an ending does not outweigh a first line that is a pair: .po may stand for a language."""

_PROLOGUE = r"(?s:\s*(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\])?\s*>))*+\s*"
_MARKED = {
    "tmx": _PROLOGUE + r"<(\w+:)?tmx\b",
    "xliff": _PROLOGUE + r"<(\w+:)?xliff\b",
    "po": r'(?:(?:#.*|\s*)\n)*+\s*(msgid|msgctxt) +"',
}
_JSON = r'\s*(\{\s*"[^"\t]*"\s*:|\[\s*(\[\s*){0,2}"[^ \t]|\[\s*\{\s*")'

_CUES = (
    "if both languages have the same cues, put each on a line with: tr -d '\\r' < FILE | "
    'awk -v RS= \'/-->/ { sub(/.*-->[^\\n]*\\n?/, ""); gsub(/\\n/, " "); print }\' > FILE.txt'
)
_LINES = "give the text alone, one sentence a line, or export it as TMX, XLIFF or CSV"
_FOREIGN = {
    r"WEBVTT\b": ("a WebVTT subtitle file", _CUES),
    r"\s*\d+\s*\n\d+:\d\d:\d\d[,.]\d+ *-->": ("an SRT subtitle file", _CUES),
    r"\s*\[Script Info\]": ("a SubStation subtitle file", f"save it as SRT; then, {_CUES}"),
    _PROLOGUE + r"<(\w+:)?tt\s": ("a TTML subtitle file", f"save it as SRT; then, {_CUES}"),
    r"#\s*global\.columns\b": ("a CoNLL-U Plus file", "give a command two such files"),
    r"(?:#.*\n)*1(-\d+)?(\t[^\t\n]+){9}\r?\n": (
        "a CoNLL-U file",
        "give a command two such files, or in Python use adapters.transfer.read_sentences",
    ),
    r"\{\\rtf": ("an RTF document", "save it as plain text, one sentence a line"),
    _PROLOGUE + r"<(src|ref|tst)set\b": (
        "a WMT SGML file",
        "take its sentences with: sed -n 's/^<seg[^>]*>\\(.*\\)<.seg>.*/\\1/p' FILE"
    ),
    _PROLOGUE + r"<TS\b": ("a Qt Linguist file", "convert it with 'lconvert FILE -o FILE.xlf'"),
    _PROLOGUE + r"<(martif|tbx)\b": ("a TBX term base", "export it as CSV"),
    # A line of interface text may start with <html> too.
    r"(?i:\s*<!doctype html)(?!.*</html>.*\n.)|" + _PROLOGUE + r"(?i:<html\b[^>]*>)\s*\n": (
        "an HTML page", _LINES
    ),
    r"\s*<\?xml\b|\s*<resources\b": ("XML, but neither TMX nor XLIFF", _LINES),
}  # fmt: skip

_HEAD = 1 << 16


def first_line(text: bytes) -> bytes:
    """Return the first line that is not blank, or nothing."""
    start = len(text) - len(text.lstrip(b" \t\r\n\xef\xbb\xbf"))
    if start == len(text):
        return b""
    line_start = text.rfind(b"\n", 0, start) + 1
    return text[line_start:].partition(b"\n")[0]


def named_format(path: PathLike) -> str | None:
    """Return the format that a file's ending stands for."""
    ending = re.search(r"\.(\w+?)(\.(gz|bz2|xz|zst))?$", str(path).lower())
    return _ENDINGS.get(ending[1]) if ending else None


def _head(start: bytes) -> str:
    return start[:_HEAD].decode(errors="replace").removeprefix("\ufeff")


def _marked_format(head: str, path: PathLike) -> str | None:
    """Return the format that a file announces, if it can be read."""
    for kind, pattern in _MARKED.items():
        if re.match(pattern, head):
            return kind
    for pattern, (name, remedy) in _FOREIGN.items():
        if re.match(pattern, head):
            problem = f"this is {name}, which is not read unless you pass --format text"
            raise InputError(f"{problem}; {remedy}", path)
    return None


def _json_format(head: str, named: str | None) -> str:
    """Tell one array of pairs from JSON Lines, whose first line may be an array too."""
    line, _, rest = head.lstrip().partition("\n")
    if not line.startswith("["):
        return "jsonl"
    try:
        items = json.loads(line, strict=False)
    except (ValueError, RecursionError):
        return "jsonl" if named == "jsonl" and not re.match(r"\s*\[\s*(\{|\n)", head) else "json"
    if rest.strip() or not all(isinstance(item, list | dict) for item in items):
        return "jsonl"
    if len(items) != 2 or any(isinstance(item, dict) for item in items):
        return "json"
    # Two pairs, or one pair of token lists?
    texts = [each for item in items for each in item]
    sentences = any(not isinstance(each, str) or " " in each for each in texts)
    paired = all(len(item) == 2 for item in items)
    return "json" if paired and (sentences or named == "json") else "jsonl"


def recognise(start: bytes, path: PathLike, columns: bool, header: bool, languages: bool) -> str:
    """Return the format of a file of pairs, given which options there are."""
    if start.startswith((ZIP, PARQUET)):
        return "xlsx" if start.startswith(ZIP) else "parquet"
    head, named, line = _head(start), named_format(path), first_line(start[:_HEAD])
    if named in (None, "tsv") and b"|||" in line and not columns:
        return "text"
    if named not in ("csv", "tmx") and (marked := _marked_format(head, path)):
        return marked
    if named in _PLAIN_IF_SEPARATED and re.match(rb"\s*[^\s\[{<#].*(\t|\|\|\|)", line):
        named = None
    if named in ("json", "jsonl") or (not named and re.match(_JSON, head)):
        return _json_format(head, named)
    if named or languages:
        return named or "tmx"
    if columns or header:
        return "tsv" if b"\t" in line else "csv"
    return "text"


def check_plain(start: bytes, path: PathLike) -> None:
    """Refuse, as one of two files, what is not lines of text."""
    head = _head(start)
    kind = _marked_format(head, path)
    if not kind and re.match(_JSON, head) and named_format(path) in ("json", "jsonl"):
        kind = "json"
    if kind:
        raise InputError(
            f"this is {kind.upper()}, but each of two files is read as plain lines; "
            "give one such file with both languages, or pass --format text",
            path,
        )
