"""Gold alignments, and the ways in which their indices can be misread."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from .alignment import Alignment, Link
from .bounds import check_links, first_outside
from .errors import InputError
from .io.streams import PathLike

T = TypeVar("T")
Shape = tuple[int, ...]


@dataclass(frozen=True, init=False)
class Gold:
    """The reference links of one pair.

    Args:
        sure: The links that an aligner must find.
        possible: Links that it may also give. The attribute includes the sure ones.
        labelled: False for a pair that nobody has looked at. Scores, curves and tuning skip it,
            whereas a labelled pair without links makes every link of it an error.
        checked: Someone has confirmed this pair, as in the viewer's page. If it has no links,
            that is meant, so tuning does not skip it as blank.

    Raises:
        InputError: If a link is not a pair of indices, or an unlabelled pair has links or is
            checked.
    """

    sure: frozenset[Link]
    possible: frozenset[Link]
    labelled: bool = field(default=True, repr=False)
    checked: bool = field(default=False, repr=False, compare=False)

    def __init__(
        self,
        sure: Iterable[Link],
        possible: Iterable[Link] = (),
        *,
        labelled: bool = True,
        checked: bool = False,
    ) -> None:
        object.__setattr__(self, "sure", frozenset(Alignment(sure)))
        object.__setattr__(self, "possible", self.sure | frozenset(Alignment(possible)))
        object.__setattr__(self, "labelled", bool(labelled))
        object.__setattr__(self, "checked", bool(checked))
        if (self.possible or checked) and not labelled:
            raise InputError("a pair that is not labelled cannot have gold links, or be checked")


NOT_LABELLED = Gold((), labelled=False)


def labelled_only(gold: Sequence[Gold], items: Iterable[T]) -> list[T]:
    """Keep those of the items, one for each gold, whose pair is labelled."""
    return [item for each, item in zip(gold, items, strict=False) if each.labelled]


_MISREADINGS = {
    (1, False): "counts from 1; pass --one-based",
    (0, True): "has the target index first; pass --swapped, or leave it out if you did",
    (1, True): "counts from 1 and has the target index first; pass --one-based and --swapped",
}
"""The arguments of ``reread`` that mend common faults, and what to tell the user."""


def reread(gold: Sequence[Gold], base: int, swap: bool) -> list[Gold]:
    """Return the gold as if it counted from ``base``, or had its sides exchanged."""

    def moved(links: Iterable[Link]) -> list[Link]:
        kept = [(i - base, j - base) for i, j in links if min(i, j) >= base]
        return [(j, i) for i, j in kept] if swap else kept

    return [
        Gold(moved(each.sure), moved(each.possible), checked=each.checked)
        if each.possible
        else each
        for each in gold
    ]


def misreadings(gold: Sequence[Gold]) -> Iterator[tuple[list[Gold], str]]:
    """Yield the other ways in which the indices could be meant, each with its advice."""
    lowest = min((min(link) for each in gold for link in each.possible), default=0)
    for (base, swap), advice in _MISREADINGS.items():
        if base <= lowest:
            yield reread(gold, base, swap), advice


def fits(gold: Sequence[Gold], shapes: Sequence[Shape]) -> bool:
    """Whether pairs of these lengths have a token for every index."""
    pairs = zip(gold, shapes, strict=False)
    return all(
        first_outside(each.possible, shape) is None for each, shape in pairs if each.possible
    )


def check_fit(gold: Sequence[Gold], shapes: Sequence[Shape], path: PathLike | None = None) -> None:
    """Raise ``InputError``, with the likely cause, unless gold fits pairs of these lengths."""
    if len(shapes) < len(gold):
        if not all(each.labelled for each in gold):
            raise InputError(
                f"the corpus has {len(shapes)} pairs but the gold goes up to pair {len(gold)}; "
                "give the corpus that the gold was made from"
            )
        raise InputError(
            f"the corpus has {len(shapes)} pairs but the gold has {len(gold)}; "
            "give a corpus that starts with all the gold pairs"
        )
    if fits(gold, shapes):
        return
    causes = (f"the gold {why}" for other, why in misreadings(gold) if fits(other, shapes))
    cause = next(causes, "check that the corpus starts with the gold pairs, tokenised alike")
    for pair, (each, shape) in enumerate(zip(gold, shapes, strict=False), 1):
        check_links(
            sorted(each.possible), shape, path, name=f"pair {pair}: gold link", advice=cause
        )
