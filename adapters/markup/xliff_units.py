"""Finds the sources and targets of an XLIFF file, in version 1 or 2."""

from collections.abc import Iterator
from typing import NamedTuple

from align_plugin import InputError

from .xml_file import Node

_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_LANGUAGES = (("source-language", "srcLang"), ("target-language", "trgLang"))


class Segment(NamedTuple):
    """Two elements whose contents translate each other."""

    name: str
    """The unit's id, and the segment's after a slash if it has one."""
    source: Node
    target: Node | None
    parts: tuple[tuple[Node, Node], ...] = ()
    """The ``mrk`` elements in both that are segments of their own, which this one surrounds."""


class Unit(NamedTuple):
    """Segments among which tags may move."""

    languages: tuple[str, str]
    """As the file declares them. One that it leaves out is empty."""
    translatable: bool
    segments: list[Segment]


def _child(parent: Node, name: str) -> Node | None:
    return next(iter(parent.named(name)), None)


def is_segment(node: Node) -> bool:
    """Return whether an element marks a segment, as in version 1.2."""
    return node.name == "mrk" and node.attributes.get("mtype") == "seg"


def _marked_segments(parent: Node | None) -> Iterator[Node]:
    if parent is None:
        return
    for node in parent.children:
        if is_segment(node):
            yield node
        else:
            yield from _marked_segments(node)


def _version_1(unit: Node, name: str) -> Iterator[Segment]:
    source, target = _child(unit, "source"), _child(unit, "target")
    segmented = _child(unit, "seg-source") or source
    if segmented is None:
        return
    sources, targets = list(_marked_segments(segmented)), list(_marked_segments(target))
    source_ids = [node.attributes.get("mid", "") for node in sources]
    target_ids = [node.attributes.get("mid", "") for node in targets]
    if not sources and len(targets) == 1 and target is not None and target.children == targets:
        yield Segment(name, segmented, targets[0])
    elif not sources or not targets:
        yield Segment(name, source or segmented, target)
    else:
        parts = []
        for mid, node in zip(source_ids, sources, strict=True):
            translation = None
            if mid in target_ids:
                index = target_ids.index(mid)
                del target_ids[index]
                translation = targets.pop(index)
                parts.append((node, translation))
            yield Segment(f"{name}/{mid}", node, translation)
        yield Segment(name, segmented, target, tuple(parts))


def _version_2(unit: Node, name: str) -> Iterator[Segment]:
    for node in unit.named("segment", "ignorable"):
        source = _child(node, "source")
        own_id = node.attributes.get("id")
        if source is not None:
            yield Segment(f"{name}/{own_id}" if own_id else name, source, _child(node, "target"))


def _units(node: Node, inherited: dict[str, str]) -> Iterator[Unit]:
    attributes = inherited | node.attributes
    if node.name not in ("trans-unit", "unit"):
        for child in node.named("file", "body", "group", "bin-unit", "trans-unit", "unit"):
            yield from _units(child, attributes)
        return
    read = _version_2 if node.name == "unit" else _version_1
    languages = []
    for side, (old_name, new_name) in zip(("source", "target"), _LANGUAGES, strict=True):
        element = _child(node, side)
        own = "" if element is None else element.attributes.get(_XML_LANG, "")
        languages.append(attributes.get(old_name) or attributes.get(new_name) or own)
    yield Unit(
        (languages[0], languages[1]),
        translatable=attributes.get("translate") != "no",
        segments=list(read(node, node.attributes.get("id", ""))),
    )


def units_of(root: Node, path: str) -> list[Unit]:
    """Return a file's units, without suggestions such as ``alt-trans``. Raises ``InputError``."""
    if root.name != "xliff":
        problem = (
            f"the root element is <{root.name:.40}>, not <xliff>; give an XLIFF file, "
            "or tagged lines as SOURCE and their translations as TARGET"
        )
        raise InputError(problem, path, root.line)
    return list(_units(root, inherited={}))
