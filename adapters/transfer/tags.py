"""Transfer of values that belong to single words: tags and morphology."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .links import Matrix
from .votes import Votes

Values = Sequence[str | None]

_CERTAIN = 0.99
"""A link this strong is never overruled."""
_LINK_WEIGHT = 0.5
"""The weight of a token's own links against the votes for its type."""


class Tag(NamedTuple):
    """The value of one target word."""

    value: str | None = None
    confidence: float = 0.0
    filled: bool = False


def _keys(words: Sequence[str], index: int) -> list[str]:
    """Return a word's classes: all words, its kind of character, its endings, and itself."""
    word = unicodedata.normalize("NFC", words[index])
    kind = unicodedata.category(word[0])
    if index == 0 and kind == "Lu":
        kind = "Ll"  # a capital says nothing here
    word = word.casefold()
    endings = [f"{kind} -{word[-size:]}" for size in (2, 3) if len(word) > size + 1]
    return ["", kind, *endings, f"{kind} ={word}"]


def transfer_tags(values: Values, matrix: Matrix, threshold: float) -> list[Tag]:
    """Give each target word the value of its strongest link, if that is above the threshold."""
    known = matrix * np.array([value is not None for value in values]).reshape(-1, 1)
    if not known.size:
        return [Tag()] * matrix.shape[1]
    return [
        Tag(values[i], float(known[i, j])) if known[i, j] > threshold else Tag()
        for j, i in enumerate(known.argmax(axis=0).tolist())
    ]


def count_tags(votes: Votes, words: Sequence[str], values: Values, matrix: Matrix) -> None:
    """Add a pair's links to the votes. A link counts less if its source word has a better one."""
    best = matrix.max(axis=1, initial=0)
    for j, tag in enumerate(matrix.T):
        keys = _keys(words, j)
        for i in np.flatnonzero(tag).tolist():
            if (value := values[i]) is not None:
                votes.add(keys, value, float(tag[i] ** 3 / best[i]))


def complete_tags(
    votes: Votes, words: Sequence[str], values: Values, matrix: Matrix, threshold: float
) -> list[Tag]:
    """Let the votes fill in unlinked words and overrule weak links."""
    tags = transfer_tags(values, matrix, threshold)
    for j, tag in enumerate(tags):
        if tag.confidence >= _CERTAIN:
            continue
        scores = votes.shares(_keys(words, j))
        for i in np.flatnonzero(matrix[:, j]).tolist():
            if (value := values[i]) is not None:
                scores[value] = scores.get(value, 0.0) + _LINK_WEIGHT * float(matrix[i, j])
        if scores and (winner := max(scores, key=scores.__getitem__)) != tag.value:
            tags[j] = Tag(winner, scores[winner] / sum(scores.values()), filled=True)
    return tags
