"""Reads a line of inline markup as its text and a tree of elements, and keeps tags verbatim."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from .nesting import pair
from .scanning import OPENING, TAG, Tag, scan

_OBJECT = "\ufffc"
"""Stands in the source's text for a lone tag that the target already has."""


@dataclass(slots=True)
class Element:
    """Covers ``text[start:stop]``. A lone tag has no ``closing``, and ``<li>`` may have none."""

    opening: str
    closing: str
    start: int
    stop: int
    parent: int
    """An index among the line's elements, which are in the order of their opening tags."""
    name: str = ""
    is_unpaired: bool = False
    """Whether it is a lone tag only because it lacks a partner."""
    kept: tuple[int, int] | None = None
    """Where the target has this lone tag already. It is then a word of both texts."""

    @classmethod
    def root(cls, text: str) -> Self:
        """Return the element that stands for a whole line."""
        return cls(opening="", closing="", start=0, stop=len(text), parent=-1)

    @property
    def is_range(self) -> bool:
        """Whether its ends are lone tags, such as ``bx`` and ``ex``."""
        return bool(self.closing) and not self.closing.startswith("</")


class Markup(NamedTuple):
    """A line without its tags. The first element stands for the line itself."""

    text: str
    elements: list[Element]
    ordered: list[tuple[int, int]]
    """Lone tags that start and end a range, such as ``bx`` and ``ex``, which cross other tags."""


def as_text(text: str) -> str:
    """Escape each ``<`` that would start markup."""
    return OPENING.sub("&lt;", text) if "<" in text else text


def strip_tags(line: str) -> str:
    """Return the text of a line, even of a malformed one."""
    return TAG.sub("", line)


def parse(line: str) -> Markup:
    """Read a line's text and elements. Raises ``InputError`` if a tag is incomplete."""
    return build(line, list(scan(line)), kept={})


def build(line: str, tags: Sequence[Tag], kept: Mapping[int, tuple[int, int]]) -> Markup:
    """Make a tree of a line's tags. ``kept`` has the places of those that are in the target."""
    if not tags:
        return Markup(line, [Element.root(line)], ordered=[])
    text, offsets = _text(line, tags, kept)
    pairs = pair(tags, fixed=kept)
    closing_tags = set(pairs.closed.values())
    elements = [Element.root(text)]
    element_of_tag = {}
    stack = [(0, len(tags))]  # each open element, and the tag at which it ends
    for n, tag in enumerate(tags):
        while stack[-1][1] <= n:
            stack.pop()
        if n in closing_tags:
            continue
        parent, _ = stack[-1]
        element = Element(tag.text, "", offsets[n], offsets[n], parent, name=tag.name)
        element_of_tag[n] = len(elements)
        elements.append(element)
        end = pairs.closed.get(n, pairs.implied.get(n))
        if end is not None:
            element.stop = offsets[end]
            stack.append((element_of_tag[n], end))
        if n in pairs.closed:
            element.closing = tags[pairs.closed[n]].text
        if n in kept:
            element.kept = kept[n]
            element.stop += len(_OBJECT)
    for n in pairs.unpaired:
        elements[element_of_tag[n]].is_unpaired = True
    ordered = [(element_of_tag[start], element_of_tag[end]) for start, end in pairs.ordered]
    return Markup(text, elements, ordered)


def _text(line: str, tags: Sequence[Tag], kept: Mapping[int, object]) -> tuple[str, list[int]]:
    """Return a line's text, and the offsets in it of each tag and of its end."""
    text = ""
    offsets = []
    position = 0
    for n, tag in enumerate(tags):
        text += line[position : tag.start]
        offsets.append(len(text))
        if n in kept:
            text += _OBJECT
        position = tag.stop
    text += line[position:]
    return text, [*offsets, len(text)]
