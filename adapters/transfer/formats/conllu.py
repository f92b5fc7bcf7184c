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
from .conllu_plus import as_conllu
from .ids import id_comments
from .rows import IOB_TAG, Additions, Line, blocks, cell, decode_tags, encode_tags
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

    def comments(self) -> list[str]:
        """Return the lines that are comments."""
        return [line for line in self.lines if line.startswith("#")]

    def misc(self, key: str) -> list[str | None]:
        """Return each word's value for a key of MISC."""
        values = []
        for place in self.words:
            items = (
                item.partition("=") for item in self.lines[place].split("\t")[_MISC].split("|")
            )
            values.append(next((value for name, _, value in items if name == key and value), None))
        return values

    def spaces(self) -> list[bool]:
        """Return whether a space follows each word. The parts of a multiword token get one."""
        after_word = {}
        after_range = {}  # by the ID of a multiword token's last word
        for line in self.lines:
            if line.startswith("#"):
                continue
            row = line.split("\t")
            has_space = "SpaceAfter=No" not in row[_MISC]
            if "-" in row[_ID]:
                last_word = row[_ID].rpartition("-")[2]
                after_range[last_word] = has_space
            else:
                after_word[row[_ID]] = has_space
        after = after_word | after_range
        return [after.get(str(number), True) for number in range(1, len(self.words) + 1)]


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
        return row, True  # the usual row, which needs no cleaning
    row = []
    for column in text.rstrip(" \t\r").split("\t"):
        stripped = column.strip(" \r")
        row.append(stripped if stripped else column)  # a word may be a space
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
    if isinstance(identifier, tuple):
        # An empty node, as in 3.1, follows its word. A range, as in 4-5, precedes its words.
        first, separator, _ = identifier
        expected_first = expected - 1 if separator == "." else expected
        if first != expected_first:
            problem = f"{row[_ID]:.40} is out of place before word {expected}"
            raise InputError(f"{problem}; correct or move the row", path, number)
    return row, identifier == expected


def _heads(column: Sequence[str], numbers: Sequence[int], path: str) -> tuple[int | None, ...]:
    for head, number in zip(column, numbers, strict=True):
        if head != "_" and not (head.isascii() and head.isdigit() and len(head) < 10):
            problem = f"{head!r:.40} is not a HEAD; write a word's ID, 0 or _"
            raise InputError(problem, path, number)
    heads = tuple([None if head == "_" else int(head) - 1 for head in column])
    if fault := tree_fault(heads):
        word, problem = fault
        raise InputError(f"word {word + 1} {problem}", path, numbers[word])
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
    lines = []
    rows: list[list[str]] = []  # the columns of each word
    places = []  # where each word is in the block
    numbers = []  # where each word is in the file
    others = []  # the line number and the ID of each range and empty node
    for place, line in enumerate(block):
        number, text = line
        if text[0] == "#":
            lines.append(text)
            continue
        row, is_word = _row(line, len(rows) + 1, path)
        lines.append("\t".join(row))
        if is_word:
            rows.append(row)
            places.append(place)
            numbers.append(number)
        else:
            others.append((number, row[_ID]))
    for number, identifier in others:
        _, _, range_end = identifier.partition("-")
        if range_end and int(range_end) > len(rows):
            problem = f"the range goes past the sentence's {len(rows)} words; correct it"
            raise InputError(problem, path, number)
    if not rows:
        number, _ = others[0]
        raise InputError("this sentence has no words; remove it", path, number)
    columns = list(zip(*rows, strict=True))
    fields: dict[str, Any] = {"lemmas": _values(columns[_LEMMA]), "_origin": Rows(lines, places)}
    tags_field = "_former_tags" if "tags" in ignore else "tags"
    fields[tags_field] = _values(columns[_UPOS])
    if "morphology" not in ignore and set(columns[_FEATS]) != {"_"}:
        fields["morphology"] = _values(columns[_FEATS], blank="")
    if "edges" not in ignore:
        fields["heads"] = _heads(columns[_HEAD], numbers, path)
        fields["labels"] = _values(columns[_DEPREL])
    if "entities" not in ignore and "NE=" in "".join(columns[_MISC]):
        numbered = zip(columns[_MISC], numbers, strict=True)
        tags = [_entity_tag(misc, number, path) for misc, number in numbered]
        fields["entities"], fields["uncertain"] = decode_tags(tags)
    return unannotated(map(intern, columns[_FORM]), **fields)


