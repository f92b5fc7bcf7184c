"""Scores the links of predicted Docs against those of their references."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

from spacy.training import Example
from spacy.training.align import get_alignments  # type: ignore[import-not-found]

from align_plugin import Alignment, InputError
from align_plugin.evaluation import Gold, evaluate

from . import user_data
from .extensions import get_links


def score_alignments(examples: Iterable[Example], **_: Any) -> dict[str, float | None]:
    """Return precision, recall and AER as fractions, or None if no reference has links."""
    gold, found = [], []
    for number, example in enumerate(examples, 1):
        stored = user_data.current_links(example.reference)
        sure = get_links("alignment", example.reference)
        if stored is None or sure is None:
            continue
        gold.append(Gold(sure, user_data.unpack(stored.possible).tolist()))
        predicted = get_links("alignment", example.predicted) or Alignment()
        rows = _counterparts(predicted.source, sure.source, number)
        columns = _counterparts(predicted.target, sure.target, number)
        links: list[tuple[int, int]] = []
        for i, j in predicted:
            links.extend(product(rows[i], columns[j]))
        found.append(links)
    if not gold:
        return dict.fromkeys(("align_p", "align_r", "align_aer"))
    score = evaluate(gold, found)
    return {"align_p": score.precision, "align_r": score.recall, "align_aer": score.aer}


def _counterparts(
    predicted: Sequence[str] | None, reference: Sequence[str] | None, number: int
) -> list[list[int]]:
    """Return, for each predicted token, the reference tokens that share characters with it."""
    if predicted is None:
        return []
    if reference is None or predicted == reference:
        return [[i] for i in range(len(predicted))]
    try:
        overlaps, _ = get_alignments(list(predicted), list(reference))
    except ValueError:
        raise InputError(
            f"example {number}: the predicted Doc and the reference differ in their text or "
            "translation; give both the same, or give only the reference a translation"
        ) from None
    return [[i for i in each if not reference[i].isspace()] for each in overlaps]
