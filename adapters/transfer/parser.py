"""Heads and relations by the target's own words, as learned from a first round of whole trees."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from .drafts import Draft, training_batches
from .edges import Tree
from .features import head_features, relation_features
from .linear import LinearModel, Slots
from .links import Matrix
from .relations import RELATIONS, markers, universal
from .sentence import ROOT

_LINK_WEIGHT = 0.15
"""The weight of a transferred relation, against 1 for the model."""
_FILLED = 0.1
"""The weight of a guessed relation as an example, against 1 for a transferred one."""
_NAMES = sorted(RELATIONS)
_NUMBERS = {name: number for number, name in enumerate(_NAMES)}


class Parser(NamedTuple):
    """A model of heads, and one of the relations of Universal Dependencies."""

    heads: LinearModel
    relations: LinearModel

    @classmethod
    def trained(cls, drafts: Sequence[Draft], trees: Sequence[Tree]) -> Self:
        """Learn from whole trees, in which the confident edges count most."""

        def heads(places: list[int]) -> tuple[Iterator[Slots], Matrix]:
            chosen = np.array([trees[place].heads for place in places])
            words = np.arange(chosen.shape[1])
            columns = np.where(chosen == ROOT, words, chosen)
            weights = np.array([trees[place].confidences for place in places])
            wanted = (columns[..., None] == words) * weights[..., None]
            return head_features([drafts[place] for place in places]), wanted

        def relations(places: list[int]) -> tuple[Iterator[Slots], Matrix]:
            group = [trees[place] for place in places]
            wanted = np.stack([_wanted_relations(tree) for tree in group])
            return relation_features([drafts[place] for place in places], group), wanted

        batches = training_batches(drafts)
        return cls(LinearModel.trained(batches, heads), LinearModel.trained(batches, relations))

    def head_probabilities(self, drafts: Sequence[Draft]) -> Matrix:
        """Return each word's distribution over heads, for drafts of one length."""
        return self.heads.probabilities(head_features(drafts))

    def revised_labels(self, drafts: Sequence[Draft], trees: Sequence[Tree]) -> Iterator[list[str]]:
        """Yield new labels for whole trees of one length."""
        found = self.relations.probabilities(relation_features(drafts, trees))
        return map(_revised, drafts, trees, found)


def _wanted_relations(tree: Tree) -> Matrix:
    wanted = np.zeros((len(tree.heads), len(_NAMES)))
    for word, label in enumerate(tree.labels):
        number = _NUMBERS.get(universal(label or ""))
        if number is not None and tree.heads[word] != ROOT:
            wanted[word, number] = _FILLED if word in tree.filled else 1
    return wanted


def _same_construction(draft: Draft, tree: Tree) -> set[int]:
    """Return the words with their source word's tag, and a marker only if that one has one."""
    source = draft.source
    marked, marked_in_source = (
        markers(tree.heads, tree.labels),
        markers(source.heads, source.labels),
    )
    strongest = {j: i for i, j, _ in sorted(draft.links, key=lambda link: link[2])}
    return {
        j
        for j, i in strongest.items()
        if source.tags[i] in (None, draft.tags[j]) and (i in marked_in_source) == (j in marked)
    }


def _revised(draft: Draft, tree: Tree, scores: Matrix) -> list[str]:
    """Return the model's relations, but keep those that came with their construction."""
    labels = [label or "dep" for label in tree.labels]
    same = _same_construction(draft, tree)
    for word, label in enumerate(labels):
        is_transferred = word not in tree.filled
        if tree.heads[word] == ROOT or (is_transferred and word in same):
            continue
        relation = universal(label)
        if is_transferred and relation in _NUMBERS:
            scores[word, _NUMBERS[relation]] += _LINK_WEIGHT * tree.confidences[word]
        best = _NAMES[scores[word].argmax()]
        if best != relation:
            labels[word] = best
    return labels
