"""Scores projected annotation against gold sentences."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from align_plugin import InputError

from .sentence import Projection, Sentence


@dataclass(frozen=True)
class Scores:
    """How well projections match gold sentences.

    All but the first are shares from 0 to 1. A score is None where the layer or its gold is absent.
    Words that have no gold value are not scored, and punctuation is. Entities and grouped spans
    are matched by exact extent and label.

    Args:
        edges_per_sentence: The mean number of projected edges in a sentence.
        edge_precision: Of the projected edges, those whose head is right.
        uas: Of all words, those whose head is right.
        las: Of all words, those whose head and relation are right. Subtypes are ignored.
        tag_accuracy: Of all words, those whose tag is right.
        morphology_accuracy: Of all words, those whose features are all right.
        span_precision: Of the projected spans, those that are in the gold.
        span_recall: Of the gold spans, those that were projected.
        span_f1: The harmonic mean of the spans' precision and recall.
    """

    edges_per_sentence: float | None
    edge_precision: float | None
    uas: float | None
    las: float | None
    tag_accuracy: float | None
    morphology_accuracy: float | None
    span_precision: float | None
    span_recall: float | None
    span_f1: float | None


def _comparable_words(sentence: Sentence) -> list[str]:
    """Return the words without differences of spacing, Unicode form and case."""
    unspaced = ("".join(word.split()) for word in sentence.words)
    return [unicodedata.normalize("NFC", word).casefold() for word in unspaced]


def check_words(sentence: Sentence, gold: Sentence) -> None:
    """Raise ``InputError`` unless two sentences have the same words."""
    pairs = zip_longest(_comparable_words(sentence), _comparable_words(gold))
    for number, (ours, theirs) in enumerate(pairs, 1):
        if ours != theirs:
            raise InputError(
                f"the gold sentence differs from the target at word {number}; "
                "both must have the same words, in the same order"
            )


def _spans(sentence: Sentence, group: str | None) -> set[tuple[int, int, str]]:
    spans = sentence.entities if group is None else sentence.groups.get(group)
    return {(span.start, span.stop, span.label) for span in spans or ()}


def _without_subtype(label: str | None) -> str:
    return (label or "").partition(":")[0]


def _count_edges(ours: Sentence, gold: Sentence, counts: Counter[str]) -> None:
    for j, head in enumerate(gold.heads):
        if head is None:
            continue
        counts["gold heads"] += 1
        if ours.heads[j] is not None:
            counts["edges"] += 1
        if ours.heads[j] == head:
            counts["heads"] += 1
            if _without_subtype(ours.labels[j]) == _without_subtype(gold.labels[j]):
                counts["labels"] += 1


def _count(projection: Projection, gold: Sentence, counts: Counter[str]) -> None:
    ours, layers = projection.sentence, projection.layers
    if "edges" in layers:
        _count_edges(ours, gold, counts)
    for layer in layers & {"tags", "morphology"}:
        for value, right in zip(getattr(ours, layer), getattr(gold, layer), strict=True):
            if right is not None:
                counts[f"gold {layer}"] += 1
                if value == right:
                    counts[layer] += 1
    groups: list[str | None] = list(gold.groups) if "groups" in layers else []
    if "entities" in layers and gold.entities is not None:
        groups.append(None)  # which stands for the entities
    for group in groups:
        found, wanted = _spans(ours, group), _spans(gold, group)
        counts.update({"found": len(found), "wanted": len(wanted), "spans": len(found & wanted)})


def evaluate(projections: Iterable[Projection], gold: Sequence[Sentence]) -> Scores:
    """Score projections against gold sentences.

    Args:
        projections: What ``project`` returned. Those past the end of ``gold`` are not scored.
        gold: The right annotation of the first targets, whether or not they were kept.

    Returns:
        The scores of the projected layers.

    Raises:
        InputError: If a gold sentence does not have the words of its target.

    Example:
        >>> from align_plugin.adapters.transfer import Sentence, evaluate, project
        >>> source = Sentence(["black", "cat"], tags=["ADJ", "NOUN"])
        >>> gold = Sentence(["chat", "noir"], tags=["NOUN", "ADJ"])
        >>> projections = project([source], [gold.words], links=[[(1, 0)]])
        >>> evaluate(projections, [gold]).tag_accuracy
        0.5
    """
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

    def share(part: str, whole: str, *, needs: str, factor: int = 1) -> float | None:
        if counts[needs] == 0:
            return None
        return factor * counts[part] / max(counts[whole], 1)

    return Scores(
        edges_per_sentence=share("edges", "sentences", needs="gold heads"),
        edge_precision=share("heads", "edges", needs="gold heads"),
        uas=share("heads", "gold heads", needs="gold heads"),
        las=share("labels", "gold heads", needs="gold heads"),
        tag_accuracy=share("tags", "gold tags", needs="gold tags"),
        morphology_accuracy=share("morphology", "gold morphology", needs="gold morphology"),
        span_precision=share("spans", "found", needs="both"),
        span_recall=share("spans", "wanted", needs="both"),
        span_f1=share("spans", "both", needs="both", factor=2),
    )
