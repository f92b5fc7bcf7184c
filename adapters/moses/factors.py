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


def _factor_numbers(side: str) -> tuple[int, ...]:
    """Read one side of a choice, such as ``0,1``, in ascending order."""
    return tuple(sorted(int(number) for number in side.split(",")))


def select(text: ParallelText, choice: str, delimiter: str) -> Iterator[tuple[Tokens, Tokens]]:
    """Yield the pairs with only the chosen factors of each token."""
    source_factors, target_factors = map(_factor_numbers, choice.split("-"))

    @lru_cache(maxsize=1 << 18)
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

    for line, (source, target) in enumerate(text, 1):
        try:
            yield (
                [reduce(token, source_factors) for token in source],
                [reduce(token, target_factors) for token in target],
            )
        except InputError as error:
            raise InputError(str(error), text.name, line) from None
