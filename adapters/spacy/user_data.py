"""How translations and links are kept in ``Doc.user_data``.

Each is a record: a dict of a ``version`` and the fields of ``StoredTranslation`` or ``Links``.
Fields are strings, bytes or None, which DocBins and worker processes hand back unchanged.
"""

import hashlib
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from spacy.tokens import Doc

from align_plugin import Alignment, InputError

from .languages import ANY_LANGUAGE, passing_doc, vocab_of
from .retokenizing import Move, Tokenization, counterparts, moved_phrases

VERSION = 1
LINKS = ("alignment", "known_links", "forbidden_links")
PLAIN_LINKS = "plain_links"
"""Beside an alignment that a link classifier made: the links without it, for projection."""
RECORDS = ("translation", "projected", "offsets", PLAIN_LINKS, *LINKS)


def _key(name: str) -> Any:
    # Shaped like a Doc extension's key, so that Span.as_doc does not copy it to a part of the Doc.
    return ("._.", f"align_plugin.{name}", None, None)


def _pack(pairs: Iterable[Sequence[int]]) -> bytes:
    return np.fromiter(chain.from_iterable(pairs), "<i4").tobytes()


def unpack(pairs: bytes) -> NDArray[np.int32]:
    """Return the rows of a field that holds pairs of little-endian 32-bit integers."""
    return np.frombuffer(pairs, "<i4").reshape(-1, 2)


def _unpack_spans(pairs: bytes) -> tuple[tuple[int, int], ...]:
    return tuple((start, stop) for start, stop in unpack(pairs).tolist())


def words_of(doc: Doc) -> list[str]:
    """Return the text of every token."""
    return [token.text for token in doc]


def _damaged(name: str) -> InputError:
    return InputError(f"what is stored for doc._.{name} is damaged; set it again")


class Identity(NamedTuple):
    """Tells one tokenisation from another."""

    fingerprint: bytes
    words: list[str]

    @classmethod
    def of(cls, words: list[str]) -> Self:
        fingerprint = hashlib.blake2b("\0".join(words).encode(), digest_size=8).digest()
        return cls(fingerprint, words)


class StoredTranslation(NamedTuple):
    """A text, which may have tokens and annotation."""

    text: str
    lang: str = ANY_LANGUAGE
    offsets: bytes | None = None
    """Each token's start and end in the text; None until it is tokenised."""
    annotation: bytes | None = None
    """``Doc.to_bytes``, unless the tokens are all there is."""

    @classmethod
    def of_tokens(cls, doc: Doc) -> Self:
        """Keep a Doc's tokens alone."""
        starts_and_lengths = doc.to_array(["IDX", "LENGTH"])
        offsets = starts_and_lengths.cumsum(axis=1).astype("<i4")  # starts and ends
        return cls(doc.text, doc.lang_, offsets.tobytes())

    @classmethod
    def of(cls, doc: Doc) -> Self:
        """Keep all of a Doc but its tensor, and any translation and links of its own."""
        if any(_key(name) in doc.user_data for name in RECORDS):
            doc = doc.copy()
            erase(doc, *RECORDS)
        try:
            annotation = doc.to_bytes(exclude=["tensor", "user_hooks"])
        except TypeError as error:
            raise InputError(
                f"the translation cannot be stored ({error}); "
                "keep only plain values in its extensions and user_data"
            ) from None
        return cls.of_tokens(doc)._replace(annotation=annotation)

    def tokenised(self, lang: str) -> "StoredTranslation":
        """Return this translation with tokens: its own, or those of a language's tokenizer."""
        if self.offsets is not None:
            return self
        with passing_doc(lang, self.text) as doc:
            return StoredTranslation.of_tokens(doc)

    def words(self) -> list[str]:
        """Return the text of every token, without the cost of making a Doc."""
        return [self.text[start:end] for start, end in unpack(self.offsets or b"").tolist()]

    def doc(self) -> Doc:
        """Return a new Doc."""
        if self.offsets is None:
            return self.tokenised(ANY_LANGUAGE).doc()
        try:
            if self.annotation is not None:
                return Doc(vocab_of(self.lang)).from_bytes(self.annotation)
            starts, ends = unpack(self.offsets).T
            next_starts = np.append(starts, len(self.text))[1:]
            spaces = next_starts > ends
            return Doc(vocab_of(self.lang), words=self.words(), spaces=spaces.tolist())
        except (LookupError, TypeError, ValueError) as error:
            raise _damaged("translation") from error


