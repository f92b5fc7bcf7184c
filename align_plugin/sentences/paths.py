"""Paths of groups through two texts, and the search for them within a band."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from align_plugin import kernels
from align_plugin.kernels.lattice import (
    LONGEST_RUN,
    PAIRING,
    SOURCE_ALONE,
    STATES,
    TARGET_ALONE,
    Band,
    Gaps,
    GroupModel,
    Runs,
)
from align_plugin.kernels.layout import Doubles, Floats, Longs

NO_SCORES = np.zeros((0, 2, LONGEST_RUN), np.float32)


class Path(NamedTuple):
    """Groups and lone sentences that together cover two texts, in order."""

    sizes: Longs
    """(steps, 2): the sentences that each step takes of the source and of the target."""
    confidences: Doubles

    @classmethod
    def unpaired(cls, sources: int, targets: int, confidence: float = 0.0) -> "Path":
        """Return a path along the diagonal that leaves every sentence alone."""
        places = np.append(np.linspace(0, 1, sources), np.linspace(0, 1, targets))
        sizes = np.repeat([[1, 0], [0, 1]], [sources, targets], axis=0)
        return cls(sizes[np.argsort(places, kind="stable")], np.full(len(places), confidence))

    @classmethod
    def join(cls, paths: Sequence["Path"]) -> "Path":
        sizes = np.concatenate([path.sizes for path in paths])
        return cls(sizes, np.concatenate([path.confidences for path in paths]))

    @property
    def points(self) -> Longs:
        """(steps + 1, 2): the sentences before each step, and then all of them."""
        return np.vstack([[0, 0], self.sizes.cumsum(axis=0)])

    @property
    def paired(self) -> NDArray[np.bool_]:
        """Whether each step has sentences of both sides."""
        return np.asarray(self.sizes.all(axis=1))

    def cut(self, start: int, stop: int) -> "Path":
        return Path(self.sizes[start:stop], self.confidences[start:stop])


def search(
    band: Band, source: Runs, target: Runs, model: GroupModel, gaps: Gaps, scores: Floats
) -> Path:
    """Return the best path within a band."""
    cells, shapes = int(band.offsets[-1]), model.shapes
    posteriors = np.empty((cells, len(shapes)), np.float32)
    kernels.groups.weigh(band, source, target, model, scores, posteriors)

    alone = np.zeros(len(source.marks)), np.zeros(len(target.marks))
    forward, backward = np.empty((cells, STATES)), np.empty((cells, STATES))
    terms = np.empty(len(shapes))
    kernels.groups.sum_paths(band, shapes, gaps, posteriors, forward, backward, terms, *alone)
    del forward, backward

    steps = np.empty(len(alone[0]) + len(alone[1]), np.int32)
    scratch = np.empty(cells), np.empty(cells, np.int32)
    size = kernels.groups.best_path(band, shapes, posteriors, *alone, *scratch, steps)
    steps = steps[:size][::-1]

    sizes = shapes[np.maximum(steps, 0)].astype(np.int64)
    sizes[steps == SOURCE_ALONE] = 1, 0
    sizes[steps == TARGET_ALONE] = 0, 1
    path = Path(sizes, np.zeros(size))
    rows, columns = path.points[:-1].T
    places = band.offsets[rows] + columns - band.starts[rows]
    path.confidences[path.paired] = posteriors[places[path.paired], steps[path.paired]]
    path.confidences[steps == SOURCE_ALONE] = alone[0][rows[steps == SOURCE_ALONE]]
    path.confidences[steps == TARGET_ALONE] = alone[1][columns[steps == TARGET_ALONE]]
    np.minimum(path.confidences, 1, out=path.confidences)
    return path


def total_weight(band: Band, source: Runs, target: Runs, model: GroupModel, gaps: Gaps) -> float:
    """Return the log weight of all paths within a band, apart from their words."""
    cells, shapes = int(band.offsets[-1]), model.shapes
    weights = np.empty((cells, len(shapes)), np.float32)
    kernels.groups.weigh(band, source, target, model, NO_SCORES, weights)
    forward = np.empty((cells, STATES))
    kernels.groups.sum_forward(band, shapes, weights, gaps, forward, np.empty(len(shapes)))
    return float(forward[-1, PAIRING])
