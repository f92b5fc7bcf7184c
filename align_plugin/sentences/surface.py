"""What lengths, punctuation and paragraphs say about groups, and how that is learned from paths."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from align_plugin.kernels.lattice import LONGEST_RUN, GroupModel, Runs
from align_plugin.kernels.layout import Doubles, Floats, Ints, Longs, sum_by_group

from .paths import Path
from .text import (
    BOUNDARY_KINDS,
    ENDING,
    MARK_BITS,
    PARAGRAPH_BREAK,
    QUOTE_AFTER,
    QUOTE_BEFORE,
    Text,
)

_SIZES = range(1, LONGEST_RUN + 1)
SHAPES = np.array([(rows, columns) for rows in _SIZES for columns in _SIZES], np.int32)

_ONE_TO_ONE, _MERGE = -0.5, -1.5
"""The usual log weight of a group of two sentences, and what each further one adds to it."""
_LEARNED_SHARE = 0.25
"""Of a shape's log weight. A shape that is rare would otherwise get rarer with each round."""
_SHAPE_PSEUDO_COUNTS = 30

_FREEDOM = 4.0
_BACKGROUND_FREEDOM = 20.0
_USUAL_SPREAD, _USUAL_BACKGROUND_SPREAD = 0.2, 0.7
"""Of the log length ratio of a group of mean size, and of the log length of a sentence."""
_SPREAD_MARGIN = 1.8
"""A spread is this many median deviations."""
_SHRINKING = 0.5
"""The spread of a group falls with this power of its length."""
_PSEUDO_COUNTS = 10

_USUAL_AGREEMENT = 0.6
"""Before any learning, the two runs of this share of groups have like marks and boundaries."""
_AGREEMENT_PSEUDO_COUNTS = 100
_MOST_AGREEMENT = 3.0
_AGREEING_FIELDS = ENDING, QUOTE_BEFORE, QUOTE_AFTER, PARAGRAPH_BREAK
_MARK_WEIGHT, _BOUNDARY_WEIGHT = 0.3, 0.6
"""The words say much the same, so these are discounted."""
_PARAGRAPH_ODDS = 0.2
"""Before any learning, a paragraph break multiplies the odds of a boundary's lying inside a run."""


def _shape_weights(sizes: Longs) -> Doubles:
    """Return the log weight of each shape, given the sizes of the groups found so far."""
    usual = _ONE_TO_ONE + _MERGE * (SHAPES.sum(axis=1) - 2)
    shapes = (sizes[:, 0] - 1) * LONGEST_RUN + sizes[:, 1] - 1
    counts = np.bincount(shapes, minlength=len(SHAPES)) + _SHAPE_PSEUDO_COUNTS * np.exp(usual)
    learned = np.log(counts / counts.sum())
    return np.asarray(_LEARNED_SHARE * learned + (1 - _LEARNED_SHARE) * usual)


def _log_student(deviation: Doubles | float, spread: float, freedom: float) -> Doubles:
    constant = math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)
    constant -= math.log(spread * math.sqrt(freedom * math.pi))
    return np.asarray(constant - (freedom + 1) / 2 * np.log1p((deviation / spread) ** 2 / freedom))


def _sums_of_runs(values: Doubles) -> Doubles:
    """Return (sentences, LONGEST_RUN) sums. Those that pass the end repeat the last value."""
    places = np.arange(len(values))[:, None] + np.arange(LONGEST_RUN)
    return values.take(places, mode="clip").cumsum(axis=1)


def _last_of_runs(values: Ints) -> Ints:
    """Return (sentences, LONGEST_RUN): the value of each run's last sentence."""
    return values.take(np.arange(len(values))[:, None] + np.arange(LONGEST_RUN), mode="clip")


class Features:
    """The runs of one side, as far as they do not depend on learning."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.log_length = np.log(_sums_of_runs(text.lengths)).astype(np.float32)
        self.marks = np.bitwise_or.accumulate(_last_of_runs(text.marks), axis=1)
        self.boundary = _last_of_runs(text.boundaries)
        log_size = self.log_length - np.float32(math.log(text.lengths.mean()))
        self.precision = np.exp(_SHRINKING / 2 * log_size).astype(np.float32)
        self._weight = (np.log(self.precision) - self._background() / 2).astype(np.float32)

    def _background(self) -> Floats:
        """Return the log density of each run's log length among runs of its size."""
        densities = np.empty_like(self.log_length)
        for size in _SIZES:
            deviations = self.log_length[:, size - 1] - self.log_length[:, size - 1].mean(
                dtype=float
            )
            squares = np.square(deviations).sum(dtype=float)
            squares += _PSEUDO_COUNTS * _USUAL_BACKGROUND_SPREAD**2 / size
            spread = 0.9 * math.sqrt(squares / (len(deviations) + _PSEUDO_COUNTS))
            densities[:, size - 1] = _log_student(deviations, spread, _BACKGROUND_FREEDOM)
        return densities

    def runs(self, boundary_odds: Doubles, spread: float) -> Runs:
        """Return the runs, given the log odds of each kind of boundary's lying inside one."""
        odds = boundary_odds[self.text.boundaries]
        weight = self._weight.copy()
        weight[:, 1:] += _sums_of_runs(odds)[:, :-1]
        precision = self.precision / np.float32(math.sqrt(spread))
        return Runs(self.log_length, precision, weight, self.marks, self.boundary)


