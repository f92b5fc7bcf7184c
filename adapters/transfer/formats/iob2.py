"""IOB2 columns: a word on each line, with or without a number before it."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from align_plugin import InputError

from ..sentence import Projection, Sentence, origin_of
from .rows import IOB_TAG, Line, blocks, cell, decode_tags, encode_tags, peek

LAYERS = frozenset({"entities"})

_BLANKS = ("_", "-")


class _Layout(NamedTuple):
    separator: str
    width: int
    word: int
    tag: int
    """Equal to ``width`` if the file has no column for tags."""


class _Rows(NamedTuple):
    """A sentence as it stood in the file."""

    preamble: list[str]
    rows: list[list[str]]
    layout: _Layout


class _Block(NamedTuple):
    preamble: list[str]
    lines: list[Line]


def _split(text: str, separator: str) -> list[str]:
    text = text.strip(" \t\r")
    if separator == "\t" and "\t" in text:
        return [each.strip(" ") for each in text.split("\t")]
    return re.split("[ \t]+", text)


def _is_preamble(text: str, one_column: bool) -> bool:
    """Tell comments and document marks from words, which can start with # too."""
    if re.match(r"-DOCSTART-|# ?[\w.]+( id)? =", text):
        return True
    if not text.startswith("#"):
        return False
    *rest, last = _split(text, " ")
    if not rest:
        return not one_column
    tabbed = "\t" in text.strip() and not text.startswith("# ")
    return not (tabbed or IOB_TAG.fullmatch(last) or last in _BLANKS)


def _blocks(lines: Iterable[str]) -> Iterator[_Block]:
    sample, lines = peek(lines, 1000)
    widths = [len(_split(text, " ")) for text in sample if text.strip() and text[0] != "#"]
    one_column = 2 * widths.count(1) >= len(widths)
    preamble: list[str] = []
    for block in blocks(lines):
        rows = (n for n, (_, text) in enumerate(block) if not _is_preamble(text, one_column))
        first = next(rows, len(block))
        preamble += [text for _, text in block[:first]]
        if first == len(block):
            preamble.append("")
        else:
            yield _Block(preamble, block[first:])
            preamble = []


def _layout(found: Sequence[_Block], annotated: bool) -> _Layout:
    """Find the columns by majority, so that a faulty row is reported and decides nothing."""
    sample = [(n, text) for block in found for n, (_, text) in enumerate(block.lines, 1)]
    separator = "\t" if any("\t" in text.strip() for _, text in sample) else " "
    rows = [_split(text, separator) for _, text in sample]
    widths = [len(row) for row in rows]
    width = max(dict.fromkeys(widths), key=widths.count)

    def mostly(column: int, pattern: str) -> bool:
        hits = sum(len(row) > column and bool(re.fullmatch(pattern, row[column])) for row in rows)
        return 2 * hits >= len(rows)

    counted = sum(row[0] == str(n) for (n, _), row in zip(sample, rows, strict=True))
    numbered = 2 * counted > len(rows) and width > 1 + mostly(1, IOB_TAG.pattern)
    # Numbered files put the main tag first (Universal NER); others put it last (CoNLL-2003).
    columns = range(2, width) if numbered else range(width - 1, 0, -1)
    tags = (column for column in columns if mostly(column, f"{IOB_TAG.pattern}|_|-"))
    filled = (column for column in columns if mostly(column, IOB_TAG.pattern))
    tag = next(tags, width)
    separator = "\t" if width == 1 else separator
    return _Layout(separator, width, int(numbered), next(filled, tag) if annotated else tag)


def _sentence(block: _Block, layout: _Layout, path: str, ignore: Collection[str]) -> Sentence:
    rows, tags = [], []
    for number, text in block.lines:
        row = _split(text, layout.separator)
        if len(row) != layout.width or not row[layout.word]:
            problem = (
                f"expected {layout.width} columns like the other rows, with a word in column "
                f"{layout.word + 1}, not {text!r:.60}; correct the row"
            )
            raise InputError(problem, path, number)
        rows.append(row)
        if "entities" not in ignore and layout.tag < layout.width:
            tag = row[layout.tag]
            if tag not in _BLANKS and not IOB_TAG.fullmatch(tag):
                problem = f"{tag!r:.40} is not an IOB2 tag; write O, B-LABEL or I-LABEL"
                raise InputError(problem, path, number)
            tags.append(None if tag in _BLANKS else tag)
    entities, uncertain = decode_tags(tags)
    return Sentence(
        [row[layout.word] for row in rows],
        entities=entities,
        uncertain=uncertain,
        _origin=_Rows(block.preamble, rows, layout),
    )


def read(
    lines: Iterable[str], path: str, ignore: Collection[str]
) -> Iterator[tuple[int, Sentence]]:
    """Yield each sentence's first line number, and the sentence."""
    sample, found = peek(_blocks(lines), 200)
    if sample:
        layout = _layout(sample, "entities" not in ignore)
        for block in found:
            yield block.lines[0][0], _sentence(block, layout, path, ignore)


def format_sentence(projection: Projection) -> str:
    """Return a sentence's lines. The format has no mark for uncertain words, which get O."""
    sentence, origin = projection.sentence, origin_of(projection.sentence)
    if not isinstance(origin, _Rows):
        origin = _Rows([], [[cell(word)] for word in sentence.words], _Layout("\t", 1, 0, 1))
    column = origin.layout.tag
    rows = (
        origin.layout.separator.join([*row[:column], tag or "O", *row[column + 1 :]])
        for row, tag in zip(origin.rows, encode_tags(sentence), strict=True)
    )
    return "\n".join([*origin.preamble, *rows]) + "\n\n"
