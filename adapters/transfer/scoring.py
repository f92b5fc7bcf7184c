"""Scores projected annotation against gold sentences."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from align_plugin import InputError

from .sentence import Projection, Sentence


@dataclass(frozen=True)
class Scores:
    """Shares from 0 to 1, except the first. None where the layer or its gold is absent."""

    edges_per_sentence: float | None
    edge_precision: float | None
    """Of the projected edges, those whose head is right."""
    uas: float | None
    las: float | None
    """Over all words, punctuation included; subtypes of relations are ignored."""
    tag_accuracy: float | None
    morphology_accuracy: float | None
    """Over all words."""
    span_precision: float | None
    span_recall: float | None
    span_f1: float | None
    """Entities and grouped spans, by exact extent and label."""


def check_words(sentence: Sentence, gold: Sentence) -> None:
    """Raise ``InputError`` unless two sentences have the same words."""
    ours, theirs = (
        [unicodedata.normalize("NFC", "".join(word.split())).casefold() for word in each.words]
        for each in (sentence, gold)
    )
    if ours != theirs:
        at = next(n for n in range(len(ours) + 1) if ours[n : n + 1] != theirs[n : n + 1])
        raise InputError(
            f"the gold sentence differs from the target at word {at + 1}; "
            "both must have the same words, in the same order"
        )


def _spans(sentence: Sentence, group: str | None) -> set[tuple[int, int, str]]:
    spans = sentence.entities if group is None else sentence.groups.get(group)
    return {span[:3] for span in spans or ()}


def _count(projection: Projection, gold: Sentence, counts: Counter[str]) -> None:
    ours, layers = projection.sentence, projection.layers
    for j, head in enumerate(gold.heads if "edges" in layers else ()):
        if head is not None:
            labels = {(each.labels[j] or "").partition(":")[0] for each in (ours, gold)}
            counts["gold heads"] += 1
            counts["edges"] += ours.heads[j] is not None
            counts["heads"] += ours.heads[j] == head
            counts["labels"] += ours.heads[j] == head and len(labels) == 1
    for layer in layers & {"tags", "morphology"}:
        for value, right in zip(getattr(ours, layer), getattr(gold, layer), strict=True):
            counts[f"gold {layer}"] += right is not None
            counts[layer] += right is not None and value == right
    groups: list[str | None] = list(gold.groups) if "groups" in layers else []
    if "entities" in layers and gold.entities is not None:
        groups.append(None)
    for group in groups:
        found, wanted = _spans(ours, group), _spans(gold, group)
        counts.update({"found": len(found), "wanted": len(wanted), "spans": len(found & wanted)})


def evaluate(projections: Iterable[Projection], gold: Sequence[Sentence]) -> Scores:
    """Score projections. ``gold`` covers the first targets, whether or not they were kept."""
    counts = Counter[str]()
    for projection in projections:
        if projection.index < len(gold):
            try:
                check_words(projection.sentence, gold[projection.index])
            except InputError as error:
                raise InputError(f"sentence {projection.index + 1}: {error}") from None
            counts["sentences"] += 1
            _count(projection, gold[projection.index], counts)
    counts["both"] = counts["found"] + counts["wanted"]

    def share(part: str, whole: str, needs: str, factor: int = 1) -> float | None:
        return factor * counts[part] / max(counts[whole], 1) if counts[needs] else None

    return Scores(
        share("edges", "sentences", "gold heads"),
        share("heads", "edges", "gold heads"),
        share("heads", "gold heads", "gold heads"),
        share("labels", "gold heads", "gold heads"),
        share("tags", "gold tags", "gold tags"),
        share("morphology", "gold morphology", "gold morphology"),
        share("spans", "found", "both"),
        share("spans", "wanted", "both"),
        share("spans", "both", "both", 2),
    )
