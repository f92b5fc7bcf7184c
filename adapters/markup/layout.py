"""Puts a line's tags into its translation.

Tags go into *slots*. The gap before word n has two: slot 2n before its spaces, and 2n + 1 after.
"""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from .placing import place
from .scoring import Scorer
from .tags import Element, Markup
from .words import Range, Words

_SPACING = 2.0
"""What a lone tag gains from a gap that has a space, or has none, like the source's."""


def _covered(markup: Markup, source: Words) -> list[Range]:
    """Return each element's words. One that a tag still cuts belongs where it starts."""
    return [
        (bisect_left(source.starts, each.start), bisect_left(source.starts, each.stop))
        for each in markup.elements
    ]


def needs_links(markup: Markup) -> bool:
    """Return whether any tag stands between words."""
    first, last = len(markup.text) - len(markup.text.lstrip()), len(markup.text.rstrip())
    return any(first < at < last for each in markup.elements for at in (each.start, each.stop))


class Layout:
    """The slots and the confidence of each element."""

    def __init__(self, markup: Markup, source: Words, target: Words, scorer: Scorer | None) -> None:
        self._markup, self._source, self._target, self._scorer = markup, source, target, scorer
        self._covered = _covered(markup, source)
        sizes = len(source.tokens), len(target.tokens)
        self._places = place(self._covered, sizes, scorer, strict=True)
        self._children: list[list[int]] = [[] for _ in markup.elements]
        for n, element in enumerate(markup.elements[1:], 1):
            self._children[element.parent].append(n)
        self._slots = {0: (0, 2 * sizes[1] + 1)}
        self.confidences = [1.0] * len(markup.elements)
        for parent, children in enumerate(self._children):
            if children:
                self._arrange(parent, children)

    def _arrange(self, parent: int, children: list[int]) -> None:
        elements, (low, high) = self._markup.elements, self._slots[parent]
        taken: list[Range] = []
        for n in children:
            if found := self._places.get(self._covered[n]):
                self._slots[n] = self._around(elements[n], found[:2], low, high)
                self.confidences[n] = found.confidence
                taken.append(self._slots[n])
        for n in children:
            if n not in self._slots:
                first, stop = self._covered[n]
                slot, confidence = self._alone(n, low, high, taken)
                self.confidences[n] = confidence if first == stop else 0.0
                self._slots[n] = slot, slot
                gap = slot & ~1, slot | 1
                only_space = first == stop and elements[n].start < elements[n].stop
                if only_space and low <= gap[0] and gap[1] <= high and _is_free(gap, taken):
                    self._slots[n] = gap
                    taken.append(gap)

    def _around(self, element: Element, run: Range, low: int, high: int) -> Range:
        """Return the slots around words, with the spaces that the source's element has inside."""
        text, start, stop = self._markup.text, 2 * run[0] + 1, 2 * run[1]
        if text[element.stop - 1].isspace():
            stop = min(stop + 1, high)
        if text[element.start].isspace() and not self._ends_in_space(run[0]):
            start = max(start - 1, low)
        return start, stop

    def _ends_in_space(self, gap: int) -> bool:
        """Return whether an element that ends at a gap of the target claims its spaces."""
        return any(
            (found := self._places.get(words))
            and found.stop == gap
            and self._markup.text[element.stop - 1].isspace()
            for element, words in zip(self._markup.elements[1:], self._covered[1:], strict=True)
        )

    def _alone(self, n: int, low: int, high: int, taken: list[Range]) -> tuple[int, float]:
        """Return the slot and the confidence of a tag without words, outside those ``taken``."""
        element, text, gap = self._markup.elements[n], self._markup.text, self._covered[n][0]
        outer, (first, stop) = self._markup.elements[element.parent], self._covered[element.parent]
        if low == high or element.start == outer.start:
            return low, self.confidences[element.parent] if low == high else 1.0
        if element.start == outer.stop:
            return high, 1.0
        after_space = text[element.start - 1].isspace()
        if gap in (first, stop):
            found, confidence = (low if gap == first else high) // 2, 1.0
        elif self._scorer is None:
            found, confidence = high // 2, 0.0
        else:
            follows = not (after_space or text[element.start].isalnum())
            scores = self._scorer.gaps(gap, follows=follows)
            spaced = np.less(self._target.stops[:-1], self._target.starts[1:])
            scores[1:-1] += _SPACING * (
                spaced == (self._source.stops[gap - 1] < self._source.starts[gap])
            )
            shares = np.exp(scores - scores.max())
            shares /= shares.sum()
            allowed = np.zeros(len(scores), np.bool_)
            allowed[low // 2 : high // 2 + 1] = True
            for start, end in taken:
                allowed[start // 2 + 1 : end // 2] = False
            found = int(np.where(allowed, scores, -np.inf).argmax())
            confidence = float(shares[found])
        slot = min(max(2 * found + after_space, low), high)
        for start, end in taken:
            if start < slot < end:
                slot = start if slot - start < end - slot else end
        return slot, confidence

    def _offset(self, slot: int) -> int:
        gap, words = slot // 2, self._target
        if slot % 2:
            return words.starts[gap] if gap < len(words.starts) else len(words.text)
        return words.stops[gap - 1] if gap else 0

    def _tags(self) -> Iterator[tuple[int, bool]]:
        """Yield each tag in order, as its element and whether it is the closing one."""
        stack = [(0, False)]
        while stack:
            yield (tag := stack.pop())
            if not tag[1]:
                children = sorted(self._children[tag[0]], key=self._slots.__getitem__)
                stack += [(tag[0], True), *((n, False) for n in reversed(children))]

    def text(self) -> str:
        """Return the translation with the tags in it."""
        elements, order = self._markup.elements, list(self._tags())
        tags = {
            (n, shut): elements[n].closing if shut else elements[n].opening for n, shut in order
        }
        for start, end in self._markup.ordered:
            if order.index((end, False)) < order.index((start, False)):
                self.confidences[start] = self.confidences[end] = 0.0
                if self._holder(start) == self._holder(end):
                    tags[start, False], tags[end, False] = tags[end, False], tags[start, False]
        parts, at = [], 0
        for n, shut in order:
            offset = self._offset(self._slots[n][shut])
            parts += [self._target.text[at:offset], tags[n, shut]]
            at = offset
        return "".join(parts)

    def _holder(self, n: int) -> int:
        """Return an element's parent, not counting ranges that lone tags start and end."""
        elements = self._markup.elements
        while (n := elements[n].parent) and elements[n].is_range:
            pass
        return n


def _is_free(gap: Range, taken: list[Range]) -> bool:
    return all(end <= gap[0] or gap[1] <= start for start, end in taken)
