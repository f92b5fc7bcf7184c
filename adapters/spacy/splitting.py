"""Splits a text and its translation into pieces that translate each other."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, Self

from align_plugin import MAX_TOKENS, Aligner, DocumentPair, SentenceGroup, align_documents

from .pieces import Parallel, Piece
from .sides import LONGEST_SENTENCE, Side, chopped, sentences_of

_WHOLE = 500
"""Up to so many words a side, aligning them at once costs next to no accuracy."""
_WHOLE_WITH_ENCODER = 60
"""An encoder's links suffer from a few sentences on."""
_WHOLE_IN_TRAINING = 100
"""Training gains from short pairs much sooner."""
_PART = 25
"""Text that lacks punctuation is paired in parts of so many words."""
_MARGIN = 0.25
"""Where a cut is unsure, the pieces on both sides reach past it by this share of their size."""
_SURE = 0.9
"""The confidence from which the ends of a group of sentences are trusted."""
_ENOUGH_TO_LEARN = 200
"""From so many sentences on, a text's pairing gains from a lexicon of its own."""


class _Point(NamedTuple):
    """A place between two groups of sentences, as a word of each side."""

    source: int
    target: int
    is_real: bool = True
    """Whether a sentence starts here on both sides, and no known link crosses."""
    is_sure: bool = True


class _Document(NamedTuple):
    """A pair of texts in the units that are paired: sentences, or parts of overlong ones."""

    parallel: Parallel
    source: list[range]
    target: list[range]

    @classmethod
    def of(cls, parallel: Parallel, whole: int, by_sentence: bool) -> Self | None:
        """Return None for a pair that is better left in one piece."""
        if not parallel.whole() or (parallel.size <= whole and not by_sentence):
            return None
        sides = sentences_of(parallel.source, parallel.target)
        counts = list(map(len, sides))
        if min(counts) == 1 and parallel.size <= _WHOLE:
            return None
        if max(counts) == 1 and parallel.size <= MAX_TOKENS:
            return None
        source, target = (chopped(side, longest=LONGEST_SENTENCE, size=_PART) for side in sides)
        return cls(parallel, source, target)

    def for_core(self) -> DocumentPair:
        parallel = self.parallel
        opening = " ".join(parallel.source.words()[:6])
        return DocumentPair(
            [parallel.source_words[each.start : each.stop] for each in self.source],
            [parallel.target_words[each.start : each.stop] for each in self.target],
            source_paragraphs=_paragraphs(parallel.source, self.source),
            target_paragraphs=_paragraphs(parallel.target, self.target),
            name=f"the Doc that starts {opening!r} and its translation",
        )

    def points(self, groups: Sequence[SentenceGroup]) -> list[_Point]:
        """Return the start of the texts, and the end of each group."""
        source, target = self.parallel.source, self.parallel.target
        source_ends = {0, *source.breaks, len(source)}
        target_ends = {0, *target.breaks, len(target)}
        points = [_Point(0, 0)]
        i = j = 0
        for group, following in pairwise(groups):
            if group.source:
                i = self.source[group.source[-1]].stop
            if group.target:
                j = self.target[group.target[-1]].stop
            is_crossed = any((row < i) != (column < j) for row, column in self.parallel.known)
            is_real = i in source_ends and j in target_ends and not is_crossed
            is_sure = max(group.confidence, following.confidence) >= _SURE
            points.append(_Point(i, j, is_real, is_sure))
        return [*points, _Point(len(source), len(target))]


def pieces_to_align(parallel: Parallel, aligner: Aligner, *, by_sentence: bool) -> list[Piece]:
    """Split one pair, with a model or an encoder. Groups stay together unless a cut is sure."""
    most = _WHOLE if aligner.encoder is None else _WHOLE_WITH_ENCODER
    document = _Document.of(parallel, most, by_sentence)
    if document is None:
        return parallel.whole()
    is_short = min(len(document.source), len(document.target)) < _ENOUGH_TO_LEARN
    rounds = 0 if is_short else None
    [groups] = align_documents([document.for_core()], aligner=aligner, rounds=rounds)
    points = document.points(groups)
    cuts = [n for n, point in enumerate(points) if point.is_real and point.is_sure]
    return _pieces(points, cuts, most, margin=round(_MARGIN * most))


def needs_splitting(parallel: Parallel, *, by_sentence: bool) -> bool:
    """Whether ``pieces_to_train_on`` would pair its sentences."""
    return _Document.of(parallel, _WHOLE_IN_TRAINING, by_sentence) is not None


def pieces_to_train_on(
    parallels: Sequence[Parallel], aligner: Aligner, *, by_sentence: bool, **evidence: Any
) -> list[list[Piece]]:
    """Split many pairs with one lexicon, to which those that stay whole contribute.

    ``evidence`` is passed on to ``align_documents``.
    """
    pieces = [parallel.whole() for parallel in parallels]
    documents = {}
    short = []
    for number, parallel in enumerate(parallels):
        document = _Document.of(parallel, _WHOLE_IN_TRAINING, by_sentence)
        if document is not None:
            documents[number] = document
        elif pieces[number]:
            short.append((parallel.source_words, parallel.target_words))
    if not documents:
        return pieces
    given = [document.for_core() for document in documents.values()]
    extra = [(short, 1.0)] if short else []
    found = align_documents(given, aligner=aligner, extra=extra, **evidence)
    for (number, document), groups in zip(documents.items(), found, strict=True):
        points = document.points(groups)
        cuts = [n for n, point in enumerate(points) if point.is_real]
        pieces[number] = _pieces(points, cuts, _WHOLE_IN_TRAINING, margin=0)
    return pieces


def _paragraphs(side: Side, sentences: list[range]) -> list[int]:
    return [n for n, each in enumerate(sentences) if n and side.follows_line_break(each.start)]


def _pieces(points: list[_Point], cuts: Iterable[int], most: int, margin: int) -> list[Piece]:
    """Return a piece from each cut to the next, or windows where that would be too long."""
    pieces: list[Piece] = []
    for first, last in pairwise(cuts):
        pieces += _windows(points[first : last + 1], most, margin)
    return [piece for piece in pieces if piece.source and piece.target]


def _windows(points: list[_Point], most: int, margin: int) -> Iterator[Piece]:
    first, last = points[0], points[-1]
    if len(points) == 2:
        rows, columns = range(first.source, last.source), range(first.target, last.target)
        yield Piece(rows, columns, is_sentence_pair=True)
        return
    ends = [first]
    for point, following in pairwise(points[1:]):
        if max(following.source - ends[-1].source, following.target - ends[-1].target) > most:
            ends.append(point)
    for start, stop in pairwise([*ends, last]):
        yield Piece(
            range(max(start.source - margin, first.source), min(stop.source + margin, last.source)),
            range(max(start.target - margin, first.target), min(stop.target + margin, last.target)),
            kept=range(start.source, stop.source),
        )
