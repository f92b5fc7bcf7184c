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

    def indices(self, start: int = 0, stop: int | None = None) -> list[int]:
        """Return the indices of the tokens that are not whitespace."""
        return [i for i, word in enumerate(self.words[start:stop], start) if not word.isspace()]

    def sentences(self) -> list[list[int]]:
        """Return the ``indices`` of each sentence, going by punctuation if none are marked."""
        if self.doc.has_annotation("SENT_START"):
            starts = [sentence.start for sentence in self.doc.sents]
        else:
            starts = [i for i, start in enumerate(Sentencizer().predict([self.doc])[0]) if start]
        bounds = pairwise([*starts, len(self.words)])
        return [indices for start, stop in bounds if (indices := self.indices(start, stop))]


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
        hints = [
            links.alignment(name, source.words, target.words).links if links else ()
            for name in ("known_links", "forbidden_links")
            for links in [user_data.read_links(doc, name)]
        ]
        for i, j in hints[0]:
            if source.words[i].isspace() or target.words[j].isspace():
                raise InputError(f"the known link {i}-{j} ends at a whitespace token; remove it")
            if (i, j) in hints[1]:
                raise InputError(f"link {i}-{j} is both known and forbidden; remove it from one")
        return cls(source, target, *hints)

    def pieces(self, by_sentence: bool, factors: Factors | None) -> list[Piece]:
        """Return the whole as one piece, or one for each sentence; none if a side is blank."""
        source, target = (
            side.words if factors is None else factors.of(side.doc)
            for side in (self.source, self.target)
        )
        pieces = []
        for rows, columns in self._parts(by_sentence):
            pair: Any = [source[i] for i in rows], [target[j] for j in columns]
            if self.known or self.forbidden:
                known = _within(self.known, rows, columns)
                pair = Pair(*pair, known=known, forbidden=_within(self.forbidden, rows, columns))
            pieces.append(Piece(pair, rows, columns))
        return pieces

    def _parts(self, by_sentence: bool) -> list[tuple[list[int], list[int]]]:
        if by_sentence:
            sources, targets = self.source.sentences(), self.target.sentences()
            parts = list(zip(sources, targets, strict=False))
            inside = sum(len(_within(self.known, *part)) for part in parts) if self.known else 0
            if len(sources) == len(targets) and inside == len(self.known):
                return parts
        rows, columns = self.source.indices(), self.target.indices()
        return [(rows, columns)] if rows and columns else []

    def join(self, aligned: Iterable[tuple[Piece, Alignment]]) -> Links:
        """Return the links of all pieces, in the Docs' indices."""
        links: list[Link] = []
        confidences: list[float] = []
        phrases: tuple[list[Link], list[Link]] = [], []
        for (_, rows, columns), alignment in aligned:
            links += [(rows[i], columns[j]) for i, j in alignment.links]
            confidences += alignment.confidences
            for found, indices, spans in zip(
                phrases, (rows, columns), alignment.phrases or (), strict=False
            ):
                found += [(indices[start], indices[stop - 1] + 1) for start, stop in spans]
        words = self.source.words, self.target.words
        return Links.of(*words, links, confidences, phrases if phrases[0] else None)


def _within(links: Sequence[Link], rows: list[int], columns: list[int]) -> list[Link]:
    """Return the links that lie inside a piece, in its indices."""
    row, column = ({index: n for n, index in enumerate(side)} for side in (rows, columns))
    return [(row[i], column[j]) for i, j in links if i in row and j in column]
