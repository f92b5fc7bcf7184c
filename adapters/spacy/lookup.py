"""Finds a token's links in a time that does not grow with its Doc."""

from collections import defaultdict
from collections.abc import Iterable

from spacy.tokens import Doc, Token


class _Snapshot:
    """Where the tokens of a Doc lay, to tell whether it was retokenised since."""

    def __init__(self, doc: Doc) -> None:
        self.doc = doc
        self._offsets = [(token.idx, len(token)) for token in doc]

    def holds(self, indices: Iterable[int]) -> bool:
        """Whether the Doc has as many tokens as it had, and these are the same."""
        doc = self.doc
        if len(doc) != len(self._offsets):
            return False
        return all((doc[i].idx, len(doc[i])) == self._offsets[i] for i in indices)


class Lookup:
    """The links from the tokens of one Doc to those of another."""

    def __init__(self, doc: Doc, other: Doc, links: Iterable[Iterable[int]]) -> None:
        self._here, self._there = _Snapshot(doc), _Snapshot(other)
        self._ends: dict[int, list[int]] = defaultdict(list)
        for here, there in links:
            self._ends[here].append(there)

    def linked(self, start: int, end: int) -> list[Token] | None:
        """Return the tokens that ``start:end`` is linked to, or None if this is out of date."""
        asked = range(start, end)
        found = sorted({there for here in asked for there in self._ends.get(here, ())})
        if not self._here.holds(asked) or not self._there.holds(found):
            return None
        return [self._there.doc[there] for there in found]
