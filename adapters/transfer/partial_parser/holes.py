"""Fits the known arcs of a text into projective trees, which are all that spaCy's oracle takes.

As in spaCy, a root is its own head. A hole is a word whose head is None. The top of a word is the
root or hole that its known heads lead to.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

Heads = Sequence[int | None]


class _Arc(NamedTuple):
    left: int
    right: int
    head: int
    dependent: int

    @property
    def length(self) -> int:
        return self.right - self.left


def _arcs(heads: Heads) -> list[_Arc]:
    """Return the known arcs, ordered by their left ends."""
    return sorted(
        _Arc(min(word, head), max(word, head), head, word)
        for word, head in enumerate(heads)
        if head is not None and head != word
    )


def _roots(heads: Heads) -> list[int]:
    return [word for word, head in enumerate(heads) if head == word]


def _top(word: int, heads: Heads) -> int | None:
    """Return the top of a word, or None if its heads run in a circle."""
    seen = set()
    while word not in seen:
        seen.add(word)
        head = heads[word]
        if head is None or head == word:
            return word
        word = head
    return None


def _crossings(arcs: Sequence[_Arc]) -> dict[_Arc, set[_Arc]]:
    """Return each arc that crosses others, with those others."""
    lefts = [arc.left for arc in arcs]
    crossings: dict[_Arc, set[_Arc]] = {}
    for arc in arcs:
        starting_under = arcs[bisect_right(lefts, arc.left) : bisect_left(lefts, arc.right)]
        for other in starting_under:
            if other.right > arc.right:
                crossings.setdefault(arc, set()).add(other)
                crossings.setdefault(other, set()).add(arc)
    return crossings


def without_crossings(heads: Heads) -> list[int | None]:
    """Return the heads, with holes in place of arcs that no projective tree could hold.

    Arcs over a root go first. Then the arc that crosses the most others goes, or the longest of
    those, until none cross. Last go the arcs that pass over their own top, longest first.
    """
    kept = list(heads)
    roots = _roots(heads)
    for arc in _arcs(kept):
        if bisect_right(roots, arc.left) < bisect_left(roots, arc.right):
            kept[arc.dependent] = None

    crossings = _crossings(_arcs(kept))
    while any(crossings.values()):
        worst = max(crossings, key=lambda arc: (len(crossings[arc]), arc.length))
        kept[worst.dependent] = None
        for other in crossings.pop(worst):
            crossings[other].remove(worst)

    # One pass is enough: an arc over a new hole was over the former top too, and is longer.
    for arc in sorted(_arcs(kept), key=lambda arc: arc.length, reverse=True):
        top = _top(arc.head, kept)
        if top is None or arc.left < top < arc.right:
            kept[arc.dependent] = None
    return kept


def _sentence_starts(heads: Heads, roots: Sequence[int], full_stops: Collection[int]) -> list[int]:
    """Return where the sentence of each root starts, which is never under an arc.

    Of the places between two roots, it is the last one after a full stop, or else the last one.
    """
    joined_to_previous = {
        word for arc in _arcs(heads) for word in range(arc.left + 1, arc.right + 1)
    }
    starts = [0]
    for previous, root in pairwise(roots):
        places = [word for word in range(previous + 1, root + 1) if word not in joined_to_previous]
        after_stops = [word for word in places if word - 1 in full_stops]
        starts.append(max(after_stops or places))
    return starts


def filled(heads: Heads, full_stops: Collection[int]) -> list[int]:
    """Return projective trees that hold the arcs that ``without_crossings`` left.

    A hole hangs on the head of the shortest arc over it, or else on the root of its sentence.
    ``full_stops`` has the words that are likely to end a sentence.
    """
    head_above: dict[int, int] = {}
    for arc in sorted(_arcs(heads), key=lambda arc: arc.length, reverse=True):
        for word in range(arc.left + 1, arc.right):
            head_above[word] = arc.head

    roots = _roots(heads)
    if not roots:
        free = [word for word, head in enumerate(heads) if head is None and word not in head_above]
        roots = free[:1]
    starts = _sentence_starts(heads, roots, full_stops)

    tree = []
    for word, head in enumerate(heads):
        if head is not None:
            tree.append(head)
        elif word in head_above:
            tree.append(head_above[word])
        else:
            tree.append(roots[bisect_right(starts, word) - 1])
    return tree
