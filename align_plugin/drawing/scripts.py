"""How text in any script is laid out: its width, its direction and its invisible characters."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from wcwidth import wcswidth

_DISRUPTIVE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(token: str) -> str:
    """Spell out the characters that would move the cursor, end the line or reverse it."""
    return _DISRUPTIVE.sub(lambda match: ascii(match[0])[1:-1], token)


def width(text: str) -> int:
    """Return how many columns printable text takes in a terminal."""
    return max(int(wcswidth(text)), 0)


def is_right_to_left(tokens: Iterable[str]) -> bool:
    """Whether most words with a direction have that one."""
    kinds: Counter[str | None] = Counter()
    for token in tokens:
        directions = map(unicodedata.bidirectional, token)
        kinds[next((each for each in directions if each in ("L", "R", "AL")), None)] += 1
    return kinds["R"] + kinds["AL"] > kinds["L"]
