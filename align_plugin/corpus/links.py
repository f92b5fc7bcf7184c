"""Files of links in Pharaoh format."""

import re
from collections.abc import Iterator

from align_plugin.alignment import Alignment
from align_plugin.errors import InputError

from .streams import PathLike, read_lines

_LINK = re.compile("([0-9]{1,9})-([0-9]{1,9})")


def read_links(path: PathLike, encoding: str | None = None) -> Iterator[Alignment]:
    """Yield one alignment for each line of 0-based ``i-j`` links. Raises ``InputError``."""
    for number, line in enumerate(read_lines(path, encoding), 1):
        links = []
        for field in line.split():
            if not (match := _LINK.fullmatch(field)):
                problem = f"{field[:40]!r} is not a link; write links as in '0-0 1-2'"
                raise InputError(problem, path, number)
            links.append((int(match[1]), int(match[2])))
        yield Alignment(links)
