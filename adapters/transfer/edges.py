"""Direct transfer of dependency edges (Graça et al. 2010, section 5.2)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .links import Matrix
from .sentence import ROOT, Sentence


class Edge(NamedTuple):
    """The attachment of one target word."""

    head: int
    label: str | None
    confidence: float


def _depths(heads: Sequence[int | None]) -> list[int]:
    depths = []
    for head in heads:
        depth = 0
        while head is not None and head != ROOT:
            depth, head = depth + 1, heads[head]
        depths.append(depth)
    return depths


def counterparts(source: Sentence, matrix: Matrix, threshold: float) -> dict[int, int]:
    """Return the source word that each linked target word stands for: the highest in the tree."""
    depths = _depths(source.heads)
    linked: dict[int, list[int]] = {}
    for i, j in np.argwhere(matrix > threshold).tolist():
        linked.setdefault(j, []).append(i)
    return {j: min((depths[i], -matrix[i, j], i) for i in linked[j])[2] for j in sorted(linked)}


def transfer_edges(source: Sentence, matrix: Matrix, threshold: float) -> dict[int, Edge]:
    """Return the edge of each target word that gets one.

    A head always stands for a higher source word than its dependent, so there is no cycle.
    """
    if not matrix.size:
        return {}
    strongest = matrix.argmax(axis=1).tolist()
    edges, roots = {}, []
    for j, i in counterparts(source, matrix, threshold).items():
        head = source.heads[i]
        if head is None or strongest[i] != j:
            continue
        if head == ROOT:
            roots.append((j, Edge(ROOT, source.labels[i], float(matrix[i, j]))))
        elif (strength := matrix[head, strongest[head]]) > threshold:
            edges[j] = Edge(strongest[head], source.labels[i], float(matrix[i, j] * strength))
    if roots:
        edges.update([max(roots, key=lambda root: root[1].confidence)])
    return edges
