"""Judging and improving alignments: scores against gold, curves, tuning and filtering."""

from .curves import Curve, curve_area, precision_recall_curve
from .filtering import PairScore, score_pairs
from .gold import Gold, read_gold
from .matching import gold_pairs
from .plot import plot_curves
from .reports import Report, report
from .scores import Score, evaluate
from .tuning import Tuning, tune

__all__ = [
    "Curve",
    "Gold",
    "PairScore",
    "Report",
    "Score",
    "Tuning",
    "curve_area",
    "evaluate",
    "gold_pairs",
    "plot_curves",
    "precision_recall_curve",
    "read_gold",
    "report",
    "score_pairs",
    "tune",
]
