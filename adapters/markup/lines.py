"""Carries inline markup from sentences to their translations."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from align_plugin import Aligner, AlignWarning, InputError

from ..text import PairTokenizer
from . import checks
from .aligning import Case, Linked, choose_tokenizer, linked
from .kept import prepare_target
from .layout import Layout, needs_links
from .scanning import scan
from .tags import Markup, build, strip_tags
from .words import split_pair

DOUBTFUL = 0.5
"""A place with less confidence is not trusted."""


@dataclass(frozen=True)
class Tagged:
    """A translation with its source's tags. It prints as its text.

    Args:
        text: The translation, with the tags in it.
        confidence: The confidence of the least sure element, from 0 to 1. It is 0 if there was a
            warning about the line, as for markup that is not carried over.
        elements: How many elements there are, including the lone tags.
        doubtful: How many of them have no trustworthy place: their confidence is below 0.5.
        problem: What is wrong with a source that cannot be read, as with an incomplete tag. Its
            translation has no tags, and confidence 0.
    """

    text: str
    confidence: float
    elements: int
    doubtful: int
    problem: str | None = None

    def __str__(self) -> str:
        return self.text


class Line(NamedTuple):
    """A source, read."""

    markup: Markup
    problem: str | None
    source_warnings: tuple[str, ...] = ()
    target_warnings: tuple[str, ...] = ()


def case_of(
    source: str, target: str, tokenizer: PairTokenizer, escape: bool, *, xliff: bool = False
) -> Case[Line]:
    """Read a tagged sentence and its translation. In ``xliff``, every ``ph`` holds code."""
    problem = None
    try:
        tags = list(scan(source, xliff=xliff))
    except InputError as error:
        source, tags, problem = strip_tags(source), [], str(error)
    target, kept = prepare_target(target, source, tags, escape=escape, xliff=xliff)
    markup = build(source, tags, kept)

    cuts = []
    anchors = []
    for element in markup.elements[1:]:
        cuts += [element.start, element.stop]
        if element.kept is not None:
            anchors.append(((element.start, element.stop), element.kept))
    words = split_pair(markup.text, target, tokenizer, cuts, entities=True, anchors=anchors)

    plain = target
    for start, stop in sorted(kept.values(), reverse=True):
        plain = f"{plain[:start]} {plain[stop:]}"
    of_source = checks.unpaired_tags(markup) + checks.other_syntax(markup.text, plain)
    of_target = checks.bare_characters(markup.text, plain)
    line = Line(markup, problem, tuple(of_source), tuple(of_target))
    return line, words, needs_links(markup)


def tagged(case: Linked[Line]) -> Tagged:
    """Place a line's tags."""
    line, (source, target), scorer = case
    is_flawed = bool(line.problem or line.source_warnings or line.target_warnings)
    if len(line.markup.elements) == 1:
        confidence = 0.0 if is_flawed else 1.0
        return Tagged(target.text, confidence, elements=0, doubtful=0, problem=line.problem)
    layout = Layout(line.markup, source, target, scorer)
    text = layout.text()  # may lower confidences, so it comes first
    confidences = layout.confidences[1:]
    doubtful = [confidence for confidence in confidences if confidence < DOUBTFUL]
    least = 0.0 if is_flawed else min(confidences)
    return Tagged(text, least, elements=len(confidences), doubtful=len(doubtful))


def _cases(
    pairs: Iterable[tuple[str, str]], tokenizer: PairTokenizer, escape: bool
) -> Iterator[Case[Line]]:
    for number, pair in enumerate(pairs, 1):
        match pair:
            case (str(source), str(target)):
                case = case_of(source, target, tokenizer, escape=escape)
                line, _, _ = case
                for warning in line.source_warnings + line.target_warnings:
                    warnings.warn(f"pair {number}: {warning}", AlignWarning, stacklevel=2)
                yield case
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
    """Put the tags of a sentence into its translation.

    Args:
        source: A sentence with inline tags, such as those of HTML or XLIFF.
        target: Its translation, without tags. Lone tags of the source that it has stay in place.
        aligner: A trained aligner, or one with an encoder.
        tokenizer: By default the one that the model records. If it records none, the text is
            split at spaces and punctuation.
        escape: Whether ``target`` is plain text, whose ``&``, ``<`` and ``>`` are to be escaped.
            Otherwise it is escaped like ``source`` already, and only a ``<`` that would start a
            tag is changed.

    Returns:
        The translation with the tags, and how sure their places are.

    Raises:
        InputError: If a tag is incomplete, or a text is not a string.
        ModelError: If the aligner has neither a model nor an encoder, or if no ``tokenizer`` is
            given and the model records one that is not built in.
        SettingsError: If ``aligner`` or ``tokenizer`` is of the wrong type.

    Example:
        >>> aligner = Aligner().fit(ParallelText("corpus.txt"))
        >>> print(project_markup("the <b>black</b> cat", "le chat noir", aligner))
        le chat <b>noir</b>
    """
    cases = _cases([(source, target)], choose_tokenizer(tokenizer, aligner), escape=escape)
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
    """Put the tags of any number of sentences into their translations.

    An incomplete tag raises no error here. The result for such a pair has a ``problem``.

    Args:
        pairs: Each is a sentence with inline tags, and its translation without them.
        aligner: If it is untrained or left out, a copy is trained on these pairs.
        tokenizer: As for ``project_markup``.
        escape: As for ``project_markup``.

    Returns:
        An iterator with one tagged translation for each pair, in order.

    Raises:
        InputError: If a pair is not two strings, or training finds no pair to learn from.
        ModelError: If no ``tokenizer`` is given and the model records one that is not built in.
        SettingsError: If ``aligner`` or ``tokenizer`` is of the wrong type.

    Example:
        >>> aligner = Aligner().fit(ParallelText("corpus.txt"))
        >>> pairs = [("the <i>cat</i> sleeps", "le chat dort"), ("the <i dog", "le chien")]
        >>> good, malformed = project_markup_many(pairs, aligner)
        >>> good.text
        'le <i>chat</i> dort'
        >>> malformed.problem
        "'<i dog' is not a whole tag; ..."
    """
    cases = _cases(pairs, choose_tokenizer(tokenizer, aligner), escape=escape)
    return map(tagged, linked(cases, aligner, alone=False))