@dataclass(frozen=True)
class _Groups:
    """The groups of all paths, with their sentences counted through all documents."""

    documents: Longs
    starts: Longs
    sizes: Longs

    @classmethod
    def of(cls, sides: Sequence[Features], paths: Sequence[Path]) -> "_Groups":
        documents = [np.zeros(0, np.int64)]
        starts = [np.zeros((0, 2), np.int64)]
        sizes = [np.zeros((0, 2), np.int64)]
        for number, path in enumerate(paths):
            firsts = [side.text.documents[number].start for side in sides]
            starts.append(path.points[:-1][path.paired] + firsts)
            sizes.append(path.sizes[path.paired])
            documents.append(np.full(len(sizes[-1]), number))
        return cls(np.concatenate(documents), np.concatenate(starts), np.concatenate(sizes))

    def values(self, table: NDArray[Any], side: int) -> NDArray[Any]:
        """Look up one side's runs in a (sentences, LONGEST_RUN) table."""
        return table[self.starts[:, side], self.sizes[:, side] - 1]


def _boundary_odds(text: Text, starts: Longs, sizes: Longs) -> Doubles:
    """Return how each kind of boundary changes the log odds of lying inside a run."""
    inside, seen = np.zeros(BOUNDARY_KINDS), np.zeros(BOUNDARY_KINDS)
    for more in range(LONGEST_RUN):
        seen += np.bincount(text.boundaries[starts[sizes > more] + more], minlength=len(seen))
        inside += np.bincount(text.boundaries[starts[sizes > more + 1] + more], minlength=len(seen))
    usual_odds = (inside.sum() + 1) / (seen.sum() - inside.sum() + 4)
    odds = np.where(np.arange(BOUNDARY_KINDS) & PARAGRAPH_BREAK, _PARAGRAPH_ODDS, 1) * usual_odds
    chances = (inside + _PSEUDO_COUNTS * odds / (1 + odds)) / (seen + _PSEUDO_COUNTS)
    return np.asarray(np.log(chances / (1 - chances) / usual_odds))


def _agreement(source: Ints, target: Ints, fields: Sequence[int], groups: _Groups) -> Floats:
    """Return the log likelihood ratio of each pair of values, given each side's values of runs.

    ``fields`` are the masks of the parts of a value, which are taken to be independent.
    """
    values = np.arange(1 << max(fields).bit_length())
    ratios = np.zeros((len(values), len(values)))
    for field in fields:
        shares = []
        for side in (source, target):
            counts = np.bincount(side[:, 0] & field, minlength=field + 1) + 0.01
            shares.append(counts / counts.sum())
        agreeing = _USUAL_AGREEMENT * np.minimum(*shares)
        others = np.outer(shares[0] - agreeing, shares[1] - agreeing) / (1 - agreeing.sum())
        joint = _AGREEMENT_PSEUDO_COUNTS * (np.diag(agreeing) + others)
        np.add.at(joint, (groups.values(source, 0) & field, groups.values(target, 1) & field), 1)
        joint /= joint.sum()
        ratio = np.log(joint / np.outer(joint.sum(axis=1), joint.sum(axis=0)))
        ratios += ratio.clip(-_MOST_AGREEMENT, _MOST_AGREEMENT)[
            np.ix_(values & field, values & field)
        ]
    return ratios.astype(np.float32)


class Surface:
    """The weights of groups, apart from their words, as learned from each document's path.

    With no paths, they are the usual ones. ``log_ratios`` has each document's ratio of lengths,
    and is learned anew if there are any groups.
    """

    def __init__(
        self, sides: Sequence[Features], paths: Sequence[Path], log_ratios: Doubles
    ) -> None:
        source, target = sides
        groups = _Groups.of(sides, paths)
        excess = groups.values(target.log_length, 1) - groups.values(source.log_length, 0)
        precision = groups.values(source.precision, 0) * groups.values(target.precision, 1)
        self.log_ratios = log_ratios
        spread = _USUAL_SPREAD
        if len(excess):
            weights = np.square(precision, dtype=float)
            overall = np.average(excess, weights=weights)
            sums = sum_by_group(groups.documents, weights * excess, len(paths))
            totals = sum_by_group(groups.documents, weights, len(paths))
            self.log_ratios = (sums + _PSEUDO_COUNTS * overall) / (totals + _PSEUDO_COUNTS)
            deviations = np.abs(excess - self.log_ratios[groups.documents]) * precision
            seen = len(excess) * _SPREAD_MARGIN * float(np.median(deviations))
            spread = (seen + _PSEUDO_COUNTS * spread) / (len(excess) + _PSEUDO_COUNTS)
            spread = max(spread, _USUAL_SPREAD / 4)

        self._priors = _shape_weights(groups.sizes) + _log_student(0.0, spread, _FREEDOM)
        bits = [1 << bit for bit in range(MARK_BITS)]
        self._marks = _MARK_WEIGHT * _agreement(source.marks, target.marks, bits, groups)
        self._boundaries = _BOUNDARY_WEIGHT * _agreement(
            source.boundary, target.boundary, _AGREEING_FIELDS, groups
        )
        self.source, self.target = (
            side.runs(_boundary_odds(side.text, groups.starts[:, n], groups.sizes[:, n]), spread)
            for n, side in enumerate(sides)
        )

    def model(self, log_ratio: float, most_sentences: int = 2 * LONGEST_RUN) -> GroupModel:
        """Return the model of groups that have at most so many sentences."""
        kept = SHAPES.sum(axis=1) <= most_sentences
        return GroupModel(
            SHAPES[kept],
            self._priors[kept],
            float(log_ratio),
            _FREEDOM,
            self._marks,
            self._boundaries,
        )
