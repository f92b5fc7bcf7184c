"""Fits a model's decoding to a little gold, keeping only what cross-validation supports."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from align_plugin.aligner import Aligner, decode_many, model_of, router_of, with_trained
from align_plugin.corpus.pairs import Pairs
from align_plugin.decoding.decoder import decode_candidates
from align_plugin.errors import InputError
from align_plugin.gold import Gold, labelled_only
from align_plugin.kernels.layout import MAX_TOKENS, Floats, Longs
from align_plugin.kernels.network import OUTPUT_BIAS
from align_plugin.model.classifier import Classifier, built_in
from align_plugin.pair import Pair

from .curves import THRESHOLDS, Cells, thresholded
from .learning import Examples, Schedule, fit_classifier, predict
from .matching import judged_pairs, warn_if_misread
from .scores import Score, evaluate

_FOLDS = 5
_FEWEST_FOR_CLASSIFIER = 30
_EPOCHS = 10
_SCHEDULE = Schedule(steps=3000, batch=128, rate=0.003, word_rate=0.01, decay=1.0)
_SMOOTHING = 0.05
"""The width of the bell that averages AER over nearby thresholds, so no lucky one is picked."""


@dataclass(frozen=True)
class Tuning:
    """A tuned aligner, and each choice's score on gold that it was not fitted to.

    Args:
        aligner: The tuned copy.
        kept: Which of the choices it uses.
        threshold: The best threshold without a classifier.
        untuned: The score before tuning.
        with_threshold: The score with a tuned threshold.
        with_classifier: The score with a link classifier, or None if none was tried.
    """

    aligner: Aligner
    kept: Literal["nothing", "threshold", "classifier"]
    threshold: float
    untuned: Score
    with_threshold: Score
    with_classifier: Score | None

    def __str__(self) -> str:
        rows = {"untuned": self.untuned, f"threshold {self.threshold:.2f}": self.with_threshold}
        lines = [f"{name + ':':16}{score}" for name, score in rows.items()]
        lines.append(f"{'classifier:':16}{self.with_classifier or 'not tried'}")
        kept = "nothing, as there was no gain" if self.kept == "nothing" else f"the {self.kept}"
        return "\n".join([*lines, f"kept {kept} (cross-validated on {self.untuned.pairs} pairs)"])


def tune(
    aligner: Aligner,
    pairs: Pairs,
    gold: Iterable[Gold],
    *,
    classifier: bool = True,
    skip_blank: bool = True,
) -> Tuning:
    """Fit a copy of an aligner to gold: pick its threshold, and refit the link classifier.

    Args:
        aligner: A trained aligner. Any classifier from earlier tuning is discarded.
        pairs: A text that starts with the gold pairs.
        gold: Their reference links. About 100 pairs are best.
        classifier: Whether to try a link classifier, which needs at least 30 pairs.
        skip_blank: Whether to leave out pairs without gold links, unless they are ``checked``.
            Otherwise they teach that nothing should be linked there. Pairs that are not
            ``labelled`` are always left out.

    Returns:
        The tuned aligner, and the cross-validated score of each choice.

    Raises:
        InputError: If the gold does not fit the pairs, or fewer than two have sure links.
        ModelError: If the aligner has no model.
    """
    trained = router_of(aligner).require_trained()
    before = with_trained(aligner, trained.with_model(trained.model.untuned()))
    text, references = _annotated(pairs, list(gold), skip_blank)
    sure = np.array([len(each.sure) for each in references])
    links = list(before.align_many(text))
    warn_if_misread(references, links)
    scores = [evaluate([each], [found]) for each, found in zip(references, links, strict=True)]
    untuned = np.array([(each.links, each.sure_found, each.possible_found) for each in scores])

    plain = thresholded(before)
    if model_of(plain).config.decode == "classifier":
        plain = plain.with_options(decode=None).without_classifier()
    matrices = (each.matrix for each in plain.posteriors_many(text))
    threshold, counts = _tune_threshold(list(map(Cells.of, matrices, references)), sure)
    result = Tuning(before, "nothing", threshold, _score(untuned, sure), _score(counts, sure), None)
    best, tuned = untuned, plain.with_options(threshold=threshold)
    if result.with_threshold.aer < result.untuned.aer and tuned.settings != before.settings:
        best = counts
        result = dataclasses.replace(result, aligner=tuned, kept="threshold")
    if not classifier or len(text) < _FEWEST_FOR_CLASSIFIER:
        return result

    trained = router_of(before.with_options(threshold=0.5, decode=None)).require_trained()
    trained = trained.with_recipe(decode="classifier", fewest_tokens=0)
    weights, counts = _tune_classifier(with_trained(before, trained), text, references, sure)
    result = dataclasses.replace(result, with_classifier=_score(counts, sure))
    if not _clearly_better(counts, best, sure):
        return result
    trained = trained.with_model(dataclasses.replace(trained.model, classifier=weights))
    return dataclasses.replace(result, aligner=with_trained(before, trained), kept="classifier")


def _annotated(pairs: Pairs, gold: list[Gold], skip_blank: bool) -> tuple[list[Pair], list[Gold]]:
    text = judged_pairs(pairs, gold)
    gold = labelled_only(gold, gold)
    chosen = [n for n, pair in enumerate(text) if _alignable(pair)]
    if skip_blank:
        chosen = [n for n in chosen if gold[n].possible or gold[n].checked]
    if sum(bool(gold[n].sure) for n in chosen) < 2:
        raise InputError("tuning needs sure links for at least 2 pairs; about 100 are best")
    return [text[n] for n in chosen], [gold[n] for n in chosen]


def _alignable(pair: Pair) -> bool:
    return max(map(len, pair)) <= MAX_TOKENS


def _folds(pairs: int) -> Iterator[tuple[Longs, Longs]]:
    """Yield the pairs to fit to and those to judge. Neighbours share words, so stay together."""
    for held in np.array_split(np.arange(pairs), min(_FOLDS, pairs)):
        yield np.delete(np.arange(pairs), held), held


def _score(counts: Longs, sure: Longs) -> Score:
    """Total (pairs, 3) counts, as ``Cells.counts`` gives them."""
    links, sure_found, possible_found = counts.sum(0).tolist()
    return Score(len(sure), links, int(sure.sum()), sure_found, possible_found)


def _best_threshold(counts: Longs, sure: Longs) -> int:
    """Return a place in THRESHOLDS, given (pairs, thresholds, 3) counts."""
    links, sure_found, possible_found = counts.sum(0).T
    agreement = (sure_found + possible_found) / np.maximum(links + sure.sum(), 1)
    bell = np.exp(-0.5 * ((THRESHOLDS[:, None] - THRESHOLDS) / _SMOOTHING) ** 2)
    smooth = (bell * agreement).sum(1) / bell.sum(1)
    return int(np.argmax(smooth - 1e-9 * abs(THRESHOLDS - 0.5)))


def _tune_threshold(cells: Sequence[Cells], sure: Longs) -> tuple[float, Longs]:
    """Return the best threshold, and each pair's counts at the best one for the other folds."""
    table = np.stack([each.counts(THRESHOLDS) for each in cells])
    folds = (table[held, _best_threshold(table[n], sure[n])] for n, held in _folds(len(cells)))
    return float(THRESHOLDS[_best_threshold(table, sure)]), np.concatenate(list(folds))


