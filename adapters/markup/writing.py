"""Writes tags that have their places into a translation, and finds those that turn out wrong."""

from collections.abc import Container
from dataclasses import dataclass

import regex

from .nesting import RANGE_ENDS
from .tags import Element, Markup

_STRICTLY_ORDERED = frozenset(["sc", "sm"])
"""XLIFF 2 is invalid if a range ends before it starts, so order counts for more than parents."""
_WITHOUT_CONTENT = RANGE_ENDS | {
    "",
    "br",
    "hr",
    "wbr",
    "a:br",
    "w:br",
    "w:t",
    "w:tab",
    "w:prooferr",
}
"""Lone tags that do not stand for a word. Comments have no name."""
_PROPERTIES = frozenset(["rpr", "w:rpr", "a:rpr", "w:ppr", "a:ppr"])
"""These elements of word processors, and those inside them, format the text beside them."""
_SPACED_LETTER = regex.compile(
    r"[[\p{L}\p{M}\p{N}]--[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{Line_Break=SA}]]", regex.V1
)
"""Part of a word, in a script that has spaces between words."""


@dataclass(slots=True)
class Mark:
    """One of an element's two tags, at an offset in the target's text."""

    element: int
    closing: bool
    offset: int


def spaces_beside(element: Element, markup: Markup) -> tuple[bool, bool]:
    """Return whether a space precedes, and follows, a lone tag that touches no word."""
    if element.start < element.stop or element.closing:
        return False, False
    if element.name in _PROPERTIES or markup.elements[element.parent].name in _PROPERTIES:
        return False, False
    before, after = markup.text[: element.start][-1:], markup.text[element.start :][:1]
    if before.isalnum() or after.isalnum():
        return False, False
    return before.isspace(), after.isspace()


class Writer:
    """Takes the tags in the translation's order. ``tight`` elements leave no space outside them."""

    def __init__(
        self, markup: Markup, target: str, marks: list[Mark], tight: Container[int]
    ) -> None:
        self._markup = markup
        self._elements = markup.elements
        self._target = target
        self._marks = marks
        self._tight = tight
        self.misplaced: set[int] = set()
        """The elements whose place cannot be right."""
        self._move_between_spaces()
        self._find_glued()
        self._add_kept()
        for start, end in markup.ordered:
            self._put_in_order(start, end)

    def text(self) -> str:
        """Return the translation with the tags in it."""
        parts = []
        copied = 0
        for mark in self._marks:
            element = self._elements[mark.element]
            parts.append(self._target[copied : mark.offset])
            parts.append(element.closing if mark.closing else element.opening)
            copied = mark.offset if element.kept is None else element.kept[1]
        return "".join(parts) + self._target[copied:]

    def _move_between_spaces(self) -> None:
        """Put a lone tag that stood between spaces into the two that its removal left."""
        earliest = 0
        for n, mark in enumerate(self._marks):
            if mark.closing or not all(spaces_beside(self._elements[mark.element], self._markup)):
                continue
            first_space = len(self._target[: mark.offset].rstrip(" "))
            offset = max(first_space, earliest) + 1
            if self._can_move(mark, offset):
                self._move(n, offset)
                earliest = offset

    def _can_move(self, mark: Mark, offset: int) -> bool:
        """Return whether an offset lies between two spaces of the gap that a tag is in."""
        before, after = self._target[:offset], self._target[offset:]
        if mark.element in self._tight and not (before.strip(" ") and after.strip(" ")):
            return False  # the first or last space would be left outside the runs
        is_same_gap = not self._target[mark.offset : offset].strip(" ")
        return is_same_gap and before.endswith(" ") and after.startswith(" ")

    def _move(self, n: int, offset: int) -> None:
        """Move a tag across spaces, with the tags that belong next to it or are in its way."""
        marks = self._marks
        old_offset, source_offset = marks[n].offset, self._source_offset(marks[n])
        for neighbours in (reversed(marks[:n]), iter(marks[n:])):
            for mark in neighbours:
                belongs = mark.element in self._tight or self._source_offset(mark) == source_offset
                if mark.offset != old_offset or not belongs:
                    break
                mark.offset = offset
        for mark in marks[:n]:
            mark.offset = min(mark.offset, offset)
        for mark in marks[n:]:
            mark.offset = max(mark.offset, offset)

    def _source_offset(self, mark: Mark) -> int:
        element = self._elements[mark.element]
        return element.stop if mark.closing else element.start

    def _find_glued(self) -> None:
        """Find placeholders that had a space where they now touch a word."""
        for mark in self._marks:
            element = self._elements[mark.element]
            if mark.closing or element.name in _WITHOUT_CONTENT:
                continue
            had_before, had_after = spaces_beside(element, self._markup)
            if not had_before and not had_after:
                continue
            beside = self._target[: mark.offset][-1:] + self._target[mark.offset :][:1]
            if _SPACED_LETTER.search(beside):
                self.misplaced.add(mark.element)

    def _add_kept(self) -> None:
        """Add the tags that the target already has, and find those that are in another parent."""
        for n, element in enumerate(self._elements):
            if element.kept is None:
                continue
            offset, _ = element.kept
            before = [mark for mark in self._marks if mark.offset <= offset]
            self._marks.insert(len(before), Mark(n, closing=False, offset=offset))
            closed = {mark.element for mark in before if mark.closing}
            around = [0]
            for mark in before:
                if mark.element not in closed and self._elements[mark.element].kept is None:
                    around.append(mark.element)
            if around[-1] != element.parent:
                self.misplaced.add(n)

    def _put_in_order(self, start: int, end: int) -> None:
        """See that a range whose ends are placed one by one starts before it ends."""
        marks = self._marks
        order = [None if mark.closing else mark.element for mark in marks]
        start_at, end_at = order.index(start), order.index(end)
        if start_at < end_at:
            return
        self.misplaced.update([start, end])
        first, last = self._elements[start], self._elements[end]
        must_swap = first.name in _STRICTLY_ORDERED or first.is_unpaired
        if first.kept is not None and last.kept is not None:
            return
        if first.kept is not None:
            marks.insert(start_at + 1, Mark(end, closing=False, offset=first.kept[1]))
            del marks[end_at]
        elif last.kept is not None:
            del marks[start_at]
            marks.insert(end_at, Mark(start, closing=False, offset=last.kept[0]))
        elif must_swap or self._holder(start) == self._holder(end):
            marks[start_at].element, marks[end_at].element = end, start

    def _holder(self, n: int) -> int:
        """Return an element's parent, not counting ranges that lone tags start and end."""
        holder = self._elements[n].parent
        while holder != 0 and self._elements[holder].is_range:
            holder = self._elements[holder].parent
        return holder
