"""One side of a pair: its tokens, its words and its sentences.

A *word* is a token that is not whitespace. A sentence is a range of word indices.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import regex
from spacy.pipeline import Sentencizer
from spacy.tokens import Doc

from . import user_data
from .factors import Factors
from .user_data import StoredTranslation

LONGEST_SENTENCE = 200
"""In words. What is longer probably lacks its punctuation."""

_HABIT = 3
"""So many stops before a small letter show that a text does not capitalise its sentences."""

_STOP = regex.compile(r"[\p{Sentence_Terminal}…]")
_FINAL_STOP = regex.compile(r"(?r)[\p{Sentence_Terminal}…][\p{P}\s]*$")
_POSSIBLE_BREAK = regex.compile(
    r"[\p{Sentence_Terminal}\n\r\f\x85\u2028\u2029\p{Thai}\p{Lao}\p{Tibetan}].*\w", regex.DOTALL
)


class Side:
    """A Doc or a stored translation. The latter becomes a Doc only if needed."""

    def __init__(self, text: Doc | StoredTranslation) -> None:
        self._text = text
        self.texts = user_data.words_of(text) if isinstance(text, Doc) else text.words()
        """The text of every token."""
        self.places = [i for i, token in enumerate(self.texts) if not token.isspace()]
        """The token index of each word."""

    def __len__(self) -> int:
        return len(self.places)

    @property
    def doc(self) -> Doc:
        if not isinstance(self._text, Doc):
            self._text = self._text.doc()
        return self._text

    def words(self, factors: Factors | None = None) -> list[Any]:
        """Return what the core takes for each word: its text, or a tuple of its factors."""
        tokens: Sequence[Any] = self.texts if factors is None else factors.of(self.doc)
        return [tokens[place] for place in self.places]

    def word_at(self, token: int) -> int:
        """Return the index of the first word from a token on."""
        return bisect_left(self.places, token)

    def token_span(self, start: int, stop: int) -> tuple[int, int]:
        """Return the start and stop in tokens of some words."""
        return self.places[start], self.places[stop - 1] + 1

    def has_stop(self) -> bool:
        """Whether there is any punctuation that can end a sentence."""
        return bool(_STOP.search("".join(self.texts)))

    def follows_stop(self, word: int) -> bool:
        """Whether such punctuation comes just before a word."""
        place = self.places[word]
        return bool(_FINAL_STOP.search("".join(self.texts[max(place - 5, 0) : place])))

    def follows_line_break(self, word: int) -> bool:
        """Whether a word other than the first starts a line."""
        between = self.texts[self.places[word - 1] + 1 : self.places[word]]
        return any(token.splitlines() != [token] for token in between)

    @cached_property
    def is_marked(self) -> bool:
        """Whether the Doc has sentence boundaries."""
        return self.doc.has_annotation("SENT_START")

    @cached_property
    def breaks(self) -> list[int]:
        """The words that start a sentence, but for the first: as marked, or else as guessed."""
        if self.is_marked:
            tokens: Iterable[int] = [token.i for token in self.doc if token.is_sent_start]
        else:
            tokens = _guessed_starts(self.doc)
        return sorted(set(map(self.word_at, tokens)) - {0, len(self)})


def _guessed_starts(doc: Doc) -> Iterator[int]:
    """Yield the tokens that start a sentence, going by punctuation and line breaks."""
    text = doc.text
    if not _POSSIBLE_BREAK.search(text):
        return
    from ..documents import split_sentences  # slow to import, and most Docs never need it
    from ..text.languages import is_language, language_of

    language = language_of(doc.lang_)
    if language is not None and not is_language(language):  # spaCy's xx, or a user's own class
        language = None
    offsets = [token.idx for token in doc]
    for start, _ in split_sentences(text, language):
        yield bisect_left(offsets, start)
    # Unicode's rules expect a capital after a full stop, which lowercased text does not have.
    after_stops = np.flatnonzero(Sentencizer().predict([doc])[0])[1:].tolist()
    lowercase = [i for i in after_stops if doc[i : i + 2].text.lstrip()[:1].islower()]
    is_habit = len(lowercase) >= _HABIT or text.lstrip()[0].islower()
    if is_habit and 2 * len(lowercase) >= len(after_stops):
        yield from lowercase


def between(breaks: Iterable[int], start: int, stop: int) -> list[range]:
    """Return the ranges that sorted breaks cut ``start:stop`` into."""
    bounds = pairwise([start, *breaks, stop])
    return [range(first, last) for first, last in bounds if first < last]


def chopped(sentences: Iterable[range], *, longest: int, size: int) -> list[range]:
    """Cut each sentence of over ``longest`` words into parts of ``size``."""
    parts = []
    for sentence in sentences:
        breaks = sentence[size::size] if len(sentence) > longest else ()
        parts += between(breaks, sentence.start, sentence.stop)
    return parts


def sentences_of(source: Side, target: Side) -> tuple[list[range], list[range]]:
    """Return the sentences of both sides.

    Where the other side is one sentence, it takes punctuation to end one, and not just a new line.
    """

    def sentences(side: Side, other: Side) -> list[range]:
        breaks = side.breaks
        if not side.is_marked and not other.breaks:
            breaks = list(filter(side.follows_stop, breaks))
        return between(breaks, 0, len(side))

    return sentences(source, target), sentences(target, source)


def mark_sentences(doc: Doc, starts: Sequence[int]) -> None:
    """Let exactly these tokens start a sentence, even in a Doc that has heads."""
    marks = np.full((len(doc), 1), -1, np.int64)
    marks[list(starts)] = 1
    values: Any = marks.astype(np.uint64)
    doc.from_array(["SENT_START"], values)
