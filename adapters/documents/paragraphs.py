"""Tells the line breaks that end a paragraph from those that only wrap it."""

import re
from itertools import pairwise

import regex
from wcwidth import wcswidth

Span = tuple[int, int]

_LINE = re.compile("[^\n\r\f\x85\u2028\u2029]+")
_ONE_BREAK = re.compile("[^\\S\n\r\f\u2029]*(\r\n?|\n|\x85|\u2028)[^\\S\n\r\f\u2029]*")
_FINISHED = regex.compile(r"[\p{Sentence_Terminal}…:][\p{Pe}\p{Pf}\p{Pi}\"'\s]*$")
_LIST_ITEM = re.compile(r"([-*•]|\w[)])\s")
_WIDEST = 160
"""Text with longer lines than this, in columns, has a line for each paragraph."""
_FULL = 0.7
"""A wrapped line, with the next line's first word, takes at least this share of the width."""


def lines(text: str) -> list[Span]:
    """Return the lines that are not blank, without the space around them."""
    spans = []
    for match in _LINE.finditer(text):
        if stripped := match[0].strip():
            start = match.start() + match[0].index(stripped)
            spans.append((start, start + len(stripped)))
    return spans


def _columns(line: str) -> int:
    return len(line) if line.isascii() or len(line) > _WIDEST else max(wcswidth(line), len(line))


def _full_lines(texts: list[str], adjoining: list[bool]) -> list[bool]:
    """Say of each line but the last whether it ends because the next word had no room."""
    widths = list(map(_columns, texts))
    width = sorted(widths)[len(widths) * 9 // 10]
    full = []
    for own, following, adjoins in zip(widths, texts[1:], adjoining, strict=False):
        next_word = min(len(following.split(maxsplit=1)[0]), 15)
        full.append(adjoins and width <= _WIDEST and own + 1 + next_word >= _FULL * width)
    unfinished = sum(
        is_full and not _FINISHED.search(line) for line, is_full in zip(texts, full, strict=False)
    )
    is_wrapped = width >= 30 and unfinished > 0.4 * sum(adjoining)
    return full if is_wrapped else [False] * len(full)


def paragraphs(text: str) -> list[Span]:
    """Return the paragraphs. A blank line always ends one."""
    spans = lines(text)
    if not spans:
        return []
    texts = [text[start:stop] for start, stop in spans]
    adjoining = [
        bool(_ONE_BREAK.fullmatch(text, stop, start)) for (_, stop), (start, _) in pairwise(spans)
    ]
    full = _full_lines(texts, adjoining)
    found = [spans[0]]
    for number, (line, following) in enumerate(pairwise(texts)):
        goes_on = following[0].islower() and not _FINISHED.search(line[-20:])
        is_wrap = (
            adjoining[number] and (full[number] or goes_on) and not _LIST_ITEM.match(following)
        )
        if is_wrap:
            found[-1] = found[-1][0], spans[number + 1][1]
        else:
            found.append(spans[number + 1])
    return found
