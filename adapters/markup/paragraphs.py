"""Cuts paragraphs and their translations into sentences, which train a much better model."""

from collections.abc import Iterator, Sequence

import regex

from .scoring import Scorer
from .words import Words

_TERMINAL = regex.compile(r"[.!?](?=\s)|(?![.!?])\p{Sentence_Terminal}")
_SHORTEST = 5


def sentence_starts(source: Words) -> list[int]:
    """Return the words that seem to start a further sentence. A false one costs little."""
    starts = [0]
    for mark in _TERMINAL.finditer(source.text):
        word, _ = source.within(mark.end(), mark.end())
        if starts[-1] + _SHORTEST <= word < len(source.tokens):
            starts.append(word)
    return starts[1:]


def sentences(
    source: Words, target: Words, scorer: Scorer
) -> Iterator[tuple[Sequence[str], Sequence[str]]]:
    """Yield the tokens of each sentence, with those of the target that its links point to."""
    source_start = target_start = 0
    for source_cut in sentence_starts(source):
        target_cut = int(scorer.gaps(source_cut, follows=False).argmax())
        if target_start < target_cut < len(target.tokens):
            yield source.tokens[source_start:source_cut], target.tokens[target_start:target_cut]
            source_start, target_start = source_cut, target_cut
    yield source.tokens[source_start:], target.tokens[target_start:]
