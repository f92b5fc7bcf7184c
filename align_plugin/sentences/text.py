"""One language's side of all documents: its tokens, and what shows on each sentence's surface."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from align_plugin.corpus.pairs import encode_side
from align_plugin.corpus.shard import FACTOR_SEPARATOR, Side
from align_plugin.kernels.layout import Doubles, Ints, Longs
from align_plugin.pair import Tokens
from align_plugin.strings import Strings

MOST_TOKENS = 1000
"""Of a longer sentence only so many are compared, though its whole length counts."""

_MARKS = [
    re.compile(pattern)
    for pattern in ("[?¿؟\u037e\u055e]", "[!¡]", '["“”„«»「」『』‘]|&quot;|^&apos;$', r"\d", "[(]")
]
"""What tends to survive translation, whatever the languages. Each is one bit of a run's marks."""
MARK_BITS = len(_MARKS)

_QUOTE = re.compile("[\"'“”„«»‹›「」『』‘’]+|&quot;|&apos;")
_ENDINGS = ".", "?", "!", ":", ";", ","
_OTHER_PUNCTUATION, _WORD = len(_ENDINGS), len(_ENDINGS) + 1

# The kind of a boundary between sentences is made of these fields.
ENDING = 7
"""The last punctuation before it, not counting a quotation mark."""
QUOTE_BEFORE, QUOTE_AFTER, LOWER_CASE_AFTER, PARAGRAPH_BREAK = 8, 16, 32, 64
BOUNDARY_KINDS = 128


@dataclass(frozen=True)
class Text:
    """The sentences of all documents, one after another."""

    side: Side
    spellings: Strings
    documents: list[range]
    lengths: Doubles
    """Each sentence's characters, plus one."""
    marks: Ints
    boundaries: Ints
    """The kind of boundary after each sentence."""

    def __len__(self) -> int:
        return len(self.lengths)

    def joined(self, starts: Longs, stops: Longs) -> Side:
        """Return one sentence for each run."""
        firsts, lasts = self.side.offsets[starts], self.side.offsets[stops]
        sizes = lasts - firsts
        offsets = np.append(0, sizes.cumsum())
        places = np.arange(offsets[-1]) + np.repeat(firsts - offsets[:-1], sizes)
        return Side(self.side.ids[places], offsets)


def _marks(word: str) -> int:
    return sum(1 << bit for bit, pattern in enumerate(_MARKS) if pattern.search(word))


def _ending(word: str) -> int:
    last = word[-1:].replace("。", ".")
    if last in _ENDINGS and not word.startswith("&"):
        return _ENDINGS.index(last)
    return _WORD if last.isalnum() else _OTHER_PUNCTUATION


def _size(word: str) -> int:
    is_escape = word.startswith("&") and word.endswith(";")
    return 1 if is_escape else len(word)


def _by_sentence(function: np.ufunc, values: NDArray[np.int64], side: Side) -> Longs:
    """Reduce the values of each sentence's words. An empty sentence has 0."""
    reduced = function.reduceat(np.append(values[side.ids], 0), side.offsets[:-1])
    return np.where(side.lengths > 0, reduced, 0)


def _boundaries(words: list[str], side: Side) -> Longs:
    """Return the kind of boundary after each sentence, apart from paragraph breaks."""
    ids = np.append(side.ids, [len(words)] * 2)  # no word, before the first and after the last
    endings = np.array([*map(_ending, words), _WORD])
    is_quote = np.array([*(bool(_QUOTE.fullmatch(word)) for word in words), False])
    is_lower = np.array([*(word[:1].islower() for word in words), False])
    second_last, last, following = (ids[side.offsets[1:] + step] for step in (-2, -1, 0))
    kinds = endings[np.where(is_quote[last], second_last, last)]
    kinds[is_quote[last]] |= QUOTE_BEFORE
    kinds[is_quote[following]] |= QUOTE_AFTER
    kinds[is_lower[following]] |= LOWER_CASE_AFTER
    return np.asarray(kinds)


def text_of(
    documents: Sequence[Sequence[Tokens]], paragraphs: Sequence[Iterable[int]], word_place: int
) -> Text:
    """Encode documents, given the sentences that start each one's paragraphs.

    ``word_place`` is the part of a token with factors that is its word.
    """
    bounds = [0, *accumulate(map(len, documents))]
    side, spellings = encode_side([each for document in documents for each in document], 0)
    words = [word_of(token, word_place) for token in spellings]
    sizes = np.array(list(map(_size, words)), np.int64)
    words = [unicodedata.normalize("NFKC", word) for word in words]
    marks = _by_sentence(np.bitwise_or, np.array(list(map(_marks, words)), np.int64), side)

    boundaries = _boundaries(words, side)
    for first, starts in zip(bounds, paragraphs, strict=False):
        ends = np.array([first + start - 1 for start in starts if start > 0], np.int64)
        boundaries[ends] |= PARAGRAPH_BREAK

    lengths = _by_sentence(np.add, sizes, side).astype(np.float64) + 1
    ranges = [range(start, stop) for start, stop in pairwise(bounds)]
    return Text(
        _shortened(side),
        spellings,
        ranges,
        lengths,
        marks.astype(np.int32),
        boundaries.astype(np.int32),
    )


def word_of(token: str, place: int) -> str:
    """Return the word of a token that may have been given as a tuple of factors."""
    parts = token.split(FACTOR_SEPARATOR)
    return parts[place] if place < len(parts) else token


def _shortened(side: Side) -> Side:
    if side.lengths.max(initial=0) <= MOST_TOKENS:
        return side
    places = np.arange(len(side.ids)) - side.offsets[:-1].repeat(side.lengths)
    offsets = np.append(0, np.minimum(side.lengths, MOST_TOKENS).cumsum())
    return Side(side.ids[places < MOST_TOKENS], offsets)
