"""Projects a text of many sentences: words and trees by target sentence, and spans by block."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Self

from spacy.tokens import Doc

from align_plugin import MAX_TOKENS, InputError

from ..spacy.linked_sentences import Block, LinkedSentences, numbers_of
from ..spacy.sides import Side
from .excerpts import excerpt, moved_spans
from .links import Cells
from .projector import Linked, Projector
from .sentence import ROOT, Projection, Sentence, Span, altered, origin_of

_SPAN_LAYERS = frozenset(("entities", "groups"))
_LONGEST_SPAN = 500
"""A grouped span of more words, such as a chapter, just runs from its first link to its last."""


class Text:
    """A linked pair that was read from two Docs, with their sentences."""

    def __init__(self, whole: Linked, sentences: LinkedSentences) -> None:
        self._whole, self._sentences = whole, sentences
        self._source_numbers = numbers_of(sentences.source)
        self._target_numbers = numbers_of(sentences.target)
        self._links_from: dict[int, Cells] = defaultdict(list)
        self._links_into: list[Cells] = [[] for _ in sentences.target]
        for link in whole.links:
            self._links_from[link[0]].append(link)
            self._links_into[self._target_numbers[link[1]]].append(link)

    @classmethod
    def of(cls, whole: Linked, cut: float) -> Self:
        """Find the sentences, with the help of the links above ``cut``."""
        source: Doc = origin_of(whole.source)
        target: Doc = origin_of(whole.target)
        links = [(i, j) for i, j, confidence in whole.links if confidence > cut]
        return cls(whole, LinkedSentences.of(Side(source), Side(target), links))

    @property
    def starts(self) -> list[int]:
        """The target words that start a sentence."""
        return [sentence.start for sentence in self._sentences.target]

    @property
    def _is_one_pair(self) -> bool:
        return len(self._sentences.target) <= 1 and len(self._whole.source) <= MAX_TOKENS

    def pairs(self) -> list[Linked]:
        """Return each target sentence, with all the source sentences that it has links to."""
        if self._is_one_pair:
            return [self._whole]
        return [self._pair(number) for number in range(len(self._sentences.target))]

    def project(self, projector: Projector, layers: frozenset[str]) -> Projection:
        """Return one projection for the whole target."""
        if self._is_one_pair or not self._sentences.target:
            [projection] = projector.project([self._whole], layers)
            return projection
        parts = list(projector.project(self.pairs(), layers - _SPAN_LAYERS))
        projection = _joined(self._whole.target, parts, self.starts)
        if layers & _SPAN_LAYERS:
            projection = self._with_spans(projection, projector, layers & _SPAN_LAYERS)
        return dataclasses.replace(projection, layers=layers)

    def _pair(self, number: int) -> Linked:
        links, columns = self._links_into[number], self._sentences.target[number]
        partners = sorted({self._source_numbers[i] for i, _, _ in links})
        rows = [i for partner in partners for i in self._sentences.source[partner]]
        row_of = {i: row for row, i in enumerate(rows)}
        source = excerpt(self._whole.source, rows)
        homes = [self._home(i) for i in rows]
        return Linked(
            _rooted(source, homes, number),
            excerpt(self._whole.target, columns),
            [(row_of[i], j - columns.start, confidence) for i, j, confidence in links],
        )

    def _home(self, word: int) -> int | None:
        """Return the target sentence that a source word's strongest link leads to."""
        links = self._links_from.get(word)
        if not links:
            return None
        _, j, _ = max(links, key=lambda link: link[2])
        return self._target_numbers[j]

    def _ends(self, span: Span, cut: float) -> list[int]:
        """Return the target words that a source span is linked to."""
        links = (link for i in range(span.start, span.stop) for link in self._links_from.get(i, ()))
        return [j for _, j, confidence in links if confidence > cut]

    def _blocks(self, source: Sentence, cut: float) -> list[Block]:
        """Cut the texts where that parts no span from itself or from its links."""
        together = []
        for spans in (source.entities or (), *source.groups.values()):
            for span in spans:
                if ends := self._ends(span, cut):
                    together += [(span.start, max(ends)), (span.stop - 1, min(ends))]
        blocks = self._sentences.blocks(together)
        for rows, columns in blocks:
            if len(rows) * len(columns) > MAX_TOKENS**2:
                raise InputError(
                    f"the links cross so far that {len(rows)} words of the Doc would have to be "
                    "projected at once; put the translation's sentences in the Doc's order"
                )
        return blocks

    def _with_spans(
        self, projection: Projection, projector: Projector, layers: frozenset[str]
    ) -> Projection:
        source, target, cut = self._whole.source, projection.sentence, projector.rules.cut
        entities: list[Span] = []
        uncertain: set[int] = set()
        groups: dict[str, list[Span]] = {name: [] for name in source.groups}
        dropped: list[Span] = []
        shrunk: list[Span] = []
        short_groups: dict[str, list[Span]] = {name: [] for name in source.groups}
        for name, spans in source.groups.items() if "groups" in layers else ():
            for span in spans:
                ends = self._ends(span, cut)
                if not ends:
                    dropped.append(span)
                elif span.stop - span.start > _LONGEST_SPAN:
                    groups[name].append(span._replace(start=min(ends), stop=max(ends) + 1))
                else:
                    short_groups[name].append(span)
        source = altered(source, groups=short_groups)
        unplaced = set(source.entities or ()) if "entities" in layers else set()
        for rows, columns in self._blocks(source, cut):
            if not rows or not columns:
                uncertain.update(columns)  # nothing says whether these words are entities
                continue
            links = [
                (i - rows.start, j - columns.start, confidence)
                for word in rows
                for i, j, confidence in self._links_from.get(word, ())
                if j in columns
            ]
            pair = Linked(excerpt(source, rows), excerpt(target, columns), links)
            [part] = projector.project([pair], layers)
            unplaced.difference_update(moved_spans(pair.source.entities or (), rows.start))
            dropped += moved_spans(part.dropped, rows.start)
            shrunk += moved_spans(part.shrunk, rows.start)
            entities += moved_spans(part.sentence.entities or (), columns.start)
            uncertain.update(columns[j] for j in part.sentence.uncertain)
            for name in groups if "groups" in layers else ():
                groups[name] += moved_spans(part.sentence.groups[name], columns.start)
        new: dict[str, Any] = {}
        if "entities" in layers and source.entities is not None:
            new.update(entities=tuple(entities), uncertain=frozenset(uncertain))
        if "groups" in layers:
            new["groups"] = {name: tuple(sorted(spans)) for name, spans in groups.items()}
        dropped += sorted(unplaced)
        return dataclasses.replace(
            projection,
            sentence=altered(target, **new),
            dropped=tuple(dropped),
            shrunk=tuple(shrunk),
        )


