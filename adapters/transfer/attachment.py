"""Where words attach, learned from the edges that were transferred with confidence."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .edges import Edge
from .links import Matrix
from .sentence import ROOT
from .tags import Values
from .votes import Votes

_UPOS = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X"
_TAG_IDS = {tag: number for number, tag in enumerate(_UPOS.split(), 1)}
_TAGS = len(_TAG_IDS) + 1
_DISTANCES = np.array([1, 2, 3, 4, 6, 9, 15])
_OFFSETS = 2 * len(_DISTANCES) + 1
_RIVALS = 3
_PSEUDO_COUNT = 2.0
"""In expected edges: how much evidence it takes to move away from the more general rate."""

Indices = tuple[NDArray[np.int64], ...]


def _cells(tags: Values) -> Indices:
    """Describe every (dependent, head) cell; the diagonal stands for being the root.

    Returns the dependent's tag, the head's tag, the signed distance class, and how many words
    with the head's tag lie between the two (or, for a root, before it).
    """
    ids = np.array([_TAG_IDS.get(tag or "", 0) for tag in tags], np.int64)
    places = np.arange(len(ids))
    offset = places - places[:, None]
    offset = np.sign(offset) * np.searchsorted(_DISTANCES, abs(offset), "right") + len(_DISTANCES)
    same = ids == ids[:, None]
    through = same.cumsum(axis=0)
    own = through.diagonal()
    rivals = np.where(places > places[:, None], own - 1 - through, through - same - own)
    np.fill_diagonal(rivals, own - 1)
    return tuple(np.broadcast_arrays(ids[:, None], ids, offset, rivals.clip(0, _RIVALS - 1)))


def _rate(counts: Matrix, prior: Matrix) -> Matrix:
    """Return edges over candidates, drawn toward a prior rate."""
    rate: Matrix = (counts[0] + _PSEUDO_COUNT) / (counts[1] + _PSEUDO_COUNT / prior)
    return rate


def _type(word: str) -> str:
    return unicodedata.normalize("NFC", word).casefold()


def _label_keys(words: Sequence[str], tags: Values, word: int, head: int) -> list[str]:
    context = f"{tags[word]} {tags[head]} {'<' if word < head else '>'}"
    return [f"{tags[word]}", context, f"{context} {_type(words[word])}"]


class Attachments:
    """How often a candidate head is the real one, by both words' tags and places."""

    def __init__(self, saved: Mapping[str, Any] | None = None) -> None:
        self._by_tags = np.zeros((2, _TAGS, _TAGS, _OFFSETS, _RIVALS))
        self._labels = Votes(saved["labels"] if saved else None)
        self._rates: Matrix | None = None
        if saved:
            self._by_tags = np.array(saved["tags"], np.float64).reshape(self._by_tags.shape)
            if not (np.isfinite(self._by_tags) & (self._by_tags >= 0)).all():
                raise ValueError("not a count")

    def saved(self) -> dict[str, Any]:
        """Return what the constructor takes, as JSON values."""
        return {"tags": self._by_tags.tolist(), "labels": self._labels.counts}

    def add(self, words: Sequence[str], tags: Values, edges: Mapping[int, Edge]) -> None:
        """Count a sentence's transferred edges, each weighted by its confidence."""
        self._rates = None
        chosen, weights = np.zeros((2, len(words), len(words)))
        for word, (head, label, confidence) in edges.items():
            chosen[word, word if head == ROOT else head] = weights[word] = confidence**2
            if label and head != ROOT:
                self._labels.add(_label_keys(words, tags, word, head), label, confidence)
        cells = _cells(tags)
        np.add.at(self._by_tags[0], cells, chosen)
        np.add.at(self._by_tags[1], cells, weights)

    def probabilities(self, tags: Values) -> Matrix:
        """Return each word's distribution over heads, with the root on the diagonal."""
        if self._rates is None:
            rates = 0.3 / (1 + abs(np.arange(_OFFSETS) - len(_DISTANCES))).reshape(-1, 1) ** 2
            for pooled in [(1, 2, 4), (2, 4), (4,), ()]:
                rates = _rate(self._by_tags.sum(axis=pooled, keepdims=True), rates)
            self._rates = rates
        scores: Matrix = self._rates[_cells(tags)]
        scores /= scores.sum(axis=1, keepdims=True)
        return scores

    def label(self, words: Sequence[str], tags: Values, word: int, head: int) -> str:
        """Return the most common relation for such an edge, or ``dep``."""
        shares = self._labels.shares(_label_keys(words, tags, word, head))
        return max(shares, key=shares.__getitem__, default="dep")
