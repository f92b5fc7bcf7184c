"""Tokens that remember where they stand in their text, and links in terms of that text."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Self

from align_plugin import Alignment
from align_plugin.files import check_links

Span = tuple[int, int]

_WORD = re.compile("[^ \t\n]+")


@dataclass(frozen=True)
class Sentence:
    """A text with its tokens, and the place of each token in it.

    Args:
        text: The text as it was given.
        tokens: The tokens, which may be escaped or normalised.
        spans: Token n comes from ``text[start:stop]``, where ``start, stop = spans[n]``.
    """

    text: str
    tokens: tuple[str, ...]
    spans: tuple[Span, ...]

    @classmethod
    def split(cls, text: str) -> Self:
        """Take text that is tokenised already.

        Args:
            text: Tokens with spaces, tabs or line feeds between them. As in a corpus, a no-break
                space splits nothing.

        Returns:
            The sentence, with its tokens exactly as they are in the text.

        Example:
            >>> Sentence.split("the cat .")
            Sentence(text='the cat .', tokens=('the', 'cat', '.'), spans=((0, 3), (4, 7), (8, 9)))
        """
        words = list(_WORD.finditer(text))
        tokens = tuple(word[0] for word in words)
        spans = tuple(word.span() for word in words)
        return cls(text, tokens, spans)


def _check(alignment: Alignment, sources: int, targets: int) -> None:
    advice = "give the sentences that were aligned, source first"
    check_links(alignment, (sources, targets), advice=advice)


def relink(
    alignment: Alignment,
    units: tuple[Sequence[Iterable[int]], Sequence[Iterable[int]]],
    source: Iterable[str],
    target: Iterable[str],
) -> Alignment:
    """Link all ``units`` of linked tokens. A link that is made twice keeps its best confidence."""
    source_units, target_units = units
    _check(alignment, len(source_units), len(target_units))
    made = []
    for (i, j), confidence in zip(alignment, alignment.confidences, strict=True):
        for link in product(source_units[i], target_units[j]):
            made.append((link, confidence))
    best = dict(sorted(made))  # a link's highest confidence comes last, and so it stays
    return Alignment(best.keys(), best.values(), source=source, target=target)


def _words_of_tokens(sentence: Sentence, words: Sentence) -> list[range]:
    """Return the words that each token has characters of."""
    word_starts = [start for start, _ in words.spans]
    found = []
    for start, stop in sentence.spans:
        last_character = max(start, stop - 1)
        first_word = bisect_right(word_starts, start) - 1
        last_word = bisect_right(word_starts, last_character) - 1
        found.append(range(first_word, last_word + 1))
    return found


def link_words(alignment: Alignment, source: Sentence, target: Sentence) -> Alignment:
    """Turn links between tokens into links between the texts' space-separated words.

    Args:
        alignment: Links between the tokens of the two sentences.
        source: The source sentence, as a ``Tokenizer`` returns it.
        target: The target sentence.

    Returns:
        The links between words, with the words as its tokens. Each has the highest confidence
        among the links that it comes from.

    Raises:
        InputError: If a link lies outside the sentences' tokens.

    Example:
        >>> source, target = Tokenizer("en")("the water"), Tokenizer("fr")("l'eau")
        >>> print(link_words(Alignment([(0, 0), (1, 1)]), source, target))
        0-0 1-0
    """
    source_words = Sentence.split(source.text)
    target_words = Sentence.split(target.text)
    units = _words_of_tokens(source, source_words), _words_of_tokens(target, target_words)
    return relink(alignment, units, source_words.tokens, target_words.tokens)


def link_characters(
    alignment: Alignment, source: Sentence, target: Sentence
) -> list[tuple[Span, Span]]:
    """Find the characters that each link joins.

    Args:
        alignment: Links between the tokens of the two sentences.
        source: The source sentence, as a ``Tokenizer`` returns it.
        target: The target sentence.

    Returns:
        Each link's ``(start, stop)`` in the source text and in the target text.

    Raises:
        InputError: If a link lies outside the sentences' tokens.

    Example:
        >>> source, target = Tokenizer("en")("the water"), Tokenizer("fr")("l'eau")
        >>> link_characters(Alignment([(0, 0), (1, 1)]), source, target)
        [((0, 3), (0, 2)), ((4, 9), (2, 5))]
    """
    _check(alignment, len(source.spans), len(target.spans))
    return [(source.spans[i], target.spans[j]) for i, j in alignment]
