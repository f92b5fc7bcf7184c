"""Mends a whole tree until it obeys the rules in ``relations``."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence

from .relations import ARGUMENTS, DEPENDENTS, HEAD_FIRST, NOMINALS, fits, role, universal
from .sentence import ROOT
from .tags import Values

Choices = Callable[[int, int], Iterable[str]]
"""Gives the labels that a word may have under a head, the likeliest first."""


def _dependents(heads: Sequence[int]) -> list[list[int]]:
    """Return each word's dependents. The last list, at ``ROOT``, holds the root."""
    below: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word, head in enumerate(heads):
        below[head].append(word)
    return below


def put_heads_first(heads: list[int], labels: list[str]) -> None:
    """Where a translation turns a name or a coordination round, make its first word the head."""
    for word, head in enumerate(heads):
        if word < head and (relation := universal(labels[word])) in HEAD_FIRST:
            for other, above in enumerate(heads):
                if above == head and relation in (universal(labels[other]), "flat", "fixed"):
                    heads[other] = word
            heads[word], heads[head] = heads[head], word
            labels[word], labels[head] = labels[head], labels[word]


def mend_relations(
    heads: list[int], labels: list[str], tags: Values, strengths: Sequence[float], choices: Choices
) -> None:
    """From the root down, replace labels that cannot stand, and lift words off function words."""
    below, taken = _dependents(heads), set[tuple[int, str]]()

    def allowed(label: str, word: int, head: int) -> bool:
        return fits(label, tags[word], tags[head], word > head) and (head, role(label)) not in taken

    def choose(word: int, head: int) -> str:
        if allowed(labels[word], word, head):
            return labels[word]
        spare = (label for label in choices(word, head) if allowed(label, word, head))
        return next(spare, "punct" if tags[word] == "PUNCT" else "dep")

    order = below[ROOT]
    for parent in order:
        if len(words := below[parent]) > 1:
            words.sort(key=strengths.__getitem__, reverse=True)  # the surest gets a role first
        for word in words:
            head = parent
            while True:
                label = choose(word, head)
                relation, above = universal(label), universal(labels[head])
                if relation == "obl" and tags[head] in NOMINALS and above in ARGUMENTS:
                    clause = any(labels[w].startswith("cop") and tags[w] == "AUX" for w in words)
                    label, relation = (label, relation) if clause else ("nmod", "nmod")
                if above not in DEPENDENTS or relation in DEPENDENTS[above]:
                    break
                head = heads[head]
            heads[word], labels[word] = head, label
            if filled := role(label):
                taken.add((head, filled))
        order += words


def mend_punctuation(heads: list[int], labels: Sequence[str]) -> None:
    """Move the punctuation that crosses an edge to a word where it crosses none."""
    marks = [word for word, label in enumerate(labels) if universal(label) == "punct"]
    for mark in marks:
        while heads[mark] in marks:
            heads[mark] = heads[heads[mark]]
    words = sorted(set(range(len(heads))).difference(marks))

    def neighbour(mark: int) -> int:
        return words[max(bisect_left(words, mark) - 1, 0)]

    moved = False
    for mark in marks:
        if _crosses(heads, mark, heads[mark]):
            near, moved = neighbour(mark), True
            while heads[near] != ROOT and not _crosses(heads, mark, heads[near]):
                near = heads[near]
            heads[mark] = near
    if moved and any(_crosses(heads, mark, heads[mark]) for mark in marks):
        for mark in marks:  # only marks then lie under these edges, and have the same head
            heads[mark] = neighbour(mark)


def _crosses(heads: Sequence[int], word: int, head: int) -> bool:
    """Whether an edge would cross another or cover its head's own head."""
    low, high = sorted((word, head))
    for other, above in enumerate(heads):
        if low < other < high:
            if not low <= above <= high:
                return True
        elif other != word and other != head and low < above < high:
            return True
    return low < heads[head] < high
