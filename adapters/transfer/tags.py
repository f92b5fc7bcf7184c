"""Transfer of values that belong to single words: tags and morphology."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from .links import Cells
from .votes import Votes

Values = Sequence[str | None]
Word = tuple[str, bool]
"""A word, and whether it starts its sentence."""

_CERTAIN = 0.99
"""A link this strong is never overruled."""
_LINK_WEIGHT = 0.5
"""The weight of a token's own links against the votes for its type."""


class Tags(NamedTuple):
    """The values of a target's words."""

    values: list[str | None]
    confidences: list[float]
    filled: set[int]


def word_keys(context: Word) -> list[str]:
    """Return a word's classes: all words, its kind of character, its endings, and itself."""
    word, is_first = context
    word = unicodedata.normalize("NFC", word)
    kind = unicodedata.category(word[0])
    if is_first and kind == "Lu":
        kind = "Ll"  # a capital says nothing here
    word = word.casefold()
    endings = [f"{kind} -{word[-size:]}" for size in (2, 3) if len(word) > size + 1]
    return ["", kind, *endings, f"{kind} ={word}"]


def transfer_tags(values: Values, links: Cells, size: int, threshold: float) -> Tags:
    """Give each target word the value of its strongest link, if that is above the threshold."""
    found: list[str | None] = [None] * size
    confidences = [0.0] * size
    for i, j, confidence in links:
        if confidence > threshold and confidence > confidences[j] and values[i] is not None:
            found[j], confidences[j] = values[i], confidence
    return Tags(found, confidences, set())


def count_tags(votes: Votes[Word], words: Sequence[str], values: Values, links: Cells) -> None:
    """Add a pair's links to the votes. A link counts less if its source word has a better one."""
    ballots = votes.ballots()
    best = [0.0] * len(values)
    for i, _, confidence in links:
        if confidence > best[i]:
            best[i] = confidence
    for i, j, confidence in links:
        value = values[i]
        if value is not None:
            context = (words[j], j == 0)
            ballots[context, value] += confidence**3 / best[i]


def complete_tags(
    votes: Votes[Word], words: Sequence[str], values: Values, links: Cells, threshold: float
) -> Tags:
    """Let the votes fill in unlinked words and overrule weak links."""
    tags = transfer_tags(values, links, len(words), threshold)
    # For each word that has no certain link, the weight that its links give to each value.
    weak: dict[int, dict[str, float]] = {
        j: {} for j, confidence in enumerate(tags.confidences) if confidence < _CERTAIN
    }
    for i, j, confidence in links:
        value = values[i]
        if j in weak and value is not None:
            weak[j][value] = weak[j].get(value, 0.0) + _LINK_WEIGHT * confidence
    for j, linked in weak.items():
        shares = votes.shares((words[j], j == 0))
        winner, most = next(iter(shares.items()), (None, 0.0))  # the greatest share comes first
        for value, weight in linked.items():
            score = shares.get(value, 0.0) + weight
            if score > most:
                winner, most = value, score
        if winner is not None and winner != tags.values[j]:
            tags.values[j] = winner
            tags.confidences[j] = most / (sum(shares.values()) + sum(linked.values()))
            tags.filled.add(j)
    return tags
