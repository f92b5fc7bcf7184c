"""A sentence a line: tokenised, raw, or in spaCy's ``word|TAG|IOB`` layout."""

import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from sys import intern
from typing import NamedTuple

from align_plugin import AlignWarning, InputError

from ..sentence import Sentence, unannotated
from .rows import IOB_TAG, decode_tags

Split = Callable[[str], Sequence[tuple[int, int]]]
"""Gives the start and stop of each token of a raw line."""

_WORD = re.compile("[^ \t]+")
_STRUCTURED = {
    re.compile(r'[\s\[]*\{\s*"[^"]*"\s*:'): "looks like JSON; take its text with: jq -r .text",
    re.compile(r"\S*\d\S*\t"): "starts with an id; remove that with: cut -f 2",
}
_TAGGED = re.compile(rf"(\S+?)(?:\|[^|\s]+)?\|({IOB_TAG.pattern})")


class Raw(NamedTuple):
    """How a sentence's words stood in its raw text."""

    spaced: list[bool]

    def spaces(self) -> list[bool]:
        """Return whether a space follows each word."""
        return list(self.spaced)

    def text(self, words: Sequence[str]) -> str:
        """Return the text, with any run of white space as one space."""
        pairs = zip(words, self.spaced, strict=True)
        return "".join(f"{word} " if has_space else word for word, has_space in pairs)


def read(lines: Iterable[str], split: Split | None) -> Iterator[tuple[int, Sentence]]:
    """Yield each line's number, and its sentence. A raw word is spelt as in the text."""
    for number, line in enumerate(lines, 1):
        if split is None:
            yield number, unannotated(map(intern, _WORD.findall(line)))
            continue
        spans = split(line)
        words = [line[start:stop] for start, stop in spans]
        gaps = (line[stop:start] for (_, stop), (start, _) in pairwise(spans))
        spaced = [any(map(str.isspace, gap)) for gap in gaps]
        if words:
            spaced.append(False)  # no space follows the last word
        yield number, unannotated(words, _origin=Raw(spaced))


def warn_if_structured(lines: Sequence[str], path: str) -> None:
    """Say so if most of the first lines are more than sentences."""
    filled = [line for line in lines if line.strip()]
    for pattern, advice in _STRUCTURED.items():
        matching = [line for line in filled if pattern.match(line)]
        if 2 * len(matching) > len(filled):
            message = f"{path}: each line is read as a sentence, but {advice}"
            warnings.warn(message, AlignWarning, stacklevel=2)


def is_tagged(lines: Iterable[str]) -> bool:
    """Whether most of the words are like ``word|TAG|IOB`` or ``word|IOB``."""
    words = [word for line in lines for word in _WORD.findall(line)]
    tagged = [word for word in words if "|" in word and _TAGGED.fullmatch(word)]
    return 2 * len(tagged) > len(words)


def read_tagged(
    lines: Iterable[str], path: str, ignore: Collection[str]
) -> Iterator[tuple[int, Sentence]]:
    """Yield the number and the sentence of each line that is not empty."""
    for number, line in enumerate(lines, 1):
        words, tags = [], []
        for token in _WORD.findall(line):
            match = _TAGGED.fullmatch(token)
            if match is None:
                problem = f"{token!r:.40} is not word|TAG|IOB or word|IOB like the others"
                raise InputError(f"{problem}; end it in |O, |B-LABEL or |I-LABEL", path, number)
            words.append(match[1])
            tags.append(match[2])
        if words:
            entities, _ = decode_tags([] if "entities" in ignore else tags)
            yield number, unannotated(words, entities=entities)
