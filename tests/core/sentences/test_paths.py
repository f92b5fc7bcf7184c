"""The kernels of sentence alignment against enumeration."""

import math
from collections import Counter

import numpy as np
import pytest

from align_plugin import kernels
from align_plugin.kernels.lattice import IMPOSSIBLE, LONGEST_RUN, STATES, Gaps
from align_plugin.sentences import bands
from align_plugin.sentences.evidence import add_scores, blocks

SHAPES = np.array([(1, 1), (1, 2), (2, 1), (2, 2)], np.int32)
GAPS = Gaps(single=-1.5, opening=-2.0, sentence=-0.3, switch=-0.7)


def all_paths(weights, i=0, j=0, gap=None):
    """Yield the log weight and the steps of each path from a cell. ``gap`` is its side, if any."""
    end = weights.shape[0] - 1, weights.shape[1] - 1
    if (i, j) == end:
        yield (0 if gap is None else -GAPS.opening / 2), []
    moves = [((i, j, k), shape, weights[i, j, k], None) for k, shape in enumerate(SHAPES)]
    for side, shape in enumerate([(1, 0), (0, 1)]):
        step = side, (i, j)[side]
        if gap is None:
            entry = GAPS.opening / 2 if (i, j) == (0, 0) else GAPS.opening
        else:
            entry = 0 if gap == side else GAPS.switch
        moves += [(step, shape, GAPS.single, None), (step, shape, entry + GAPS.sentence, side)]
    for step, (rows, columns), weight, state in moves:
        if i + rows <= end[0] and j + columns <= end[1]:
            for rest, steps in all_paths(weights, i + rows, j + columns, state):
                yield weight + rest, [step, *steps]


@pytest.mark.parametrize("shape", [(1, 1), (3, 3), (2, 4)])
def test_posteriors_are_sums_over_paths(shape):
    rows, columns = shape
    weights = np.random.default_rng(0).normal(size=(rows + 1, columns + 1, 4)).astype(np.float32)
    for k, (height, width) in enumerate(SHAPES):
        weights[rows + 1 - height :, :, k] = weights[:, columns + 1 - width :, k] = IMPOSSIBLE
    expected, total = Counter(), 0.0
    for weight, steps in all_paths(weights):
        total += math.exp(weight)
        expected.update(dict.fromkeys(steps, math.exp(weight)))

    posteriors, alone = weights.reshape(-1, 4).copy(), (np.zeros(rows), np.zeros(columns))
    scratch = np.empty((len(posteriors), STATES)), np.empty((len(posteriors), STATES)), np.empty(4)
    kernels.groups.sum_paths(bands.rectangle(*shape), SHAPES, GAPS, posteriors, *scratch, *alone)
    for step, weight in expected.items():
        found = (
            posteriors.reshape(weights.shape)[step] if len(step) == 3 else alone[step[0]][step[1]]
        )
        assert found == pytest.approx(weight / total, abs=1e-5)


class Matrices:
    """Evidence from a whole matrix for each direction."""

    null, weight = 0.3, 0.5

    def __init__(self, forward, reverse):
        self.forward, self.reverse = forward, reverse

    def fill(self, block, sums):
        forward, reverse = [], []
        for row, first, last in zip(block.reached, *block.columns(block.reached), strict=True):
            rows = slice(*block.source[row : row + 2])
            forward += list(self.forward[rows, block.target[first] : block.target[last]].sum(0))
            for j in range(first, last):
                reverse += list(self.reverse[rows, slice(*block.target[j : j + 2])].sum(1))
        sums.forward[:], sums.reverse[:] = forward, reverse


def test_runs_have_the_scores_of_model_1(monkeypatch):
    monkeypatch.setattr("align_plugin.sentences.evidence._SUMS_AT_ONCE", 100)
    random = np.random.default_rng(0)
    source, target = (np.append(0, random.integers(1, 5, size).cumsum()) for size in (12, 14))
    evidence = Matrices(*random.exponential(size=(2, source[-1], target[-1])))
    band = bands.around(np.array([(n, n * 14 // 12) for n in range(13)]), 3)
    scores = np.zeros((band.offsets[-1], 2, LONGEST_RUN), np.float32)
    for block in blocks(0, band, source, target):
        add_scores(block, [evidence], scores)
    for i, j, more in [(0, 0, 0), (5, 7, 2), (8, 9, 1), (11, 13, 0)]:
        cell = band.offsets[i] + j - band.starts[i]
        forward = evidence.forward[source[i] : source[i + more + 1], target[j] : target[j + 1]]
        reverse = evidence.reverse[source[i] : source[i + 1], target[j] : target[j + more + 1]]
        for direction, means in enumerate([forward.mean(0), reverse.mean(1)]):
            expected = 0.5 * np.log(0.3 + 0.7 * means).sum()
            assert scores[cell, direction, more] == pytest.approx(expected, abs=1e-5)
