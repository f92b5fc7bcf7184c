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
    """The characters ``text[start:end]`` of a translation."""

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
    cuts = [at for start, end in ranges if start < end for at in (start, end)]
    words = split_pair(source, target, tokenizer, cuts, entities=False)
    return [words[0].within(*each) for each in ranges], words, bool(cuts)


def placed(case: Linked[list[Range]], min_confidence: float) -> list[TextSpan | None]:
    """Return the place of each span, or None."""
    spans, (source, target), scorer = case
    places = place(spans, (len(source.tokens), len(target.tokens)), scorer, strict=False)
    return [
        TextSpan(target.starts[found.start], target.stops[found.stop - 1], found.confidence)
        if found and found.confidence >= min_confidence
        else None
        for found in map(places.get, spans)
    ]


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
    """Return the place in ``target`` of each span of ``source``, or None where it is dropped.

    spans: each starts with its start and end offset, as in ``(4, 9, "PER")``. They may nest and
        overlap.
    aligner, tokenizer: as for ``project_markup``.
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
    """Yield ``project_spans`` of each ``(source, target, spans)``.

    If ``aligner`` is untrained or left out, a copy is trained on these texts.
    """
    cases = _cases(items, choose_tokenizer(tokenizer, aligner))
    return (placed(each, min_confidence) for each in linked(cases, aligner, alone=False))
