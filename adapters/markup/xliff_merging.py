"""Merges the tags that were placed in a line with the content that an XLIFF target has."""

from collections import deque
from collections.abc import Mapping, Sequence

from align_plugin import InputError

from .xliff_inline import Item, Kind
from .xml_file import Node


def _is_nested(items: Sequence[Item]) -> bool:
    open_nodes = []
    for item in items:
        if item.kind is Kind.OPENING:
            open_nodes.append(item.node)
        elif item.kind is Kind.CLOSING and (not open_nodes or open_nodes.pop() is not item.node):
            return False
    return True


def _comes_first(annotation: Item, new: Item, *, around: bool) -> bool:
    """Return whether a tag of the target's own goes before an item at the same place."""
    if new.kind is Kind.CHARACTER:
        return True
    if around:
        return annotation.kind is Kind.CLOSING
    return new.kind is not Kind.CLOSING


def _merged(
    tagged: Sequence[Item], target: Sequence[Item], kept: Mapping[Node, Node], *, around: bool
) -> list[Item]:
    present = set(kept.values())
    remaining = deque(target)
    result = []

    def is_annotation(item: Item) -> bool:
        return item.node is not None and item.node not in kept

    def is_same(own: Item, item: Item) -> bool:
        if own.node is None:
            return own.character == item.character
        return item.node is not None and kept.get(own.node) is item.node

    for item in tagged:
        while remaining and is_annotation(remaining[0]):
            if item.node not in present and not _comes_first(remaining[0], item, around=around):
                break
            result.append(remaining.popleft())
        if remaining and is_same(remaining[0], item):
            result.append(remaining.popleft())
        elif item.node is None or item.node in present:
            raise InputError("its own tags or text would have to move")
        else:
            result.append(item)
    if not all(map(is_annotation, remaining)):
        raise InputError("its own tags or text would have to move")
    return [*result, *remaining]


def merged(tagged: Sequence[Item], target: Sequence[Item], kept: Mapping[Node, Node]) -> list[Item]:
    """Return the target's items, with the further tags of a tagged line among them.

    ``kept`` has the source's element for each of the target's. The target's other elements are
    annotations, which the line lacks. Raises ``InputError`` if the two cannot be well nested.
    """
    for around in (True, False):  # new elements go around annotations, or else inside them
        items = _merged(tagged, target, kept, around=around)
        if _is_nested(items):
            return items
    raise InputError("the missing tags would cross those that it has")
