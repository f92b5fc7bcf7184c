"""Splits running text into sentences."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import regex
from icu4py.breakers import SentenceBreaker

from align_plugin import InputError, SettingsError

from ..text.languages import warn_if_unknown
from ..text.names import parse
from .abbreviations import Abbreviations
from .paragraphs import Span, lines, paragraphs

_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\u3000-\u303f\u30fc\uff00-\uffef"
_WRAP_INSIDE_UNSPACED = regex.compile(rf"(?<=[{_UNSPACED}])\s*\n\s*(?=[{_UNSPACED}])")
_NO_TEXT = re.compile("[\\s\ud800-\udfff]")
_OPENING = regex.compile(r"(?r)(?<=[。！？][」』”’）]*)[“‘「『（《]+$")
_CLOSING = regex.compile(r"[»›”)\]]\s+(?!\p{Ll})|[»›”)\]]$")
_SPACE_AS_STOP = regex.compile(r"(?<=[\p{Thai}\p{Lao}]) +(?=[\p{Thai}\p{Lao}])|(?<=[།༎]) +(?![།༎])")
_SHORTEST_UNPUNCTUATED = 40
"""In scripts where a space ends a sentence or a mere phrase, so many characters make a sentence."""


@dataclass(frozen=True)
class Prose:
    """A text, with the places of its sentences."""

    text: str
    sentences: list[Span]
    paragraphs: list[int]
    """The sentences that start one."""

    @classmethod
    def of(cls, text: str, language: str | None, split: str) -> "Prose":
        if not isinstance(text, str):
            raise InputError(f"expected a text as one string, not {text!r:.60}")
        if split == "lines":
            return cls(text, _every_line(text), [])
        if split != "prose":
            raise SettingsError(f"split must be 'prose' or 'lines', not {split!r}")
        code = parse(language or "none").language
        abbreviations = Abbreviations(text, code)
        sentences: list[Span] = []
        starts = []
        for start, stop in paragraphs(text):
            starts.append(len(sentences))
            paragraph = _NO_TEXT.sub(" ", text[start:stop])
            for first, last in pairwise(
                [0, *_breaks(paragraph, code, abbreviations), len(paragraph)]
            ):
                for left, right in lines(paragraph[first:last]):
                    sentences.append((start + first + left, start + first + right))
        return cls(text, sentences, starts)

    def span(self, sentences: range) -> Span | None:
        """Return where some sentences lie, or None for none."""
        if not sentences:
            return None
        return self.sentences[sentences[0]][0], self.sentences[sentences[-1]][1]

    def unwrapped(self, span: Span | None) -> str:
        """Return a part of the text on one line."""
        if span is None:
            return ""
        part = self.text[span[0] : span[1]]
        if "\n" in part:
            part = _WRAP_INSIDE_UNSPACED.sub("", part)
        return re.sub(r"[ \t]*[\n\r\f\x85\u2028\u2029]\s*", " ", part)


def _every_line(text: str) -> list[Span]:
    """Return all lines, blank ones too, so that a sentence's number is its line's."""
    spans, position = [], 0
    for line in text.removesuffix("\n").split("\n") if text else []:
        start = position + len(line) - len(line.lstrip())
        spans.append((start, start + len(line.strip())))
        position += len(line) + 1
    return spans


def _breaks(paragraph: str, language: str, abbreviations: Abbreviations) -> Iterator[int]:
    """Yield the places at which a paragraph's sentences start, but for the first."""
    start = stop = 0
    for segment in SentenceBreaker(paragraph, "" if language == "none" else language):
        for space in _SPACE_AS_STOP.finditer(paragraph, stop, stop + len(segment)):
            rest = stop + len(segment) - space.end()
            if min(space.start() - start, 2 * rest) >= _SHORTEST_UNPUNCTUATED:
                start = space.end()
                yield start
        stop += len(segment)
        if stop == len(paragraph) or abbreviations.continues(
            paragraph[start:stop], paragraph[stop : stop + 1]
        ):
            continue
        start = stop
        if opening := _OPENING.search(segment[-10:]):  # Unicode's rules take it for a closing one
            start -= len(opening[0])
        elif closing := _CLOSING.match(paragraph, stop):  # French sets it off with a space
            start = closing.end()
        yield start


def split_sentences(text: str, language: str | None = None) -> list[Span]:
    """Find the sentences of running text, in any script.

    Lines that were wrapped by hand are joined, and an abbreviation ends no sentence.

    Args:
        text: Any number of paragraphs.
        language: Its code, as for ``Tokenizer``, which chooses a list of abbreviations.

    Returns:
        The ``(start, stop)`` of each sentence in the text.

    Raises:
        InputError: If the text is not a string.
        SettingsError: If the language is not a code.

    Example:
        >>> split_sentences("Dr. Lee came. She\\nleft.", "en")
        [(0, 13), (14, 23)]
    """
    name = parse(language or "none")
    if name.method:
        warn_if_unknown(name.code)
    return Prose.of(text, language, "prose").sentences
