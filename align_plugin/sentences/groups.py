"""Documents as users give them, and their groups as users get them back."""

import dataclasses
import operator
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise
from typing import NamedTuple

from align_plugin.errors import InputError
from align_plugin.pair import Tokens

from .paths import Path

Sentences = Sequence[Tokens | str]


class SentenceGroup(NamedTuple):
    """Sentences that translate each other. It prints as ``[0, 1]:[0]``.

    Args:
        source: The indices of the source sentences.
        target: The indices of the target sentences. One of the two is empty for a sentence with no
            translation.
        confidence: The probability, over all ways of pairing the documents, of exactly this group.
    """

    source: range
    target: range
    confidence: float

    def __str__(self) -> str:
        return f"{list(self.source)}:{list(self.target)}"


@dataclass(frozen=True)
class DocumentPair:
    """A document and its translation, for use wherever a ``(source, target)`` tuple of them is.

    Args:
        source: The source sentences, each a list of tokens or a string.
        target: The target sentences.
        source_paragraphs: The indices of the source sentences that start a paragraph.
        target_paragraphs: The same for the target.
        name: What to call the pair in a warning.
    """

    source: Sentences
    target: Sentences
    _: KW_ONLY
    source_paragraphs: Sequence[int] = ()
    target_paragraphs: Sequence[int] = ()
    name: str | None = None


def _words(sentence: str) -> list[str]:
    from icu4py.breakers import WordBreaker

    return [
        word for word in WordBreaker(sentence.encode(errors="replace").decode(), "") if word.strip()
    ]


def checked_pair(document: DocumentPair | tuple[Sentences, Sentences], number: int) -> DocumentPair:
    """Return a named copy whose sentences are tuples of tokens."""
    name = getattr(document, "name", None) or f"document {number}"
    try:
        pair = document if isinstance(document, DocumentPair) else DocumentPair(*document)
        if isinstance(pair.source, str | bytes) or isinstance(pair.target, str | bytes):
            raise TypeError
        source, target = (
            [tuple(_words(each) if isinstance(each, str) else each) for each in side]
            for side in (pair.source, pair.target)
        )
    except TypeError:
        raise InputError(
            f"{name}: expected two lists of sentences; "
            "for running text, use align_plugin.adapters.documents"
        ) from None
    for starts, side in ((pair.source_paragraphs, source), (pair.target_paragraphs, target)):
        if not all(hasattr(n, "__index__") and 0 <= operator.index(n) <= len(side) for n in starts):
            raise InputError(
                f"{name}: paragraphs must be given as the indices of their first sentences, "
                f"from 0 to {len(side) - 1}"
            )
    return dataclasses.replace(pair, source=source, target=target, name=name)


def _filled(sentences: Sentences) -> list[int]:
    return [number for number, sentence in enumerate(sentences) if sentence]


def _paragraphs(sentences: Sentences, starts: Sequence[int]) -> list[int]:
    """Number paragraphs' starts as they are without blank sentences, each of which ends one."""
    filled = _filled(sentences)
    blanks = [number for number, sentence in enumerate(sentences) if not sentence]
    return sorted({bisect_left(filled, start) for start in (*starts, *blanks)})


def without_blanks(pair: DocumentPair) -> DocumentPair:
    """Return a copy in which paragraph breaks stand for the blank sentences."""
    return DocumentPair(
        [sentence for sentence in pair.source if sentence],
        [sentence for sentence in pair.target if sentence],
        source_paragraphs=_paragraphs(pair.source, pair.source_paragraphs),
        target_paragraphs=_paragraphs(pair.target, pair.target_paragraphs),
        name=pair.name,
    )


def groups_of(path: Path, pair: DocumentPair) -> list[SentenceGroup]:
    """List the steps of a path through the sentences that are not blank, and add those that are."""
    sources, targets = _filled(pair.source), _filled(pair.target)
    groups = []
    i = j = 0

    def add_blanks(stop_i: int, stop_j: int) -> None:
        for blank in range(i, stop_i):
            groups.append(SentenceGroup(range(blank, blank + 1), range(j, j), 1.0))
        for blank in range(j, stop_j):
            groups.append(SentenceGroup(range(stop_i, stop_i), range(blank, blank + 1), 1.0))

    steps = zip(pairwise(path.points.tolist()), path.confidences.tolist(), strict=True)
    for (start, stop), confidence in steps:
        left, right = sources[start[0] : stop[0]], targets[start[1] : stop[1]]
        source = range(left[0], left[-1] + 1) if left else range(i, i)
        target = range(right[0], right[-1] + 1) if right else range(j, j)
        add_blanks(source.start, target.start)
        groups.append(SentenceGroup(source, target, confidence))
        i, j = source.stop, target.stop
    add_blanks(len(pair.source), len(pair.target))
    return groups
