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
_UNKNOWN, _WILDCARD = "<unk>", "\ue000"
_MARKERS = "▁￭"
_MOST_UNMATCHED = 0.2
_LONGEST_INEXACT = 10_000
"""Inexact matching takes quadratic time."""


@lru_cache(1 << 16)
def _folded(text: str) -> str:
    """Remove what segmenters add or change: markers, case, compatibility forms and spaces."""
    plain = "".join(letter for letter in text if letter not in _MARKERS)
    plain = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", plain).casefold())
    return "".join(letter for letter in plain if letter.isprintable() and letter != " ")


def _texts(pieces: Sequence[str]) -> Iterator[tuple[str, list[int]]]:
    """Yield stretches of text with the pieces that spell them: several, if they are bytes."""
    for as_bytes, run in groupby(range(len(pieces)), lambda n: bool(_BYTE.fullmatch(pieces[n]))):
        if not as_bytes:
            for n in run:
                text = _folded(pieces[n].removesuffix("@@") or pieces[n])
                yield _WILDCARD if pieces[n] == _UNKNOWN else text, [n]
            continue
        letters: list[list[int]] = []
        for n in run:
            if not letters or pieces[n][3] not in "89AB":  # else it continues a UTF-8 sequence
                letters.append([])
            letters[-1].append(n)
        for letter in letters:
            data = bytes.fromhex("".join(pieces[n][3:5] for n in letter))
            yield _folded(data.decode(errors="ignore")), letter


def _spelled(pieces: Sequence[str]) -> tuple[str, list[list[int]]]:
    """Return the pieces' text, and the pieces of each character. A lone ▁ goes with the next."""
    parts: list[str] = []
    owners: list[list[int]] = []
    waiting: list[int] = []
    for text, numbers in _texts(pieces):
        if text:
            parts.append(text)
            owners += [waiting + numbers] + [numbers] * (len(text) - 1)
        waiting = [] if text else waiting + numbers
    return "".join(parts), owners


def _partners(ours: str, theirs: str) -> list[tuple[int, int]] | None:
    """Pair the positions of the tokens' and the pieces' text, unless they differ too much."""
    if ours == theirs:
        return [(at, at) for at in range(len(ours))]
    if max(len(ours), len(theirs)) > _LONGEST_INEXACT:
        return None
    partners: list[tuple[int, int]] = []
    unmatched = 0
    for kind, a, b, c, d in SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes():
        ranges = range(a, b), range(c, d)
        partners += zip(*ranges, strict=True) if b - a == d - c else product(*ranges)
        if kind != "equal" and set(theirs[c:d]) != {_WILDCARD}:
            unmatched += max(b - a, d - c)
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
    forms = [[_folded(form(token)) for token in tokens] for form in (str, unescape, escape)]
    texts = min(forms, key=lambda form: abs("".join(form).count(";") - theirs.count(";")))
    if (partners := _partners("".join(texts), theirs)) is None:
        raise InputError(
            f"the {side} pieces {' '.join(pieces)[:60]!r} do not spell {' '.join(tokens)[:60]!r}; "
            "give the same sentence, cut into pieces and not into their ids"
        )
    token_at = [n for n, text in enumerate(texts) for _ in text]
    found: list[set[int]] = [set() for _ in tokens]
    for at, other in partners:
        found[token_at[at]].update(owners[other])
    return found


def link_pieces(alignment: Alignment, source: Sequence[str], target: Sequence[str]) -> Alignment:
    """Link every piece of a token to every piece of the tokens that it is linked to.

    ``source`` and ``target`` are SentencePiece or BPE pieces of the sentences, whether of their
    raw or their tokenised text. Raises ``InputError`` if they spell something else.
    """
    units = (
        _pieces_of_tokens(alignment.source, source, "source"),
        _pieces_of_tokens(alignment.target, target, "target"),
    )
    return relink(alignment, units, source, target)
