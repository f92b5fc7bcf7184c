"""Partial trees, and their grouping into arrays."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .edges import Edge
from .links import Cells
from .sentence import Sentence
from .tags import Values

_CELLS = 1 << 18
"""The most cells in an array, unless one sentence alone has more."""
_BATCH = 16
"""The most sentences in one step of training."""


class Draft(NamedTuple):
    """A target sentence with its transferred edges, and what they came from."""

    source: Sentence
    links: Cells
    words: Sequence[str]
    tags: Values
    morphology: Values
    edges: dict[int, Edge]

    def acting_tags(self) -> Values:
        """Return the tags that relations must fit: ``ExtPos`` if a word has it, or its own."""
        if not any(self.morphology):
            return self.tags
        found = (re.search(r"\bExtPos=(\w+)", features or "") for features in self.morphology)
        return [match[1] if match else tag for match, tag in zip(found, self.tags, strict=True)]


def alike(drafts: Sequence[Draft]) -> Iterator[list[int]]:
    """Yield the places of drafts with the same number of words, other than none."""
    by_size = defaultdict(list)
    for place, draft in enumerate(drafts):
        if draft.words:
            by_size[len(draft.words)].append(place)
    for size, places in by_size.items():
        longest_source = max(len(drafts[place].source) for place in places)
        cells_per_draft = size * max(size, longest_source)
        step = max(_CELLS // cells_per_draft, 1)
        for start in range(0, len(places), step):
            yield places[start : start + step]


def training_batches(drafts: Sequence[Draft]) -> list[list[int]]:
    """Like ``alike``, in groups that are small enough for a step of training."""
    return [
        places[start : start + _BATCH]
        for places in alike(drafts)
        for start in range(0, len(places), _BATCH)
    ]
