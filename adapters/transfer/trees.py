"""Completes the transferred edges to a whole tree."""

from collections.abc import Mapping, Sequence

import numpy as np

from .attachment import Attachments
from .edges import Edge
from .links import Matrix
from .sentence import ROOT, Sentence
from .spanning import best_tree
from .tags import Values

_PRIOR_WEIGHT = 0.9
"""The weight of the statistics, against 1 for the links."""
_CERTAIN = 0.99
"""A transferred edge with this much support is never overruled."""
_CROSSING = 0.5
"""What is left of an attachment's probability for each certain edge that it crosses."""


def _expected_edges(source: Sentence, matrix: Matrix) -> Matrix:
    """Return the posterior support for each (dependent, head), with roots on the diagonal."""
    # A word's links share one unit, so that one source edge cannot support several in full.
    shares = matrix / np.maximum(matrix.sum(axis=1, keepdims=True), 1)
    shares /= np.maximum(shares.sum(axis=0), 1)
    above, rooted = np.zeros_like(shares), np.zeros(matrix.shape[1])
    for word, head in enumerate(source.heads):
        if head == ROOT:
            rooted += shares[word]
        elif head is not None:
            above[word] = shares[head]
    support: Matrix = shares.T @ above
    np.fill_diagonal(support, rooted)
    return support


def _crossings(size: int, edges: Mapping[int, Edge]) -> Matrix:
    """Return the summed confidence of the edges that each (dependent, head) would cross."""
    crossed = np.zeros((size, size))
    for word, (head, _, confidence) in edges.items():
        if head != ROOT:
            left, right = sorted((word, head))
            crossed[left + 1 : right, :left] += confidence
            crossed[left + 1 : right, right + 1 :] += confidence
    return crossed + crossed.T


def complete_tree(
    attachments: Attachments,
    source: Sentence,
    matrix: Matrix,
    words: Sequence[str],
    tags: Values,
    edges: Mapping[int, Edge],
) -> dict[int, Edge]:
    """Return an edge for every word. Where the tree agrees with ``edges``, they are kept as is."""
    prior = attachments.probabilities(tags) * _CROSSING ** np.minimum(
        _crossings(len(words), edges), 20
    )
    prior /= prior.sum(axis=1, keepdims=True)
    scores = _expected_edges(source, matrix)
    cells = ((word, word if edge.head == ROOT else edge.head) for word, edge in edges.items())
    certain = [cell for cell in cells if scores[cell] >= _CERTAIN]
    scores += _PRIOR_WEIGHT * prior
    scores /= scores.sum(axis=1, keepdims=True)
    logs = np.log(scores)
    bonus = 1 - len(words) * logs.min()  # more than any tree could gain without the edge
    for cell in certain:
        logs[cell] += bonus
    tree = {}
    for word, head in enumerate(best_tree(logs)):
        if word in edges and edges[word].head == head:
            label, confidence = edges[word][1:]
        else:
            label, confidence = None, float(scores[word, word if head == ROOT else head])
        if not label:
            label = "root" if head == ROOT else attachments.label(words, tags, word, head)
        tree[word] = Edge(head, label, confidence)
    return tree
