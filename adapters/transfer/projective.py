"""The best trees without crossing edges (Eisner 1996), for many sentences at once."""

import numpy as np
from numpy.typing import NDArray

from .links import Matrix
from .sentence import ROOT


def best_projective_trees(scores: Matrix) -> list[list[int]]:
    """Return the heads of each sentence's best tree with one root, in cubic time.

    ``scores[s]`` is as for ``spanning_trees.best_tree``; all sentences have the same length.
    """
    count, size, _ = scores.shape
    arcs = scores.transpose(1, 2, 0).astype(np.float32)
    # A run of words has its head at the left or the right end. It is whole, or else open: its other
    # end hangs on the head and has yet to get its outer dependents. Tables are by [width, place,
    # sentence], where place is the run's start or its end, so that the parts to join are slices.
    tables = np.zeros((6, size, size, count), np.float32)
    left_by_start, left_by_end, right_by_start, right_by_end, open_left, open_right = tables
    for width in range(1, size):
        runs = size - width
        ends = np.s_[width - 1 :: -1, width:]  # every narrower run with the same end, widest first
        inner = (left_by_start[:width, :runs] + right_by_end[ends]).max(axis=0)
        open_left[width, :runs] = inner + arcs.diagonal(-width).T
        open_right[width, width:] = inner + arcs.diagonal(width).T
        best = (open_left[1 : width + 1, :runs] + left_by_end[ends]).max(axis=0)
        left_by_start[width, :runs] = left_by_end[width, width:] = best
        best = (right_by_start[:width, :runs] + open_right[width:0:-1, width:]).max(axis=0)
        right_by_start[width, :runs] = right_by_end[width, width:] = best

    # Walk down all the trees together, finding again only the splits that they use.
    heads = np.full((count, size), ROOT)

    def split(
        by_start: NDArray[np.float32], by_end: NDArray[np.float32], runs: NDArray[np.int64]
    ) -> NDArray[np.int64]:
        """Return where the first part of each run ends, when its two parts score best."""
        sentence, start, end = runs
        steps = np.arange((end - start).max(initial=1))[:, None]
        rest = end - start - 1 - steps
        sums = by_start[steps, start, sentence] + by_end[rest, end, sentence]
        return np.asarray(start + np.where(rest >= 0, sums, -np.inf).argmax(axis=0))

    everyone = np.arange(count)
    root = (right_by_start[:, 0] + left_by_end[::-1, -1] + arcs.diagonal().T).argmax(axis=0)
    # The whole runs that are still to be split, by the end that has the head. Each is a column of
    # its sentence, its start and its end.
    right = np.array([everyone, np.zeros_like(root), root])
    left = np.array([everyone, root, np.full_like(root, size - 1)])
    while True:
        left, right = _of_several_words(left), _of_several_words(right)
        if left.size == 0 and right.size == 0:
            return list(heads.tolist())
        left_sentence, left_head, left_end = left
        right_sentence, right_start, right_head = right
        # Each head's farthest dependent in its run lies after it or before it.
        after = split(open_left[1:], left_by_end, left) + 1
        before = split(right_by_start, open_right[1:], right)
        heads[left_sentence, after] = left_head
        heads[right_sentence, before] = right_head
        opened = np.hstack(
            [[left_sentence, left_head, after], [right_sentence, before, right_head]]
        )
        sentence, start, end = opened
        middle = split(left_by_start, right_by_end, opened)
        left = np.hstack([[left_sentence, after, left_end], [sentence, start, middle]])
        right = np.hstack([[right_sentence, right_start, before], [sentence, middle + 1, end]])


def _of_several_words(runs: NDArray[np.int64]) -> NDArray[np.int64]:
    _, start, end = runs
    return runs[:, start < end]
