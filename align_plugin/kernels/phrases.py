"""The phrase segmentation of one sentence, as an HMM over labels.

    score[t + 1, l] = weights[word t, l] + max over k of (score[t, k] + transitions[k, l])

``weights`` is (classes, LABELS) and ``transitions`` (LABELS, LABELS), both logarithms.
"""

from .jit import helper, inline
from .layout import LABELS, VIEWS, Bytes, Floats, Ints, Longs

_SINGLE = 3
"""The label of a one-word phrase; a sentence starts as if after one."""
_LABEL_BITS = (LABELS - 1).bit_length()


@inline
def _pack_origin(label: int, origin: int) -> int:
    """One integer holds, for each label, the best label before it."""
    return origin << _LABEL_BITS * label


@inline
def _origin_of(origins: int, label: int) -> int:
    return origins >> _LABEL_BITS * label & LABELS - 1


@helper
def segment(
    tokens: Ints, ids: Ints, weights: Floats, transitions: Floats, labels: Bytes, scores: Floats,
    origins: Longs,
) -> None:  # fmt: skip
    """Fill ``labels`` with the likeliest labelling. ``scores`` and ``origins`` are scratch."""
    for label in range(LABELS):
        scores[label] = 0 if label == _SINGLE else -1e30
    for position in range(len(tokens)):
        origins[position] = 0
        for label in range(LABELS):
            first = 2 * (label & 1)  # only this label and the next may come before
            one = scores[first] + transitions[first, label]
            other = scores[first + 1] + transitions[first + 1, label]
            origins[position] |= _pack_origin(label, first + (other > one))
            scores[LABELS + label] = max(one, other) + weights[ids[tokens[position], VIEWS], label]
        for label in range(LABELS):
            scores[label] = scores[LABELS + label]
    label = _SINGLE if scores[_SINGLE] >= scores[2] else 2
    for position in range(len(tokens) - 1, -1, -1):
        labels[position] = label
        label = _origin_of(origins[position], label)


@helper
def log_weight(
    tokens: Ints, ids: Ints, weights: Floats, transitions: Floats, labels: Bytes, start: int,
    stop: int,
) -> float:  # fmt: skip
    """Return the log weight of some positions' labels."""
    result = 0.0
    for position in range(start, min(stop, len(tokens))):
        before = labels[position - 1] if position else _SINGLE
        result += transitions[int(before), labels[position]]
        result += weights[ids[tokens[position], VIEWS], labels[position]]
    return result


@inline
def toggle(labels: Bytes, position: int) -> None:
    """Merge the phrases that meet after a position, or split the one that runs on."""
    labels[position] ^= 2
    labels[position + 1] ^= 1


@inline
def number(labels: Bytes, numbers: Longs) -> None:
    """Give each token the number of its phrase."""
    phrase = 0
    for position in range(len(labels)):
        numbers[position] = phrase
        phrase += labels[position] >> 1


@inline
def count_labels(labels: Bytes, counts: Longs) -> None:
    """Add each pair of successive labels to ``counts``."""
    before = _SINGLE
    for label in labels:
        counts[before, label] += 1
        before = int(label)
