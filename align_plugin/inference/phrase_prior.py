"""Favours links between the two phrases of a dictionary entry, where a pair has both."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from align_plugin.corpus.shard import Shard, Side
from align_plugin.kernels.layout import VIEWS, Longs, Words
from align_plugin.model.model import Model
from align_plugin.model.vocabulary import Vocabulary

from .batches import Work

_MOST_WEIGHT = 20.0

Block = tuple[slice, slice, float]
"""Rows, columns, and what their emissions are multiplied by."""


def extend_hash(hashes: Longs, words: np.ndarray) -> Longs:
    """Take one more word into the hashes of phrases, which start as 0."""
    mixed = (hashes + words) * -0x61C8864680B583EB
    return np.asarray(mixed ^ mixed >> 29)


def _hashes(phrases: Sequence[str], vocabulary: Vocabulary) -> list[int]:
    words = [phrase.split() for phrase in phrases]
    classes = vocabulary.describe([word for each in words for word in each]).ids[:, VIEWS]
    sizes, hashes = np.array(list(map(len, words))), np.zeros(len(words), np.int64)
    starts = sizes.cumsum() - sizes
    for place in range(sizes.max()):
        longer = sizes > place
        hashes[longer] = extend_hash(hashes[longer], classes[starts[longer] + place])
    return list(hashes.tolist())


class PhrasePrior(NamedTuple):
    """A model's phrases, by the hashes of their words' classes."""

    factors: dict[tuple[int, int], float]
    known: tuple[Longs, Longs]
    """Each side's sorted hashes."""
    longest: int

    @classmethod
    def of(cls, model: Model) -> "PhrasePrior | None":
        if not model.phrases:
            return None
        sources, targets, weights = zip(*model.phrases, strict=True)
        hashes = _hashes(sources, model.source), _hashes(targets, model.target)
        factors = (1 + model.config.recipe.phrase_boost * min(w, _MOST_WEIGHT) for w in weights)
        return cls(
            dict(zip(zip(*hashes, strict=True), factors, strict=True)),
            (np.unique(hashes[0]), np.unique(hashes[1])),
            max(len(phrase.split()) for phrase in sources + targets),
        )

    def _found(self, side: Side, words: Words, known: Longs) -> Iterator[tuple[int, int, slice]]:
        """Yield each occurrence's pair, hash and tokens."""
        classes, hashes = words.ids[side.ids, VIEWS], np.zeros(len(side.ids), np.int64)
        for size in range(1, min(self.longest, len(classes)) + 1):
            hashes = extend_hash(hashes[: len(classes) - size + 1], classes[size - 1 :])
            starts = np.flatnonzero(known.take(known.searchsorted(hashes), mode="clip") == hashes)
            pairs = side.offsets.searchsorted(starts, "right") - 1
            inside = starts + size <= side.offsets[pairs + 1]
            columns = pairs, hashes[starts], starts - side.offsets[pairs]
            for pair, hashed, start in zip(
                *(each[inside].tolist() for each in columns), strict=True
            ):
                yield pair, hashed, slice(start, start + size)

    def blocks(self, shard: Shard, words: tuple[Words, Words]) -> dict[int, list[Block]]:
        """Return the blocks of each pair that has any."""
        source = self._by_pair(shard.source, words[0], self.known[0])
        target = self._by_pair(shard.target, words[1], self.known[1])
        blocks = defaultdict(list)
        for pair in source.keys() & target.keys():
            for (left, rows), (right, columns) in product(source[pair], target[pair]):
                if (left, right) in self.factors:
                    blocks[pair].append((rows, columns, self.factors[left, right]))
        return blocks

    def _by_pair(
        self, side: Side, words: Words, known: Longs
    ) -> dict[int, list[tuple[int, slice]]]:
        found = defaultdict(list)
        for pair, hashed, tokens in self._found(side, words, known):
            found[pair].append((hashed, tokens))
        return found


def favour(work: Work, index: int, blocks: Sequence[Block]) -> None:
    """Multiply a pair's emissions. Where blocks overlap, the largest factor counts."""
    if blocks:
        forward, reverse = (
            work.matrix(each, index) for each in (work.batch.forward, work.batch.reverse)
        )
        factors = np.ones_like(forward)
        for rows, columns, factor in blocks:
            factors[rows, columns] = np.maximum(factors[rows, columns], factor)
        forward *= factors
        reverse *= factors
