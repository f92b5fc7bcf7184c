"""Decides which tags an XLIFF target lacks, and where in the file they go."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from align_plugin import InputError

from .xliff_inline import (
    Item,
    Kind,
    elements_of,
    insertion,
    items_of,
    line_of,
    plain_line,
    read_back,
)
from .xliff_merging import merged
from .xliff_units import Segment, is_segment
from .xml_file import Insertion, Node

_Key = tuple[str, ...]
_ANNOTATIONS = ("mrk", "sm", "em")
"""These mark terms and comments, and a target may have its own. Other tags are codes."""


def _key(node: Node, text: str) -> _Key:
    """Return what a source's element shares with its copy in a target."""
    for name in ("id", "startRef", "mid"):
        if name in node.attributes:
            return node.name, name, node.attributes[name]
    if node.name == "mrk":
        return node.name, "mtype", node.attributes.get("mtype", "")
    return node.name, "code", text[node.inner_start : node.inner_stop]


def _annotation_type(node: Node) -> str | None:
    """Return what an annotation marks. A target's counterpart of one may have another id."""
    kind = node.attributes.get("type") or node.attributes.get("mtype")
    return kind if node.name == "mrk" and kind != "seg" else None


def _has_words(items: Iterable[Item]) -> bool:
    return any(item.character.strip() for item in items)


def _in_fixed_order(items: Sequence[Item]) -> list[Node]:
    fixed = ("no", "firstNo")
    return [node for node in elements_of(items) if node.attributes.get("canReorder") in fixed]


class Contents:
    """The characters and tags of a segment's source and target."""

    def __init__(self, segment: Segment, text: str) -> None:
        self._segment = segment
        self._text = text
        self.source = items_of(segment.source, text, whole={part for part, _ in segment.parts})
        self.target: list[Item] = []
        if segment.target is not None:
            self.target = items_of(segment.target, text, whole={part for _, part in segment.parts})
        self.kept = {translation: part for part, translation in segment.parts}
        """The source's element for each one that the target has already."""
        self.missing = [node for node in elements_of(self.source) if node not in self.kept.values()]
        self.foreign: list[Node] = []
        """The target's elements that the source lacks."""
        for node in elements_of(self.target):
            if node in self.kept:
                continue
            key = _key(node, text)
            original = next((each for each in self.missing if _key(each, text) == key), None)
            if original is None:
                self.foreign.append(node)
            else:
                self.missing.remove(original)
                self.kept[node] = original
        for node in list(self.foreign):
            kind = _annotation_type(node)
            alike = [each for each in self.missing if kind and _annotation_type(each) == kind]
            if alike:
                self.foreign.remove(node)
                self.missing.remove(alike[0])
                self.kept[node] = alike[0]

    @property
    def is_translated(self) -> bool:
        """Whether the target has words or segments, or anything if the source has no words."""
        if _has_words(self.target) or self._segment.parts:
            return True
        return bool(self.target) and not _has_words(self.source)

    def plain_lines(self) -> tuple[str, str]:
        """Return the source and the target without tags."""
        return plain_line(self.source), plain_line(self.target)

    def lines(self) -> tuple[str, str]:
        """Return the source with its tags, and the target with those that it has kept.

        Raises ``InputError`` if the target has codes that the source lacks.
        """
        lone = {item.node for item in (*self.source, *self.target) if item.kind is Kind.LONE}
        if any(map(is_segment, self.foreign)) and any(map(is_segment, self.missing)):
            raise InputError("its segments have other mids than the source's")
        for node in self.foreign:
            if node.name not in _ANNOTATIONS or node.attributes.get("mtype") == "x-sdl-deleted":
                raise InputError(f"it has a <{node.name}> that its source lacks")
        for node, original in self.kept.items():
            if (node in lone) != (original in lone):
                raise InputError(f"a <{node.name}> is empty on one side only")
        source = line_of(self.source, self.kept, hidden=())
        return source, line_of(self.target, self.kept, hidden=self.foreign)

    def insertions(self, tagged_line: str) -> list[Insertion]:
        """Return what makes the target read as a tagged line. Raises ``InputError``."""
        tagged = read_back(tagged_line, self.source)
        if _in_fixed_order(tagged) != _in_fixed_order(self.source):
            raise InputError("its words would reorder tags whose canReorder forbids that")
        added: dict[int, str] = {}
        index = 0
        for item in merged(tagged, self.target, self.kept):
            if index < len(self.target) and item is self.target[index]:
                index += 1
            else:
                added[index] = added.get(index, "") + self._text[item.start : item.stop]
        return self._insertions(added)

    def insertions_between_parts(self) -> list[Insertion]:
        """Return what copies the tags that stand between segments. Raises ``InputError``."""
        parts = [part for part, _ in self._segment.parts]
        in_step = [self.kept.get(node) for node in elements_of(self.target)] == parts
        source_gaps, target_gaps = _gaps(self.source, parts), _gaps(self.target, self.kept)
        if not in_step or any(_has_words(self.source[start:stop]) for start, stop in source_gaps):
            raise InputError("its segments, or the tags between them, differ from the source's")
        added: dict[int, str] = {}
        for (start, stop), (index, last) in zip(source_gaps, target_gaps, strict=True):
            for item in self.source[start:stop]:
                if item.node is None:
                    index = last  # a tag after the source's spaces follows the target's too
                else:
                    added[index] = added.get(index, "") + self._text[item.start : item.stop]
        return self._insertions(added)

    def _insertions(self, added: dict[int, str]) -> list[Insertion]:
        parent = self._segment.target
        assert parent is not None
        return [insertion(parent, self.target, index, tags) for index, tags in added.items()]


def _gaps(items: Sequence[Item], parts: Iterable[Node]) -> list[tuple[int, int]]:
    """Return the ranges of items before, between and after some lone elements."""
    wanted = set(parts)
    places = [index for index, item in enumerate(items) if item.node in wanted]
    return [(before + 1, after) for before, after in pairwise([-1, *places, len(items)])]


def moved_tags(contents: Sequence[Contents], text: str) -> set[Node]:
    """Return the sources' elements that stand in the target of another segment of their unit."""
    elsewhere = Counter(_key(node, text) for each in contents for node in each.foreign)
    moved = set()
    for each in contents:
        for node in each.missing:
            key = _key(node, text)
            if elsewhere[key] > 0:
                elsewhere[key] -= 1
                moved.add(node)
    return moved
