"""From sentence pairs to links with confidences."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from align_plugin import Aligner, Alignment, Corpus, InputError, Settings
from align_plugin.files import check_links as check_fit

from .sentence import Sentence
from .spelling import Spell, spellings

Matrix = NDArray[np.float64]
Cells = list[tuple[int, int, float]]
"""Links as (source index, target index, confidence above 0), sorted."""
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
_RELATED = {pair for family in _FAMILIES for pair in product(family, family)}
_CLASHES = set(product(_TAGS, _TAGS)) - _RELATED
"""The pairs of tags that share no family."""


def default_factors(layers: Collection[str]) -> str | None:
    """Return the factors to train with if nobody chose any, given the layers of the source."""
    # The word comes last because the aligner judges tokenisation by how tokens end.
    return "tag|lemma|word" if "tags" in layers else None


@lru_cache(maxsize=1 << 13)
def _shape(letter: str, first: bool) -> str:
    """Return what stands in for a missing tag: the kind of the word's first character."""
    kind = unicodedata.category(letter)
    if first and kind == "Lu":
        return "shape:first"
    return f"shape:{kind if kind[0] == 'L' else kind[0]}"


def _tokens(sentence: Sentence, factors: str | None, spell: Spell | None) -> Tokens:
    """Return a sentence's tokens with the factors that it has. The others are unknown."""
    words = sentence.words
    spelt = words if spell is None else list(map(spell, words))
    if factors is None or factors == "word":
        return spelt
    lemmas = [lemma or "_" for lemma in sentence.lemmas]
    tags = []
    for j, tag in enumerate(sentence.tags):
        if not tag:
            is_first = j == 0
            tag = _shape(words[j][0], is_first)
        tags.append(tag)
    known = {"word": spelt, "lemma": lemmas, "tag": tags}
    unknown = ["_"] * len(words)
    columns = [known.get(name, unknown) for name in factors.split("|")]
    return list(zip(*columns, strict=True))


def token_pairs(
    pairs: Iterable[tuple[Sentence, Sentence]], settings: Settings
) -> Iterator[tuple[Tokens, Tokens]]:
    """Yield what an aligner with these settings takes."""
    spell_source, spell_target = spellings(settings.tokenization)
    factors = settings.factors
    for source, target in pairs:
        yield _tokens(source, factors, spell_source), _tokens(target, factors, spell_target)


def soft_links(
    aligner: Aligner, pairs: Corpus | Iterable[tuple[Tokens, Tokens]]
) -> Iterator[Cells]:
    """Yield every link that is not negligible, with its posterior."""
    for batch in aligner.without_classifier().with_options(threshold=_FLOOR).align_batches(pairs):
        confidences = np.minimum(batch.confidences, 1)
        for start, stop in pairwise(batch.offsets.tolist()):
            i, j = batch.links[start:stop].T.tolist()
            yield list(zip(i, j, confidences[start:stop].tolist(), strict=True))


def check_links(links: Alignment, sources: int, targets: int) -> None:
    """Raise ``InputError`` if the links do not fit a pair with so many words."""
    check_fit(links, (sources, targets))
    if not all(0 <= confidence <= 1.001 for confidence in links.confidences):
        raise InputError("the confidences of links must be between 0 and 1")


def cells_of(links: Alignment) -> Cells:
    """Return an alignment's links with their confidences."""
    weighted = zip(links, links.confidences, strict=True)
    return [(i, j, min(confidence, 1.0)) for (i, j), confidence in weighted if confidence != 0]


def compatible(source: Sentence, target: Sentence, links: Cells) -> Cells:
    """Return the links that pass the part-of-speech filter."""
    return [
        (i, j, confidence)
        for i, j, confidence in links
        if (source.tags[i], target.tags[j]) not in _CLASHES
    ]


def link_matrix(source: Sentence, target: Sentence, links: Cells) -> Matrix:
    """Return the (source length, target length) confidences."""
    matrix = np.zeros((len(source), len(target)))
    for i, j, confidence in links:
        matrix[i, j] = confidence
    return matrix