def read(
    lines: Iterable[str], path: str, ignore: Collection[str]
) -> Iterator[tuple[int, Sentence]]:
    """Yield each sentence's first line number, and the sentence."""
    held: list[Line] = []
    for block in blocks(as_conllu(lines, _NAMES, path)):
        held += block
        if not all(text.startswith("#") for _, text in block):  # lone comments join what follows
            first_number, _ = block[0]
            yield first_number, _sentence(held, path, ignore)
            held = []


def _fresh_rows(projection: Projection, additions: Additions) -> tuple[list[str], list[list[str]]]:
    """Return the comments and the rows of a sentence that was not read from CoNLL-U."""
    sentence, origin = projection.sentence, origin_of(projection.sentence)
    rows = []
    for number, (word, lemma) in enumerate(zip(sentence.words, sentence.lemmas, strict=True), 1):
        row = ["_"] * len(_NAMES)
        row[_ID] = str(number)
        row[_FORM] = cell(word)
        if lemma:
            row[_LEMMA] = cell(lemma)
        rows.append(row)
    text = " ".join(sentence.words)
    if isinstance(origin, Raw):
        text = origin.text(sentence.words)
        for row, space in zip(rows[:-1], origin.spaces(), strict=False):
            row[_MISC] = "_" if space else "SpaceAfter=No"
    ids = dict(additions.ids)
    ids.setdefault("sent_id", str(projection.index + 1))
    return [*id_comments(ids), f"# text = {cell(text)}"], rows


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
            if tag:
                marks[j] += f"|NE={tag}"
        if "entities" in projected:
            for span in sentence.entities:
                marks[span.start] += f"|NEConf={span.confidence:.2f}"
    if "tags" in projected:
        mark("Tag", sentence.tags, projection.tag_confidences, projection.filled_tags)
    return marks


def _default_relation(head: int | None) -> str:
    """Return the DEPREL of a word that has no label."""
    if head is None:
        return "_"
    return "root" if head == ROOT else "dep"


def format_sentence(projection: Projection, additions: Additions) -> str:
    """Return a sentence's lines, with only the projected columns changed."""
    sentence, origin = projection.sentence, origin_of(projection.sentence)
    if isinstance(origin, Rows):
        layers = projection.layers
        lines = list(origin.lines)
        places = origin.words
        rows = [lines[place].split("\t") for place in places]
    else:
        layers = LAYERS
        lines, rows = _fresh_rows(projection, additions)
        places = list(range(len(lines), len(lines) + len(rows)))
        lines += [""] * len(rows)
    stale = {name for layer in layers for name in _MARKS.get(layer, ())}
    marks = _marks(projection, layers)
    for key, values in additions.misc.items():
        stale.add(key)
        for j, value in enumerate(values):
            if value is not None:
                marks[j] += f"|{key}={value}"
    for j, (place, row) in enumerate(zip(places, rows, strict=True)):
        if "tags" in layers:
            row[_UPOS] = sentence.tags[j] or "_"
        if "tags" in layers or "morphology" in layers:
            row[_FEATS] = sentence.morphology[j] or "_"
        if "edges" in layers:
            head = sentence.heads[j]
            row[_HEAD] = "_" if head is None else str(head + 1)
            row[_DEPREL] = sentence.labels[j] or _default_relation(head)
        own = ""
        if row[_MISC] != "_":
            items = row[_MISC].split("|")
            own = "".join([f"|{item}" for item in items if item.partition("=")[0] not in stale])
        misc = (own + marks[j]).removeprefix("|")
        row[_MISC] = misc or "_"
        line = "\t".join(row)
        if "\n" in line or line.count("\t") >= len(_NAMES):  # a value would break the row
            line = "\t".join(map(cell, row))
        lines[place] = line
    return "\n".join(lines) + "\n\n"
