"""Precision against recall as the threshold moves (Graça et al. 2010, section 4.2)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from align_plugin.aligner import Aligner, model_of
from align_plugin.corpus.pairs import Pairs
from align_plugin.errors import InputError
from align_plugin.gold import Gold, check_fit, labelled_only
from align_plugin.kernels.layout import Floats, Longs, pack_key

from .matching import judged_pairs

THRESHOLDS = np.arange(1, 100) / 100


class Cells(NamedTuple):
    """Some cells' confidences, and what the gold says of each."""

    confidences: Floats
    sure: NDArray[np.bool_]
    possible: NDArray[np.bool_]

    @classmethod
    def at(cls, places: NDArray[np.integer], confidences: Floats, gold: Gold) -> "Cells":
        """Look up (cells, 2) indices in the gold."""
        keys = pack_key(*places.astype(np.int64).T)
        kinds = (
            np.array(list(kind), np.int64).reshape(-1, 2) for kind in (gold.sure, gold.possible)
        )
        return cls(confidences, *(np.isin(keys, pack_key(*links.T)) for links in kinds))

    @classmethod
    def of(cls, matrix: Floats, gold: Gold) -> "Cells":
        """Take the cells of a pair that could become links."""
        return cls.at(np.argwhere(matrix > 0), matrix[matrix > 0], gold)

    @classmethod
    def join(cls, parts: Sequence["Cells"]) -> "Cells":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def counts(self, thresholds: NDArray[np.floating]) -> Longs:
        """Return (thresholds, 3): the links above each, and how many are sure and possible."""
        order = np.argsort(-self.confidences)
        above = np.searchsorted(-self.confidences[order], -thresholds.astype(np.float32))
        marks = np.stack([np.ones_like(self.sure), self.sure, self.possible], 1)[order]
        return np.concatenate([np.zeros((1, 3), np.int64), marks.cumsum(0)])[above]


@dataclass(frozen=True)
class Curve:
    """Precision and recall as the threshold moves.

    Args:
        thresholds: Those from 0.01 to 0.99 that leave any link.
        precision: The precision at each.
        recall: The recall at each.
        area: The sum of precision times the gain in recall, over every confidence that occurs.
    """

    thresholds: tuple[float, ...]
    precision: tuple[float, ...]
    recall: tuple[float, ...]
    area: float


def precision_recall_curve(gold: Iterable[Gold], matrices: Iterable[ArrayLike]) -> Curve:
    """Trace precision against recall.

    Args:
        gold: The reference links of the first pairs.
        matrices: The (source length, target length) confidences of at least as many pairs.

    Returns:
        The curve, with its area.

    Raises:
        InputError: If there is no labelled gold, or it does not fit the matrices.
    """
    references = list(gold)
    arrays = [np.asarray(matrix, np.float32) for matrix in islice(matrices, len(references))]
    if not references or any(array.ndim != 2 for array in arrays):
        raise InputError("a curve needs gold, and a two-dimensional matrix for each of its pairs")
    check_fit(references, [array.shape for array in arrays])
    parts = labelled_only(references, map(Cells.of, arrays, references))
    if not parts:
        raise InputError("a curve needs gold, but none of these pairs is labelled")
    cells = Cells.join(parts)
    sure = max(sum(len(each.sure) for each in references), 1)
    steps = np.unique(np.append(cells.confidences, np.float32(0)))[-2::-1]
    links, found, possible = cells.counts(steps).T
    area = float(np.sum(possible / links * np.diff(found, prepend=0)) / sure)
    counts = cells.counts(THRESHOLDS)
    links, found, possible = counts[counts[:, 0] > 0].T
    columns = THRESHOLDS[: len(links)], possible / links, found / sure
    thresholds, precision, recall = (tuple(column.tolist()) for column in columns)
    return Curve(thresholds, precision, recall, area)


def thresholded(aligner: Aligner) -> Aligner:
    """Return the aligner, with a rule that has a threshold in place of Viterbi decoding."""
    if model_of(aligner).config.viterbi:
        return aligner.with_options(decode="soft-union")
    return aligner


def curve_area(aligner: Aligner, pairs: Pairs, gold: Iterable[Gold]) -> float:
    """Measure an aligner by the area under its precision-recall curve.

    To stop training when it stops rising, pass ``Aligner.fit`` the argument
    ``validate=lambda aligner: curve_area(aligner, pairs, gold)``.

    Args:
        aligner: A trained aligner.
        pairs: A text that starts with the gold pairs.
        gold: Their reference links.

    Returns:
        The area, between 0 and 1.

    Raises:
        InputError: If the gold does not fit the pairs.
        ModelError: If the aligner has no model.
    """
    references = list(gold)
    posteriors = thresholded(aligner).posteriors_many(judged_pairs(pairs, references))
    labelled = labelled_only(references, references)
    return precision_recall_curve(labelled, (each.matrix for each in posteriors)).area
