"""CoNLL-U.

Rows are kept as text, because the ``conllu`` package's own reader splits forms at double spaces
and rewrites comments.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from conllu.exceptions import ParseException
from conllu.parser import parse_id_value

from align_plugin import InputError

from ..sentence import ROOT, Projection, Sentence, origin_of, tree_fault
from .rows import IOB_TAG, Line, blocks, cell, decode_tags, encode_tags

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


def _heads(rows: Sequence[list[str]], numbers: Sequence[int], path: str) -> list[int | None]:
    for row, number in zip(rows, numbers, strict=True):
        if not re.fullmatch("_|[0-9]{1,9}", row[_HEAD]):
            problem = f"{row[_HEAD]!r:.40} is not a HEAD; write a word's ID, 0 or _"
            raise InputError(problem, path, number)
    heads = [None if row[_HEAD] == "_" else int(row[_HEAD]) - 1 for row in rows]
    if fault := tree_fault(heads):
        raise InputError(f"word {fault[0] + 1} {fault[1]}", path, numbers[fault[0]])
    return heads


def _entity_tag(row: list[str], number: int, path: str) -> str | None:
    found = re.search(r"(?:^|\|)NE=([^|]*)", row[_MISC])
    if found and not IOB_TAG.fullmatch(found[1]):
        problem = f"NE={found[1]:.40} is not an IOB2 tag; write O, B-LABEL or I-LABEL"
        raise InputError(problem, path, number)
    return found[1] if found else None


def _sentence(block: list[Line], path: str, ignore: Collection[str]) -> Sentence:
    lines, places, rows = [], [], list[list[str]]()
    for place, line in enumerate(block):
        if line[1].startswith("#"):
            lines.append(line[1])
            continue
        row, is_word = _row(line, len(rows) + 1, path)
        lines.append("\t".join(row))
        if is_word:
            places.append(place)
            rows.append(row)
    numbers = [block[place][0] for place in places]
    for number, text in block:
        if (span := re.match(r"[0-9]+-([0-9]+)\t", text)) and int(span[1]) > len(rows):
            problem = f"the range goes past the sentence's {len(rows)} words; correct it"
            raise InputError(problem, path, number)

    def column(index: int, layer: str = "", blank: str | None = None) -> list[str | None]:
        return [] if layer in ignore else [blank if r[index] == "_" else r[index] for r in rows]

    numbered = [] if "entities" in ignore else zip(rows, numbers, strict=True)
    entities, uncertain = decode_tags([_entity_tag(row, number, path) for row, number in numbered])
    return Sentence(
        [row[_FORM] for row in rows],
        lemmas=column(_LEMMA),
        tags=column(_UPOS, "tags"),
        morphology=column(_FEATS, "morphology", "" if any(column(_FEATS)) else None),
        heads=() if "edges" in ignore else _heads(rows, numbers, path),
        labels=column(_DEPREL, "edges"),
        entities=entities,
        uncertain=uncertain,
        _origin=Rows(lines, places),
    )


def read(
    lines: Sequence[str], path: str, ignore: Collection[str]
) -> Iterator[tuple[int, Sentence]]:
    """Yield each sentence's first line number, and the sentence."""
    held: list[Line] = []
    for block in blocks(lines):
        held += block
        if not all(text.startswith("#") for _, text in block):  # lone comments join what follows
            sentence = _sentence(held, path, ignore)
            if not sentence.words:
                raise InputError("this sentence has no words; remove it", path, block[0][0])
            yield block[0][0], sentence
            held = []


def _fresh_rows(projection: Projection) -> Rows:
    sentence = projection.sentence
    words = list(map(cell, sentence.words))
    lines = [f"# sent_id = {projection.index + 1}", f"# text = {' '.join(words)}"]
    for number, (word, lemma) in enumerate(zip(words, sentence.lemmas, strict=True), 1):
        lines.append("\t".join([str(number), word, cell(lemma or "_"), *"_" * 7]))
    return Rows(lines, list(range(2, len(lines))))


def _marks(projection: Projection) -> list[dict[str, str]]:
    """Return what each word's MISC gains."""
    sentence, layers = projection.sentence, projection.layers
    marks: list[dict[str, str]] = [{} for _ in sentence.words]
    for j, (mark, tag) in enumerate(zip(marks, encode_tags(sentence), strict=True)):
        if "edges" in layers and sentence.heads[j] is not None:
            mark["HeadConf"] = f"{projection.head_confidences[j]:.2f}"
        if j in projection.filled_heads:
            mark["HeadFilled"] = "Yes"
        if tag:
            mark["NE"] = tag
        if "tags" in layers and sentence.tags[j] is not None:
            mark["TagConf"] = f"{projection.tag_confidences[j]:.2f}"
        if j in projection.filled_tags:
            mark["TagFilled"] = "Yes"
    for span in (sentence.entities or ()) if "entities" in layers else ():
        marks[span.start]["NEConf"] = f"{span.confidence:.2f}"
    return marks


def format_sentence(projection: Projection) -> str:
    """Return a sentence's lines, with only the projected columns changed."""
    sentence, origin = projection.sentence, origin_of(projection.sentence)
    rows = origin if isinstance(origin, Rows) else _fresh_rows(projection)
    layers = projection.layers if rows is origin else LAYERS
    stale = {name for layer in layers for name in _MARKS.get(layer, ())}
    lines = list(rows.lines)
    for j, (place, marks) in enumerate(zip(rows.words, _marks(projection), strict=True)):
        row = lines[place].split("\t")
        if "tags" in layers:
            row[_UPOS] = sentence.tags[j] or "_"
        if "morphology" in layers:
            row[_FEATS] = sentence.morphology[j] or "_"
        if "edges" in layers:
            head = sentence.heads[j]
            row[_HEAD] = "_" if head is None else str(head + 1)
            row[_DEPREL] = sentence.labels[j] or {None: "_", ROOT: "root"}.get(head, "dep")
        misc = [] if row[_MISC] == "_" else row[_MISC].split("|")
        misc = [item for item in misc if item.partition("=")[0] not in stale]
        misc += [f"{name}={value}" for name, value in sorted(marks.items()) if name in stale]
        row[_MISC] = "|".join(misc) or "_"
        lines[place] = "\t".join(map(cell, row))
    return "\n".join(lines) + "\n\n"
