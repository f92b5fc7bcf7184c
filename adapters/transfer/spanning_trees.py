"""Maximum spanning trees (Chu and Liu 1965; Edmonds 1967)."""

import numpy as np

from .links import Matrix
from .sentence import ROOT


def best_tree(scores: Matrix) -> list[int]:
    """Return the heads of the best tree with one root, in quadratic time.

    ``scores[d, h]`` is the finite score of word d depending on word h, and ``scores[d, d]`` is
    that of d being the root.
    """
    size = len(scores)
    if not size:
        return []
    # Every node takes its best head among the words, so cycles contract until one node is left.
    # That node alone takes a root edge. Each node's row has its best edge from each word.
    rows = dict(enumerate(scores.astype(np.float64)))
    # For each of those edges, the word inside the node that is its dependent.
    entered = {word: np.full(size, word) for word in range(size)}
    # Each node's best root edge, as its score and its word.
    as_root = {word: (float(scores[word, word]), word) for word in range(size)}
    owner = np.arange(size)  # the outermost node that holds each word
    chosen: dict[int, tuple[int, int]] = {}  # each node's edge, as a dependent and its head
    parent: dict[int, int] = {}  # the node that each node was contracted into
    path = [0]
    newest = size - 1
    while len(rows) > 1:
        node = path[-1]
        head = int(np.where(owner == node, -np.inf, rows[node]).argmax())
        chosen[node] = int(entered[node][head]), head
        above = int(owner[head])
        if above not in path:
            path.append(above)
            continue
        cycle_start = path.index(above)
        cycle = path[cycle_start:]
        newest += 1
        path[cycle_start:] = [newest]
        paid = {}
        root_edges = []
        for member in cycle:
            _, member_head = chosen[member]
            paid[member] = rows[member][member_head]
            root_score, root_word = as_root[member]
            root_edges.append((root_score - paid[member], root_word))
        as_root[newest] = max(root_edges)
        gains = np.array([rows.pop(member) - paid[member] for member in cycle])
        rows[newest] = gains.max(axis=0)
        entries = np.array([entered.pop(member) for member in cycle])
        entered[newest] = entries[gains.argmax(axis=0), np.arange(size)]
        for member in cycle:
            owner[owner == member] = newest
            parent[member] = newest
    _, root = as_root[newest]
    chosen[newest] = root, ROOT

    heads = [ROOT] * size
    settled: set[int] = set()
    for node in range(newest, -1, -1):
        if node not in settled:
            word, head = chosen[node]
            heads[word] = head
            inner = word
            while inner != node:  # this edge replaces those of the cycles that it enters
                settled.add(inner)
                inner = parent[inner]
    return heads
