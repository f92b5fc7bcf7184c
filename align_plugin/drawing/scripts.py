"""How text in any script is laid out: its width, its direction and its invisible characters."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby

from wcwidth import wcswidth

_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_DISRUPTIVE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(token: str) -> str:
    """Spell out the characters that would move the cursor, end the line or reverse it."""
    return _DISRUPTIVE.sub(lambda match: ascii(match[0])[1:-1], token)


def width(text: str) -> int:
    """Return how many columns printable text takes in a terminal."""
    return max(int(wcswidth(text)), 0)


def _direction(token: str) -> str | None:
    """Return ``L`` or ``R`` by a token's first letter, or None if it has none."""
    for kind in map(unicodedata.bidirectional, token):
        if kind in ("L", "R", "AL"):
            return "L" if kind == "L" else "R"
    return None


def is_right_to_left(tokens: Iterable[str]) -> bool:
    """Whether most words with a direction have that one."""
    directions = Counter(map(_direction, tokens))
    return directions["R"] > directions["L"]


def reading_order(against: Sequence[bool]) -> list[int]:
    """Return each token's place, counted from the side on which its sentence starts.

    Each run of tokens that are ``against_the_flow``, such as a Latin name in Arabic, is turned.
    """
    places: list[int] = []
    for is_turned, run in groupby(against):
        indices = range(len(places), len(places) + len(list(run)))
        places += reversed(indices) if is_turned else indices
    return places


def against_the_flow(tokens: Sequence[str]) -> list[bool]:
    """Say which tokens run the other way than their sentence does.

    This follows Unicode's bidirectional algorithm, taking each token as a whole.
    """
    base = "R" if is_right_to_left(tokens) else "L"
    against: list[bool | None] = []
    last_word = False
    for token in tokens:
        if direction := _direction(token):
            last_word = direction != base
        # A number goes with the word before it. Punctuation is settled below.
        against.append(last_word if direction or any(map(str.isdigit, token)) else None)
    for opening, closing in _bracket_pairs(tokens):
        inside = set(against[opening:closing]) - {None}
        if inside:
            is_against = inside == {True} and _first_known(against[:opening][::-1])
            against[opening] = against[closing] = is_against
    settled: list[bool] = []
    for index, known in enumerate(against):
        if known is None:  # it joins a run only from within
            known = bool(settled) and settled[-1] and _first_known(against[index:])
        settled.append(known)
    return settled


def _first_known(against: Iterable[bool | None]) -> bool:
    return next((each for each in against if each is not None), False)


def _bracket_pairs(tokens: Sequence[str]) -> list[tuple[int, int]]:
    pairs, still_open = [], []
    for index, token in enumerate(tokens):
        if token in _BRACKETS:
            still_open.append(index)
        elif still_open and token == _BRACKETS[tokens[still_open[-1]]]:
            pairs.append((still_open.pop(), index))
    return sorted(pairs)
