"""The one check that links fit their sentences."""

import os
from collections.abc import Iterable, Sequence

from .errors import InputError


def first_outside(links: Iterable[Sequence[int]], shape: Sequence[int]) -> Sequence[int] | None:
    """Return the first link that a pair of these lengths has no tokens for."""
    rows, columns = shape
    for link in links:
        if not (0 <= link[0] < rows and 0 <= link[1] < columns):
            return link
    return None


def check_links(
    links: Iterable[Sequence[int]],
    shape: Sequence[int],
    path: str | os.PathLike[str] | None = None,
    line: int | None = None,
    *,
    name: str = "link",
    advice: str = "indices count from 0, source first",
) -> None:
    """Check that links fit their sentences.

    Args:
        links: The links of one pair.
        shape: Its source and target length.
        path: The file that the links come from, for the message.
        line: Their line in it.
        name: What the message calls a link.
        advice: What the message ends with.

    Raises:
        InputError: If a link lies outside the sentences.
    """
    if (link := first_outside(links, shape)) is not None:
        problem = f"{name} {link[0]}-{link[1]} lies outside its {shape[0]} source and {shape[1]}"
        raise InputError(f"{problem} target tokens; {advice}", path, line)
