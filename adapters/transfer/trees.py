"""Completes the transferred edges to whole trees."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from .attachment import Attachments
from .drafts import Draft, alike
from .edges import Edge, Tree
from .links import Matrix
from .projective import best_projective_trees
from .relations import RELATIONS, universal
from .sentence import ROOT, tree_fault
from .spanning_trees import best_tree
from .validity import mend_punctuation, mend_relations, put_heads_first

_PRIOR_WEIGHT = 0.9
"""The weight of the statistics, against 1 for the links."""
_CERTAIN = 0.99
"""A transferred edge with this much support is kept, even if it crosses others."""
_LONGEST = 250
"""Beyond this many words, cubic time is too long, and any edges may cross."""


def _expected_edges(drafts: Sequence[Draft]) -> Matrix:
    """Return the links' support for each (sentence, dependent, head), roots on the diagonal."""
    size = len(drafts[0].words)
    rows = max(len(draft.source) for draft in drafts)
    links = chain.from_iterable(draft.links for draft in drafts)
    i, j, confidences = np.fromiter(chain.from_iterable(links), np.float64).reshape(-1, 3).T
    numbers = np.arange(len(drafts))
    owners = numbers.repeat([len(draft.links) for draft in drafts])
    shares = np.zeros((len(drafts), rows + 1, size))  # the last row is the head of the headless
    shares[owners, i.astype(int), j.astype(int)] = confidences
    # A word's links share one unit, so that one source edge cannot support several in full.
    shares /= np.maximum(shares.sum(axis=2, keepdims=True), 1)
    shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1)
    heads = np.full(shares.shape[:2], rows)
    for row, draft in zip(heads, drafts, strict=True):
        row[: len(draft.source)] = [rows if head is None else head for head in draft.source.heads]
    shares_of_heads = shares[numbers[:, None], heads]
    support: Matrix = shares.transpose(0, 2, 1) @ shares_of_heads
    is_root = heads == ROOT
    shares_of_roots = (is_root[:, None] @ shares)[:, 0]
    support[:, range(size), range(size)] = shares_of_roots
    return support


def _with_certain(heads: list[int], certain: dict[int, int], logs: Matrix) -> list[int]:
    """Return a tree that has the certain edges, and otherwise the given ones if it can."""
    forced = [certain.get(word, head) for word, head in enumerate(heads)]
    if forced.count(ROOT) == 1 and not tree_fault(forced):
        return forced
    bonus = 1 - len(heads) * logs.min()  # more than any tree could gain without the edge
    for word, head in certain.items():
        logs[word, word if head == ROOT else head] += bonus
    return best_tree(logs)


def _is_universal(draft: Draft) -> bool:
    used = {universal(label) for label in set(draft.source.labels) if label}
    return bool(used) and used <= RELATIONS


def _finish(
    attachments: Attachments,
    draft: Draft,
    heads: list[int],
    scores: Matrix,
    *,
    may_cross: bool,
    subtypes: bool,
) -> Tree:
    """Label a tree, and mend it if it is meant to be in Universal Dependencies."""
    words, tags, edges = draft.words, draft.tags, draft.edges

    def choices(word: int, head: int) -> Iterator[str]:
        found = attachments.labels(words[word], tags[word], tags[head], word < head)
        return iter(found) if subtypes else map(universal, found)

    def kept() -> dict[int, Edge]:
        return {word: edge for word, edge in edges.items() if edge.head == heads[word]}

    labels = [""] * len(heads)
    strengths = [0.0] * len(heads)
    direct = kept()
    for word, edge in direct.items():
        labels[word] = edge.label or ""
        strengths[word] = edge.confidence
    for word, head in enumerate(heads):
        if not labels[word]:
            labels[word] = "root" if head == ROOT else next(choices(word, head))
    if attachments.is_universal and _is_universal(draft):
        before = heads.copy()
        labels[heads.index(ROOT)] = "root"
        put_heads_first(heads, labels)
        mend_relations(heads, labels, draft.acting_tags(), strengths, choices)
        if may_cross or heads != before:
            mend_punctuation(heads, labels)
            direct = kept()
    filled = [word for word in range(len(heads)) if word not in direct]
    for word in filled:
        column = word if heads[word] == ROOT else heads[word]
        strengths[word] = scores.item(word, column)
    for word, edge in direct.items():
        strengths[word] = edge.confidence
    return Tree(heads, labels, strengths, filled)


def _complete(attachments: Attachments, drafts: Sequence[Draft], subtypes: bool) -> Iterator[Tree]:
    support = _expected_edges(drafts)
    scores = support + _PRIOR_WEIGHT * attachments.probabilities(drafts)
    scores /= scores.sum(axis=2, keepdims=True)
    logs = np.log(scores)
    is_long = len(drafts[0].words) > _LONGEST
    trees = list(map(best_tree, logs)) if is_long else best_projective_trees(logs)
    for n, (draft, heads) in enumerate(zip(drafts, trees, strict=True)):
        certain = {}
        for word, (head, _, _) in draft.edges.items():
            column = word if head == ROOT else head
            if support.item(n, word, column) >= _CERTAIN:
                certain[word] = head
        lacks_certain = any(heads[word] != head for word, head in certain.items())
        if lacks_certain:
            heads = _with_certain(heads, certain, logs[n])
        may_cross = lacks_certain or is_long
        yield _finish(attachments, draft, heads, scores[n], may_cross=may_cross, subtypes=subtypes)


def complete_trees(attachments: Attachments, drafts: Sequence[Draft], subtypes: bool) -> list[Tree]:
    """Return an edge for every word. A transferred edge that stays keeps its confidence."""
    trees: dict[int, Tree] = {}
    for places in alike(drafts):
        found = _complete(attachments, [drafts[place] for place in places], subtypes)
        trees.update(zip(places, found, strict=True))
    return [trees.get(place, Tree((), (), ())) for place in range(len(drafts))]
