"""Which cells a search looks at: all of them, or those near an earlier path."""

import numpy as np

from align_plugin.kernels.lattice import Band
from align_plugin.kernels.layout import Longs

from .paths import Path

_NEIGHBOURS = 7
_SOUND = 0.5
"""A group is an anchor if so many steps around it are groups of this mean confidence."""
_WIDEST = 512


def _band(starts: Longs, stops: Longs, columns: int) -> Band:
    starts, stops = starts.clip(0, columns), stops.clip(1, columns + 1)
    return Band(starts, stops, np.append(0, np.cumsum(stops - starts)))


def rectangle(rows: int, columns: int) -> Band:
    """Return all cells of so many source and target sentences."""
    return _band(np.zeros(rows + 1, np.int64), np.full(rows + 1, columns + 1), columns)


def around(points: Longs, radius: int) -> Band:
    """Return the cells within ``radius`` sentences of the rectangles between successive points."""
    rows, columns = points.T
    row_numbers = np.arange(rows[-1] + 1)
    first = columns[np.maximum(np.searchsorted(rows, row_numbers, "left") - 1, 0)]
    last = columns[np.minimum(np.searchsorted(rows, row_numbers, "right"), len(rows) - 1)]
    starts = np.minimum(first - radius, first[np.maximum(row_numbers - radius, 0)])
    stops = np.maximum(last + radius, last[np.minimum(row_numbers + radius, rows[-1])]) + 1
    return _band(starts, stops, int(columns[-1]))


def anchors(path: Path) -> Longs:
    """Return the steps that are confident groups among confident groups."""
    sure = np.where(path.paired, path.confidences, 0)
    sums = np.convolve(sure, np.ones(_NEIGHBOURS))[_NEIGHBOURS // 2 :][: len(sure)]
    return np.flatnonzero((sums > _SOUND * _NEIGHBOURS) & (sure > _SOUND))


def widened(path: Path, radius: int, spare_cells: float) -> Band:
    """Return the cells near a path and, as far as ``spare_cells`` go, all between its anchors."""
    points = path.points
    narrow = around(points, radius)
    steps = anchors(path)
    kept = np.unique(np.concatenate([[0, len(points) - 1], steps, steps + 1]))
    between = around(points[kept], radius)
    reach = _WIDEST
    while reach > radius:
        near = around(points, reach)
        starts, stops = (
            np.maximum(near.starts, between.starts),
            np.minimum(near.stops, between.stops),
        )
        band = _band(starts, stops, int(points[-1, 1]))
        if band.offsets[-1] <= narrow.offsets[-1] + spare_cells:
            return band
        reach = reach * 2 // 3
    return narrow