def _tune_classifier(
    aligner: Aligner, text: Pairs, gold: list[Gold], sure: Longs
) -> tuple[Classifier, Longs]:
    """Return weights whose best threshold is 0.5, and each pair's cross-validated counts."""
    found = [each for _, some in decode_many(aligner, decode_candidates, text) for each in some]
    cells = [
        Cells.at(each.places[:, :2], np.zeros(len(each.places), np.float32), reference)
        for each, reference in zip(found, gold, strict=True)
    ]
    is_guided = 2 * sum(each.has_similarities for each in found) > len(found)
    start = built_in("guided" if is_guided else "plain")

    def fit(chosen: Longs) -> Floats:
        examples = Examples.of([found[n] for n in chosen], [cells[n] for n in chosen])
        steps = _EPOCHS * len(examples.labels) // _SCHEDULE.batch
        return fit_classifier(
            start, examples, _SCHEDULE._replace(steps=min(steps + 1, _SCHEDULE.steps))
        )

    for rest, held in _folds(len(gold)):
        weights = fit(rest)
        for n in held:
            cells[n].confidences[:] = predict(weights, found[n])
    threshold, counts = _tune_threshold(cells, sure)
    weights = fit(np.arange(len(gold)))
    weights[OUTPUT_BIAS, 0] -= math.log(threshold / (1 - threshold))
    if is_guided:
        return Classifier(guided=weights, tuned=True), counts
    return Classifier(plain=weights, guided=weights, tuned=True), counts


def _clearly_better(counts: Longs, other: Longs, sure: Longs) -> bool:
    """Whether AER is lower than the other's by more than the standard error of the difference."""

    def influence(each: Longs) -> NDArray[np.floating]:
        sizes, hits = each[:, 0] + sure, each[:, 1] + each[:, 2]
        return np.asarray((hits - sizes * hits.sum() / sizes.sum()) / sizes.sum())

    error = math.sqrt(np.square(influence(counts) - influence(other)).sum())
    return _score(other, sure).aer - _score(counts, sure).aer > error
