"""Carries token indices from one tokenisation of a text to another.

Places are counted in characters other than whitespace, which merging and splitting leave alone.
"""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple, Self

import numpy as np

Link = tuple[int, int]


class Tokenization(NamedTuple):
    """How a text is cut into tokens."""

    text: bytes
    """A fingerprint of the text."""
    lengths: bytes
    """That of each token, as little-endian 32-bit integers."""

    @classmethod
    def of(cls, tokens: Sequence[str]) -> Self:
        text = "".join(tokens)
        if text.split() != [text]:
            tokens = ["".join(token.split()) for token in tokens]
            text = "".join(tokens)
        fingerprint = hashlib.blake2b(text.encode(), digest_size=8).digest()
        return cls(fingerprint, np.fromiter(map(len, tokens), "<i4").tobytes())


def counterparts(old: Tokenization, new: Tokenization) -> list[list[int]]:
    """Return, for each old token, the new ones that share characters with it."""
    old_lengths, new_lengths = (np.frombuffer(each.lengths, "<i4") for each in (old, new))
    if old == new:
        return [[i] for i in range(len(old_lengths))]
    owners = np.arange(len(new_lengths)).repeat(new_lengths).tolist()
    stops = old_lengths.cumsum()
    bounds = zip((stops - old_lengths).tolist(), stops.tolist(), strict=True)
    return [sorted(set(owners[start:stop])) for start, stop in bounds]


def moved_span(start: int, stop: int, new: list[list[int]]) -> tuple[int, int] | None:
    """Return the new tokens that cover some old ones, unless those are all whitespace."""
    tokens = [token for each in new[start:stop] for token in each]
    return (tokens[0], tokens[-1] + 1) if tokens else None


def moved_phrases(phrases: Iterable[Sequence[int]], new: list[list[int]]) -> list[tuple[int, int]]:
    """Return one side's phrases in new tokens. Phrases that now share a token become one."""
    moved: list[tuple[int, int]] = []
    for start, stop in phrases:
        span = moved_span(start, stop, new)
        if span is None:
            continue
        if moved and span[0] < moved[-1][1]:
            moved[-1] = moved[-1][0], span[1]
        else:
            moved.append(span)
    return moved


class Move(NamedTuple):
    """The ``counterparts`` of both sides."""

    rows: list[list[int]]
    columns: list[list[int]]

    def links(self, links: Iterable[Sequence[int]]) -> list[Link]:
        """Return a link for each part of a split token. Merged tokens may repeat one."""
        return [new for i, j in links for new in product(self.rows[i], self.columns[j])]

    def weighted(
        self, links: Iterable[Sequence[int]], confidences: Iterable[float]
    ) -> dict[Link, float]:
        """Return the new links in order, each with the highest confidence that it inherits."""
        best: dict[Link, float] = {}
        for link, confidence in zip(links, confidences, strict=True):
            for new in self.links([link]):
                best[new] = max(confidence, best.get(new, 0.0))
        return dict(sorted(best.items()))

    def unanimous(self, links: Iterable[Sequence[int]]) -> set[Link]:
        """Return the new links for which all the old parts of both ends were linked."""
        source_parts = Counter(i for each in self.rows for i in each)
        target_parts = Counter(j for each in self.columns for j in each)
        counts = Counter(self.links(links))
        return {(i, j) for (i, j), n in counts.items() if n == source_parts[i] * target_parts[j]}

    def sentence_pairs(self, pairs: Iterable[Sequence[int]]) -> list[list[int]]:
        """Return rows of two starts and stops. Pairs that now share a token become one."""
        moved: list[list[int]] = []
        for start, stop, target_start, target_stop in pairs:
            source = moved_span(start, stop, self.rows)
            target = moved_span(target_start, target_stop, self.columns)
            if source is None or target is None:
                continue
            if moved and (source[0] < moved[-1][1] or target[0] < moved[-1][3]):
                moved[-1][1], moved[-1][3] = source[1], target[1]
            else:
                moved.append([*source, *target])
        return moved
