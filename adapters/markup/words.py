"""Cuts raw text into the words that are aligned, between which a tag or a span's end can go."""

import html
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import regex

from ..text import PairTokenizer, Tokenizer
from ..text.apostrophes import straightened
from ..text.escaping import escape, unescape
from ..text.names import has_letter_apostrophes

Range = tuple[int, int]
_Word = tuple[str, int, int]
"""A token, with its start and stop in the text."""

_ENTITY = re.compile(r"&(?:#[0-9]{1,8}|#[xX][0-9a-fA-F]{1,8}|[A-Za-z_][\w.:-]*);")
_PART = regex.compile(
    r"'?(?:[\p{L}\p{M}\p{Cf}]'?(?!(?<=\p{Ll}{2})\p{Lu}))*[\p{L}\p{M}\p{Cf}]'?"
    r"|\p{N}+(?:[.,]\p{N}+)*|.",
    regex.S,
)
_SCRIPTS = [
    r"\p{Han}\p{Hiragana}\p{Katakana}\p{Bopomofo}",  # these mix within a word
    *(
        rf"\p{{{name}}}"
        for name in ("Latin", "Greek", "Cyrillic", "Armenian", "Georgian", "Hebrew", "Arabic",
                     "Hangul", "Thai", "Devanagari")
    ),
]  # fmt: skip
"""Any other script is told from each of these."""
_NEUTRAL = r"\p{Common}\p{Inherited}"
_SCRIPT_RUN = regex.compile(
    # An apostrophe goes with the ending that it introduces.
    "|".join(
        rf"[{_NEUTRAL}]*[{each}](?:(?!'[^{each}{_NEUTRAL}])[{each}{_NEUTRAL}\p{{M}}])*"
        for each in _SCRIPTS
    )
    + rf"|[^{''.join(_SCRIPTS)}]+"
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
    anchors: Sequence[int] = ()
    """Where the words start whose counterparts are known. Both texts list them in one order."""

    def anchor_words(self) -> list[int]:
        """Return which word each anchor is."""
        return [bisect_left(self.starts, start) for start in self.anchors]

    def within(self, start: int, stop: int) -> Range:
        """Return the words that a range of characters touches, or the gap where it lies."""
        first = bisect_right(self.stops, start)
        if stop <= start:
            return first, first
        return first, max(first, bisect_right(self.starts, stop - 1))


def _words(text: str, found: Sequence[_Word]) -> Words:
    if not found:
        return Words(text, tokens=(), starts=(), stops=())
    tokens, starts, stops = zip(*found, strict=True)
    return Words(text, tokens, starts, stops)


def _decoded(text: str) -> tuple[str, list[int]]:
    """Return the text with each entity as one character, and where each character starts."""
    parts = []
    origins: list[int] = []
    position = 0
    for entity in _ENTITY.finditer(text):
        character = html.unescape(entity[0])
        if len(character) != 1:
            character = "\ufffd"
        parts += [text[position : entity.start()], character]
        origins.extend(range(position, entity.start() + 1))
        position = entity.end()
    parts.append(text[position:])
    origins.extend(range(position, len(text) + 1))
    return "".join(parts), origins


def _inside_graphemes(text: str) -> set[int]:
    if not _JOINING.search(text):
        return set()
    return set(range(len(text))).difference(each.start() for each in _GRAPHEME.finditer(text))


def _uncuttable(text: str, *, entities: bool) -> set[int]:
    """Return the offsets inside a grapheme or an entity."""
    inside = _inside_graphemes(text)
    if entities and "&" in text:
        plain, origins = _decoded(text)
        inside.update(origins[at] for at in _inside_graphemes(plain))
        inside.update(set(range(len(text))).difference(origins))
    return inside


@lru_cache(maxsize=1 << 15)
def _parts(token: str, escaped: bool, *, letter_apostrophes: bool) -> tuple[_Word, ...]:
    """Cut a token at punctuation, digits, capitals and scripts. Offsets are as if unescaped."""
    plain = unescape(token) if escaped else token
    if escaped and plain[0] in "<{%$":  # the tokeniser keeps a placeholder whole
        return ()
    parts = []
    searched = straightened(plain) if letter_apostrophes else plain
    for match in _PART.finditer(searched):
        for run in _SCRIPT_RUN.finditer(searched, match.start(), match.end()):
            part = plain[run.start() : run.end()]
            parts.append((escape(part) if escaped else part, run.start(), run.end()))
    return tuple(parts)


def _split(text: str, tokenizer: Tokenizer, *, entities: bool) -> Words:
    plain, origins = text, None
    if entities and "&" in text:
        plain, origins = _decoded(text)
    sentence = tokenizer(plain)
    escaped = tokenizer.language != "none"
    letter_apostrophes = has_letter_apostrophes(str(tokenizer))
    found = []
    for token, (start, stop) in zip(sentence.tokens, sentence.spans, strict=True):
        parts = _parts(token, escaped, letter_apostrophes=letter_apostrophes)
        # The parts' offsets hold only if cleaning left the token as long as it is in the text.
        if len(parts) > 1 and _stop_of(parts[-1]) == stop - start:
            for part, part_start, part_stop in parts:
                if not part.isspace():
                    found.append((part, start + part_start, start + part_stop))
        elif not token.isspace():
            found.append((token, start, stop))
    if origins is not None:
        found = [(token, origins[start], origins[stop]) for token, start, stop in found]
    if inside := _uncuttable(text, entities=entities):
        found = _whole(found, inside)
    return _words(text, found)


def _split_around(
    text: str, anchors: Sequence[Range], tokenizer: Tokenizer, *, entities: bool
) -> Words:
    """Split a text in which each anchor is one word, with a token that tells it from the rest."""
    if not anchors:
        return _split(text, tokenizer, entities=entities)
    found: list[_Word] = []

    def add_words(low: int, high: int) -> None:
        piece = _split(text[low:high], tokenizer, entities=entities)
        for token, start, stop in zip(piece.tokens, piece.starts, piece.stops, strict=True):
            found.append((token, low + start, low + stop))

    position = 0
    for n, (start, stop) in sorted(enumerate(anchors), key=lambda each: each[1]):
        add_words(position, start)
        found.append((f"anchor{n}", start, stop))
        position = stop
    add_words(position, len(text))
    return _words(text, found)._replace(anchors=[start for start, _ in anchors])


def _stop_of(word: _Word) -> int:
    _, _, stop = word
    return stop


def _whole(found: list[_Word], inside: set[int]) -> list[_Word]:
    """Widen words to whole graphemes, and join those that share one."""
    joined: list[_Word] = []
    for token, start, stop in found:
        while start in inside:
            start -= 1
        while stop in inside:
            stop += 1
        if joined and start < _stop_of(joined[-1]):
            before, start, _ = joined.pop()
            token = before + token
        joined.append((token, start, stop))
    return joined


def _cut(words: Words, offsets: Iterable[int], *, entities: bool) -> Words:
    """Cut words at offsets in their text, but only those whose token is spelled as there."""
    cuts = sorted(set(offsets) - _uncuttable(words.text, entities=entities))
    found = []
    for token, start, stop in zip(words.tokens, words.starts, words.stops, strict=True):
        inner = [at for at in cuts if start < at < stop]
        if inner and words.text[start:stop] == token:
            for part_start, part_stop in pairwise([start, *inner, stop]):
                found.append((words.text[part_start:part_stop], part_start, part_stop))
        else:
            found.append((token, start, stop))
    return _words(words.text, found)._replace(anchors=words.anchors)


def split_pair(
    source_text: str,
    target_text: str,
    tokenizer: PairTokenizer,
    cuts: Iterable[int],
    entities: bool,
    anchors: Sequence[tuple[Range, Range]] = (),
) -> tuple[Words, Words]:
    """Tokenise, and cut further at punctuation, digits and capitals: ``CO2-neutral``, ``myName``.

    A change of script is cut too. Each of ``anchors`` is a word of the source and its counterpart.
    The source's words are also cut at ``cuts``, and so is any copy of them in the target.
    With ``entities``, the aligner sees ``&eacute;`` as the character that it stands for.
    """
    in_source = [place for place, _ in anchors]
    in_target = [place for _, place in anchors]
    source = _split_around(source_text, in_source, tokenizer.source, entities=entities)
    target = _split_around(target_text, in_target, tokenizer.target, entities=entities)
    source_cuts = []
    target_cuts = []
    for cut in cuts:
        word = bisect_right(source.stops, cut)
        is_inside_word = word < len(source.starts) and source.starts[word] < cut
        if not is_inside_word:
            continue
        source_cuts.append(cut)
        offset_in_word = cut - source.starts[word]
        for token, start in zip(target.tokens, target.starts, strict=True):
            if token == source.tokens[word]:
                target_cuts.append(start + offset_in_word)
    if not source_cuts:
        return source, target
    source = _cut(source, source_cuts, entities=entities)
    target = _cut(target, target_cuts, entities=entities)
    return source, target
