"""What the column formats share: blocks of lines, and IOB2 tags."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from types import MappingProxyType
from typing import NamedTuple, TypeVar

from ..sentence import Sentence, Span

Line = tuple[int, str]
"""A line's number, from 1, and its text."""

T = TypeVar("T")

IOB_TAG = re.compile(r"O|[BIESLU]-\S+")


class Additions(NamedTuple):
    """What a writer adds to a projected sentence, from its source."""

    ids: Mapping[str, str] = MappingProxyType({})
    """For a sentence that has no comments of its own."""
    misc: Mapping[str, Sequence[str | None]] = MappingProxyType({})
    """For each key of MISC, the value of each word."""


def peek(items: Iterable[T], size: int) -> tuple[list[T], Iterator[T]]:
    """Return the first items, and all of them still to be read."""
    rest = iter(items)
    first = list(islice(rest, size))
    return first, chain(first, rest)


def blocks(lines: Iterable[str]) -> Iterator[list[Line]]:
    """Yield the runs of lines between empty ones."""
    block: list[Line] = []
    for number, line in enumerate(lines, 1):
        if line.strip(" \t\r"):
            block.append((number, line))
        elif block:
            yield block
            block = []
    if block:
        yield block


def decode_tags(tags: Sequence[str | None]) -> tuple[tuple[Span, ...] | None, frozenset[int]]:
    """Return the entities of IOB1, IOB2, BIOES or BILOU tags, and the words with no tag."""
    if not any(tags):
        return None, frozenset()
    spans: list[Span] = []
    is_open = False
    for index, tag in enumerate(tags):
        prefix, _, label = (tag or "O").partition("-")
        if is_open and prefix in "IEL" and spans[-1].label == label:
            spans[-1] = spans[-1]._replace(stop=index + 1)
        elif label:
            spans.append(Span(index, index + 1, label))
        is_open = prefix in "BI"
    return tuple(spans), frozenset(index for index, tag in enumerate(tags) if tag is None)


def encode_tags(sentence: Sentence) -> list[str | None]:
    """Return each word's IOB2 tag, or None where it is uncertain."""
    tags: list[str | None] = [
        None if sentence.entities is None or index in sentence.uncertain else "O"
        for index in range(len(sentence))
    ]
    for start, stop, label, _ in sentence.entities or ():
        name = "_".join(label.split())
        tags[start:stop] = [f"B-{name}"] + [f"I-{name}"] * (stop - start - 1)
    return tags


def cell(text: str) -> str:
    """Return text that cannot break a row."""
    return text.replace("\t", " ").replace("\n", " ")
