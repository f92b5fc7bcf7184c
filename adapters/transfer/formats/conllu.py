"""CoNLL-U.

Rows are kept as text, because the ``conllu`` package's own reader splits forms at double spaces
and rewrites comments.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from sys import intern
from typing import Any, NamedTuple

from conllu.exceptions import ParseException
from conllu.parser import parse_id_value

from align_plugin import InputError

from ..sentence import ROOT, Projection, Sentence, origin_of, tree_fault, unannotated
from .rows import IOB_TAG, Line, blocks, cell, decode_tags, encode_tags
from .text import Raw

LAYERS = frozenset({"edges", "tags", "morphology", "entities"})

_NAMES = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
_ID, _FORM, _LEMMA, _UPOS, _XPOS, _FEATS, _HEAD, _DEPREL, _DEPS, _MISC = range(len(_NAMES))
_MARKS = {
    "edges": ("HeadConf", "HeadFilled"),
    "tags": ("TagConf", "TagFilled"),
    "entities": ("NE", "NEConf"),
}


class Rows(NamedTuple):
    """A sentence as it stood in the file."""

    lines: list[str]
    words: list[int]
    """Which lines are syntactic words."""

    def spaces(self) -> list[bool]:
        """Return whether a space follows each word. The parts of a multiword token get one."""
        ends = {}
        for row in (line.split("\t") for line in self.lines if not line.startswith("#")):
            ends[row[_ID].rpartition("-")[2], "-" in row[_ID]] = "SpaceAfter=No" not in row[_MISC]
        numbers = map(str, range(1, len(self.words) + 1))
        return [ends.get((n, True), ends.get((n, False), True)) for n in numbers]


def _row(line: Line, expected: int, path: str) -> tuple[list[str], bool]:
    """Return a line's columns, and whether it is a word rather than a range or an empty node."""
    number, text = line
    row = text.split("\t")
    if (
        len(row) == len(_NAMES)
        and row[_ID] == str(expected)
        and all(row)
        and " " not in text
        and "\r" not in text
    ):
        return row, True
    row = [each.strip(" \r") or each for each in text.rstrip(" \t\r").split("\t")]
    if len(row) != len(_NAMES):
        problem = f"expected 10 columns, found {len(row)}; separate them with tabs, and write _ "
        raise InputError(problem + "in empty ones", path, number)
    if "" in row:
        raise InputError(f"the {_NAMES[row.index('')]} column is empty; write _", path, number)
    try:
        identifier = parse_id_value(row[_ID])
    except (ParseException, ValueError):
        identifier = None
    if identifier != expected and not isinstance(identifier, tuple):
        problem = (
            f"expected the ID {expected}, a range or an empty node, not {row[_ID]!r:.40}; "
            "number the words from 1, and put an empty line after each sentence"
        )
        raise InputError(problem, path, number)
    if isinstance(identifier, tuple) and identifier[0] != expected - (identifier[1] == "."):
        problem = f"{row[_ID]:.40} is out of place before word {expected}; correct or move the row"
        raise InputError(problem, path, number)
    return row, identifier == expected


def _heads(column: Sequence[str], numbers: Sequence[int], path: str) -> tuple[int | None, ...]:
    for head, number in zip(column, numbers, strict=True):
        if head != "_" and not (head.isascii() and head.isdigit() and len(head) < 10):
            problem = f"{head!r:.40} is not a HEAD; write a word's ID, 0 or _"
            raise InputError(problem, path, number)
    heads = tuple([None if head == "_" else int(head) - 1 for head in column])
    if fault := tree_fault(heads):
        raise InputError(f"word {fault[0] + 1} {fault[1]}", path, numbers[fault[0]])
    return heads


def _entity_tag(misc: str, number: int, path: str) -> str | None:
    found = re.search(r"(?:^|\|)NE=([^|]*)", misc)
    if found and not IOB_TAG.fullmatch(found[1]):
        problem = f"NE={found[1]:.40} is not an IOB2 tag; write O, B-LABEL or I-LABEL"
        raise InputError(problem, path, number)
    return found[1] if found else None


def _values(column: Sequence[str], blank: str | None = None) -> tuple[str | None, ...]:
    return tuple([blank if value == "_" else intern(value) for value in column])


