"""Gold alignments."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from align_plugin.alignment import Alignment, Link
from align_plugin.corpus.streams import PathLike, read_lines
from align_plugin.errors import InputError

_LINK = re.compile("([0-9]{1,9})([-?])([0-9]{1,9})")


@dataclass(frozen=True, init=False)
class Gold:
    """The reference links of one pair. ``possible`` includes ``sure``."""

    sure: frozenset[Link]
    possible: frozenset[Link]

    def __init__(self, sure: Iterable[Link], possible: Iterable[Link] = ()) -> None:
        object.__setattr__(self, "sure", frozenset(Alignment(sure)))
        object.__setattr__(self, "possible", self.sure | frozenset(Alignment(possible)))


def read_gold(path: PathLike, *, encoding: str | None = None) -> list[Gold]:
    """Read lines of 0-based sure (``i-j``) and possible (``i?j``) links."""
    gold = []
    for number, line in enumerate(read_lines(path, encoding), 1):
        links: dict[str, list[Link]] = {"-": [], "?": []}
        for field in line.split():
            if not (match := _LINK.fullmatch(field)):
                problem = f"{field[:40]!r} is not a link; write 1-2 if sure and 1?2 if possible"
                raise InputError(problem, path, number)
            links[match[2]].append((int(match[1]), int(match[3])))
        gold.append(Gold(links["-"], links["?"]))
    if not any(each.possible for each in gold):
        raise InputError("there are no gold links; write them as in '0-0 1?2'", path)
    return gold
