"""Puts a line's tags into its translation.

Tags go into *slots*. The gap before word n has two: slot 2n before its spaces, and 2n + 1 after.
"""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from .placing import place
from .runs import widened
from .scoring import Floats, Scorer
from .tags import Element, Markup
from .words import Range, Words
from .writing import Mark, Writer, spaces_beside

_SPACING = 2.0
"""What a lone tag gains from a gap that has a space, or has none, like the source's."""
_VACANCY = 8.0
"""What one between spaces gains from a gap of two spaces, as its removal would leave."""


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
    """Return whether any tag that is to be placed stands between words."""
    text_start = len(markup.text) - len(markup.text.lstrip())
    text_stop = len(markup.text.rstrip())
    return any(
        text_start < element.start < text_stop or text_start < element.stop < text_stop
        for element in markup.elements
        if element.kept is None
    )


class Layout:
    """The slots and the confidence of each element."""

    def __init__(self, markup: Markup, source: Words, target: Words, scorer: Scorer | None) -> None:
        self._markup = markup
        self._source = source
        self._target = target
        self._scorer = scorer
        self._covered = _covered(markup, source)
        self._children: list[list[int]] = [[] for _ in markup.elements]
        """Those that are to be placed. The others are ``_kept`` where the target has them."""
        self._kept: list[list[int]] = [[] for _ in markup.elements]
        spans = []
        for n, element in enumerate(markup.elements[1:], 1):
            if element.kept is None:
                self._children[element.parent].append(n)
                spans.append(self._covered[n])
            else:
                self._kept[element.parent].append(n)
        sizes = len(source.tokens), len(target.tokens)
        self._places = place([self._covered[0], *spans], sizes, scorer, strict=True)
        self._slots = {0: (_before_spaces(0), _after_spaces(len(target.tokens)))}
        self._tight: set[int] = set()
        """Elements that, with their siblings, cover even the spaces of their parent."""
        self.confidences = [1.0] * len(markup.elements)
        for parent, children in enumerate(self._children):
            if children:
                self._widen_runs(parent, children)
        for parent, children in enumerate(self._children):
            if children:
                self._arrange(parent, children)
                self._cover_spaces(parent, children)

    def _widen_runs(self, parent: int, children: list[int]) -> None:
        """If children cover all of their parent's words, make them do so in the target."""
        first, stop = self._covered[parent]
        runs = [self._covered[n] for n in children if self._covered[n][0] < self._covered[n][1]]
        words = sum(run_stop - run_first for run_first, run_stop in runs) + len(self._kept[parent])
        room = self._places.get((first, stop))
        if room is None or not runs or words < stop - first:
            return
        kept = [self._markup.elements[n].kept for n in self._kept[parent]]
        fixed = [bisect_left(self._target.starts, each[0]) for each in kept if each]
        self._places |= widened(
            self._places, runs, (room.start, room.stop), fixed, self._target, self._scorer
        )

    def _cover_spaces(self, parent: int, children: list[int]) -> None:
        """If children leave not even a space of their parent out, make them do so in the target."""
        elements = self._markup.elements
        length = sum(elements[n].stop - elements[n].start for n in children + self._kept[parent])
        wide = [n for n in children if self._slots[n][0] < self._slots[n][1]]
        parent_length = elements[parent].stop - elements[parent].start
        if length < parent_length or (parent_length == 0 and parent not in self._tight):
            return
        self._tight.update(children)
        if not wide:
            return
        wide.sort(key=self._slots.__getitem__)
        low, high = self._slots[parent]
        # Each takes the spaces after it, and then those before it that are still free.
        limits = [*(self._slots[n][0] for n in wide[1:]), high]
        for n, limit in zip(wide, limits, strict=True):
            start, stop = self._slots[n]
            start = max(_before_spaces(_gap_of(start)), low)
            low = min(_after_spaces(_gap_of(stop)), limit)
            self._slots[n] = start, low
        taken = [self._slots[n] for n in wide]
        for n in children:
            start, stop = self._slots[n]
            if start == stop:
                slot = _outside(start, taken)
                self._slots[n] = slot, slot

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
            found = self._places.get(words) if element.kept is None else None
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
            if all(spaces_beside(element, self._markup)):
                scores[1:-1] += self._vacancy_gains()
            gap, confidence = _best_free_gap(scores, low, high, taken)

        slot = _after_spaces(gap) if after_space else _before_spaces(gap)
        return _outside(min(max(slot, low), high), taken), confidence

    def _spacing_gains(self, source_gap: int) -> Floats:
        """Return what each gap between target words gains from being spaced like the source's."""
        source_has_space = self._source.stops[source_gap - 1] < self._source.starts[source_gap]
        target_has_space = np.less(self._target.stops[:-1], self._target.starts[1:])
        return np.where(target_has_space == source_has_space, _SPACING, 0.0)

    def _vacancy_gains(self) -> Floats:
        """Return what each gap between target words gains from having two spaces."""
        words = self._target
        gaps = zip(words.stops[:-1], words.starts[1:], strict=True)
        is_vacant = ["  " in words.text[start:stop] for start, stop in gaps]
        return np.where(is_vacant, _VACANCY, 0.0)

    def _mark(self, n: int, *, closing: bool) -> Mark:
        """Return where one of an element's tags goes in the target's text."""
        opening_slot, closing_slot = self._slots[n]
        slot = closing_slot if closing else opening_slot
        gap = _gap_of(slot)
        words = self._target
        if slot == _after_spaces(gap):
            offset = words.starts[gap] if gap < len(words.starts) else len(words.text)
        else:
            offset = words.stops[gap - 1] if gap > 0 else 0
        return Mark(n, closing, offset)

    def _marks(self) -> Iterator[Mark]:
        """Yield the tags in the order that they have in the translation."""
        stack = [self._mark(0, closing=False)]
        while stack:
            mark = stack.pop()
            if mark.element != 0:
                yield mark
            if not mark.closing:
                stack.append(self._mark(mark.element, closing=True))
                children = sorted(self._children[mark.element], key=self._slots.__getitem__)
                for child in reversed(children):
                    stack.append(self._mark(child, closing=False))

    def text(self) -> str:
        """Return the translation with the tags in it."""
        writer = Writer(self._markup, self._target.text, list(self._marks()), self._tight)
        for n, element in enumerate(self._markup.elements):
            if element.is_unpaired or n in writer.misplaced:
                self.confidences[n] = 0.0
        return writer.text()


def _outside(slot: int, taken: list[Range]) -> int:
    """Move a slot that is inside a sibling to the nearer edge."""
    for start, end in taken:
        if start < slot < end:
            slot = start if slot - start < end - slot else end
    return slot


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