def _rooted(source: Sentence, homes: Sequence[int | None], here: int) -> Sentence:
    """Return the source as one target sentence sees it, given each word's ``Text._home``.

    A root that went to another sentence is none here. If no root is left, as where a sentence was
    translated by two, the top of the largest part that came here takes its place.
    """
    heads, labels = list(source.heads), list(source.labels)
    roots = [word for word, head in enumerate(heads) if head == ROOT]
    elsewhere = [root for root in roots if homes[root] not in (here, None)]
    if not elsewhere:
        return source
    for root in elsewhere:
        heads[root] = None
    tops: Counter[int] = Counter()
    for word, home in enumerate(homes):
        if home == here:
            tops[[each for each in _chain(heads, word) if homes[each] == here][-1]] += 1
    if tops and elsewhere == roots:
        [(top, _)] = tops.most_common(1)
        heads[top], labels[top] = ROOT, "root"
    return altered(source, heads=tuple(heads), labels=tuple(labels))


def _chain(heads: Sequence[int | None], word: int | None) -> Iterable[int]:
    """Yield a word and its ancestors."""
    while word is not None and word != ROOT:
        yield word
        word = heads[word]


def _joined(target: Sentence, parts: list[Projection], starts: list[int]) -> Projection:
    """Return the projections of all the target's sentences as one, without their spans."""
    fields: dict[str, Any] = {}
    for name in ("tags", "morphology", "labels"):
        fields[name] = tuple(value for part in parts for value in getattr(part.sentence, name))
    placed = list(zip(parts, starts, strict=True))
    if "edges" in parts[0].layers:
        fields["heads"] = tuple(
            head if head is None or head == ROOT else start + head
            for part, start in placed
            for head in part.sentence.heads
        )
    covered = [part.coverage * len(part.sentence) for part in parts]
    confidence = sum(part.confidence * count for part, count in zip(parts, covered, strict=True))
    return dataclasses.replace(
        parts[0],
        sentence=altered(target, **fields),
        head_confidences=tuple(each for part in parts for each in part.head_confidences),
        tag_confidences=tuple(each for part in parts for each in part.tag_confidences),
        filled_heads=frozenset(start + j for part, start in placed for j in part.filled_heads),
        filled_tags=frozenset(start + j for part, start in placed for j in part.filled_tags),
        coverage=sum(covered) / len(target),
        confidence=confidence / max(sum(covered), 1),
    )
