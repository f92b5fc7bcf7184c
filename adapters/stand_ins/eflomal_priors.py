"""eflomal's priors: counts of linked words, of jumps and of fertilities."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import align_plugin
from align_plugin import InputError
from align_plugin.files import check_links

from .lines import Named, in_step

Link = tuple[int, int]
Counted = tuple[
    Counter[tuple[str, str]],
    Counter[int],
    Counter[int],
    Counter[tuple[str, int]],
    Counter[tuple[str, int]],
]
Table = Mapping[Any, float] | Iterable[tuple[Any, ...]]

_NULL = "<NULL>"
_MOST = 1e9
_KEYS: dict[str, tuple[type, ...]] = {
    "LEX": (str, str),
    "HMMF": (int,),
    "HMMR": (int,),
    "FERF": (str, int),
    "FERR": (str, int),
}
"""The fields between each kind of line's name and its count, in the order of ``Priors``."""


class Priors(NamedTuple):
    """What a file of priors holds."""

    words: list[tuple[str, str, float]]
    forward_jumps: dict[int, float]
    reverse_jumps: dict[int, float]
    source_fertilities: list[tuple[str, int, float]]
    target_fertilities: list[tuple[str, int, float]]


def _jumps(links: Iterable[Link], length: int) -> Iterator[int]:
    """Follow ``(given, generated)`` links from before the given side to just after it."""
    path = [(-1, -1), *sorted(links, key=lambda link: link[1])]
    yield from (to - at for (at, left), (to, right) in pairwise(path) if left != right)
    yield length - path[-1][0]


def count_priors(text: Named, forward: Named, reverse: Named) -> Counted:
    """Count pairs of token lists and the links of each direction."""
    counted: Counted = Counter(), Counter(), Counter(), Counter(), Counter()
    words, jumps, fertilities = counted[0], counted[1:3], counted[3:]
    for number, (pair, ahead, back) in enumerate(in_step(text, forward, reverse), 1):
        source, target = pair
        for links, file in ((ahead, forward), (back, reverse)):
            check_links(links, (len(source), len(target)), file.name, number)
        words.update([(source[i], target[j]) for i, j in ahead])
        for side, links in enumerate((ahead, [(j, i) for i, j in back])):
            jumps[side].update(_jumps(links, len(pair[side])))
            partners = Counter(given for given, _ in links)
            fertilities[side].update([(pair[side][at], n) for at, n in partners.items()])
    return counted


def format_priors(tables: Sequence[Table]) -> Iterator[str]:
    """Yield the lines of five tables in the order of ``Priors``."""
    named = dict(zip(_KEYS, tables, strict=True))
    for kind in ("LEX", "FERF", "FERR", "HMMF", "HMMR"):
        rows = named[kind]
        if isinstance(rows, Mapping):
            rows = [(*k, n) if isinstance(k, tuple) else (k, n) for k, n in rows.items()]
        for *key, count in sorted(rows):
            yield "\t".join([kind, *map(str, key), f"{count:g}\n"])


def parse_priors(file: Named) -> Priors:
    """Read the lines of a file of priors. Raises ``InputError``."""
    rows: dict[str, list[Any]] = {kind: [] for kind in _KEYS}
    for number, line in enumerate(file.items, 1):
        if not line.strip():
            continue
        kind, *fields = line.strip().split("\t")
        try:
            types = (*_KEYS[kind], float)
            row = tuple(read(text.strip(" ")) for read, text in zip(types, fields, strict=True))
            if not 0 <= row[-1] < math.inf or "" in row:
                raise ValueError
        except (KeyError, ValueError):
            problem = (
                "expected LEX and two words, HMMF or HMMR and a jump, or FERF or FERR with a word "
                f"and its fertility, then a count from 0 up, all between tabs, not {line!r:.60}; "
                "mend the line, or make the priors again with eflomal-makepriors"
            )
            raise InputError(problem, file.name, number) from None
        rows[kind].append(row)
    return Priors(rows["LEX"], dict(rows["HMMF"]), dict(rows["HMMR"]), rows["FERF"], rows["FERR"])


def model_of_priors(priors: Priors, threads: int | None) -> align_plugin.Aligner | None:
    """Return the model that has the priors' counts, unless they link no words."""
    table = [
        ("" if source == _NULL else source, "" if target == _NULL else target, min(count, _MOST))
        for source, target, count in priors.words
    ]
    if not any(map(all, table)):
        return None
    jumps = priors.forward_jumps, priors.reverse_jumps
    return align_plugin.Aligner.from_table(table, jumps=jumps, threads=threads)
