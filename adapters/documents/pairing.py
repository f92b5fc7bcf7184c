"""Pairs the sentences of raw texts, and links their words."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from align_plugin import (
    Aligner,
    Corpus,
    DocumentPair,
    SentenceGroup,
    SettingsError,
    align_documents,
)

from ..text import PairTokenizer, Sentence, Tokenizer
from ..text.names import names_for_model
from .paragraphs import Span
from .prose import Prose

ANY_LANGUAGE = "und:icu"
"""The tokeniser for text of an unknown language."""

Extra = Iterable[tuple[Iterable[Any], float]]
Dictionary = Iterable[tuple[str, str] | tuple[str, str, float]] | str | os.PathLike[str]


class TextGroup(NamedTuple):
    """Sentences of two texts that translate each other, or one sentence with no translation.

    Args:
        source: The source sentences, on one line. It is empty if the target stands alone.
        target: The same for the target.
        confidence: The probability of exactly this group.
        source_span: The ``(start, stop)`` of the sentences in the source text, or None.
        target_span: The same in the target text.
    """

    source: str
    target: str
    confidence: float
    source_span: Span | None
    target_span: Span | None


class WordLink(NamedTuple):
    """Two words that translate each other.

    Args:
        source: The word's ``(start, stop)`` in the source text.
        target: The same in the target text.
        confidence: That of the link, given its pair of sentences.
    """

    source: Span
    target: Span
    confidence: float


def tokenised(source: Prose, target: Prose, tokenizer: PairTokenizer, name: str) -> DocumentPair:
    """Return two texts as the core takes them."""

    def sentences(prose: Prose, side: Tokenizer) -> list[list[str]]:
        lines = (side.line(prose.unwrapped(span)) for span in prose.sentences)
        return [line.split(" ") if line else [] for line in lines]

    return DocumentPair(
        sentences(source, tokenizer.source),
        sentences(target, tokenizer.target),
        source_paragraphs=source.paragraphs,
        target_paragraphs=target.paragraphs,
        name=name,
    )


def text_groups(source: Prose, target: Prose, groups: Iterable[SentenceGroup]) -> list[TextGroup]:
    """Return the text of each group that has any."""
    found = []
    for group in groups:
        left, right = source.span(group.source), target.span(group.target)
        each = TextGroup(
            source.unwrapped(left), target.unwrapped(right), group.confidence, left, right
        )
        if each.source or each.target:
            found.append(each)
    return found


def _tokenizer(languages: Sequence[str] | None, aligner: Aligner) -> PairTokenizer:
    if languages is None:
        return PairTokenizer.of(aligner) or PairTokenizer(ANY_LANGUAGE, ANY_LANGUAGE)
    if isinstance(languages, str) or len(languages) != 2:
        raise SettingsError(f"languages must be two codes, as in ('de', 'fr'), not {languages!r}")
    return PairTokenizer(*names_for_model(languages, aligner.settings.tokenization))


def pair_texts(
    source: str,
    target: str,
    languages: Sequence[str] | None = None,
    *,
    split: str = "prose",
    aligner: Aligner | None = None,
    extra: Extra = (),
    dictionary: Dictionary = (),
) -> list[TextGroup]:
    """Split a text and its translation into sentences, and find which belong together.

    Args:
        source: The whole source text.
        target: The whole target text.
        languages: Their two codes, as for ``PairTokenizer``. By default they are those of the
            aligner's model, and otherwise Unicode's general rules apply.
        split: ``prose`` for running text, or ``lines`` if each line is one sentence.
        aligner: Gives its threads, its model and its encoder. Short texts need one of those two.
        extra: Corpora of tokenised pairs to learn from as well, each with its weight.
        dictionary: ``(source word, target word[, weight])`` tuples, or a file of them.

    Returns:
        The groups in order, with every sentence in exactly one.

    Raises:
        InputError: If a text is not a string.
        SettingsError: If ``languages`` or ``split`` is not understood.

    Example:
        >>> aligner = Aligner().fit(ParallelText("corpus.txt"))
        >>> english = "The cat sleeps. The dog eats. The house is small."
        >>> french = "Le chat dort et le chien mange. La maison est petite."
        >>> for group in pair_texts(english, french, ("en", "fr"), aligner=aligner):
        ...     print(group.source, "=", group.target)
        The cat sleeps. The dog eats. = Le chat dort et le chien mange.
        The house is small. = La maison est petite.
    """
    aligner = aligner or Aligner()
    tokenizer = _tokenizer(languages, aligner)
    left = Prose.of(source, tokenizer.source.language, split)
    right = Prose.of(target, tokenizer.target.language, split)
    document = tokenised(left, right, tokenizer, "the two texts")
    (groups,) = align_documents([document], aligner=aligner, extra=extra, dictionary=dictionary)
    return text_groups(left, right, groups)


def link_texts(
    source: str,
    target: str,
    languages: Sequence[str] | None = None,
    *,
    split: str = "prose",
    aligner: Aligner | None = None,
    extra: Extra = (),
    dictionary: Dictionary = (),
    min_confidence: float = 0.0,
) -> list[WordLink]:
    """Link the words of a whole text to those of its translation.

    The sentences are paired by ``pair_texts``. Unless the aligner has a model and is given nothing
    more to learn, a copy of it is trained on the pairs.

    Args:
        source: The whole source text.
        target: The whole target text.
        languages: Their two codes, as for ``pair_texts``.
        split: ``prose`` for running text, or ``lines`` if each line is one sentence.
        aligner: Gives its settings, its model and its encoder. It is not changed.
        extra: Corpora of tokenised pairs to learn from as well, each with its weight.
        dictionary: ``(source word, target word[, weight])`` tuples, or a file of them.
        min_confidence: Link no words in pairs of sentences that are less sure than this.

    Returns:
        The links, by character offsets into the two texts, in the order of the source.

    Raises:
        InputError: If a text is not a string.
        SettingsError: If ``languages`` or ``split`` is not understood.

    Example:
        >>> aligner = Aligner().fit(ParallelText("corpus.txt"))
        >>> english = "The cat sleeps. A black dog eats."
        >>> french = "Le chat dort. Un chien noir mange."
        >>> links = link_texts(english, french, ("en", "fr"), aligner=aligner)
        >>> [french[slice(*each.target)] for each in links if each.source == (18, 23)]
        ['noir']
    """
    aligner = aligner or Aligner()
    tokenizer = _tokenizer(languages, aligner)
    extra = [(_repeatable(pairs), weight) for pairs, weight in extra]
    entries = (
        dictionary if isinstance(dictionary, str | os.PathLike | Mapping) else list(dictionary)
    )
    groups = pair_texts(
        source, target, languages, split=split, aligner=aligner, extra=extra, dictionary=entries
    )
    sides = [
        (
            _words(source, each.source_span, tokenizer.source),
            _words(target, each.target_span, tokenizer.target),
        )
        for each in groups
        if each.source_span and each.target_span and each.confidence >= min_confidence
    ]
    pairs = [(left.tokens, right.tokens) for left, right in sides]
    if not pairs:
        return []
    if not aligner.is_trained or extra or entries:
        aligner = aligner.with_options()
        aligner.fit(pairs, extra=extra, dictionary=entries, warm_start=aligner.is_trained)
    links = []
    for (left, right), alignment in zip(sides, aligner.align_many(pairs), strict=True):
        for (i, j), confidence in zip(alignment, alignment.confidences, strict=True):
            links.append(WordLink(left.spans[i], right.spans[j], confidence))
    return links


def _repeatable(pairs: Iterable[Any]) -> Corpus:
    return pairs if isinstance(pairs, Corpus) else Corpus(pairs)


def _words(text: str, span: Span, tokenizer: Tokenizer) -> Sentence:
    """Tokenise a part of a text, with the tokens' places in the whole."""
    start, stop = span
    part = tokenizer(text[start:stop])
    return Sentence(text, part.tokens, tuple((start + a, start + b) for a, b in part.spans))
