"""Weights of groups of sentences, sums over paths of groups, and the best path."""

import math

from .jit import helper, inline, kernel
from .lattice import (
    IMPOSSIBLE,
    PAIRING,
    SOURCE_ALONE,
    SOURCE_GAP,
    TARGET_ALONE,
    TARGET_GAP,
    Band,
    Gaps,
    GroupModel,
    Runs,
    RunScores,
)
from .layout import DoubleRows, Doubles, FloatRows, IntRows, Ints

_NEGLIGIBLE = -16.0
"""The log of a term's share of the largest one, below which it is not added."""


@inline
def _cell(band: Band, row: int, column: int) -> int:
    return int(band.offsets[row] + column - band.starts[row])


@inline
def _has(band: Band, row: int, column: int) -> bool:
    return 0 <= row < len(band.starts) and band.starts[row] <= column < band.stops[row]


@helper
def _add(first: float, second: float) -> float:
    """Add two weights that are given as logs."""
    larger, smaller = max(first, second), min(first, second)
    if smaller - larger < _NEGLIGIBLE or larger < IMPOSSIBLE / 2:
        return larger
    return larger + math.log(1 + math.exp(smaller - larger))


@inline
def _share(log_share: float) -> float:
    return math.exp(log_share) if log_share > _NEGLIGIBLE else 0.0


@inline
def _words(band: Band, scores: RunScores, row: int, column: int, rows: int, columns: int) -> float:
    total = 0.0
    for step in range(columns):
        total += scores[_cell(band, row, column + step), 0, rows - 1]
    for step in range(rows):
        total += scores[_cell(band, row + step, column), 1, columns - 1]
    return total


@kernel
def weigh(
    band: Band, source: Runs, target: Runs, model: GroupModel, scores: RunScores, out: FloatRows
) -> None:
    """Write the log weight of each shape at each cell. ``scores`` may be empty."""
    for i in range(len(band.starts)):
        for j in range(band.starts[i], band.stops[i]):
            cell = _cell(band, i, j)
            for shape in range(len(model.shapes)):
                rows, columns = model.shapes[shape, 0], model.shapes[shape, 1]
                fits = (
                    _has(band, i + rows, j + columns)
                    and j >= band.starts[i + rows - 1]
                    and j + columns <= band.stops[i]
                )
                if not fits:
                    out[cell, shape] = IMPOSSIBLE
                    continue
                a, b = rows - 1, columns - 1
                excess = target.log_length[j, b] - source.log_length[i, a] - model.log_ratio
                excess *= source.precision[i, a] * target.precision[j, b]
                weight = -(model.freedom + 1) / 2 * math.log(1 + excess * excess / model.freedom)
                weight += model.priors[shape] + source.weight[i, a] + target.weight[j, b]
                weight += model.marks[source.marks[i, a], target.marks[j, b]]
                weight += model.boundaries[source.boundary[i, a], target.boundary[j, b]]
                if len(scores):
                    weight += _words(band, scores, i, j, rows, columns)
                out[cell, shape] = weight


@helper
def _forward(
    band: Band, shapes: IntRows, weights: FloatRows, gaps: Gaps, sums: DoubleRows, terms: Doubles
) -> None:
    """Fill ``sums`` with the log weight of reaching each cell.

    At PAIRING it is that of all states together, and in a gap's column that of going on in the gap.
    """
    for i in range(len(band.starts)):
        for j in range(band.starts[i], band.stops[i]):
            paired = source_gap = target_gap = IMPOSSIBLE
            if i == 0 and j == 0:
                paired = 0.0
            for shape in range(len(shapes)):
                terms[shape] = IMPOSSIBLE
                row, column = i - shapes[shape, 0], j - shapes[shape, 1]
                if _has(band, row, column):
                    before = _cell(band, row, column)
                    terms[shape] = sums[before, PAIRING] + weights[before, shape]
                    paired = max(paired, terms[shape])
            if i > 0 and paired > IMPOSSIBLE / 2:
                total = 0.0
                for shape in range(len(shapes)):
                    total += _share(terms[shape] - paired)
                paired += math.log(total)
            if _has(band, i - 1, j):
                before = _cell(band, i - 1, j)
                paired = _add(paired, sums[before, PAIRING] + gaps.single)
                source_gap = sums[before, SOURCE_GAP] + gaps.sentence
            if _has(band, i, j - 1):
                before = _cell(band, i, j - 1)
                paired = _add(paired, sums[before, PAIRING] + gaps.single)
                target_gap = sums[before, TARGET_GAP] + gaps.sentence
            opened = paired + (gaps.opening / 2 if i == 0 and j == 0 else gaps.opening)
            cell = _cell(band, i, j)
            sums[cell, PAIRING] = _add(paired, _add(source_gap, target_gap))
            sums[cell, SOURCE_GAP] = _add(opened, _add(source_gap, target_gap + gaps.switch))
            sums[cell, TARGET_GAP] = _add(opened, _add(target_gap, source_gap + gaps.switch))
            if cell == len(sums) - 1:
                in_gap = _add(source_gap, target_gap) - gaps.opening / 2
                sums[cell, PAIRING] = _add(paired, in_gap)