class Links(NamedTuple):
    """Links between token indices, with the fingerprint of the tokens on each side."""

    source: bytes
    target: bytes
    pairs: bytes
    confidences: bytes
    """Little-endian 64-bit floats."""
    possible: bytes = b""
    """For gold, the links that are possible but not sure."""
    source_phrases: bytes | None = None
    target_phrases: bytes | None = None
    source_text: bytes | None = None
    source_lengths: bytes | None = None
    target_text: bytes | None = None
    target_lengths: bytes | None = None
    """Each side's ``Tokenization``. The first releases did not store them."""
    sentence_pairs: bytes | None = None
    """A start and a stop in the source, then in the target; None if they were aligned whole."""

    @classmethod
    def of(
        cls,
        source: list[str],
        target: list[str],
        links: Iterable[Sequence[int]],
        confidences: Sequence[float],
        phrases: Iterable[Iterable[Sequence[int]]] | None,
        possible: Iterable[Sequence[int]] = (),
        sentence_pairs: Iterable[Sequence[int]] | None = None,
    ) -> Self:
        """Tie the parts of an ``Alignment`` to the words of both sides."""
        source_phrases = target_phrases = None
        if phrases:
            source_phrases, target_phrases = map(_pack, phrases)
        source_text, source_lengths = Tokenization.of(source)
        target_text, target_lengths = Tokenization.of(target)
        return cls(
            source=Identity.of(source).fingerprint,
            target=Identity.of(target).fingerprint,
            pairs=_pack(links),
            confidences=np.array(confidences, "<f8").tobytes(),
            possible=_pack(possible),
            source_phrases=source_phrases,
            target_phrases=target_phrases,
            source_text=source_text,
            source_lengths=source_lengths,
            target_text=target_text,
            target_lengths=target_lengths,
            sentence_pairs=None if sentence_pairs is None else _pack(sentence_pairs),
        )

    def on(self, name: str, source: Identity, target: Identity) -> "Links":
        """Return the links for these tokens, which may have been merged or split since.

        Raises ``InputError`` if they were made for another text.
        """
        if (source.fingerprint, target.fingerprint) == (self.source, self.target):
            self._check(name, len(source.words), len(target.words))
            return self
        rows = _moved(source, self.source, self.source_text, self.source_lengths)
        columns = _moved(target, self.target, self.target_text, self.target_lengths)
        if rows is None or columns is None:
            if rows is None:
                cause = "the Doc was retokenised"
            else:
                cause = "the translation's tokens changed"
            remedy = "run word_aligner again" if name == "alignment" else "set them again"
            raise InputError(f"the links in doc._.{name} are stale: {cause}; {remedy}")
        self._check(name, len(rows), len(columns))
        return self._following(name, Move(rows, columns), source.words, target.words)

    def _check(self, name: str, sources: int, targets: int) -> None:
        rows = unpack(self.pairs + self.possible)
        inside = (rows >= 0) & (rows < (sources, targets))
        # A link and a confidence both take 8 bytes, and a pair of sentences 16.
        if not inside.all() or len(self.confidences) != len(self.pairs):
            raise _damaged(name)
        if self.sentence_pairs and len(self.sentence_pairs) % 16 != 0:
            raise _damaged(name)

    def _following(self, name: str, move: Move, source: list[str], target: list[str]) -> "Links":
        pairs = unpack(self.pairs).tolist()
        links = move.weighted(pairs, np.frombuffer(self.confidences, "<f8").tolist())
        if name == "forbidden_links":  # a merged token may still have the links of its other parts
            links = dict.fromkeys(sorted(move.unanimous(pairs)), 1.0)
        possible = sorted(set(move.links(unpack(self.possible).tolist())) - links.keys())
        phrases = None
        if self.source_phrases is not None and self.target_phrases is not None:
            phrases = (
                moved_phrases(_unpack_spans(self.source_phrases), move.rows),
                moved_phrases(_unpack_spans(self.target_phrases), move.columns),
            )
        sentences = self.sentences()
        if sentences is not None:
            sentences = move.sentence_pairs(sentences)
        return Links.of(source, target, links, list(links.values()), phrases, possible, sentences)

    def sentences(self) -> list[list[int]] | None:
        """Return the rows of ``sentence_pairs``."""
        if self.sentence_pairs is None:
            return None
        rows: list[list[int]] = unpack(self.sentence_pairs).reshape(-1, 4).tolist()
        return rows

    def alignment(
        self, name: str, source: list[str], target: list[str], kind: type[Alignment] = Alignment
    ) -> Alignment:
        """Return the links for these tokens, as in ``on``."""
        links = self.on(name, Identity.of(source), Identity.of(target))
        phrases: Any = None
        if links.source_phrases is not None and links.target_phrases is not None:
            phrases = (_unpack_spans(links.source_phrases), _unpack_spans(links.target_phrases))
        pairs = unpack(links.pairs).tolist()
        confidences = np.frombuffer(links.confidences, "<f8").tolist()
        return kind(pairs, confidences, source=source, target=target, phrases=phrases)


