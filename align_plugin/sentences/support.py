"""Whether the words agree with a path. Lengths alone can lead a path through unrelated texts.

The words agree where the nearby target sentence that best explains a source sentence is in its
group. *Support* is 0 if that is as common as by chance, and 1 if it is always so.
"""

from typing import NamedTuple

import numpy as np

from align_plugin.kernels.lattice import Band
from align_plugin.kernels.layout import Doubles, Floats, sum_by_group

from .paths import Path

ENOUGH = 0.58
"""For a whole document. The search finds some agreement even in texts that are unrelated."""
DOUBT = 0.25
"""Confidences are multiplied by this where support is lacking."""

_RIVALS = 5
_NEIGHBOURS = 41
_ENOUGH_NEARBY = 0.45


class Support(NamedTuple):
    """For each step of a path, its agreements beyond chance, and the most that it could have."""

    gained: Doubles
    possible: Doubles

    @classmethod
    def of(cls, band: Band, scores: Floats, path: Path) -> "Support":
        points = path.points
        steps = np.arange(len(path.sizes)).repeat(path.sizes[:, 0])
        rows = np.flatnonzero(path.paired[steps])
        steps = steps[rows]
        firsts, stops = points[steps, 1, None], points[steps + 1, 1, None]
        columns = (firsts + stops) // 2 + np.arange(-_RIVALS, _RIVALS + 1)
        band_stops = np.minimum(band.stops[rows, None], points[-1, 1])
        exists = (columns >= band.starts[rows, None]) & (columns < band_stops)
        cells = np.where(exists, (band.offsets[rows] - band.starts[rows])[:, None] + columns, 0)
        values = np.where(exists, scores[cells, 1, 0], -np.inf)
        is_best = values == values.max(axis=1, keepdims=True)
        in_group = (columns >= firsts) & (columns < stops)
        hits = (is_best & in_group).sum(axis=1) / is_best.sum(axis=1)
        chances = in_group.sum(axis=1) / exists.sum(axis=1)
        size = len(path.sizes)
        return cls(
            sum_by_group(steps, hits - chances, size), sum_by_group(steps, 1 - chances, size)
        )

    @property
    def overall(self) -> float:
        """That of the whole path. It is 1 if no sentence has a rival."""
        possible = self.possible.sum()
        return float(self.gained.sum() / possible) if possible else 1.0

    def doubted(self, path: Path) -> Path:
        """Lower the confidences of a path's groups in the stretches that lack support."""
        margins = self.gained - _ENOUGH_NEARBY * self.possible
        nearby = np.convolve(margins, np.ones(_NEIGHBOURS))[_NEIGHBOURS // 2 :][: len(margins)]
        lacking = path.paired & (nearby < 0)
        return path._replace(confidences=np.where(lacking, DOUBT, 1) * path.confidences)
