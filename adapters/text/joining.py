"""Joins subword pieces into words by their markers, and links the words."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from align_plugin import Alignment, InputError, SettingsError

from .sentence import relink

Pieces = Sequence[str]

_BYTE = re.compile("<0x([0-9A-F]{2})>")
_WORD = re.compile(rb"[^ \t\r\n]+")
_CONTINUATION = re.compile(r"##\w")
_SENTENCE_ENDS = ("<s>", "</s>")
_VISIBLE_BYTES = [*range(0x21, 0x7F), *range(0xA1, 0xAD), *range(0xAE, 0x100)]
_OTHER_BYTES = [byte for byte in range(0x100) if byte not in _VISIBLE_BYTES]
_BYTE_OF = {chr(byte): bytes([byte]) for byte in _VISIBLE_BYTES}
_BYTE_OF |= {chr(0x100 + n): bytes([byte]) for n, byte in enumerate(_OTHER_BYTES)}
"""Byte-level BPE writes a visible byte as in Latin-1, and the others from U+0100 on."""


def _encoded(text: str) -> bytes:
    return text.encode(errors="replace")


def _is_continued(piece: str) -> bool:
    return piece.endswith("@@") and piece != "@@"  # alone, it is text


def _bpe(pieces: Pieces) -> Iterator[bytes]:
    for piece in pieces:
        yield _encoded(piece.removesuffix("@@") if _is_continued(piece) else f"{piece} ")


def _sentencepiece(pieces: Pieces) -> Iterator[bytes]:
    for piece in pieces:
        if match := _BYTE.fullmatch(piece):
            yield bytes.fromhex(match[1])
        else:
            yield _encoded(piece.replace("▁", " "))


def _wordpiece(pieces: Pieces) -> Iterator[bytes]:
    for piece in pieces:
        continues = piece.startswith("##") and piece != "##"
        yield _encoded(piece.removeprefix("##") if continues else f" {piece}")


def _byte_level(pieces: Pieces) -> Iterator[bytes]:
    for piece in pieces:
        yield b"".join(_BYTE_OF.get(letter) or _encoded(letter) for letter in piece)


def _joiner(pieces: Pieces) -> Iterator[bytes]:
    previous = ""
    for piece in pieces:
        space = "" if previous.endswith("￭") or piece.startswith("￭") else " "
        yield _encoded(space + piece.strip("￭"))
        previous = piece


def _whole_words(pieces: Pieces) -> Iterator[bytes]:
    for piece in pieces:
        yield _encoded(f"{piece} ")


MARKERS: dict[str, Callable[[Pieces], Iterator[bytes]]] = {
    "sentencepiece": _sentencepiece,
    "bpe": _bpe,
    "wordpiece": _wordpiece,
    "bytes": _byte_level,
    "joiner": _joiner,
    "none": _whole_words,
}
"""For each kind of markers, what gives the text of each piece, with the spaces between words."""


class MarkerCounts:
    """Recognises the markers of one side, from how many of its sentences have each kind."""

    def __init__(self) -> None:
        self._sentences = 0
        self._counts: Counter[str] = Counter()

    def add(self, pieces: Pieces) -> None:
        self._sentences += len(pieces) > 1
        self._counts["sentencepiece"] += any("▁" in piece for piece in pieces)
        self._counts["joiner"] += any("￭" in piece for piece in pieces)
        self._counts["bpe"] += any(map(_is_continued, pieces[:-1]))
        self._counts["wordpiece"] += any(map(_CONTINUATION.match, pieces[1:]))
        self._counts["bytes"] += any(piece.startswith("Ġ") for piece in pieces[1:])

    def kind(self) -> str:
        counts = self._counts.copy()
        # These mark the starts of words, so nearly every sentence has them. Ġ is also Maltese.
        for kind in ("sentencepiece", "bytes"):
            if 2 * counts[kind] <= self._sentences:
                del counts[kind]
        return max(counts, key=counts.__getitem__) if counts.total() else "none"


class Joined(NamedTuple):
    """A sentence's words, and for each of its pieces the words that it is part of."""

    words: list[str]
    words_of_pieces: list[range]


def join(pieces: Pieces, markers: str) -> Joined:
    """Join one sentence. A piece that is only a marker goes with the next word, or the last."""
    texts = [
        _encoded(f" {piece} ") if piece in _SENTENCE_ENDS else text
        for piece, text in zip(pieces, MARKERS[markers](pieces), strict=True)
    ]
    matches = list(_WORD.finditer(b"".join(texts)))
    if not matches:
        return Joined([], [range(0)] * len(pieces))
    word_stops = [match.end() for match in matches]
    last_word = len(matches) - 1
    found = []
    start = 0
    for text in texts:
        last_byte = start + max(len(text.rstrip()) - 1, 0)
        first = min(bisect_right(word_stops, start), last_word)
        last = min(bisect_right(word_stops, last_byte), last_word)
        found.append(range(first, last + 1))
        start += len(text)
    return Joined([match[0].decode(errors="replace") for match in matches], found)


def _recognised(pieces: Pieces) -> str:
    counts = MarkerCounts()
    counts.add(pieces)
    return counts.kind()


def join_pieces(
    alignment: Alignment,
    source: Sequence[str],
    target: Sequence[str],
    *,
    markers: Sequence[str] | None = None,
) -> Alignment:
    """Turn links between subword pieces into links between words: the reverse of ``link_pieces``.

    Two words are linked if any of their pieces are.

    Args:
        alignment: Links between the pieces.
        source: The source sentence's pieces.
        target: The target sentence's pieces.
        markers: The source's and the target's kind of markers: ``bpe`` (``@@``),
            ``sentencepiece`` (``▁``), ``wordpiece`` (``##``), ``bytes`` (``Ġ``), ``joiner``
            (``￭``) or ``none``. By default each is recognised from its sentence.

    Returns:
        The links between words, with the words as its tokens. Each has the highest confidence
        among the links that it comes from.

    Raises:
        InputError: If a side is a string instead of a list, or a link lies outside the pieces.
        SettingsError: If ``markers`` is not two of those kinds.

    Example:
        >>> links = Alignment([(0, 0), (1, 1), (2, 1)])
        >>> words = join_pieces(links, ["the", "kit@@", "ten"], ["▁le", "▁chat", "on"])
        >>> print(words, words.source, words.target)
        0-0 1-1 ('the', 'kitten') ('le', 'chaton')
    """
    for pieces in (source, target):
        if isinstance(pieces, str) or not all(isinstance(piece, str) for piece in pieces):
            raise InputError(f"expected a list of pieces, as strings, not {pieces!r:.60}")
    if markers is None:
        markers = _recognised(source), _recognised(target)
    if len(markers) != 2 or not all(kind in MARKERS for kind in markers):
        raise SettingsError(f"markers must be two of {', '.join(MARKERS)}, not {markers!r}")
    left, right = join(source, markers[0]), join(target, markers[1])
    units = left.words_of_pieces, right.words_of_pieces
    return relink(alignment, units, left.words, right.words)
