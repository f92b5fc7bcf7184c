"""Puts a line's tags into its translation.

Tags go into *slots*. The gap before word n has two: slot 2n before its spaces, and 2n + 1 after.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .placing import place
from .scoring import Floats, Scorer
from .tags import Element, Markup
from .words import Range, Words

_SPACING = 2.0
"""What a lone tag gains from a gap that has a space, or has none, like the source's."""


class _Tag(NamedTuple):
    """One of an element's two tags."""

    element: int
    closing: bool


def _before_spaces(gap: int) -> int:
    return 2 * gap


def _after_spaces(gap: int) -> int:
    return 2 * gap + 1


def _gap_of(slot: int) -> int:
    return slot // 2


def _covered(markup: Markup, source: Words) -> list[Range]:
    """Return each element's words. One that a tag still cuts belongs where it starts."""
    return [
        (bisect_left(source.starts, each.start), bisect_left(source.starts, each.stop))
        for each in markup.elements
    ]


def needs_links(markup: Markup) -> bool:
    """Return whether any tag stands between words."""
    text_start = len(markup.text) - len(markup.text.lstrip())
    text_stop = len(markup.text.rstrip())
    return any(
        text_start < element.start < text_stop or text_start < element.stop < text_stop
        for element in markup.elements
    )


class Layout:
    """The slots and the confidence of each element."""

    def __init__(self, markup: Markup, source: Words, target: Words, scorer: Scorer | None) -> None:
        self._markup = markup
        self._source = source
        self._target = target
        self._scorer = scorer
        self._covered = _covered(markup, source)
        sizes = len(source.tokens), len(target.tokens)
        self._places = place(self._covered, sizes, scorer, strict=True)
        self._children: list[list[int]] = [[] for _ in markup.elements]
        for n, element in enumerate(markup.elements[1:], 1):
            self._children[element.parent].append(n)
        self._slots = {0: (_before_spaces(0), _after_spaces(len(target.tokens)))}
        self.confidences = [1.0] * len(markup.elements)
        for parent, children in enumerate(self._children):
            if children:
                self._arrange(parent, children)

    def _arrange(self, parent: int, children: list[int]) -> None:
        """Give slots to an element's children: first to those with target words, then the rest."""
        elements = self._markup.elements
        low, high = self._slots[parent]
        taken: list[Range] = []
        for n in children:
            found = self._places.get(self._covered[n])
            if found is not None:
                self._slots[n] = self._around(elements[n], (found.start, found.stop), low, high)
                self.confidences[n] = found.confidence
                taken.append(self._slots[n])
        for n in children:
            if n in self._slots:
                continue
            first, stop = self._covered[n]
            has_words = first != stop
            slot, confidence = self._alone(n, low, high, taken)
            self.confidences[n] = 0.0 if has_words else confidence
            self._slots[n] = slot, slot
            holds_only_spaces = not has_words and elements[n].start < elements[n].stop
            if holds_only_spaces:
                gap = _gap_of(slot)
                before, after = _before_spaces(gap), _after_spaces(gap)
                if low <= before and after <= high and _is_free(before, after, taken):
                    self._slots[n] = before, after
                    taken.append((before, after))

    def _around(self, element: Element, run: Range, low: int, high: int) -> Range:
        """Return the slots around words, with the spaces that the source's element has inside."""
        text = self._markup.text
        first_gap, last_gap = run
        start, stop = _after_spaces(first_gap), _before_spaces(last_gap)
        if text[element.stop - 1].isspace():
            stop = min(stop + 1, high)
        if text[element.start].isspace() and not self._ends_in_space(first_gap):
            start = max(start - 1, low)
        return start, stop

    def _ends_in_space(self, gap: int) -> bool:
        """Return whether an element that ends at a gap of the target claims its spaces."""
        for element, words in zip(self._markup.elements[1:], self._covered[1:], strict=True):
            found = self._places.get(words)
            ends_here = found is not None and found.stop == gap
            if ends_here and self._markup.text[element.stop - 1].isspace():
                return True
        return False

    def _alone(self, n: int, low: int, high: int, taken: list[Range]) -> tuple[int, float]:
        """Return the slot and the confidence of a tag without words, outside those ``taken``."""
        element = self._markup.elements[n]
        parent = self._markup.elements[element.parent]
        if low == high:
            return low, self.confidences[element.parent]
        if element.start == parent.start:
            return low, 1.0
        if element.start == parent.stop:
            return high, 1.0

        text = self._markup.text
        after_space = text[element.start - 1].isspace()
        source_gap, _ = self._covered[n]
        parent_first, parent_stop = self._covered[element.parent]
        if source_gap == parent_first:
            gap, confidence = _gap_of(low), 1.0
        elif source_gap == parent_stop:
            gap, confidence = _gap_of(high), 1.0
        elif self._scorer is None:
            gap, confidence = _gap_of(high), 0.0
        else:
            follows_word = not after_space and not text[element.start].isalnum()
            scores = self._scorer.gaps(source_gap, follows=follows_word)
            scores[1:-1] += self._spacing_gains(source_gap)
            gap, confidence = _best_free_gap(scores, low, high, taken)

        slot = _after_spaces(gap) if after_space else _before_spaces(gap)
        slot = min(max(slot, low), high)
        for start, end in taken:
            if start < slot < end:  # inside a sibling, so it moves to the nearer edge
                slot = start if slot - start < end - slot else end
        return slot, confidence

    def _spacing_gains(self, source_gap: int) -> Floats:
        """Return what each gap between target words gains from being spaced like the source's."""
        source_has_space = self._source.stops[source_gap - 1] < self._source.starts[source_gap]
        target_has_space = np.less(self._target.stops[:-1], self._target.starts[1:])
        return np.where(target_has_space == source_has_space, _SPACING, 0.0)

    def _offset(self, tag: _Tag) -> int:
        """Return where a tag goes in the target's text."""
        opening_slot, closing_slot = self._slots[tag.element]
        slot = closing_slot if tag.closing else opening_slot
        gap = _gap_of(slot)
        words = self._target
        if slot == _after_spaces(gap):
            return words.starts[gap] if gap < len(words.starts) else len(words.text)
        return words.stops[gap - 1] if gap > 0 else 0

    def _tags(self) -> Iterator[_Tag]:
        """Yield the tags in the order that they have in the translation."""
        stack = [_Tag(0, closing=False)]
        while stack:
            tag = stack.pop()
            yield tag
            if not tag.closing:
                stack.append(_Tag(tag.element, closing=True))
                children = sorted(self._children[tag.element], key=lambda n: self._slots[n])
                for child in reversed(children):
                    stack.append(_Tag(child, closing=False))

    def text(self) -> str:
        """Return the translation with the tags in it."""
        order = list(self._tags())
        written = {}
        for tag in order:
            element = self._markup.elements[tag.element]
            written[tag] = element.closing if tag.closing else element.opening

        for start, end in self._markup.ordered:
            start_tag, end_tag = _Tag(start, closing=False), _Tag(end, closing=False)
            if order.index(end_tag) < order.index(start_tag):
                self.confidences[start] = self.confidences[end] = 0.0
                if self._holder(start) == self._holder(end):
                    written[start_tag], written[end_tag] = written[end_tag], written[start_tag]

        parts = []
        copied = 0
        for tag in order:
            offset = self._offset(tag)
            parts += [self._target.text[copied:offset], written[tag]]
            copied = offset
        return "".join(parts)

    def _holder(self, n: int) -> int:
        """Return an element's parent, not counting ranges that lone tags start and end."""
        elements = self._markup.elements
        holder = elements[n].parent
        while holder != 0 and elements[holder].is_range:
            holder = elements[holder].parent
        return holder


def _best_free_gap(scores: Floats, low: int, high: int, taken: list[Range]) -> tuple[int, float]:
    """Return the best gap between two slots that is not ``taken``, and its probability."""
    shares = np.exp(scores - scores.max())
    shares /= shares.sum()
    allowed = np.zeros(len(scores), np.bool_)
    allowed[_gap_of(low) : _gap_of(high) + 1] = True
    for start, end in taken:
        allowed[_gap_of(start) + 1 : _gap_of(end)] = False
    best = int(np.where(allowed, scores, -np.inf).argmax())
    return best, float(shares[best])


def _is_free(first_slot: int, last_slot: int, taken: list[Range]) -> bool:
    return all(end <= first_slot or last_slot <= start for start, end in taken)
