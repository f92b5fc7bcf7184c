"""Moses' choices of factors, such as ``0,1-0``."""

import re
from collections.abc import Iterator
from functools import lru_cache

from align_plugin import InputError, ParallelText, SettingsError

from ..stand_ins.frequencies import Tokens

_CHOICE = re.compile(r"[0-9]{1,4}(,[0-9]{1,4})*-[0-9]{1,4}(,[0-9]{1,4})*")


def check_choice(choice: str, option: str) -> None:
    """Raise ``SettingsError`` unless a choice is well formed."""
    if not _CHOICE.fullmatch(choice):
        raise SettingsError(
            f"{option} takes source and target factors, counted from 0, "
            f"as in 1-1 or 0,1-0, not {choice!r}"
        )


def select(text: ParallelText, choice: str, delimiter: str) -> Iterator[tuple[Tokens, Tokens]]:
    """Yield the pairs with only the chosen factors of each token."""
    source, target = (tuple(sorted(map(int, side.split(",")))) for side in choice.split("-"))

    @lru_cache(1 << 18)
    def reduce(token: str, wanted: tuple[int, ...]) -> str:
        parts = token.split(delimiter)
        if not any(parts):  # the delimiter as a word
            return token
        if wanted[-1] >= len(parts):
            raise InputError(
                f"the token {token[:60]!r} has no factor {wanted[-1]}; factors count from 0 and "
                f"are separated by {delimiter!r}, which --factor-delimiter changes"
            )
        return delimiter.join(parts[index] for index in wanted)

    for line, (left, right) in enumerate(text, 1):
        try:
            yield [reduce(each, source) for each in left], [reduce(each, target) for each in right]
        except InputError as error:
            raise InputError(str(error), text.name, line) from None