def _moved(
    now: Identity, fingerprint: bytes, text: bytes | None, lengths: bytes | None
) -> list[list[int]] | None:
    """Return what has become of each token of one side, or None if that cannot be told."""
    if now.fingerprint == fingerprint:
        return [[i] for i in range(len(now.words))]
    new = Tokenization.of(now.words)
    if text != new.text or lengths is None or len(lengths) % 4 != 0:
        return None
    return counterparts(Tokenization(new.text, lengths), new)


class Characters(NamedTuple):
    """Links between runs of characters, for a Doc that has no translation to tie them to."""

    pairs: bytes
    """A start and an end in the source, then in the target, for each link."""

    @classmethod
    def of(cls, links: Iterable[Sequence[Sequence[int]]]) -> Self:
        return cls(_pack(chain.from_iterable(links)))


R = TypeVar("R", StoredTranslation, Links, Characters)

_ARRAYS = {"offsets", *Links._fields} - {"source_lengths", "target_lengths"}
"""Fields whose length is a multiple of 8."""


def _read(doc: Doc, name: str, kind: type[R]) -> R | None:
    record = doc.user_data.get(_key(name))
    if record is None:
        return None
    version = record.get("version") if isinstance(record, dict) else None
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"doc._.{name} is stored in format {version}, and this release reads up to "
            f"{VERSION}; upgrade align-plugin"
        )
    if version != VERSION:
        raise _damaged(name)
    for field, allowed in kind.__annotations__.items():
        value = record.get(field)
        if not isinstance(value, allowed):
            raise _damaged(name)
        if field in _ARRAYS and value and len(value) % 8 != 0:
            raise _damaged(name)
    return kind._make(record.get(field) for field in kind._fields)


def read_translation(doc: Doc, name: str = "translation") -> StoredTranslation | None:
    """Return a Doc's translation, or its ``projected`` copy, if it has one."""
    return _read(doc, name, StoredTranslation)


def read_links(doc: Doc, name: str = "alignment") -> Links | None:
    """Return one of a Doc's sets of links, which may be stale."""
    return _read(doc, name, Links)


def read_characters(doc: Doc) -> Characters | None:
    """Return the offsets that were set on a Doc with no tokenised translation."""
    return _read(doc, "offsets", Characters)


def current_links(doc: Doc) -> Links | None:
    """Return a Doc's alignment in its present tokens. Raises ``InputError`` if it is stale."""
    links, translation = read_links(doc), read_translation(doc)
    if links is None or translation is None:
        return None
    return links.on("alignment", Identity.of(words_of(doc)), Identity.of(translation.words()))


def write(doc: Doc, name: str, value: StoredTranslation | Links | Characters) -> None:
    """Store a record in place of an earlier one."""
    if name == "alignment":
        erase(doc, "projected", PLAIN_LINKS)
    doc.user_data[_key(name)] = {"version": VERSION, **value._asdict()}


def erase(doc: Doc, *names: str) -> None:
    """Remove records, if they are there. A projection goes with the links that it came from."""
    for name in names:
        doc.user_data.pop(_key(name), None)
    if "alignment" in names:
        erase(doc, "projected", PLAIN_LINKS)
