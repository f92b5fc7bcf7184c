"""Cuts raw text into the words that are aligned, between which a tag or a span's end can go."""

import html
import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import regex

from ..text import PairTokenizer, Tokenizer
from ..text.escaping import escape, unescape

Range = tuple[int, int]

_ENTITY = re.compile(r"&(?:#[0-9]{1,8}|#[xX][0-9a-fA-F]{1,8}|[A-Za-z_][\w.:-]*);")
_PART = regex.compile(
    r"'?(?:[\p{L}\p{M}\p{Cf}]'?(?!(?<=\p{Ll}{2})\p{Lu}))*[\p{L}\p{M}\p{Cf}]'?"
    r"|\p{N}+(?:[.,]\p{N}+)*|.",
    regex.S,
)
_JOINING = regex.compile(
    r"[\r\p{GCB=Extend}\p{GCB=ZWJ}\p{GCB=SpacingMark}\p{GCB=Prepend}\p{GCB=RI}"
    r"\p{GCB=L}\p{GCB=V}\p{GCB=T}]"
)
_GRAPHEME = regex.compile(r"\X")


class Words(NamedTuple):
    """Word n is ``text[starts[n] : stops[n]]``, and the aligner sees it as ``tokens[n]``."""

    text: str
    tokens: Sequence[str]
    starts: Sequence[int]
    stops: Sequence[int]

    def within(self, start: int, stop: int) -> Range:
        """Return the words that a range of characters touches, or the gap where it lies."""
        first = bisect_right(self.stops, start)
        return first, max(first, bisect_right(self.starts, stop - 1)) if stop > start else first


def _words(text: str, found: Sequence[tuple[str, int, int]]) -> Words:
    tokens, starts, stops = zip(*found, strict=True) if found else ((), (), ())
    return Words(text, tokens, starts, stops)


def _decoded(text: str) -> tuple[str, list[int]]:
    """Return the text with each entity as one character, and where each character starts."""
    parts, origins, at = [], list[int](), 0
    for entity in _ENTITY.finditer(text):
        character = html.unescape(entity[0])
        parts += [text[at : entity.start()], character if len(character) == 1 else "\ufffd"]
        origins += range(at, entity.start() + 1)
        at = entity.end()
    return "".join([*parts, text[at:]]), [*origins, *range(at, len(text) + 1)]


def _inside_graphemes(text: str) -> set[int]:
    if not _JOINING.search(text):
        return set()
    return set(range(len(text))).difference(each.start() for each in _GRAPHEME.finditer(text))


def _uncuttable(text: str, entities: bool) -> set[int]:
    """Return the offsets inside a grapheme or an entity."""
    inside = _inside_graphemes(text)
    if entities and "&" in text:
        plain, origins = _decoded(text)
        inside.update(origins[at] for at in _inside_graphemes(plain))
        inside.update(set(range(len(text))).difference(origins))
    return inside


@lru_cache(1 << 15)
def _parts(token: str, escaped: bool) -> tuple[tuple[str, int, int], ...]:
    plain = unescape(token) if escaped else token
    if escaped and plain[0] in "<{%$":  # the tokeniser keeps a placeholder whole
        return ()
    return tuple(
        (escape(part[0]) if escaped else part[0], part.start(), part.end())
        for part in _PART.finditer(plain)
    )


def _split(text: str, tokenizer: Tokenizer, entities: bool) -> Words:
    plain, origins = _decoded(text) if entities and "&" in text else (text, None)
    sentence, escaped, found = tokenizer(plain), tokenizer.language != "none", []
    for token, (start, stop) in zip(sentence.tokens, sentence.spans, strict=True):
        if len(parts := _parts(token, escaped)) > 1 and parts[-1][2] == stop - start:
            found += [(part, start + a, start + b) for part, a, b in parts if not part.isspace()]
        elif not token.isspace():
            found.append((token, start, stop))
    if origins:
        found = [(token, origins[start], origins[stop]) for token, start, stop in found]
    if inside := _uncuttable(text, entities):
        found = _whole(found, inside)
    return _words(text, found)


def _whole(found: list[tuple[str, int, int]], inside: set[int]) -> list[tuple[str, int, int]]:
    """Widen words to whole graphemes, and join those that share one."""
    joined: list[tuple[str, int, int]] = []
    for token, start, stop in found:
        while start in inside:
            start -= 1
        while stop in inside:
            stop += 1
        if joined and start < joined[-1][2]:
            before, start, _ = joined.pop()
            token = before + token
        joined.append((token, start, stop))
    return joined


def _cut(words: Words, offsets: Iterable[int], entities: bool) -> Words:
    cuts = sorted(set(offsets) - _uncuttable(words.text, entities))
    found = []
    for token, start, stop in zip(*words[1:], strict=True):
        inner = [at for at in cuts if start < at < stop]
        if inner and words.text[start:stop] == token:
            found += [(words.text[a:b], a, b) for a, b in pairwise([start, *inner, stop])]
        else:
            found.append((token, start, stop))
    return _words(words.text, found)


def split_pair(
    source_text: str,
    target_text: str,
    tokenizer: PairTokenizer,
    cuts: Iterable[int],
    entities: bool,
) -> tuple[Words, Words]:
    """Tokenise, and cut further at punctuation, digits and capitals: ``CO2-neutral``, ``myName``.

    The source's words are also cut at ``cuts``, and so is any copy of them in the target.
    With ``entities``, the aligner sees ``&eacute;`` as the character that it stands for.
    """
    source = _split(source_text, tokenizer.source, entities)
    target = _split(target_text, tokenizer.target, entities)
    inner = [
        (at, n)
        for at in cuts
        if (n := bisect_right(source.stops, at)) < len(source.starts) and source.starts[n] < at
    ]
    if not inner:
        return source, target
    mirrored = [
        start + at - source.starts[n]
        for at, n in inner
        for token, start in zip(target.tokens, target.starts, strict=True)
        if token == source.tokens[n]
    ]
    return _cut(source, (at for at, _ in inner), entities), _cut(target, mirrored, entities)
