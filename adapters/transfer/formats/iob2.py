"""IOB2 columns: a word on each line, with or without a number before it."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from align_plugin import InputError

from ..sentence import Projection, Sentence, origin_of
from .ids import id_comments
from .rows import IOB_TAG, Additions, Line, blocks, cell, decode_tags, encode_tags, peek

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

    def comments(self) -> list[str]:
        return self.preamble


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
        first = 0  # the first line that is a row
        for _, text in block:
            if not _is_preamble(text, one_column):
                break
            preamble.append(text)
            first += 1
        if first == len(block):
            preamble.append("")
        else:
            yield _Block(preamble, block[first:])
            preamble = []


def _layout(found: Sequence[_Block], *, annotated: bool) -> _Layout:
    """Find the columns by majority, so that a faulty row is reported and decides nothing."""
    texts = []
    positions = []  # each row's number within its sentence
    for block in found:
        for position, (_, text) in enumerate(block.lines, 1):
            texts.append(text)
            positions.append(str(position))
    separator = "\t" if any("\t" in text.strip() for text in texts) else " "
    rows = [_split(text, separator) for text in texts]
    width, _ = Counter(map(len, rows)).most_common(1)[0]
    if width == 1:
        separator = "\t"

    def mostly(column: int, pattern: str) -> bool:
        hits = [row for row in rows if len(row) > column and re.fullmatch(pattern, row[column])]
        return 2 * len(hits) >= len(rows)

    def first_column(columns: range, pattern: str, default: int) -> int:
        for column in columns:
            if mostly(column, pattern):
                return column
        return default

    counted = [row for row, position in zip(rows, positions, strict=True) if row[0] == position]
    # A number needs a word after it. If only a tag follows, the number is the word.
    least_width = 3 if mostly(1, IOB_TAG.pattern) else 2
    numbered = 2 * len(counted) > len(rows) and width >= least_width
    # Numbered files put the main tag first (Universal NER); others put it last (CoNLL-2003).
    columns = range(2, width) if numbered else range(width - 1, 0, -1)
    tag = first_column(columns, f"{IOB_TAG.pattern}|_|-", default=width)
    if annotated:  # a column with real tags is better than a blank one
        tag = first_column(columns, IOB_TAG.pattern, default=tag)
    return _Layout(separator, width, word=1 if numbered else 0, tag=tag)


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
        layout = _layout(sample, annotated="entities" not in ignore)
        for block in found:
            first_number, _ = block.lines[0]
            yield first_number, _sentence(block, layout, path, ignore)


def format_sentence(projection: Projection, additions: Additions) -> str:
    """Return a sentence's lines. The format has no mark for uncertain words, which get O."""
    sentence, origin = projection.sentence, origin_of(projection.sentence)
    if not isinstance(origin, _Rows):
        origin = _Rows(
            preamble=id_comments(dict(additions.ids)),
            rows=[[cell(word)] for word in sentence.words],
            layout=_Layout(separator="\t", width=1, word=0, tag=1),
        )
    column = origin.layout.tag
    lines = list(origin.preamble)
    for row, tag in zip(origin.rows, encode_tags(sentence), strict=True):
        tagged = [*row[:column], tag or "O", *row[column + 1 :]]
        lines.append(origin.layout.separator.join(tagged))
    return "\n".join(lines) + "\n\n"
