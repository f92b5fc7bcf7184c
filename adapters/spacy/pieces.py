"""From a Doc and its translation to the core's pairs, and from their links back to the Docs."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self

from spacy.tokens import Doc

from align_plugin import Alignment, InputError, Pair

from . import user_data
from .factors import Factors
from .linked_sentences import Link, sentence_pairs, word_links
from .sides import Side
from .user_data import Links, StoredTranslation


class Piece(NamedTuple):
    """The words of each side that the core aligns at once."""

    source: range
    target: range
    kept: range | None = None
    """If pieces overlap, the source words that take their links from this one."""
    is_sentence_pair: bool = False

    def keeps(self, word: int) -> bool:
        return self.kept is None or word in self.kept


class Parallel:
    """Two sides, and what is known of the links between their words."""

    def __init__(
        self,
        source: Side,
        target: Side,
        factors: Factors | None = None,
        known: Sequence[Link] = (),
        forbidden: Sequence[Link] = (),
    ) -> None:
        self.source, self.target = source, target
        self.source_words, self.target_words = source.words(factors), target.words(factors)
        self.known, self.forbidden = known, forbidden

    @classmethod
    def of(cls, doc: Doc, translation: StoredTranslation, factors: Factors | None) -> Self:
        """Take a Doc with its tokenised translation."""
        source, target = Side(doc), Side(translation)
        known = _stored_links(doc, "known_links", source, target)
        forbidden = _stored_links(doc, "forbidden_links", source, target)
        for i, j in known:
            if source.texts[i].isspace() or target.texts[j].isspace():
                raise InputError(f"the known link {i}-{j} ends at a whitespace token; remove it")
            if (i, j) in forbidden:
                raise InputError(f"link {i}-{j} is both known and forbidden; remove it from one")
        known, forbidden = word_links(known, source, target), word_links(forbidden, source, target)
        return cls(source, target, factors, known, forbidden)

    @property
    def size(self) -> int:
        """How many words the longer side has."""
        return max(len(self.source), len(self.target))

    def whole(self) -> list[Piece]:
        """Return everything as one piece, or none if a side is blank."""
        rows, columns = range(len(self.source)), range(len(self.target))
        return [Piece(rows, columns)] if rows and columns else []

    def pair(self, piece: Piece) -> Any:
        """Return a ``Pair``, or a tuple, which is quicker, if no link is known or forbidden."""
        source = self.source_words[piece.source.start : piece.source.stop]
        target = self.target_words[piece.target.start : piece.target.stop]
        if not self.known and not self.forbidden:
            return source, target
        known, forbidden = _within(self.known, piece), _within(self.forbidden, piece)
        return Pair(source, target, known=known, forbidden=forbidden)

    def join(self, pieces: list[Piece], alignments: Iterable[Alignment]) -> Links:
        """Return the links of all pieces, in the Docs' token indices."""
        source, target = self.source, self.target
        links: dict[Link, float] = {}
        source_phrases: list[Link] = []
        target_phrases: list[Link] = []
        for piece, alignment in zip(pieces, alignments, strict=True):
            rows, columns = piece.source, piece.target
            for (i, j), confidence in zip(alignment.links, alignment.confidences, strict=True):
                if piece.keeps(rows[i]):
                    links[source.places[rows[i]], target.places[columns[j]]] = confidence
            if alignment.phrases:
                _add_phrases(source_phrases, alignment.phrases[0], source, rows)
                _add_phrases(target_phrases, alignment.phrases[1], target, columns)
        sentences = None
        if pieces != self.whole():
            for i, j in self.known:  # its ends may be too far apart for any piece
                links.setdefault((source.places[i], target.places[j]), 1.0)
            links = dict(sorted(links.items()))
            paired = [(piece.source, piece.target) for piece in pieces if piece.is_sentence_pair]
            sentences = sentence_pairs(source, target, links, paired)
        phrases = (source_phrases, target_phrases) if source_phrases else None
        confidences = list(links.values())
        return Links.of(
            source.texts, target.texts, links, confidences, phrases, sentence_pairs=sentences
        )


def _stored_links(doc: Doc, name: str, source: Side, target: Side) -> Sequence[Link]:
    """Return a Doc's known or forbidden links. Raises ``InputError`` if they are stale."""
    stored = user_data.read_links(doc, name)
    if stored is None:
        return ()
    return stored.alignment(name, source.texts, target.texts).links


def _add_phrases(phrases: list[Link], spans: Iterable[Link], side: Side, words: range) -> None:
    """Add the phrases of one side of a piece, as far as no earlier piece has covered them."""
    for start, stop in spans:
        first, last = side.token_span(words.start + start, words.start + stop)
        covered = phrases[-1][1] if phrases else 0
        if last > covered:
            phrases.append((max(first, covered), last))


def _within(links: Sequence[Link], piece: Piece) -> list[Link]:
    """Return the links that lie inside a piece, in its indices."""
    rows, columns = piece.source, piece.target
    return [(i - rows.start, j - columns.start) for i, j in links if i in rows and j in columns]
