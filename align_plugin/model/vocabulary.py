"""The words of one language, and the classes that each belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, filterfalse, repeat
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

from . import spelling
from .config import Config
from .factors import split_forms, type_forms

JUMP_WORDS = 100
"""The rows that a jump table has for words; those of tags follow them."""
MAX_TAGS = 255


def _numbers(keys: Sequence[str], index: dict[str, int], missing: int) -> Ints:
    return np.fromiter(map(index.get, keys, repeat(missing)), np.int32, len(keys))


def _commonest(keys: list[str], frequency: Doubles, most: int) -> list[str]:
    distinct = list(dict.fromkeys(keys))
    if distinct != keys:
        frequency = sum_by_group(_numbers(keys, dict(zip(distinct, count())), 0), frequency)
    return [distinct[n] for n in np.argsort(-frequency[: len(distinct)], kind="stable")[:most]]


class _Classes(NamedTuple):
    indexes: list[dict[str, int]]
    """For each view, the number of each class."""
    words: Words
    size: int


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """Word types, numbered from RESERVED.

    Each view puts a type in one class. Classes are numbered across views, also from RESERVED;
    class 0 holds whatever training never saw.
    """

    config: Config
    types: list[str]
    frequency: Doubles
    jump_words: list[str]
    tags: list[str]
    """Numbered from 1; a missing or further tag is 0."""

    @classmethod
    def empty(cls, config: Config) -> "Vocabulary":
        return cls(config, [], np.zeros(0), [], [])

    def extended(self, tokens: Sequence[str], frequency: NDArray[np.number]) -> "Vocabulary":
        """Add occurrences. Existing types keep their numbers."""
        forms = type_forms(tokens, self.config)
        new = dict.fromkeys(filterfalse(self._index.__contains__, forms))
        index = self._index | dict(zip(new, count(RESERVED + len(self.types))))
        totals = sum_by_group(_numbers(forms, index, 0) - RESERVED, frequency, len(index))
        totals[: len(self.types)] += self.frequency
        types, jump_words, tags = [*self.types, *new], self.jump_words, self.tags
        if not self.types:  # these number the rows of other parameters, so they are chosen once
            parts = split_forms(types, self.config)
            jump_words = _commonest(parts["word"], totals, self.config.recipe.jump_words)
            tags = [tag for tag in _commonest(parts.get("tag", []), totals, MAX_TAGS) if tag]
        extended = Vocabulary(self.config, types, totals, jump_words, tags)
        extended.__dict__["_index"] = index
        return extended

    @cached_property
    def _index(self) -> dict[str, int]:
        return dict(zip(self.types, count(RESERVED)))

    @cached_property
    def _jump_rows(self) -> dict[str, int]:
        return dict(zip(self.jump_words, count(POOLED + 1)))

    def _spell(self, types: list[str]) -> tuple[Words, list[list[str]]]:
        """Fill in what follows from spelling alone, and give each view's name for each type."""
        parts = split_forms(types, self.config)
        tags, words = parts.pop("tag", None), parts.pop("word")
        views = [words, *parts.values()]
        letters, lengths = np.zeros((len(types), MAX_LETTERS), np.uint8), np.zeros(1, np.int32)
        recipe, folded = self.config.recipe, spelling.fold(words)
        views += [spelling.parts(folded, view) for view in recipe.views]
        if recipe.cognates:
            letters, lengths = spelling.romanise(folded, recipe.shortest_word)
        ids = np.zeros((len(types), VIEWS + len(views)), np.int32)
        ids[:, LETTER_COUNT] = lengths
        ids[:, JUMP_CLASS] = _numbers(words, self._jump_rows, POOLED)
        if tags is not None:
            ids[:, TAG] = _numbers(tags, dict(zip(self.tags, count(1))), 0)
            if "jump" in self.config.tag_priors:
                by_tag = (ids[:, JUMP_CLASS] == POOLED) & (ids[:, TAG] > 0)
                ids[by_tag, JUMP_CLASS] += JUMP_WORDS + ids[by_tag, TAG]
        return Words(ids, letters), views

    @cached_property
    def _classes(self) -> _Classes:
        (ids, letters), views = self._spell(self.types)
        indexes, classes = [], RESERVED
        ids[:, TYPE] = np.arange(RESERVED, RESERVED + len(ids))
        for column, keys in enumerate(views, VIEWS):
            if keys is self.types:  # without factors, each type is its own word class
                indexes.append(self._index)
                ids[:, column] = ids[:, TYPE]
            else:
                indexes.append(dict(zip(dict.fromkeys(keys), count(classes))))
                ids[:, column] = _numbers(keys, indexes[-1], 0)
            classes += len(keys if keys is self.types else indexes[-1])
        ids[self._frequent, RANK] = np.arange(1, len(self._frequent) + 1)
        own = self._by_frequency[: self.config.recipe.fertility_words]
        ids[own, FERTILITY_CLASS] = np.arange(1, len(own) + 1)
        padding = ((RESERVED, 0), (0, 0))
        return _Classes(indexes, Words(np.pad(ids, padding), np.pad(letters, padding)), classes)

    @cached_property
    def _frequent(self) -> Longs:
        # The dense block costs its area on every pass, so it grows with the corpus.
        size = min(self.config.recipe.block_words, int(np.sqrt(self.frequency.sum() / 2)) + 1)
        return self._by_frequency[:size]

    @cached_property
    def _by_frequency(self) -> Longs:
        return np.argsort(-self.frequency, kind="stable")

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
        views = self.words.ids[RESERVED:, VIEWS:]
        return sum_by_group(views.ravel(), values[RESERVED:].repeat(views.shape[1]), self.classes)

    @cached_property
    def class_frequency(self) -> Doubles:
        return self.sum_by_class(np.pad(self.frequency, (RESERVED, 0)))

    @cached_property
    def tag_frequency(self) -> Doubles:
        return self.sum_by_tag(np.pad(self.frequency, (RESERVED, 0)))

    def sum_by_tag(self, values: Doubles) -> Doubles:
        """Total one value for each type number into one for each tag."""
        return sum_by_group(self.words.ids[:, TAG], values, len(self.tags) + 1)

    def describe(self, tokens: Sequence[str]) -> Words:
        """Return one row for each token. Unseen words get the classes that they share."""
        numbers = _numbers(tokens, self._index, 0)
        unseen, forms = [], []
        missed = np.flatnonzero(numbers == 0).tolist()
        for position, form in zip(
            missed,
            type_forms([tokens[position] for position in missed], self.config),
            strict=True,
        ):
            if number := self._index.get(form):
                numbers[position] = number
            else:
                unseen.append(position)
                forms.append(form)
        words = Words(self.words.ids.take(numbers, 0), self.words.letters.take(numbers, 0))
        if unseen:
            (ids, letters), views = self._spell(forms)
            for column, (keys, index) in enumerate(zip(views, self._classes.indexes, strict=True)):
                ids[:, VIEWS + column] = _numbers(keys, index, 0)
            words.ids[unseen], words.letters[unseen] = ids, letters
        return words
