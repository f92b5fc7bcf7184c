"""Revises projected tags by the target's own words, as learned from the whole corpus."""

from collections.abc import Iterator, Sequence

import numpy as np

from .drafts import Draft, alike, training_batches
from .features import tag_features
from .linear import LinearModel, Slots
from .links import Matrix
from .relations import UPOS
from .tags import Tags

_LINK_WEIGHT = 0.15
"""The weight of a word's links, against 1 for the model."""
_NUMBERS: dict[str | None, int] = {tag: number for number, tag in enumerate(UPOS)}


def train_tagger(drafts: Sequence[Draft]) -> LinearModel:
    """Learn to predict the drafts' tags from the words around them."""

    def examples(places: list[int]) -> tuple[Iterator[Slots], Matrix]:
        group = [drafts[place] for place in places]
        numbers = np.array([[_NUMBERS.get(tag, -1) for tag in draft.tags] for draft in group])
        wanted = numbers[..., None] == np.arange(len(UPOS))
        return tag_features(group), wanted.astype(np.float64)

    return LinearModel.trained(training_batches(drafts), examples)


def revise_tags(model: LinearModel, drafts: Sequence[Draft], tags: Sequence[Tags]) -> None:
    """Change the ``tags`` of drafts where the model outweighs the links."""
    for places in alike(drafts):
        found = model.probabilities(tag_features([drafts[place] for place in places]))
        for place, scores in zip(places, found, strict=True):
            _revise(drafts[place], scores, tags[place])


def _revise(draft: Draft, scores: Matrix, tags: Tags) -> None:
    source = draft.source
    copies = set()  # a word that the translation leaves as it is keeps its tag
    for i, j, confidence in draft.links:
        if source.tags[i] in _NUMBERS:
            scores[j, _NUMBERS[source.tags[i]]] += _LINK_WEIGHT * confidence
        if source.words[i] == draft.words[j] and source.tags[i] == tags.values[j]:
            copies.add(j)
    for j, best in enumerate(scores.argmax(axis=1).tolist()):
        if tags.values[j] != UPOS[best] and tags.values[j] in _NUMBERS and j not in copies:
            tags.values[j] = UPOS[best]
            tags.confidences[j] = float(scores[j, best] / scores[j].sum())
            tags.filled.add(j)
