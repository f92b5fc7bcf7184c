"""Carries inline markup from sentences to their translations."""

import html
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from align_plugin import Aligner, InputError

from ..text import PairTokenizer
from .aligning import Case, Linked, choose_tokenizer, linked
from .layout import Layout, needs_links
from .tags import Element, Markup, as_text, parse, strip_tags
from .words import split_pair

DOUBTFUL = 0.5
"""A place with less confidence is not trusted."""


@dataclass(frozen=True)
class Tagged:
    """A translation with its source's tags. It prints as its text."""

    text: str
    confidence: float
    """That of the least sure element, from 0 to 1."""
    elements: int
    """How many there are, with the lone tags."""
    doubtful: int
    """How many of them have no trustworthy place."""
    problem: str | None = None
    """What is wrong with a malformed source. Its translation has no tags, and confidence 0."""

    def __str__(self) -> str:
        return self.text


class Line(NamedTuple):
    """A source, read."""

    markup: Markup
    problem: str | None


def case_of(source: str, target: str, tokenizer: PairTokenizer, escape: bool) -> Case[Line]:
    """Read a tagged sentence and its translation."""
    try:
        line = Line(parse(source), None)
    except InputError as error:
        text = strip_tags(source)
        line = Line(Markup(text, [Element("", "", 0, len(text), -1)], []), str(error))
    target = html.escape(target, quote=False) if escape else as_text(target)
    cuts = [at for each in line.markup.elements[1:] for at in (each.start, each.stop)]
    words = split_pair(line.markup.text, target, tokenizer, cuts, entities=True)
    return line, words, needs_links(line.markup)


def tagged(case: Linked[Line]) -> Tagged:
    """Place a line's tags."""
    (markup, problem), (source, target), scorer = case
    if len(markup.elements) == 1:
        return Tagged(target.text, 0.0 if problem else 1.0, 0, 0, problem)
    layout = Layout(markup, source, target, scorer)
    text, confidences = layout.text(), layout.confidences[1:]
    return Tagged(text, min(confidences), len(confidences), sum(c < DOUBTFUL for c in confidences))


def _cases(
    pairs: Iterable[tuple[str, str]], tokenizer: PairTokenizer, escape: bool
) -> Iterator[Case[Line]]:
    for number, pair in enumerate(pairs, 1):
        match pair:
            case (str(source), str(target)):
                yield case_of(source, target, tokenizer, escape)
            case _:
                raise InputError(f"pair {number}: expected two strings, not {pair!r:.60}")


def project_markup(
    source: str,
    target: str,
    aligner: Aligner,
    *,
    tokenizer: PairTokenizer | None = None,
    escape: bool = False,
) -> Tagged:
    """Put the tags of ``source`` into ``target``. Raises ``InputError`` if they are malformed.

    aligner: a trained one, or one with an encoder.
    tokenizer: by default the one that the model records, or else spaces and punctuation split.
    escape: ``target`` is plain text, whose ``&``, ``<`` and ``>`` are to be escaped. Otherwise it
        is escaped like ``source`` already, and only a ``<`` that would start a tag is changed.
    """
    cases = _cases([(source, target)], choose_tokenizer(tokenizer, aligner), escape)
    result = tagged(next(linked(cases, aligner, alone=True)))
    if result.problem:
        raise InputError(result.problem)
    return result


def project_markup_many(
    pairs: Iterable[tuple[str, str]],
    aligner: Aligner | None = None,
    *,
    tokenizer: PairTokenizer | None = None,
    escape: bool = False,
) -> Iterator[Tagged]:
    """Yield ``project_markup`` of each pair, with a ``problem`` where that would raise.

    If ``aligner`` is untrained or left out, a copy is trained on these pairs.
    """
    cases = _cases(pairs, choose_tokenizer(tokenizer, aligner), escape)
    return map(tagged, linked(cases, aligner, alone=False))
