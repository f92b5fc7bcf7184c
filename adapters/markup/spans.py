"""Carries spans of characters from texts to their translations."""

import operator
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from align_plugin import Aligner, InputError

from ..text import PairTokenizer
from .aligning import Case, Linked, choose_tokenizer, linked
from .placing import place
from .words import Range, split_pair

MIN_CONFIDENCE = 0.05


class TextSpan(NamedTuple):
    """The characters ``text[start:end]`` of a translation.

    Args:
        start: The offset of the first character, in code points from 0.
        end: The offset after the last character.
        confidence: How sure this place is, from 0 to 1.
    """

    start: int
    end: int
    confidence: float


def _checked(span: Any, text: str) -> Range:
    try:
        start, end = map(operator.index, span[:2])
    except (TypeError, ValueError, KeyError):
        raise InputError(f"a span needs two whole numbers, not {span!r:.60}") from None
    if not 0 <= start <= end <= len(text):
        raise InputError(
            f"the span from {start} to {end} does not fit a text of {len(text)} characters; "
            "count code points from 0, and leave out the character at the end offset"
        )
    return start, end


def case_of(
    source: str, target: str, spans: Iterable[Sequence[Any]], tokenizer: PairTokenizer
) -> Case[list[Range]]:
    """Turn each span into source words. Raises ``InputError`` if one does not fit."""
    ranges = [_checked(span, source) for span in spans]
    cuts = []
    for start, end in ranges:
        if start < end:
            cuts += [start, end]
    source_words, target_words = split_pair(source, target, tokenizer, cuts, entities=False)
    word_ranges = [source_words.within(start, end) for start, end in ranges]
    needs_links = len(cuts) > 0
    return word_ranges, (source_words, target_words), needs_links


def placed(case: Linked[list[Range]], min_confidence: float) -> list[TextSpan | None]:
    """Return the place of each span, or None."""
    spans, (source, target), scorer = case
    places = place(spans, (len(source.tokens), len(target.tokens)), scorer, strict=False)
    results: list[TextSpan | None] = []
    for span in spans:
        found = places.get(span)
        if found is not None and found.confidence >= min_confidence:
            start, end = target.starts[found.start], target.stops[found.stop - 1]
            results.append(TextSpan(start, end, found.confidence))
        else:
            results.append(None)
    return results


def _cases(items: Iterable[Any], tokenizer: PairTokenizer) -> Iterator[Case[list[Range]]]:
    for number, item in enumerate(items, 1):
        try:
            match item:
                case (str(source), str(target), Iterable() as spans):
                    case = case_of(source, target, spans, tokenizer)
                case _:
                    raise InputError(f"expected two strings and their spans, not {item!r:.60}")
        except InputError as error:
            raise InputError(f"pair {number}: {error}") from None
        yield case


def project_spans(
    source: str,
    target: str,
    spans: Iterable[Sequence[Any]],
    aligner: Aligner,
    *,
    tokenizer: PairTokenizer | None = None,
    min_confidence: float = MIN_CONFIDENCE,
) -> list[TextSpan | None]:
    """Find the characters of a translation that correspond to spans of its source.

    Args:
        source: The raw text that has the spans.
        target: Its translation.
        spans: Each starts with its start and end offset, as in ``(4, 9, "PER")``. They may nest
            and overlap.
        aligner: A trained aligner, or one with an encoder.
        tokenizer: As for ``project_markup``.
        min_confidence: A span whose place has less confidence is dropped.

    Returns:
        The place in ``target`` of each span, in order, or ``None`` where it is dropped.

    Raises:
        InputError: If a span is not two whole numbers within ``source``, or a text is not a string.
        ModelError: If the aligner has neither a model nor an encoder, or if no ``tokenizer`` is
            given and the model records one that is not built in.
        SettingsError: If ``aligner`` or ``tokenizer`` is of the wrong type.

    Example:
        >>> aligner = Aligner().fit(ParallelText("corpus.txt"))
        >>> project_spans("the black cat", "le chat noir", [(4, 9, "COLOUR")], aligner)
        [TextSpan(start=8, end=12, confidence=...)]
    """
    cases = _cases([(source, target, spans)], choose_tokenizer(tokenizer, aligner))
    return placed(next(linked(cases, aligner, alone=True)), min_confidence)


def project_spans_many(
    items: Iterable[tuple[str, str, Iterable[Sequence[Any]]]],
    aligner: Aligner | None = None,
    *,
    tokenizer: PairTokenizer | None = None,
    min_confidence: float = MIN_CONFIDENCE,
) -> Iterator[list[TextSpan | None]]:
    """Carry the spans of any number of texts to their translations.

    Args:
        items: Each is ``(source, target, spans)``, as for ``project_spans``.
        aligner: If it is untrained or left out, a copy is trained on these texts.
        tokenizer: As for ``project_markup``.
        min_confidence: A span whose place has less confidence is dropped.

    Returns:
        An iterator with the result of ``project_spans`` for each item, in order.

    Raises:
        InputError: If an item is not two strings and spans that fit the first, or training finds
            no pair to learn from.
        ModelError: If no ``tokenizer`` is given and the model records one that is not built in.
        SettingsError: If ``aligner`` or ``tokenizer`` is of the wrong type.
    """
    cases = _cases(items, choose_tokenizer(tokenizer, aligner))
    return (placed(each, min_confidence) for each in linked(cases, aligner, alone=False))
