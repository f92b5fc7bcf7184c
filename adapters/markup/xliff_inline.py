"""Turns the content of an XLIFF element into a line of markup, and a tagged line into insertions.

A line has a stand-in for each tag: its name without a prefix, its plain attributes, and a number
that leads back to the tag as the file spells it.
"""

import html
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from align_plugin import InputError

from .xml_file import Insertion, Node, parse

_CODES = frozenset(["ph", "bpt", "ept", "it", "ut"])
"""Elements that hold the original file's code, which is copied with them."""
_NUMBER = "data-number"
_PIECE = re.compile(
    r"<!\[CDATA\[(?P<section>.*?)\]\]>|(?P<skipped><!--.*?-->|<\?.*?\?>)|&[^;]+;|\r\n|.", re.DOTALL
)
_CHARACTER = re.compile(r"\r\n|.", re.DOTALL)


class Kind(Enum):
    """What an item is."""

    CHARACTER = auto()
    OPENING = auto()
    CLOSING = auto()
    LONE = auto()


class Item(NamedTuple):
    """A character or a tag, which the file spells as ``text[start:stop]``."""

    kind: Kind
    start: int
    stop: int
    character: str = ""
    node: Node | None = None
    inside_section: bool = False
    """Whether a CDATA section goes on after it."""


def _character(spelling: str) -> str:
    """Return the character that is meant. Line ends and tabs count as spaces."""
    if spelling.startswith("&#x"):
        spelling = chr(int(spelling[3:-1], 16))
    elif spelling.startswith("&#"):
        spelling = chr(int(spelling[2:-1]))
    elif spelling.startswith("&"):
        spelling = html.unescape(spelling)
    return " " if spelling[0] in "\r\n\t" else spelling


def _characters(text: str, start: int, stop: int) -> Iterator[Item]:
    for piece in _PIECE.finditer(text, start, stop):
        if piece["section"] is not None:
            for each in _CHARACTER.finditer(text, *piece.span("section")):
                goes_on = each.end() < piece.end("section")
                end = each.end() if goes_on else piece.end()
                yield Item(
                    Kind.CHARACTER, each.start(), end, _character(each[0]), inside_section=goes_on
                )
        elif not piece["skipped"]:
            yield Item(Kind.CHARACTER, piece.start(), piece.end(), _character(piece[0]))


def items_of(parent: Node, text: str, whole: Collection[Node] = ()) -> list[Item]:
    """Return an element's content. A code, and any element in ``whole``, is one lone item."""
    items: list[Item] = []
    position = parent.inner_start
    for node in parent.children:
        items += _characters(text, position, node.start)
        is_code = node.name in _CODES or node.attributes.get("mtype") == "x-sdl-deleted"
        if node.name == "cp":  # a control character
            items.append(Item(Kind.CHARACTER, node.start, node.stop, " "))
        elif is_code or node in whole or node.inner_start == node.inner_stop:
            items.append(Item(Kind.LONE, node.start, node.stop, node=node))
        else:
            items.append(Item(Kind.OPENING, node.start, node.inner_start, node=node))
            items += items_of(node, text, whole)
            items.append(Item(Kind.CLOSING, node.inner_stop, node.stop, node=node))
        position = node.stop
    items += _characters(text, position, parent.inner_stop)
    return items


def elements_of(items: Sequence[Item]) -> list[Node]:
    """Return the elements among some items, in order."""
    return [item.node for item in items if item.node and item.kind is not Kind.CLOSING]


def _number(node: Node, kind: Kind) -> str:
    return f"{node.start}-{kind.name.lower()}"


def _stand_in(node: Node, kind: Kind) -> str:
    if kind is Kind.CLOSING:
        return f"</{node.name}>"
    attributes = "".join(
        f' {name}="{html.escape(" ".join(value.split()))}"'
        for name, value in node.attributes.items()
        if "}" not in name and name != _NUMBER
    )
    end = "/>" if kind is Kind.LONE else ">"
    return f'<{node.name}{attributes} {_NUMBER}="{_number(node, kind)}"{end}'


def plain_line(items: Sequence[Item]) -> str:
    """Return items as a line without tags."""
    return html.escape("".join(item.character for item in items), quote=False)


def line_of(items: Sequence[Item], kept: Mapping[Node, Node], hidden: Collection[Node]) -> str:
    """Return items as a line. ``kept`` has the source's element for each of the target's.

    Each tag that both sides have becomes a placeholder, which keeps its place in the target.
    """
    originals = dict(kept) | {node: node for node in kept.values()}
    parts = []
    for item in items:
        if item.node in hidden:
            continue
        if item.node is None:
            parts.append(html.escape(item.character, quote=False))
        elif item.node in originals:
            parts.append(f'<x {_NUMBER}="{_number(originals[item.node], item.kind)}"/>')
        else:
            parts.append(_stand_in(item.node, item.kind))
    return "".join(parts)


def insertion(parent: Node, items: Sequence[Item], index: int, inserted: str) -> Insertion:
    """Return what puts markup before an item of an element, or after its last."""
    if index == 0:
        return Insertion(parent.inner_start, inserted)
    before = items[index - 1]
    if before.inside_section:
        inserted = f"]]>{inserted}<![CDATA["
    return Insertion(before.stop, inserted)


def read_back(line: str, source: Sequence[Item]) -> list[Item]:
    """Return the items of a tagged line, with the source's own tags for their stand-ins.

    Raises ``InputError`` unless the line is well-formed and has each of those tags once.
    """
    tags = {_number(item.node, item.kind): item for item in source if item.node}
    text = f"<line>{line}</line>"
    items = []
    try:
        for item in items_of(parse(text), text):
            if item.node is None:
                items.append(item)
                continue
            number = item.node.attributes[_NUMBER]
            if item.kind is not Kind.CLOSING:
                items.append(tags.pop(number))
            is_left_empty = item.kind is Kind.LONE and item.node.inner_start < item.node.stop
            if item.kind is Kind.CLOSING or is_left_empty:
                items.append(tags.pop(number.replace("opening", "closing")))
    except (InputError, KeyError):
        raise InputError("the tags cannot be nested in it") from None
    if tags:
        raise InputError("some tags have no place in it")
    return items
