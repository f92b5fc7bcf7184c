"""What is usual in a corpus, and how far a pair is from that.

A doubt of 1 is the limit at the default strictness. The weights of the evidence for a partial
translation are rounded from a logistic regression on spoilt corpora of ten language pairs.
"""

from typing import NamedTuple

import numpy as np

from align_plugin.kernels.layout import Doubles

from .measures import Measures

_ROUNDS = 6
_PRIOR_PAIRS = 20
"""The norms of a corpus of this many pairs are half its own, and half those of ``_PRIOR``."""
_HIGHEST_FIRST_GUESS = 3.5
"""For the low score. The better half may be boilerplate, which scores far higher than the rest."""
_SHORT_STRETCH = 3
"""Where a weak model leaves longer stretches unlinked in most pairs, they say less."""
_UNRELATED_LIMIT = 5.2
_PARTIAL_LIMIT = 10.0


class Norms(NamedTuple):
    """The centre and the spread of the measures of a corpus's good pairs."""

    low_score: float
    """Nine in ten score higher."""
    score_spread: float
    """How far that is below the median."""
    length_ratio: float
    """The log of the target's characters over the source's."""
    length_spread: float
    imbalance: float
    """The target's unlinked share less the source's."""
    imbalance_spread: float
    """For a pair of one token; it falls with the square root of the length."""
    stretch: float
    """The usual number of unlinked tokens in a row."""


_PRIOR = Norms(
    low_score=1.0,
    score_spread=1.0,
    length_ratio=0.0,
    length_spread=0.25,
    imbalance=0.0,
    imbalance_spread=0.8,
    stretch=1.0,
)


class Doubts(NamedTuple):
    """For each pair, the evidence for two faults."""

    unrelated: Doubles
    partial: Doubles


def _length_ratios(measures: Measures) -> Doubles:
    characters = measures["characters"].astype(float)
    return np.asarray(np.log(characters[:, 1] / characters[:, 0]))


def _imbalances(measures: Measures) -> Doubles:
    unlinked = measures["unlinked"].astype(float)
    return np.asarray(unlinked[:, 1] - unlinked[:, 0])


def _root_lengths(measures: Measures) -> Doubles:
    return np.asarray(np.sqrt(measures["tokens"].sum(1, dtype=float)))


def _spread(deviations: Doubles, least: float) -> float:
    """Estimate a standard deviation, unmoved by a fifth of the values being wild."""
    return max(float(np.quantile(np.abs(deviations), 0.8)) / 1.28, least)


def _estimate(good: Measures) -> Norms:
    if not len(good):
        return _PRIOR
    ratios, imbalances = _length_ratios(good), _imbalances(good)
    ratio, imbalance = float(np.median(ratios)), float(np.median(imbalances))
    weight = len(good) / (len(good) + _PRIOR_PAIRS)

    def blended(own: float, prior: float) -> float:
        return weight * own + (1 - weight) * prior

    low_score, median_score = np.quantile(good["score"], [0.1, 0.5]).tolist()
    length_spread = _spread(ratios - ratio, least=0.1)
    imbalance_spread = _spread((imbalances - imbalance) * _root_lengths(good), least=0.3)
    return Norms(
        blended(max(low_score, 0), _PRIOR.low_score),
        blended(median_score - low_score, _PRIOR.score_spread),
        ratio,
        blended(length_spread, _PRIOR.length_spread),
        imbalance,
        blended(imbalance_spread, _PRIOR.imbalance_spread),
        float(np.median(good["stretch"].max(1))),
    )


def doubts(measures: Measures, norms: Norms) -> Doubts:
    """Weigh pairs that have been aligned."""
    roots = _root_lengths(measures)
    shortfall = norms.low_score - measures["score"].astype(float)
    # A score is a mean over tokens, so a long pair's says more.
    unrelated = shortfall * roots / (_UNRELATED_LIMIT * np.sqrt(max(norms.score_spread, 0.8)))

    longer = (_length_ratios(measures) - norms.length_ratio) / norms.length_spread
    less_linked = (_imbalances(measures) - norms.imbalance) * roots / norms.imbalance_spread
    target_has_more = 1.3 * longer.clip(-5, 5) + 0.6 * less_linked.clip(-5, 5)
    usual = max(np.sqrt(norms.stretch) - np.sqrt(_SHORT_STRETCH), 0)
    by_side = []
    for side, has_more in enumerate((-target_has_more, target_has_more)):
        stretch = 2.6 * (np.sqrt(measures["stretch"][:, side].astype(float)) - usual)
        chance = 1.1 * np.log(measures["tokens"][:, side].astype(float) / 15)  # of a long stretch
        by_side.append(has_more + stretch - chance + 1.3 * shortfall.clip(min=-1))
    return Doubts(unrelated, np.maximum(*by_side) / _PARTIAL_LIMIT)


def find_norms(sample: Measures) -> Norms:
    """Estimate the norms from the better half, and then from all that those norms accept.

    So even a corpus that is half noise is judged by its translations. Repeated pairs count once.
    """
    sample = np.unique(sample[np.isfinite(sample["score"]) & ~sample["is_same"]])
    if not len(sample):
        return _PRIOR
    norms = _estimate(sample[sample["score"] >= np.median(sample["score"])])
    norms = norms._replace(low_score=min(norms.low_score, _HIGHEST_FIRST_GUESS))
    for _ in range(_ROUNDS):
        norms = _estimate(sample[np.maximum(*doubts(sample, norms)) <= 1])
    return norms
