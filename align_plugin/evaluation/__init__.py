"""Judging and improving alignments: scores against gold, curves, tuning and filtering."""

from align_plugin.formats.gold import read_gold
from align_plugin.gold import Gold

from .curves import Curve, curve_area, precision_recall_curve
from .filtering import PairScore, score_pairs
from .judging import Verdict, judge_pairs
from .matching import gold_pairs
from .plot import plot_curves
from .reports import Report, report, signature
from .scores import Score, evaluate
from .tuning import Tuning, tune

__all__ = [
    "Curve",
    "Gold",
    "PairScore",
    "Report",
    "Score",
    "Tuning",
    "Verdict",
    "curve_area",
    "evaluate",
    "gold_pairs",
    "judge_pairs",
    "plot_curves",
    "precision_recall_curve",
    "read_gold",
    "report",
    "score_pairs",
    "signature",
    "tune",
]
