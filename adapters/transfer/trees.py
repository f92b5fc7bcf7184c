"""Completes the transferred edges to whole trees."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from .attachment import Attachments
from .drafts import Draft, alike
from .edges import Edge, Tree
from .links import Matrix
from .parser import Parser
from .projective import best_projective_trees
from .relations import RELATIONS, universal
from .sentence import ROOT, tree_fault
from .spanning_trees import best_tree
from .validity import Choices, mend_punctuation, mend_relations, put_heads_first

_PRIOR_WEIGHT = 0.9
"""The weight of the statistics, against 1 for the links."""
_PARSER_WEIGHT = 2.0
"""The weight of the parser, which takes the place of the statistics if there is one."""
_CERTAIN = 0.99
"""A transferred edge with this much support is kept, even if it crosses others."""
_LONGEST = 250
"""Beyond this many words, cubic time is too long, and any edges may cross."""


def _expected_edges(drafts: Sequence[Draft]) -> Matrix:
    """Return the links' support for each (sentence, dependent, head), roots on the diagonal."""
    size = len(drafts[0].words)
    rows = max(len(draft.source) for draft in drafts)
    links = chain.from_iterable(draft.links for draft in drafts)
    i, j, confidences = np.fromiter(chain.from_iterable(links), np.float64).reshape(-1, 3).T
    numbers = np.arange(len(drafts))
    owners = numbers.repeat([len(draft.links) for draft in drafts])
    shares = np.zeros((len(drafts), rows + 1, size))  # the last row is the head of the headless
    shares[owners, i.astype(int), j.astype(int)] = confidences
    # A word's links share one unit, so that one source edge cannot support several in full.
    shares /= np.maximum(shares.sum(axis=2, keepdims=True), 1)
    shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1)
    heads = np.full(shares.shape[:2], rows)
    for row, draft in zip(heads, drafts, strict=True):
        row[: len(draft.source)] = [rows if head is None else head for head in draft.source.heads]
    shares_of_heads = shares[numbers[:, None], heads]
    support: Matrix = shares.transpose(0, 2, 1) @ shares_of_heads
    is_root = heads == ROOT
    shares_of_roots = (is_root[:, None] @ shares)[:, 0]
    support[:, range(size), range(size)] = shares_of_roots
    return support


def _with_certain(heads: list[int], certain: dict[int, int], logs: Matrix) -> list[int]:
    """Return a tree that has the certain edges, and otherwise the given ones if it can."""
    forced = [certain.get(word, head) for word, head in enumerate(heads)]
    if forced.count(ROOT) == 1 and not tree_fault(forced):
        return forced
    bonus = 1 - len(heads) * logs.min()  # more than any tree could gain without the edge
    for word, head in certain.items():
        logs[word, _column(word, head)] += bonus
    return best_tree(logs)


def _is_universal(draft: Draft) -> bool:
    used = {universal(label) for label in set(draft.source.labels) if label}
    return bool(used) and used <= RELATIONS


def _choices(attachments: Attachments, draft: Draft, *, subtypes: bool) -> Choices:
    def choices(word: int, head: int) -> Iterable[str]:
        tags = draft.tags
        found = attachments.labels(draft.words[word], tags[word], tags[head], word < head)
        return found if subtypes else map(universal, found)

    return choices


def _transferred(draft: Draft, heads: Sequence[int]) -> dict[int, Edge]:
    """Return the transferred edges that a tree has."""
    return {word: edge for word, edge in draft.edges.items() if edge.head == heads[word]}


def _first_labels(draft: Draft, heads: Sequence[int], choices: Choices) -> list[str]:
    """Return the transferred labels, and the most common ones for the other edges."""
    labels = [""] * len(heads)
    for word, edge in _transferred(draft, heads).items():
        labels[word] = edge.label or ""
    for word, head in enumerate(heads):
        if not labels[word]:
            labels[word] = "root" if head == ROOT else next(iter(choices(word, head)))
    return labels


def _mend(
    draft: Draft, heads: list[int], labels: list[str], choices: Choices, *, may_cross: bool
) -> None:
    """Make a tree obey the rules of Universal Dependencies."""
    strengths = [0.0] * len(heads)
    for word, edge in _transferred(draft, heads).items():
        strengths[word] = edge.confidence
    before = heads.copy()
    labels[heads.index(ROOT)] = "root"
    put_heads_first(heads, labels)
    mend_relations(heads, labels, draft.acting_tags(), strengths, choices)
    if may_cross or heads != before:
        mend_punctuation(heads, labels)


def _tree(draft: Draft, heads: list[int], labels: list[str], scores: Matrix) -> Tree:
    """Return a tree with its confidences: those of the links, or else the scores."""
    direct = _transferred(draft, heads)
    confidences = [
        direct[word].confidence if word in direct else scores.item(word, _column(word, head))
        for word, head in enumerate(heads)
    ]
    filled = {word for word in range(len(heads)) if word not in direct}
    return Tree(heads, labels, confidences, filled)


def _column(word: int, head: int) -> int:
    return word if head == ROOT else head


def _best_heads(
    drafts: Sequence[Draft], support: Matrix, scores: Matrix
) -> Iterator[tuple[list[int], bool]]:
    """Yield the heads of each draft, and whether its edges may cross."""
    logs = np.log(scores)
    is_long = len(drafts[0].words) > _LONGEST
    trees = list(map(best_tree, logs)) if is_long else best_projective_trees(logs)
    for n, (draft, heads) in enumerate(zip(drafts, trees, strict=True)):
        certain = {}
        for word, (head, _, _) in draft.edges.items():
            if support.item(n, word, _column(word, head)) >= _CERTAIN:
                certain[word] = head
        if any(heads[word] != head for word, head in certain.items()):
            yield _with_certain(heads, certain, logs[n]), True
        else:
            yield heads, is_long


def _complete(
    attachments: Attachments, parser: Parser | None, drafts: Sequence[Draft], subtypes: bool
) -> list[Tree]:
    support = _expected_edges(drafts)
    if parser is None or len(drafts[0].words) > _LONGEST:
        scores = support + _PRIOR_WEIGHT * attachments.probabilities(drafts)
    else:
        scores = support + _PARSER_WEIGHT * parser.head_probabilities(drafts)
    scores /= scores.sum(axis=2, keepdims=True)
    found = list(_best_heads(drafts, support, scores))
    choices = [_choices(attachments, draft, subtypes=subtypes) for draft in drafts]
    is_universal = [attachments.is_universal and _is_universal(draft) for draft in drafts]

    def finished(n: int, labels: list[str]) -> Tree:
        heads, may_cross = found[n]  # mending changes these heads in place
        if is_universal[n]:
            _mend(drafts[n], heads, labels, choices[n], may_cross=may_cross)
        return _tree(drafts[n], heads, labels, scores[n])

    trees = [
        finished(n, _first_labels(drafts[n], heads, choices[n]))
        for n, (heads, _) in enumerate(found)
    ]
    if parser is not None:
        for n, labels in enumerate(parser.revised_labels(drafts, trees)):
            if is_universal[n]:
                trees[n] = finished(n, labels)
    return trees


def complete_trees(
    attachments: Attachments, parser: Parser | None, drafts: Sequence[Draft], *, subtypes: bool
) -> list[Tree]:
    """Return an edge for every word. A transferred edge that stays keeps its confidence."""
    trees: dict[int, Tree] = {}
    for places in alike(drafts):
        found = _complete(attachments, parser, [drafts[place] for place in places], subtypes)
        trees.update(zip(places, found, strict=True))
    return [trees.get(place, Tree((), (), ())) for place in range(len(drafts))]
