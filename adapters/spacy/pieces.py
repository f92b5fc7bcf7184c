"""From a Doc and its translation to the core's pairs, and from their links back to the Docs."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from spacy.pipeline import Sentencizer
from spacy.tokens import Doc

from align_plugin import MAX_TOKENS, Alignment, InputError, Pair

from . import user_data
from .factors import Factors
from .user_data import Links, StoredTranslation

Link = tuple[int, int]


class Side:
    """The words of a Doc or a stored translation. The latter becomes a Doc only if needed."""

    def __init__(self, text: Doc | StoredTranslation) -> None:
        self._text = text
        self.words = user_data.words_of(text) if isinstance(text, Doc) else text.words()

    @property
    def doc(self) -> Doc:
        if not isinstance(self._text, Doc):
            self._text = self._text.doc()
        return self._text

    def tokens(self, factors: Factors | None) -> Sequence[Any]:
        """Return what the core takes for each token: its text, or a tuple of its factors."""
        return self.words if factors is None else factors.of(self.doc)

    def indices(self, start: int = 0, stop: int | None = None) -> list[int]:
        """Return the indices of the tokens that are not whitespace."""
        return [i for i, word in enumerate(self.words[start:stop], start) if not word.isspace()]

    def sentences(self) -> list[list[int]]:
        """Return the ``indices`` of each sentence, going by punctuation if none are marked."""
        if self.doc.has_annotation("SENT_START"):
            starts = [sentence.start for sentence in self.doc.sents]
        else:
            guesses = Sentencizer().predict([self.doc])[0]
            starts = [i for i, is_start in enumerate(guesses) if is_start]
        bounds = pairwise([*starts, len(self.words)])
        sentences = [self.indices(start, stop) for start, stop in bounds]
        return [indices for indices in sentences if indices]


class Piece(NamedTuple):
    """What the core aligns at once, with the index that each of its tokens has in its Doc."""

    pair: Any
    """A ``Pair``, or a plain tuple, which is quicker, if no link is known or forbidden."""
    source: list[int]
    target: list[int]

    @property
    def too_long(self) -> bool:
        return max(len(self.source), len(self.target)) > MAX_TOKENS


class Parallel(NamedTuple):
    """Two sides, and what is known of their links."""

    source: Side
    target: Side
    known: Sequence[Link] = ()
    forbidden: Sequence[Link] = ()

    @classmethod
    def of(cls, doc: Doc, translation: StoredTranslation) -> "Parallel":
        """Take a Doc with its tokenised translation."""
        source, target = Side(doc), Side(translation)
        known = _stored_links(doc, "known_links", source, target)
        forbidden = _stored_links(doc, "forbidden_links", source, target)
        for i, j in known:
            if source.words[i].isspace() or target.words[j].isspace():
                raise InputError(f"the known link {i}-{j} ends at a whitespace token; remove it")
            if (i, j) in forbidden:
                raise InputError(f"link {i}-{j} is both known and forbidden; remove it from one")
        return cls(source, target, known, forbidden)

    def pieces(self, by_sentence: bool, factors: Factors | None) -> list[Piece]:
        """Return the whole as one piece, or one for each sentence; none if a side is blank."""
        source = self.source.tokens(factors)
        target = self.target.tokens(factors)
        pieces = []
        for rows, columns in self._parts(by_sentence):
            source_tokens = [source[i] for i in rows]
            target_tokens = [target[j] for j in columns]
            pair: Any = (source_tokens, target_tokens)
            if self.known or self.forbidden:
                known = _within(self.known, rows, columns)
                forbidden = _within(self.forbidden, rows, columns)
                pair = Pair(source_tokens, target_tokens, known=known, forbidden=forbidden)
            pieces.append(Piece(pair, rows, columns))
        return pieces

    def _parts(self, by_sentence: bool) -> list[tuple[list[int], list[int]]]:
        if by_sentence:
            sources, targets = self.source.sentences(), self.target.sentences()
            parts = list(zip(sources, targets, strict=False))
            known_inside = 0
            if self.known:
                for rows, columns in parts:
                    known_inside += len(_within(self.known, rows, columns))
            if len(sources) == len(targets) and known_inside == len(self.known):
                return parts
        rows, columns = self.source.indices(), self.target.indices()
        return [(rows, columns)] if rows and columns else []

    def join(self, aligned: Iterable[tuple[Piece, Alignment]]) -> Links:
        """Return the links of all pieces, in the Docs' indices."""
        links: list[Link] = []
        confidences: list[float] = []
        source_phrases: list[Link] = []
        target_phrases: list[Link] = []
        for (_, rows, columns), alignment in aligned:
            links += [(rows[i], columns[j]) for i, j in alignment.links]
            confidences += alignment.confidences
            if alignment.phrases:
                source_spans, target_spans = alignment.phrases
                source_phrases += _spans_in_doc(source_spans, rows)
                target_phrases += _spans_in_doc(target_spans, columns)
        phrases = (source_phrases, target_phrases) if source_phrases else None
        return Links.of(self.source.words, self.target.words, links, confidences, phrases)


def _stored_links(doc: Doc, name: str, source: Side, target: Side) -> Sequence[Link]:
    """Return a Doc's known or forbidden links. Raises ``InputError`` if they are stale."""
    stored = user_data.read_links(doc, name)
    if stored is None:
        return ()
    return stored.alignment(name, source.words, target.words).links


def _spans_in_doc(spans: Iterable[tuple[int, int]], indices: list[int]) -> list[tuple[int, int]]:
    """Return the spans of one side of a piece in its Doc's indices."""
    return [(indices[start], indices[stop - 1] + 1) for start, stop in spans]


def _within(links: Sequence[Link], rows: list[int], columns: list[int]) -> list[Link]:
    """Return the links that lie inside a piece, in its indices."""
    row_of = {index: row for row, index in enumerate(rows)}
    column_of = {index: column for column, index in enumerate(columns)}
    return [(row_of[i], column_of[j]) for i, j in links if i in row_of and j in column_of]
