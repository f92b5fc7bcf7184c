"""Takes some of the words of a long text, with their annotation."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import Any

from .sentence import ROOT, Sentence, Span, altered

_WORD_FIELDS = ("words", "lemmas", "tags", "morphology", "labels", "_former_tags")


def excerpt(text: Sentence, words: Sequence[int]) -> Sentence:
    """Return the words at these rising indices. Heads and spans that reach others are left out."""
    place_of = {word: place for place, word in enumerate(words)}
    head_of: dict[int | None, int | None] = {ROOT: ROOT}
    head_of.update(place_of.items())

    def inside(spans: Sequence[Span]) -> tuple[Span, ...]:
        if not words:
            return ()
        nearby = spans[bisect_left(spans, (words[0],)) : bisect_left(spans, (words[-1] + 1,))]
        return tuple(
            span._replace(start=place_of[span.start], stop=place_of[span.stop - 1] + 1)
            for span in nearby
            if all(word in place_of for word in range(span.start, span.stop))
        )

    fields: dict[str, Any] = {}
    for name in _WORD_FIELDS:
        if values := getattr(text, name):
            fields[name] = tuple(values[word] for word in words)
    return altered(
        text,
        **fields,
        heads=tuple(head_of.get(text.heads[word]) for word in words),
        entities=None if text.entities is None else inside(text.entities),
        uncertain=frozenset(place_of[word] for word in words if word in text.uncertain),
        groups={name: inside(spans) for name, spans in text.groups.items()},
    )


def moved_spans(spans: Iterable[Span], by: int) -> list[Span]:
    """Return the spans of an excerpt in the indices of a text where it starts at word ``by``."""
    return [span._replace(start=span.start + by, stop=span.stop + by) for span in spans]
