"""Prepares raw text for splitting: composes accents and drops control characters."""

import re
import unicodedata
from collections.abc import Iterator

from .sentence import Span

_DROPPED = re.compile(r"[\x00-\x08\x0e-\x1b]")
"""The control characters that Moses deletes. It takes the others for spaces."""


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _clusters(text: str) -> Iterator[list[int]]:
    """Yield the positions of each run of characters that normalisation treats as a whole."""
    run: list[int] = []
    letters = ""
    for at, letter in enumerate(text):
        if _DROPPED.match(letter):
            continue
        is_combining = unicodedata.combining(unicodedata.normalize("NFD", letter)[0]) != 0
        if run and not is_combining:
            last = _composed(letters)[-1]
            merges_with_last = _composed(last + letter) != last + _composed(letter)
            if not merges_with_last:
                yield run
                run = []
                letters = ""
        run.append(at)
        letters += letter
    if run:
        yield run


def cleaned(text: str) -> str:
    """Return the text in NFC, without control characters."""
    if not text.isprintable():
        text = _DROPPED.sub("", text)
    return _composed(text)


def origins(text: str) -> list[Span]:
    """Return where each character of the ``cleaned`` text comes from."""
    found = []
    for run in _clusters(text):
        length = len(_composed("".join(text[at] for at in run)))
        # Of a letter and its marks, the last character stands for whatever was merged.
        starts = [run[min(n, len(run) - 1)] for n in range(length)]
        for start in starts[:-1]:
            found.append((start, start + 1))
        found.append((starts[-1], run[-1] + 1))
    return found
