"""Direct transfer of dependency edges (Graça et al. 2010, section 5.2)."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from .links import Cells
from .relations import universal
from .sentence import ROOT, Sentence


class Edge(NamedTuple):
    """The attachment of one target word."""

    head: int
    label: str | None
    confidence: float


class Tree(NamedTuple):
    """The attachments of all of a target's words."""

    heads: Sequence[int | None]
    labels: Sequence[str | None]
    confidences: Sequence[float]
    filled: Collection[int] = ()

    @classmethod
    def of(cls, edges: Mapping[int, Edge], size: int) -> "Tree":
        """Return a partial tree."""
        if size == 0:
            return cls((), (), ())
        found = [edges.get(word, (None, None, 0.0)) for word in range(size)]
        heads, labels, confidences = zip(*found, strict=True)
        return cls(heads, labels, confidences)


def _depth(heads: Sequence[int | None], word: int) -> int:
    depth = 0
    head = heads[word]
    while head is not None and head != ROOT:
        depth += 1
        head = heads[head]
    return depth


def transfer_edges(
    source: Sentence, links: Cells, threshold: float, subtypes: bool
) -> dict[int, Edge]:
    """Return the edge of each target word that gets one.

    A target word stands for the highest source word that it is linked to. So a head always stands
    for a higher source word than its dependent, and there is no cycle.
    """
    heads, labels = source.heads, source.labels
    # For each source word, the target word and the confidence of its strongest link.
    strongest = [0] * len(heads)
    strengths = [0.0] * len(heads)
    # For each target word, the source word that it stands for and the confidence of that link.
    counterparts: dict[int, tuple[int, float]] = {}
    for i, j, confidence in links:
        if confidence > threshold:
            if confidence > strengths[i]:
                strongest[i] = j
                strengths[i] = confidence
            if j not in counterparts:
                counterparts[j] = i, confidence
                continue
            rival, rival_confidence = counterparts[j]
            depth, rival_depth = _depth(heads, i), _depth(heads, rival)
            if depth < rival_depth or (depth == rival_depth and confidence > rival_confidence):
                counterparts[j] = i, confidence
    edges: dict[int, Edge] = {}
    roots: dict[int, Edge] = {}
    for j, (i, confidence) in sorted(counterparts.items()):
        head, label = heads[i], labels[i]
        if head is None or strongest[i] != j:
            continue
        if label and not subtypes:
            label = universal(label)
        if head == ROOT:
            roots[j] = Edge(ROOT, label, confidence)
        elif strengths[head] > 0:
            edges[j] = Edge(strongest[head], label, confidence * strengths[head])
    if roots:
        root = max(roots, key=lambda j: roots[j].confidence)
        edges[root] = roots[root]
    return edges
