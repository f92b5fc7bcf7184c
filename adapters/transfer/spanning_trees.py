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
    entered = {word: np.full(size, word) for word in range(size)}
    as_root = {word: (float(scores[word, word]), word) for word in range(size)}
    owner = np.arange(size)
    chosen: dict[int, tuple[int, int]] = {}
    parent: dict[int, int] = {}
    path, newest = [0], size - 1
    while len(rows) > 1:
        node = path[-1]
        head = int(np.where(owner == node, -np.inf, rows[node]).argmax())
        chosen[node] = int(entered[node][head]), head
        if (above := int(owner[head])) not in path:
            path.append(above)
            continue
        cycle, newest = path[path.index(above) :], newest + 1
        path[-len(cycle) :] = [newest]
        paid = {member: rows[member][chosen[member][1]] for member in cycle}
        gains = np.array([rows.pop(member) - paid[member] for member in cycle])
        rows[newest] = gains.max(axis=0)
        entries = np.array([entered.pop(member) for member in cycle])
        entered[newest] = entries[gains.argmax(axis=0), np.arange(size)]
        as_root[newest] = max((as_root[m][0] - paid[m], as_root[m][1]) for m in cycle)
        for member in cycle:
            owner[owner == member], parent[member] = newest, newest
    chosen[newest] = as_root[newest][1], ROOT

    heads, settled = [ROOT] * size, set[int]()
    for node in range(newest, -1, -1):
        if node not in settled:
            word, heads[chosen[node][0]] = chosen[node]
            while word != node:  # this edge replaces those of the cycles that it enters
                settled.add(word)
                word = parent[word]
    return heads
