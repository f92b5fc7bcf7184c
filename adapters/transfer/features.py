"""What the target's own words say about a tag, a head or a relation.

Each function takes drafts of one length. Stored weights depend on these features and their order,
so a change needs a new format of the statistics.
"""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .attachment import edge_kinds, offsets
from .drafts import Draft
from .edges import Tree
from .linear import Slots, code, for_classes, hashed
from .relations import NOMINALS, RELATIONS, UPOS, markers, universal
from .sentence import ROOT

Column = NDArray[Any]
"""A number for each (sentence, word)."""

_OPENERS = ("ADP", "AUX", "CCONJ", "PART", "PRON", "PUNCT", "SCONJ", "VERB")
"""The nearest word before another that has such a tag tells what kind of phrase that is in."""


def _codes(rows: Iterable[Iterable[str | None]]) -> Column:
    return np.array([[code(value or "") for value in row] for row in rows], np.uint32)


@lru_cache(maxsize=1 << 15)
def _spelling(word: str) -> tuple[int, ...]:
    """Return the codes of a word, its first character's kind, its start and three endings."""
    word = unicodedata.normalize("NFC", word)
    kind = unicodedata.category(word[0])
    word = word.casefold()
    return tuple(map(code, (word, kind, word[:5], word[-2:], word[-3:], word[-4:])))


def _spellings(drafts: Sequence[Draft]) -> Column:
    """Return a column for each part of ``_spelling``."""
    rows = [list(map(_spelling, draft.words)) for draft in drafts]
    return np.array(rows, np.uint32).transpose(2, 0, 1)


def _before(column: Column) -> Column:
    shifted = np.zeros_like(column)
    shifted[:, 1:] = column[:, :-1]
    return shifted


def _after(column: Column) -> Column:
    return _before(column[:, ::-1])[:, ::-1]


def _among(tag: Column, names: Iterable[str]) -> Column:
    return np.isin(tag, list(map(code, names)))


def tag_features(drafts: Sequence[Draft]) -> Iterator[Slots]:
    """Yield slots by (sentence, word, tag in ``UPOS``). A word's own tag plays no part."""
    word, kind, start, *endings = _spellings(drafts)
    first = kind[:, 0]
    first[first == code("Lu")] = code("Ll")  # a capital says nothing here
    tag = _codes(draft.tags for draft in drafts)
    left, right = _before(tag), _after(tag)
    features = [
        [kind],
        [kind, word],
        [start],
        *([kind, ending] for ending in endings),
        [_before(word)],
        [_after(word)],
        [left],
        [right],
        [left, right],
        [_before(left), left],
        [word, left],
        [word, right],
    ]
    return for_classes(features, len(UPOS))


def _between(found: Column) -> NDArray[Any]:
    """Count up to two such words between each dependent and head, or before a root."""
    places = np.arange(found.shape[1])
    through = found.cumsum(axis=1, dtype=np.int32)
    before = through - found
    counts = np.maximum(before[:, None] - through[..., None], before[..., None] - through[:, None])
    counts[:, places, places] = before
    return np.asarray(np.minimum(counts, 2))


def head_features(drafts: Sequence[Draft]) -> Iterator[Slots]:
    """Yield slots by (sentence, dependent, head); the diagonal stands for being the root."""
    word = _spellings(drafts)[0]
    tag = _codes(draft.tags for draft in drafts)
    places = np.arange(tag.shape[1])
    offset, side = offsets(len(places)), np.sign(places - places[:, None])
    left, right = _before(tag), _after(tag)
    opener = np.maximum.accumulate(np.where(_among(tag, _OPENERS), places, 0), axis=1)
    opening_tag = _before(np.take_along_axis(tag, opener, axis=1))
    opening_word = _before(np.take_along_axis(word, opener, axis=1))
    verbs, marks, nouns, adpositions, conjunctions = (
        _between(_among(tag, names))
        for names in (["VERB"], ["PUNCT"], ["NOUN", "PROPN"], ["ADP"], ["CCONJ", "SCONJ"])
    )
    own, head = np.s_[:, :, None], np.s_[:, None, :]
    [edge] = hashed([[tag[own], tag[head], side]])
    features = [
        [edge_kinds(drafts)],
        [tag[own], offset],
        [edge],
        [edge, verbs, marks],
        [edge, nouns, adpositions],
        [edge, conjunctions, verbs],
        [edge, left[own], left[head]],
        [edge, right[own], right[head]],
        [edge, left[own], right[head]],
        [edge, right[own], left[head]],
        [edge, opening_tag[own], opening_tag[head]],
        [edge, opening_word[own]],
        [edge, opening_word[head]],
        [word[own], tag[head], side],
        [word[own], offset],
        [tag[own], word[head], side],
    ]
    return hashed(features)


def _has_dependent(heads: Column, is_such: Column) -> Column:
    found = np.zeros(heads.shape, np.bool_)
    sentences, words = np.nonzero(is_such & (heads != ROOT))
    found[sentences, heads[sentences, words]] = True
    return found


def relation_features(drafts: Sequence[Draft], trees: Sequence[Tree]) -> Iterator[Slots]:
    """Yield slots by (sentence, word, relation in sorted ``RELATIONS``)."""
    word, _, _, _, ending, _ = _spellings(drafts)
    tag = _codes(draft.tags for draft in drafts)
    broad_tag = np.where(_among(tag, NOMINALS), code("NOUN"), tag)
    heads = np.array([tree.heads for tree in trees])
    relation = _codes((universal(label or "") for label in tree.labels) for tree in trees)
    marker, marking_word = np.zeros_like(word), np.zeros_like(word)
    for n, tree in enumerate(trees):
        for marked, place in markers(tree.heads, tree.labels).items():
            marker[n, marked], marking_word[n, marked] = relation[n, place], word[n, place]
    determiner, conjunction, copula, subject = (
        _has_dependent(heads, relation == code(name)) for name in ("det", "cc", "cop", "nsubj")
    )
    head_tag, broad_head_tag, head_copula = (
        np.take_along_axis(column, heads, axis=1) for column in (tag, broad_tag, copula)
    )
    distance = heads - np.arange(heads.shape[1])
    side = np.sign(distance)
    features = [
        [tag],
        [tag, ending],
        [tag, head_tag, side],
        [tag, head_tag, np.clip(distance, -3, 3)],
        [tag, copula, subject],
        [word, side],
        [word, head_tag],
        [marker, side],
        [conjunction, side],
        [broad_head_tag, marking_word],
        [broad_tag, broad_head_tag, marker, side],
        [broad_tag, broad_head_tag, marker, determiner],
        [broad_tag, head_copula, marker, side],
    ]
    return for_classes(features, len(RELATIONS))
