"""Everything that ``align-plugin eval`` says of some links or of a model."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from align_plugin.aligner import Aligner, model_of
from align_plugin.alignment import Alignment, Link
from align_plugin.bounds import check_links
from align_plugin.corpus.corpus import Corpus, encoded
from align_plugin.corpus.pairs import Pairs
from align_plugin.corpus.shard import FACTOR_SEPARATOR
from align_plugin.errors import SettingsError
from align_plugin.gold import Gold, labelled_only
from align_plugin.kernels.layout import VIEWS, Doubles
from align_plugin.model.vocabulary import Vocabulary
from align_plugin.pair import Pair, Tokens
from align_plugin.settings import Settings, resolve
from align_plugin.version import __version__

from .curves import Curve, precision_recall_curve, thresholded
from .matching import judged_pairs, warn_if_misread
from .scores import Score, evaluate, labelled_links

_Text = list[Pair]
_MATRICES = {"combined": "matrix", "forward": "forward", "reverse": "reverse"}


@dataclass(frozen=True)
class Report:
    """The result of ``report``. Rates are fractions of 1; it prints them as percentages.

    Args:
        score: The counts over all links.
        alpha: The weight of precision in ``f_measure``.
        one_to_one: The share of links whose two tokens have no other link.
        gold_one_to_one: The same for the sure links of the gold.
        rare: The score of links with a rare word at either end; None without pairs.
        common: The score of the other links; None without pairs.
        symmetry: The two directions' shared links over all their links; None without an aligner.
        curves: ``combined``, ``forward`` and ``reverse``; empty without an aligner.
    """

    score: Score
    alpha: float
    one_to_one: float
    gold_one_to_one: float
    rare: Score | None = None
    common: Score | None = None
    symmetry: float | None = None
    curves: dict[str, Curve] = field(default_factory=dict)

    @property
    def f_measure(self) -> float:
        return self.score.f_measure(self.alpha)

    def to_dict(self) -> dict[str, Any]:
        """Convert the report for JSON.

        Returns:
            Its fields and rates, as plain values.
        """

        def plain(score: Score) -> dict[str, Any]:
            rates = {name: getattr(score, name) for name in ("precision", "recall", "aer")}
            return {**rates, "f_measure": score.f_measure(self.alpha), **dataclasses.asdict(score)}

        rest = dataclasses.asdict(self)
        del rest["score"]
        parts = {"rare": self.rare, "common": self.common}
        rest |= {name: plain(part) for name, part in parts.items() if part}
        return plain(self.score) | rest

    def __str__(self) -> str:
        lines = [
            str(self.score),
            f"F {100 * self.f_measure:.1f} (alpha {self.alpha:g})",
            f"one-to-one {100 * self.one_to_one:.1f} (gold {100 * self.gold_one_to_one:.1f})",
        ]
        for name, part in [("rare", self.rare), ("common", self.common)]:
            if part:
                rates = str(part) if part.links or part.sure else "none"
                lines.append(f"{name} words: {rates} ({part.links} links, {part.sure} sure)")
        if self.curves:
            areas = (f"{name} {100 * curve.area:.1f}" for name, curve in self.curves.items())
            lines.append(f"curve area: {' '.join(areas)}")
        if self.symmetry is not None:
            lines.append(f"symmetry {100 * self.symmetry:.1f}")
        return "\n".join(lines)


def report(
    gold: Iterable[Gold],
    alignments: Iterable[Iterable[Link]] | None = None,
    *,
    pairs: Pairs | None = None,
    aligner: Aligner | None = None,
    alpha: float = 0.5,
    rare_below: int = 5,
) -> Report:
    """Judge links, or an aligner, in more detail than ``evaluate``.

    Args:
        gold: The reference links of the first pairs.
        alignments: The links to judge; by default, those that ``aligner`` gives ``pairs``.
        pairs: A corpus that starts with the gold pairs. Adds the scores of rare and common words.
        aligner: Adds curves and symmetry; needs ``pairs``.
        alpha: The weight of precision in the F-measure.
        rare_below: A word is rare if it occurs fewer times than this in the aligner's training text
            or, without an aligner, in ``pairs``.

    Returns:
        A report that prints as ``align-plugin eval`` does.

    Raises:
        InputError: If the gold does not fit the links or the pairs.
        SettingsError: If there is nothing to judge, or ``alpha`` is not from 0 to 1.
    """
    all_gold, text = list(gold), None
    references = labelled_only(all_gold, all_gold)
    if pairs is not None:
        pairs = pairs if aligner or isinstance(pairs, Corpus) else Corpus(pairs)
        text = judged_pairs(pairs, all_gold)
    if alignments is None and aligner and text is not None:
        links = [each.links for each in aligner.align_many(text)]
    elif alignments is None or (aligner and text is None):
        raise SettingsError("give alignments to judge, or both an aligner and pairs")
    else:
        links = [Alignment(each).links for _, each in labelled_links(all_gold, alignments)]
    result = Report(
        evaluate(references, links),
        alpha,
        _one_to_one(links),
        _one_to_one([each.sure for each in references]),
    )
    result.score.f_measure(alpha)  # refuses a bad alpha now
    warn_if_misread(references, links)
    if text is None:
        return result
    sides = _vocabularies(aligner, pairs)
    rare, common = _by_rarity(all_gold, links, text, sides, rare_below)
    result = dataclasses.replace(result, rare=rare, common=common)
    if aligner is None:
        return result
    posteriors = list(thresholded(aligner).posteriors_many(text))
    curves = {
        name: precision_recall_curve(references, (getattr(each, matrix) for each in posteriors))
        for name, matrix in _MATRICES.items()
    }
    return dataclasses.replace(result, curves=curves, symmetry=_symmetry(aligner, text))


def signature(
    score: Score, aligner: Aligner | None = None, *, one_based: bool = False, swapped: bool = False
) -> str:
    """Say how a score came about, to publish beside it.

    Args:
        score: The result of ``evaluate``.
        aligner: What made the links, if that is known.
        one_based: As it was given to ``read_gold``.
        swapped: As it was given to ``read_gold``.

    Returns:
        One line of settings, with this package's version.
    """
    marks = [f"pairs:{score.pairs}", f"base:{int(one_based)}"]
    if swapped:
        marks.append("swapped:yes")
    if aligner:
        settings = aligner.settings
        marks += [f"decode:{settings.decode or 'default'}", f"threshold:{settings.threshold:g}"]
        if aligner.has_classifier:
            marks.append("classifier:yes")
    return "|".join([*marks, f"version:{__version__}"])


def _one_to_one(alignments: Sequence[Iterable[Link]]) -> float:
    alone = total = 0
    for links in alignments:
        sources, targets = Counter(i for i, _ in links), Counter(j for _, j in links)
        alone += sum(sources[i] == targets[j] == 1 for i, j in links)
        total += sources.total()
    return alone / max(total, 1)


def _symmetry(aligner: Aligner, text: _Text) -> float:
    both = either = 0
    for batches in aligner.align_directions(text):
        for forward, reverse in zip(*batches, strict=True):
            both += len(set(forward) & set(reverse))
            either += len(set(forward) | set(reverse))
    return both / either if either else 1.0


def _vocabularies(aligner: Aligner | None, pairs: Pairs | None) -> list[Vocabulary]:
    if aligner:
        return [model_of(aligner).source, model_of(aligner).target]
    assert isinstance(pairs, Corpus)
    empty, corpus = Vocabulary.empty(resolve(Settings(classic=True))), encoded(pairs)
    return [empty.extended(side.tokens, side.frequency) for side in (corpus.source, corpus.target)]


def _frequencies(vocabulary: Vocabulary, tokens: Tokens) -> Doubles:
    forms = [each if isinstance(each, str) else FACTOR_SEPARATOR.join(each) for each in tokens]
    return vocabulary.class_frequency[vocabulary.describe(forms).ids[:, VIEWS]]


def _by_rarity(
    gold: list[Gold],
    alignments: Sequence[Sequence[Link]],
    text: _Text,
    sides: list[Vocabulary],
    below: int,
) -> tuple[Score, Score]:
    """Score the labelled pairs' links that have a rare word, and the others."""
    numbered = labelled_only(gold, enumerate(gold, 1))
    parts: dict[bool, tuple[list[Gold], list[list[Link]]]] = {True: ([], []), False: ([], [])}
    for (number, reference), links, pair in zip(numbered, alignments, text, strict=True):
        source, target = (
            _frequencies(side, tokens) < below for side, tokens in zip(sides, pair, strict=True)
        )
        shape, advice = (len(source), len(target)), "give the corpus that was aligned"
        check_links(links, shape, name=f"pair {number}: link", advice=advice)
        for rare, (references, found) in parts.items():
            sure, possible, kept = (
                [(i, j) for i, j in each if (source[i] or target[j]) == rare]
                for each in (reference.sure, reference.possible, links)
            )
            references.append(Gold(sure, possible))
            found.append(kept)
    return evaluate(*parts[True]), evaluate(*parts[False])
