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
        if word >= head:
            continue
        relation = universal(labels[word])
        if relation in HEAD_FIRST:
            for other, above in enumerate(heads):
                if above == head and relation in (universal(labels[other]), "flat", "fixed"):
                    heads[other] = word
            heads[word], heads[head] = heads[head], word
            labels[word], labels[head] = labels[head], labels[word]


def mend_relations(
    heads: list[int], labels: list[str], tags: Values, strengths: Sequence[float], choices: Choices
) -> None:
    """From the root down, replace labels that cannot stand, and lift words off function words."""
    below = _dependents(heads)
    taken: set[tuple[int, str]] = set()  # each head with the roles that its dependents fill

    def allowed(label: str, word: int, head: int) -> bool:
        follows = word > head
        return fits(label, tags[word], tags[head], follows) and (head, role(label)) not in taken

    def choose(word: int, head: int) -> str:
        if allowed(labels[word], word, head):
            return labels[word]
        for label in choices(word, head):
            if allowed(label, word, head):
                return label
        return "punct" if tags[word] == "PUNCT" else "dep"

    def has_copula(words: list[int]) -> bool:
        return any(labels[word].startswith("cop") and tags[word] == "AUX" for word in words)

    queue = below[ROOT]  # it grows during the loop, which so goes breadth first
    for parent in queue:
        words = below[parent]
        if len(words) > 1:
            words.sort(key=strengths.__getitem__, reverse=True)  # the surest gets a role first
        for word in words:
            head = parent
            while True:
                label = choose(word, head)
                relation, above = universal(label), universal(labels[head])
                if (
                    relation == "obl"
                    and tags[head] in NOMINALS
                    and above in ARGUMENTS
                    and not has_copula(words)
                ):
                    label = relation = "nmod"
                if above not in DEPENDENTS or relation in DEPENDENTS[above]:
                    break
                head = heads[head]
            heads[word], labels[word] = head, label
            filled_role = role(label)
            if filled_role is not None:
                taken.add((head, filled_role))
        queue += words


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
            moved = True
            near = neighbour(mark)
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
