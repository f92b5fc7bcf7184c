"""Where words attach, learned from the edges that were transferred with confidence."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .drafts import Draft, alike
from .links import Matrix
from .relations import RELATIONS, UPOS, universal
from .sentence import ROOT
from .votes import Votes

_TAG_IDS: dict[str | None, int] = {tag: number for number, tag in enumerate(UPOS, 1)}
_TAGS = len(_TAG_IDS) + 1
_DISTANCES = np.array([1, 2, 3, 4, 6, 9, 15])
_OFFSETS = 2 * len(_DISTANCES) + 1
_RIVALS = 3
_PSEUDO_COUNT = 2.0
"""In expected edges: how much evidence it takes to move away from the more general rate."""
_FOREIGN = 0.02
"""With a greater share of other labels, a corpus is not in Universal Dependencies."""

Context = tuple[str, str | None, str | None, bool]
"""A word, its tag, its head's tag, and whether it comes before its head."""


def offsets(size: int) -> NDArray[np.int64]:
    """Number the signed distance class of every (dependent, head), from 0."""
    places = np.arange(size)
    distance = places - places[:, None]
    distance_class = np.searchsorted(_DISTANCES, abs(distance), side="right")
    return np.asarray(np.sign(distance) * distance_class + len(_DISTANCES))


def edge_kinds(drafts: Sequence[Draft]) -> NDArray[np.int32]:
    """Number the kind of every (sentence, dependent, head); the diagonal stands for being the root.

    A kind is the dependent's tag, the head's tag, the signed distance class, and how many words
    with the head's tag lie between the two (or, for a root, before it).
    """
    ids = np.array([[_TAG_IDS.get(tag, 0) for tag in draft.tags] for draft in drafts], np.int32)
    places = np.arange(ids.shape[1])
    distance = places - places[:, None]

    # How many words have the head's tag, up to and including the dependent or the head.
    same_tag = ids[:, None] == ids[:, :, None]
    up_to_dependent = same_tag.cumsum(axis=1, dtype=np.int32)
    up_to_head = up_to_dependent[:, places, places][:, None]
    rivals = np.where(
        distance > 0, up_to_head - 1 - up_to_dependent, up_to_dependent - same_tag - up_to_head
    )
    rivals[:, places, places] = up_to_head[:, 0] - 1

    tag_pairs = ids[:, :, None] * _TAGS + ids[:, None]
    kinds = tag_pairs * _OFFSETS + offsets(len(places)).astype(np.int32)
    return np.asarray(kinds * _RIVALS + np.minimum(rivals, _RIVALS - 1))


def _rate(counts: Matrix, prior: Matrix) -> Matrix:
    """Return edges over candidates, drawn toward a prior rate."""
    chosen, offered = counts
    rate: Matrix = (chosen + _PSEUDO_COUNT) / (offered + _PSEUDO_COUNT / prior)
    return rate


def _label_keys(context: Context) -> list[str]:
    word, tag, head_tag, precedes = context
    edge = f"{tag} {head_tag} {'<' if precedes else '>'}"
    return [f"{tag}", edge, f"{edge} {unicodedata.normalize('NFC', word).casefold()}"]


class Attachments:
    """How often a candidate head is the real one, by both words' tags and places."""

    def __init__(self, saved: Mapping[str, Any] | None = None) -> None:
        # The weights of the chosen heads and of all candidates, by the kinds of ``edge_kinds``.
        self._by_tags = np.zeros((2, _TAGS, _TAGS, _OFFSETS, _RIVALS))
        self._labels = Votes(_label_keys, saved["labels"] if saved else None)
        self._universal: bool | None = None
        self._rates: Matrix | None = None
        if saved:
            self._by_tags = np.array(saved["tags"], np.float64).reshape(self._by_tags.shape)
            if not (np.isfinite(self._by_tags) & (self._by_tags >= 0)).all():
                raise ValueError("not a count")

    def saved(self) -> dict[str, Any]:
        """Return what the constructor takes, as JSON values."""
        return {"tags": self._by_tags.tolist(), "labels": self._labels.counts}

    def add(self, drafts: Sequence[Draft]) -> None:
        """Count transferred edges, each weighted by its confidence."""
        self._rates = self._universal = None
        votes = self._labels.ballots()
        for draft in drafts:
            words, tags = draft.words, draft.tags
            for word, (head, label, confidence) in draft.edges.items():
                if label and head != ROOT:
                    context = (words[word], tags[word], tags[head], word < head)
                    votes[context, label] += confidence
        chosen, offered = self._by_tags.reshape(2, -1)
        for places in alike(drafts):
            group = [drafts[place] for place in places]
            owners = np.arange(len(group)).repeat([len(draft.edges) for draft in group])
            dependents = np.array([word for draft in group for word in draft.edges], int)
            found = [edge for draft in group for edge in draft.edges.values()]
            heads = np.array([edge.head for edge in found], int)
            weights = np.array([edge.confidence for edge in found]) ** 2
            rows = edge_kinds(group)[owners, dependents]
            columns = np.where(heads == ROOT, dependents, heads)
            chosen_kinds = rows[np.arange(len(rows)), columns]
            chosen += np.bincount(chosen_kinds, weights=weights, minlength=len(chosen))
            cell_weights = weights.repeat(rows.shape[1])
            offered += np.bincount(rows.ravel(), weights=cell_weights, minlength=len(offered))

    def probabilities(self, drafts: Sequence[Draft]) -> Matrix:
        """Return each word's distribution over heads, for drafts of one length."""
        if self._rates is None:
            distance_classes = abs(np.arange(_OFFSETS) - len(_DISTANCES))
            rates = 0.3 / (1 + distance_classes).reshape(-1, 1) ** 2
            # Each rate is the prior of the next, which tells more kinds apart.
            tag, head_tag, rivals = 1, 2, 4  # axes of the counts
            for pooled in [(tag, head_tag, rivals), (head_tag, rivals), (rivals,), ()]:
                rates = _rate(self._by_tags.sum(axis=pooled, keepdims=True), rates)
            self._rates = rates
        scores: Matrix = self._rates.take(edge_kinds(drafts))
        scores /= scores.sum(axis=2, keepdims=True)
        return scores

    def labels(self, *context: *Context) -> Iterable[str]:
        """Return the relations of such an edge, the most common first, or else ``dep``."""
        shares = self._labels.shares(context)
        if not shares:
            return ["dep"]
        return shares

    @property
    def is_universal(self) -> bool:
        """Whether the labels seen are those of Universal Dependencies."""
        if self._universal is None:
            seen: list[tuple[str, float]] = []
            for key, counts in self._labels.counts.items():
                if " " not in key:  # the key is a tag alone, so each edge is counted once
                    seen.extend(counts.items())
            total = sum(count for _, count in seen)
            foreign = sum(count for label, count in seen if universal(label) not in RELATIONS)
            self._universal = foreign <= _FOREIGN * total
        return self._universal
