"""Finds a path with no earlier one to go by, in time that is linear in the length of the texts.

Short texts are searched whole. Long ones are followed window by window. Where a window finds no
groups, a stretch of each side is sought farther ahead in the other.
"""

import numpy as np

from align_plugin.kernels.lattice import Band

from . import bands
from .paths import Path
from .stretch import Stretch

_WHOLE_CELLS, _WHOLE_CELLS_WITH_WORDS = 500_000, 60_000
_WINDOW, _RADIUS = 400, 20
_PROBE, _PROBE_WITH_WORDS = 120, 40
_REACH = 1000
"""A probe looks this far beyond the surplus of the side that it searches."""
_MOST_REACH = 20_000
_ENOUGH_ANCHORS = 0.15
"""For a window to count as found: anchors for each sentence of its shorter side."""


def _found(stretch: Stretch, band: Band) -> Path | None:
    """Return the start of the best path, up to an anchor that its forced end has not bent."""
    corner = len(band.starts) - 1, int(band.stops[-1]) - 1
    path, support = stretch.part((0, 0), corner).search(band)
    if support:
        path = support.doubted(path)
    anchors = bands.anchors(path)
    if len(anchors) < max(_ENOUGH_ANCHORS * min(corner), 10):
        return None
    return path.cut(0, int(anchors[len(anchors) * 4 // 5]))


def _window(stretch: Stretch) -> Band:
    """Return the cells near those at which both sides have gone equally far in characters."""
    source = np.exp(stretch.source.log_length[:_WINDOW, 0] + stretch.model.log_ratio).cumsum()
    target = np.exp(stretch.target.log_length[: 5 * _WINDOW, 0]).cumsum()
    columns = np.append(0, np.searchsorted(target, source[source <= target[-1]]))
    return bands.around(np.column_stack([np.arange(len(columns)), columns]), _RADIUS)


def _step(stretch: Stretch, probe: int) -> Path | None:
    if found := _found(stretch, _window(stretch)):
        return found
    rows, columns = stretch.shape
    for reach in (4 * probe, _MOST_REACH):
        across = min(columns, reach, _REACH + max(columns - rows, 0))
        down = min(rows, reach, _REACH + max(rows - columns, 0))
        for shape in ((min(rows, probe), across), (down, min(columns, probe))):
            if found := _found(stretch, bands.rectangle(*shape)):
                return found
    return None


def is_long(rows: int, columns: int) -> bool:
    """Whether so many sentences are too many to compare the words of every pair."""
    return rows * columns > _WHOLE_CELLS_WITH_WORDS and min(rows, columns) > _PROBE_WITH_WORDS


def follow(stretch: Stretch) -> Path:
    """Return a path through the whole stretch."""
    whole, probe = _WHOLE_CELLS, _PROBE
    if stretch.evidence:
        whole, probe = _WHOLE_CELLS_WITH_WORDS, _PROBE_WITH_WORDS
    parts = []
    skip = probe
    while True:
        rows, columns = stretch.shape
        if rows * columns <= whole:
            parts.append(stretch.search(bands.rectangle(rows, columns))[0])
            return Path.join(parts)
        part = _step(stretch, probe)
        if part is None:  # each failure in a row skips more, so that there are few
            part = Path.unpaired(min(skip, rows), min(skip, columns))
            skip *= 2
        else:
            skip = probe
        parts.append(part)
        stretch = stretch.part(part.points[-1], stretch.shape)
