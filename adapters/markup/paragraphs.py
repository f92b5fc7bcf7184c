"""Cuts paragraphs and their translations into sentences, which train a much better model."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import regex

from .scoring import Scorer
from .words import Words

_TERMINAL = regex.compile(r"[.!?](?=\s)|(?![.!?])\p{Sentence_Terminal}")
_SHORTEST = 5


def sentence_starts(source: Words) -> list[int]:
    """Return the words that seem to start a further sentence. A false one costs little."""
    starts = [0]
    for mark in _TERMINAL.finditer(source.text):
        word = source.within(mark.end(), mark.end())[0]
        if starts[-1] + _SHORTEST <= word < len(source.tokens):
            starts.append(word)
    return starts[1:]


def sentences(
    source: Words, target: Words, scorer: Scorer
) -> Iterator[tuple[Sequence[str], Sequence[str]]]:
    """Yield the tokens of each sentence, with those of the target that its links point to."""
    cuts = [(0, 0)]
    for i in sentence_starts(source):
        j = int(scorer.gaps(i, follows=False).argmax())
        if cuts[-1][1] < j < len(target.tokens):
            cuts.append((i, j))
    for (i, j), (m, n) in pairwise([*cuts, (len(source.tokens), len(target.tokens))]):
        yield source.tokens[i:m], target.tokens[j:n]
