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
    """Raise ``InputError`` unless the links fit a pair whose two lengths are ``shape``.

    ``path`` and ``line`` say where the links come from. The message calls the link ``name``, and
    ends with ``advice``.
    """
    if (link := first_outside(links, shape)) is not None:
        problem = f"{name} {link[0]}-{link[1]} lies outside its {shape[0]} source and {shape[1]}"
        raise InputError(f"{problem} target tokens; {advice}", path, line)