def _sentence(block: list[Line], path: str, ignore: Collection[str]) -> Sentence:
    lines, places, others, rows = [], [], [], list[list[str]]()
    for place, line in enumerate(block):
        if line[1][0] == "#":
            lines.append(line[1])
            continue
        row, is_word = _row(line, len(rows) + 1, path)
        lines.append("\t".join(row))
        if is_word:
            places.append(place)
            rows.append(row)
        else:
            others.append((line[0], row[_ID]))
    for number, identifier in others:
        if int(identifier.partition("-")[2] or 0) > len(rows):
            problem = f"the range goes past the sentence's {len(rows)} words; correct it"
            raise InputError(problem, path, number)
    if not rows:
        raise InputError("this sentence has no words; remove it", path, others[0][0])
    numbers, columns = [block[place][0] for place in places], list(zip(*rows, strict=True))
    fields: dict[str, Any] = {"lemmas": _values(columns[_LEMMA]), "_origin": Rows(lines, places)}
    fields["_former_tags" if "tags" in ignore else "tags"] = _values(columns[_UPOS])
    if "morphology" not in ignore and set(columns[_FEATS]) != {"_"}:
        fields["morphology"] = _values(columns[_FEATS], "")
    if "edges" not in ignore:
        fields["heads"] = _heads(columns[_HEAD], numbers, path)
        fields["labels"] = _values(columns[_DEPREL])
    if "entities" not in ignore and "NE=" in "".join(columns[_MISC]):
        tags = [_entity_tag(*each, path) for each in zip(columns[_MISC], numbers, strict=True)]
        fields["entities"], fields["uncertain"] = decode_tags(tags)
    return unannotated(map(intern, columns[_FORM]), **fields)


def read(
    lines: Iterable[str], path: str, ignore: Collection[str]
) -> Iterator[tuple[int, Sentence]]:
    """Yield each sentence's first line number, and the sentence."""
    held: list[Line] = []
    for block in blocks(lines):
        held += block
        if not all(text.startswith("#") for _, text in block):  # lone comments join what follows
            yield block[0][0], _sentence(held, path, ignore)
            held = []


def _fresh_rows(projection: Projection) -> tuple[list[str], list[list[str]]]:
    """Return the comments and the rows of a sentence that was not read from CoNLL-U."""
    sentence, origin = projection.sentence, origin_of(projection.sentence)
    rows = [
        [str(number), cell(word), cell(lemma) if lemma else "_", *"_______"]
        for number, (word, lemma) in enumerate(zip(sentence.words, sentence.lemmas, strict=True), 1)
    ]
    text = " ".join(sentence.words)
    if isinstance(origin, Raw):
        text = origin.text(sentence.words)
        for row, space in zip(rows[:-1], origin.spaces(), strict=False):
            row[_MISC] = "_" if space else "SpaceAfter=No"
    return [f"# sent_id = {projection.index + 1}", f"# text = {cell(text)}"], rows


@lru_cache(maxsize=512)
def _confidence(name: str, percent: int) -> str:
    return f"|{name}Conf={percent / 100:.2f}"


def _marks(projection: Projection, layers: Collection[str]) -> list[str]:
    """Return what each word's MISC gains: items in alphabetical order, each after a bar."""
    sentence, projected = projection.sentence, projection.layers
    marks = [""] * len(sentence)

    def mark(
        name: str, values: Sequence[object], scores: Sequence[float], filled: Iterable[int]
    ) -> None:
        for j, value in enumerate(values):
            if value is not None:
                marks[j] += _confidence(name, round(100 * scores[j]))
        for j in filled:
            marks[j] += f"|{name}Filled=Yes"

    if "edges" in projected:
        mark("Head", sentence.heads, projection.head_confidences, projection.filled_heads)
    if "entities" in layers and sentence.entities is not None:
        for j, tag in enumerate(encode_tags(sentence)):
            marks[j] += f"|NE={tag}" if tag else ""
        for span in sentence.entities if "entities" in projected else ():
            marks[span.start] += f"|NEConf={span.confidence:.2f}"
    if "tags" in projected:
        mark("Tag", sentence.tags, projection.tag_confidences, projection.filled_tags)
    return marks


def format_sentence(projection: Projection) -> str:
    """Return a sentence's lines, with only the projected columns changed."""
    sentence, origin = projection.sentence, origin_of(projection.sentence)
    if isinstance(origin, Rows):
        layers, lines, places = projection.layers, list(origin.lines), origin.words
        rows = [lines[place].split("\t") for place in places]
    else:
        layers, (lines, rows) = LAYERS, _fresh_rows(projection)
        places = list(range(len(lines), len(lines) + len(rows)))
        lines += [""] * len(rows)
    stale = {name for layer in layers for name in _MARKS.get(layer, ())}
    for j, (place, row, marks) in enumerate(
        zip(places, rows, _marks(projection, layers), strict=True)
    ):
        if "tags" in layers:
            row[_UPOS] = sentence.tags[j] or "_"
        if "tags" in layers or "morphology" in layers:
            row[_FEATS] = sentence.morphology[j] or "_"
        if "edges" in layers:
            head = sentence.heads[j]
            row[_HEAD] = "_" if head is None else str(head + 1)
            row[_DEPREL] = sentence.labels[j] or {None: "_", ROOT: "root"}.get(head, "dep")
        own = ""
        if row[_MISC] != "_":
            items = row[_MISC].split("|")
            own = "".join([f"|{item}" for item in items if item.partition("=")[0] not in stale])
        row[_MISC] = (own + marks)[1:] or "_"
        lines[place] = line = "\t".join(row)
        if "\n" in line or line.count("\t") >= len(_NAMES):
            lines[place] = "\t".join(map(cell, row))
    return "\n".join(lines) + "\n\n"
