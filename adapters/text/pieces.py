"""Links between subword pieces, found by matching the pieces' characters to the tokens'."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import groupby, product

from align_plugin import Alignment, InputError

from .escaping import escape, unescape
from .sentence import relink

_BYTE = re.compile("<0x([0-9A-F]{2})>")
_UNKNOWN = "<unk>"
_WILDCARD = "\ue000"
"""Stands for an unknown piece, which may spell anything."""
_MARKERS = "▁￭"
_MOST_UNMATCHED = 0.2
_LONGEST_INEXACT = 10_000
"""Inexact matching takes quadratic time."""


@lru_cache(maxsize=1 << 16)
def _folded(text: str) -> str:
    """Remove what segmenters add or change: markers, case, compatibility forms and spaces."""
    plain = "".join(letter for letter in text if letter not in _MARKERS)
    plain = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", plain).casefold())
    return "".join(letter for letter in plain if letter.isprintable() and letter != " ")


def _text_of(piece: str) -> str:
    if piece == _UNKNOWN:
        return _WILDCARD
    if piece != "@@":  # alone, this is text and not BPE's marker
        piece = piece.removesuffix("@@")
    return _folded(piece)


def _texts(pieces: Sequence[str]) -> Iterator[tuple[str, list[int]]]:
    """Yield stretches of text with the pieces that spell them: several, if they are bytes."""

    def is_byte(n: int) -> bool:
        return _BYTE.fullmatch(pieces[n]) is not None

    for are_bytes, run in groupby(range(len(pieces)), key=is_byte):
        if not are_bytes:
            for n in run:
                yield _text_of(pieces[n]), [n]
            continue
        byte_of = {n: int(pieces[n].strip("<>"), base=16) for n in run}
        letters: list[list[int]] = []
        for n, byte in byte_of.items():
            continues_utf8_sequence = 0x80 <= byte <= 0xBF
            if letters and continues_utf8_sequence:
                letters[-1].append(n)
            else:
                letters.append([n])
        for letter in letters:
            data = bytes(byte_of[n] for n in letter)
            yield _folded(data.decode(errors="ignore")), letter


def _spelled(pieces: Sequence[str]) -> tuple[str, list[list[int]]]:
    """Return the pieces' text, and the pieces of each character. A lone ▁ goes with the next."""
    parts: list[str] = []
    owners: list[list[int]] = []
    waiting: list[int] = []
    for text, numbers in _texts(pieces):
        if text:
            parts.append(text)
            owners.append(waiting + numbers)
            owners.extend([numbers] * (len(text) - 1))
            waiting = []
        else:
            waiting += numbers
    return "".join(parts), owners


def _partners(ours: str, theirs: str) -> list[tuple[int, int]] | None:
    """Pair the positions of the tokens' and the pieces' text, unless they differ too much."""
    if ours == theirs:
        return [(at, at) for at in range(len(ours))]
    if max(len(ours), len(theirs)) > _LONGEST_INEXACT:
        return None
    partners: list[tuple[int, int]] = []
    unmatched = 0
    matcher = SequenceMatcher(a=ours, b=theirs, autojunk=False)
    for kind, our_start, our_stop, their_start, their_stop in matcher.get_opcodes():
        our_range = range(our_start, our_stop)
        their_range = range(their_start, their_stop)
        if len(our_range) == len(their_range):
            partners.extend(zip(our_range, their_range, strict=True))
        else:
            partners.extend(product(our_range, their_range))
        only_unknown = set(theirs[their_start:their_stop]) == {_WILDCARD}
        if kind != "equal" and not only_unknown:
            unmatched += max(len(our_range), len(their_range))
    return partners if unmatched <= _MOST_UNMATCHED * len(ours) else None


def _pieces_of_tokens(
    tokens: Sequence[str] | None, pieces: Sequence[str], side: str
) -> list[set[int]]:
    if tokens is None or isinstance(pieces, str):
        raise InputError(
            "expected an alignment with its tokens, as Aligner.align gives it, and lists of pieces"
        )
    theirs, owners = _spelled(pieces)
    # The pieces may have been cut from the text before or after escaping, which adds semicolons.
    forms = [
        [_folded(str(token)) for token in tokens],
        [_folded(unescape(token)) for token in tokens],
        [_folded(escape(token)) for token in tokens],
    ]
    semicolons = theirs.count(";")
    texts = min(forms, key=lambda form: abs("".join(form).count(";") - semicolons))
    partners = _partners("".join(texts), theirs)
    if partners is None:
        raise InputError(
            f"the {side} pieces {' '.join(pieces)[:60]!r} do not spell {' '.join(tokens)[:60]!r}; "
            "give the same sentence, cut into pieces and not into their ids"
        )
    token_at: list[int] = []
    for n, text in enumerate(texts):
        token_at.extend([n] * len(text))
    found: list[set[int]] = [set() for _ in tokens]
    for our_position, their_position in partners:
        found[token_at[our_position]].update(owners[their_position])
    return found


def link_pieces(alignment: Alignment, source: Sequence[str], target: Sequence[str]) -> Alignment:
    """Link every piece of a token to every piece of the tokens that it is linked to.

    The pieces are those of SentencePiece or BPE, whether of the raw or the tokenised text.

    Args:
        alignment: Links with their tokens, as ``Aligner.align`` returns them.
        source: The source sentence's pieces.
        target: The target sentence's pieces.

    Returns:
        The links between pieces, with the pieces as its tokens. Each has the highest confidence
        among the links that it comes from.

    Raises:
        InputError: If the alignment has no tokens, a side is a string instead of a list, or the
            pieces spell something else than the tokens.

    Example:
        >>> links = Alignment([(0, 0), (1, 1)], source=["the", "kitten"], target=["le", "chaton"])
        >>> print(link_pieces(links, ["▁the", "▁kit", "ten"], ["▁le", "▁chaton"]))
        0-0 1-1 2-1
    """
    source_units = _pieces_of_tokens(alignment.source, source, side="source")
    target_units = _pieces_of_tokens(alignment.target, target, side="target")
    return relink(alignment, (source_units, target_units), source, target)