@kernel
def sum_forward(
    band: Band, shapes: IntRows, weights: FloatRows, gaps: Gaps, sums: DoubleRows, terms: Doubles
) -> None:
    """Leave the log weight of all paths in the last cell's PAIRING of ``sums``."""
    _forward(band, shapes, weights, gaps, sums, terms)


@kernel
def sum_paths(
    band: Band,
    shapes: IntRows,
    gaps: Gaps,
    weights: FloatRows,
    forward: DoubleRows,
    backward: DoubleRows,
    terms: Doubles,
    source_alone: Doubles,
    target_alone: Doubles,
) -> None:
    """Replace log weights with posteriors, and add up each sentence's chance of being alone.

    ``forward`` and ``backward`` are (cells, STATES) scratch, and ``terms`` has one for each shape.
    """
    _forward(band, shapes, weights, gaps, forward, terms)
    last = len(forward) - 1
    whole = forward[last, PAIRING]
    for i in range(len(band.starts) - 1, -1, -1):
        for j in range(band.stops[i] - 1, band.starts[i] - 1, -1):
            cell = _cell(band, i, j)
            reached = forward[cell, PAIRING] - whole
            onward = source_gap = target_gap = IMPOSSIBLE
            for shape in range(len(shapes)):
                terms[shape] = IMPOSSIBLE
                if weights[cell, shape] > IMPOSSIBLE / 2:
                    after = _cell(band, i + shapes[shape, 0], j + shapes[shape, 1])
                    terms[shape] = weights[cell, shape] + backward[after, PAIRING]
                    onward = max(onward, terms[shape])
            total, scale = 0.0, _share(reached + onward)
            for shape in range(len(shapes)):
                term = _share(terms[shape] - onward)
                total += term
                weights[cell, shape] = term * scale
            onward += math.log(total)
            if _has(band, i + 1, j):
                after = _cell(band, i + 1, j)
                single = backward[after, PAIRING] + gaps.single
                onward = _add(onward, single)
                source_gap = backward[after, SOURCE_GAP] + gaps.sentence
                source_alone[i] += _share(reached + single)
                source_alone[i] += _share(forward[cell, SOURCE_GAP] + source_gap - whole)
            if _has(band, i, j + 1):
                single = backward[cell + 1, PAIRING] + gaps.single
                onward = _add(onward, single)
                target_gap = backward[cell + 1, TARGET_GAP] + gaps.sentence
                target_alone[j] += _share(reached + single)
                target_alone[j] += _share(forward[cell, TARGET_GAP] + target_gap - whole)
            backward[cell, PAIRING] = _add(onward, _add(source_gap, target_gap) + gaps.opening)
            backward[cell, SOURCE_GAP] = _add(onward, _add(source_gap, target_gap + gaps.switch))
            backward[cell, TARGET_GAP] = _add(onward, _add(target_gap, source_gap + gaps.switch))
            if cell == last:
                backward[cell, PAIRING] = 0
                backward[cell, SOURCE_GAP] = backward[cell, TARGET_GAP] = -gaps.opening / 2


@kernel
def best_path(
    band: Band,
    shapes: IntRows,
    posteriors: FloatRows,
    source_alone: Doubles,
    target_alone: Doubles,
    best: Doubles,
    steps: Ints,
    path: Ints,
) -> int:
    """Find the path that is expected to have the most sentences in right groups.

    ``best`` and ``steps`` are scratch for each cell. Writes the path's steps from the last to the
    first, each a shape or a sentence alone, and returns how many there are.
    """
    for i in range(len(band.starts)):
        for j in range(band.starts[i], band.stops[i]):
            most, step = (0.0 if i == 0 and j == 0 else IMPOSSIBLE), 0
            if _has(band, i - 1, j):
                most, step = best[_cell(band, i - 1, j)] + source_alone[i - 1], SOURCE_ALONE
            if _has(band, i, j - 1):
                value = best[_cell(band, i, j - 1)] + target_alone[j - 1]
                if value > most:
                    most, step = value, TARGET_ALONE
            for shape in range(len(shapes)):
                rows, columns = shapes[shape, 0], shapes[shape, 1]
                if _has(band, i - rows, j - columns):
                    before = _cell(band, i - rows, j - columns)
                    value = best[before] + posteriors[before, shape] * (rows + columns)
                    if value > most and posteriors[before, shape] > 0:
                        most, step = value, shape
            best[_cell(band, i, j)] = most
            steps[_cell(band, i, j)] = step
    i = len(band.starts) - 1
    j = band.stops[i] - 1
    size = 0
    while i > 0 or j > 0:
        step = steps[_cell(band, i, j)]
        path[size] = step
        size += 1
        if step == SOURCE_ALONE:
            i -= 1
        elif step == TARGET_ALONE:
            j -= 1
        else:
            i -= shapes[step, 0]
            j -= shapes[step, 1]
    return size
