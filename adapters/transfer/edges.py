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
        found = [edges.get(word, (None, None, 0.0)) for word in range(size)]
        return cls(*zip(*found, strict=True)) if size else cls((), (), ())


def _depth(heads: Sequence[int | None], word: int) -> int:
    depth, head = 0, heads[word]
    while head is not None and head != ROOT:
        depth, head = depth + 1, heads[head]
    return depth


def transfer_edges(
    source: Sentence, links: Cells, threshold: float, subtypes: bool
) -> dict[int, Edge]:
    """Return the edge of each target word that gets one.

    A target word stands for the highest source word that it is linked to. So a head always stands
    for a higher source word than its dependent, and there is no cycle.
    """
    heads, labels = source.heads, source.labels
    strongest, strengths = [0] * len(heads), [0.0] * len(heads)
    counterparts: dict[int, tuple[int, float]] = {}
    for i, j, confidence in links:
        if confidence > threshold:
            if confidence > strengths[i]:
                strongest[i], strengths[i] = j, confidence
            rival = counterparts.get(j)
            if not rival or (_depth(heads, i), rival[1]) < (_depth(heads, rival[0]), confidence):
                counterparts[j] = i, confidence
    edges, roots = {}, []
    for j, (i, confidence) in sorted(counterparts.items()):
        head, label = heads[i], labels[i]
        if head is None or strongest[i] != j:
            continue
        if label and not subtypes:
            label = universal(label)
        if head == ROOT:
            roots.append((j, Edge(ROOT, label, confidence)))
        elif strengths[head]:
            edges[j] = Edge(strongest[head], label, confidence * strengths[head])
    if roots:
        edges.update([max(roots, key=lambda root: root[1].confidence)])
    return edges
