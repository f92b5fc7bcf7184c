"""The words of one language, and the classes that each belongs to."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from align_plugin.kernels.layout import (
    FERTILITY_CLASS,
    JUMP_CLASS,
    LETTER_COUNT,
    MAX_LETTERS,
    POOLED,
    RANK,
    RESERVED,
    TAG,
    TYPE,
    VIEWS,
    Doubles,
    Ints,
    Longs,
    Words,
    sum_by_group,
)
from align_plugin.strings import Numbering, Spans, Strings

from . import spelling
from .config import Config
from .factors import split_forms, type_forms, words_of

JUMP_WORDS = 100
"""The rows that a jump table has for words; those of tags follow them."""
MAX_TAGS = 255

_AT_ONCE = 1 << 16
_CANDIDATES = 3
"""Several tokens can have one type, so this many times the most types are looked at."""


def _commonest(keys: Strings, frequency: Doubles, most: int) -> list[str]:
    distinct = Numbering()
    numbers = distinct.add(keys.spans)
    order = np.argsort(-sum_by_group(numbers, frequency), kind="stable")
    return distinct.strings.take(order[:most]).tolist()


def _largest(frequency: NDArray[np.number], most: int) -> Longs:
    """Return, in order, the places of the largest values; among equals, the first."""
    if len(frequency) <= most:
        return np.arange(len(frequency))
    return np.sort(np.argsort(-frequency, kind="stable")[:most])


class _Classes(NamedTuple):
    views: list[tuple[Numbering, int]]
    """For each view, its classes and the number of the first."""
    words: Words
    size: int


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """Word types, numbered from RESERVED.

    Each view puts a type in one class. Classes are numbered across views, also from RESERVED;
    class 0 holds whatever training never saw.
    """

    config: Config
    types: Strings
    frequency: Doubles
    jump_words: list[str]
    tags: list[str]
    """Numbered from 1; a missing or further tag is 0."""
    spellings: Strings
    """Each type's word, as it was most often spelt. Empty in a model that did not record it."""

    @classmethod
    def empty(cls, config: Config) -> "Vocabulary":
        return cls(config, Strings.of(()), np.zeros(0), [], [], Strings.of(()))

    def extended(
        self, tokens: Sequence[str], frequency: NDArray[np.number], most: int | None = None
    ) -> "Vocabulary":
        """Add occurrences, and the ``most`` commonest new types. Old ones keep their numbers."""
        tokens, old = Strings.of(tokens), len(self.types)
        if most is not None and len(tokens) > old + _CANDIDATES * most:
            chosen = _largest(frequency, old + _CANDIDATES * most)
            tokens, frequency = tokens.take(chosen), frequency[chosen]
        index = Numbering(self.types)
        numbers = index.add(type_forms(tokens, self.config).spans)
        types, totals = index.strings, sum_by_group(numbers, frequency, index.size)
        totals[:old] += self.frequency
        commonest, order = np.zeros(index.size, np.int64), np.argsort(-frequency, kind="stable")
        commonest[numbers[order[::-1]]] = order[::-1]
        spelt = words_of(tokens.take(commonest[old:]), self.config)
        spellings = self.spellings
        if len(spellings) == old:
            spellings = Strings.joined(spellings, spelt)
        if most is not None and index.size > old + most:
            kept = np.append(np.arange(old), old + _largest(totals[old:], most))
            types, totals = types.take(kept), totals[kept]
            if len(spellings) == index.size:
                spellings = spellings.take(kept)
        jump_words, tags = self.jump_words, self.tags
        if not old:  # these number the rows of other parameters, so they are chosen once
            parts = split_forms(types, self.config)
            jump_words = _commonest(parts["word"], totals, self.config.recipe.jump_words)
            if "tag" in parts:
                tags = [tag for tag in _commonest(parts["tag"], totals, MAX_TAGS) if tag]
        extended = Vocabulary(self.config, types, totals, jump_words, tags, spellings)
        if len(types) == index.size:
            extended.__dict__["_index"] = index  # spares the cached property its work
        return extended

    @cached_property
    def _index(self) -> Numbering:
        return Numbering(self.types)

    @cached_property
    def _jump_rows(self) -> Numbering:
        return Numbering(Strings.of(self.jump_words))

    @cached_property
    def _tag_rows(self) -> Numbering:
        return Numbering(Strings.of(self.tags))

    def _blank(self, size: int) -> Words:
        views = len(set(self.config.parts) - {"tag"}) + len(self.config.recipe.views)
        return Words(
            np.zeros((size, VIEWS + views), np.int32), np.zeros((size, MAX_LETTERS), np.uint8)
        )

    def _spell(self, types: Strings, out: Words) -> Iterator[Spans]:
        """Fill in what follows from spelling alone, and yield each view's name for each type."""
        parts, recipe, ids = split_forms(types, self.config), self.config.recipe, out.ids
        tags, words = parts.pop("tag", None), parts.pop("word")
        ids[:, JUMP_CLASS] = self._jump_rows.find(words.spans) + (POOLED + 1)
        if tags is not None:
            ids[:, TAG] = self._tag_rows.find(tags.spans) + 1
            if "jump" in self.config.tag_priors:
                by_tag = (ids[:, JUMP_CLASS] == POOLED) & (ids[:, TAG] > 0)
                ids[by_tag, JUMP_CLASS] += JUMP_WORDS + ids[by_tag, TAG]
        folded = spelling.fold(words)
        if recipe.cognates:
            ids[:, LETTER_COUNT] = spelling.romanise(folded, recipe.shortest_word, out.letters)
        yield from (each.spans for each in (words, *parts.values()))
        yield from (spelling.parts(folded, view) for view in recipe.views)

    @cached_property
    def _classes(self) -> _Classes:
        words = self._blank(RESERVED + len(self.types))
        views = []
        classes = RESERVED
        ids = words.ids[RESERVED:]
        ids[:, TYPE] = np.arange(RESERVED, RESERVED + len(ids))
        for column, names in enumerate(
            self._spell(self.types, Words(ids, words.letters[RESERVED:])), VIEWS
        ):
            if column == VIEWS and len(self.config.parts) == 1:  # each type is its own word class
                numbering = self._index
                ids[:, column] = ids[:, TYPE]
            else:
                numbering = Numbering()
                ids[:, column] = numbering.add(names) + classes
            views.append((numbering, classes))
            classes += numbering.size
        ids[self._frequent, RANK] = np.arange(1, len(self._frequent) + 1)
        own = self._by_frequency[: self.config.recipe.fertility_words]
        ids[own, FERTILITY_CLASS] = np.arange(1, len(own) + 1)
        return _Classes(views, words, classes)

    def dense_ranks(self, views: int, size: int) -> Ints:
        """Rank from 1 the commonest classes of each of the last views. All others have 0."""
        ranks = np.zeros(self.classes, np.int32)
        for numbering, first in self._classes.views[::-1][:views]:
            frequency = self.class_frequency[first : first + numbering.size]
            commonest = np.argsort(-frequency, kind="stable")[:size]
            ranks[first + commonest] = np.arange(1, len(commonest) + 1)
        return ranks

    @cached_property
    def _frequent(self) -> Longs:
        # The dense block costs its area on every pass, so it grows with the corpus.
        size = min(self.config.recipe.block_words, int(np.sqrt(self.frequency.sum() / 2)) + 1)
        return self._by_frequency[:size]

    @cached_property
    def _by_frequency(self) -> Longs:
        recipe = self.config.recipe
        most = max(recipe.block_words, recipe.fertility_words)
        return np.argsort(-self.frequency, kind="stable")[:most].copy()

    @property
    def frequent(self) -> Ints:
        """The types in the dense block, from rank 1 on."""
        return (self._frequent + RESERVED).astype(np.int32)

    @property
    def words(self) -> Words:
        """One row for each type number."""
        return self._classes.words

    @property
    def classes(self) -> int:
        return self._classes.size

    def sum_by_class(self, values: Doubles) -> Doubles:
        """Total one value for each type number into one for each class."""
        totals = np.zeros(self.classes)
        for column, (numbering, first) in enumerate(self._classes.views, VIEWS):
            groups = self.words.ids[RESERVED:, column] - first
            totals[first : first + numbering.size] = sum_by_group(groups, values[RESERVED:])
        return totals

    @cached_property
    def class_frequency(self) -> Doubles:
        return self.sum_by_class(np.pad(self.frequency, (RESERVED, 0)))

    @cached_property
    def tag_frequency(self) -> Doubles:
        return self.sum_by_tag(np.pad(self.frequency, (RESERVED, 0)))

    def sum_by_tag(self, values: Doubles) -> Doubles:
        """Total one value for each type number into one for each tag."""
        return sum_by_group(self.words.ids[:, TAG], values, len(self.tags) + 1)

    def find(self, tokens: Strings) -> Ints:
        """Return the place of each token's type in ``types``, or -1."""
        numbers = self._index.find(tokens.spans)
        missed = np.flatnonzero(numbers < 0)
        for start in range(0, len(missed), _AT_ONCE):
            some = missed[start : start + _AT_ONCE]
            numbers[some] = self._index.find(type_forms(tokens.take(some), self.config).spans)
        return numbers

    def describe(self, tokens: Sequence[str]) -> Words:
        """Return one row for each token. Unseen words get the classes that they share."""
        tokens = Strings.of(tokens)
        return self.describe_found(self.find(tokens), tokens.take)

    def describe_found(self, numbers: Ints, spell: Callable[[Longs], Strings]) -> Words:
        """Like ``describe``, given what ``find`` said. ``spell`` gives some of the tokens."""
        rows = numbers + RESERVED
        words = Words(self.words.ids.take(rows, 0), self.words.letters.take(rows, 0))
        missed = np.flatnonzero(numbers < 0)
        if len(missed):
            forms = type_forms(spell(missed), self.config)
            unseen = self._blank(len(missed))
            for column, names in enumerate(self._spell(forms, unseen)):
                numbering, first = self._classes.views[column]
                found = numbering.find(names)
                unseen.ids[:, VIEWS + column] = np.where(found >= 0, found + first, 0)
            words.ids[missed], words.letters[missed] = unseen
        return words
