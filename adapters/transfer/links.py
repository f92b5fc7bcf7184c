"""From sentence pairs to matrices of link confidences."""

import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from align_plugin import Aligner, Alignment, InputError
from align_plugin.files import check_links as check_fit

from .sentence import Sentence

Matrix = NDArray[np.float64]
Tokens = Sequence[str | tuple[str, ...]]

_FLOOR = 0.01
"""Posteriors below this are not kept."""

_FAMILIES = (
    {"NOUN", "PROPN", "ADJ", "NUM", "SYM"},
    {"NOUN", "PROPN", "PRON"},
    {"VERB", "AUX"},
    {"VERB", "ADJ"},
    {"ADJ", "ADV"},
    {"DET", "PRON", "NUM", "ADJ"},
    {"ADP", "SCONJ", "CCONJ", "PART", "ADV"},
    {"PRON", "SCONJ"},
    {"AUX", "PART"},
    {"INTJ", "PART", "ADV"},
    {"PUNCT", "SYM"},
)
_TAGS = set().union(*_FAMILIES)
_CLASHES = {(a, b) for a in _TAGS for b in _TAGS if not any({a, b} <= f for f in _FAMILIES)}


def default_factors(sources: Sequence[Sentence]) -> str | None:
    """Return the factors to train with, if nobody chose any."""
    # The word comes last because the aligner judges tokenisation by how tokens end.
    return "tag|lemma|word" if any(any(source.tags) for source in sources) else None


def _shape(word: str, index: int) -> str:
    """Return what stands in for a missing tag: the kind of the word's first character."""
    kind = unicodedata.category(word[0])
    if index == 0 and kind == "Lu":
        return "shape:first"
    return f"shape:{kind if kind[0] == 'L' else kind[0]}"


def _tokens(sentence: Sentence, factors: str | None) -> Tokens:
    """Return a sentence's words with the factors that an aligner expects."""
    if factors is None or factors == "word":
        return sentence.words
    tags = [tag or _shape(sentence.words[j], j) for j, tag in enumerate(sentence.tags)]
    known = {"word": sentence.words, "lemma": sentence.lemmas, "tag": tags}
    columns = [known.get(name, [None] * len(sentence)) for name in factors.split("|")]
    return [tuple(part or "_" for part in parts) for parts in zip(*columns, strict=True)]


def token_pairs(
    sources: Sequence[Sentence], targets: Sequence[Sentence], factors: str | None
) -> list[tuple[Tokens, Tokens]]:
    """Return what an aligner takes."""
    return [
        (_tokens(source, factors), _tokens(target, factors))
        for source, target in zip(sources, targets, strict=True)
    ]


def soft_links(
    sources: Sequence[Sentence], targets: Sequence[Sentence], aligner: Aligner
) -> Iterator[Alignment]:
    """Yield every link that is not negligible, with its posterior."""
    pairs = token_pairs(sources, targets, aligner.settings.factors)
    for posteriors in aligner.posteriors_many(pairs):
        kept = posteriors.matrix > _FLOOR
        yield Alignment(np.argwhere(kept).tolist(), posteriors.matrix[kept].tolist())


def check_links(links: Alignment, sources: int, targets: int) -> None:
    """Raise ``InputError`` if the links do not fit a pair with so many words."""
    check_fit(links, (sources, targets))
    if not all(0 <= confidence <= 1.001 for confidence in links.confidences):
        raise InputError("the confidences of links must be between 0 and 1")


def link_matrix(source: Sentence, target: Sentence, links: Alignment, pos_filter: bool) -> Matrix:
    """Return the (source length, target length) confidences."""
    matrix = np.zeros((len(source), len(target)))
    for (i, j), confidence in zip(links, links.confidences, strict=True):
        if not (pos_filter and (source.tags[i], target.tags[j]) in _CLASHES):
            matrix[i, j] = min(confidence, 1)
    return matrix
