"""The heuristics that merge two directions' links (Och and Ney 2003; Koehn et al. 2005)."""

import dataclasses
from typing import NamedTuple, TypeVar

import numpy as np

from align_plugin import kernels
from align_plugin.alignment import Alignment, AlignmentBatch
from align_plugin.errors import InputError, choose
from align_plugin.kernels.layout import Floats, Ints, Longs
from align_plugin.kernels.scratch import NEIGHBOUR_SLOTS, SYMMETRIZE_ROWS

Links = TypeVar("Links", Alignment, AlignmentBatch)


class Rule(NamedTuple):
    """A heuristic, as the kernel takes it."""

    keep: int = 0
    """Without growing, a link must be forward (1), reverse (2), both (3) or either (0)."""
    reach: int = 0
    """The neighbours to grow into: 0, 4 or 8."""
    final: int = 0
    """The free tokens that a link needs in the final step; 0 if there is no such step."""
    by_target: int = 0
    """Whether to work and print in target order, and to grow as symal does."""
    reverse_first: int = 0
    """Whether the reverse links are printed first, in source order."""


_FINALS = {"": 0, "-final": 1, "-final-and": 2}
_RULES = {
    "intersect": Rule(keep=3),
    "union": Rule(by_target=1, reverse_first=1),
    **{
        f"{start}{end}": Rule(reach=reach, final=final, by_target=1)
        for start, reach in (("grow", 4), ("grow-diag", 8))
        for end, final in _FINALS.items()
    },
    "srctotgt": Rule(keep=2),
    "tgttosrc": Rule(keep=1, by_target=1),
    "atools-intersect": Rule(keep=3),
    "atools-union": Rule(),
    **{f"atools-grow-diag{end}": Rule(reach=8, final=final) for end, final in _FINALS.items()},
}

HEURISTICS = tuple(_RULES)
"""The names of symal's heuristics, then those of atools."""


def symmetrize(forward: Links, reverse: Links, heuristic: str = "grow-diag-final-and") -> Links:
    """Merge the two directions of one pair, or of a batch.

    Args:
        forward: The direction that links each target token at most once, though any links are
            accepted.
        reverse: The other direction, also as (source, target) links.
        heuristic: One of ``HEURISTICS``.

    Returns:
        The merged links. A link's confidence is the mean over the directions that have it.

    Raises:
        InputError: If the two are not of one kind, or not of equally many pairs.
        SettingsError: If the heuristic is unknown.

    Example:
        >>> forward, reverse = Alignment([(0, 0), (1, 1)]), Alignment([(0, 1), (1, 1)])
        >>> print(symmetrize(forward, reverse, "grow-diag"))
        0-0 0-1 1-1
    """
    if isinstance(forward, Alignment) and isinstance(reverse, Alignment):
        (both,) = symmetrize(AlignmentBatch.of([forward]), AlignmentBatch.of([reverse]), heuristic)
        return Alignment(
            both.links,
            both.confidences,
            source=forward.source,
            target=forward.target,
            phrases=forward.phrases,
        )
    return _merge(forward, reverse, heuristic, tool_order=False)


def symmetrize_to_pharaoh(
    forward: AlignmentBatch, reverse: AlignmentBatch, heuristic: str = "grow-diag-final-and"
) -> bytes:
    """Merge two batches into the very lines that symal or atools would print.

    Args:
        forward: The direction that links each target token at most once, though any links are
            accepted.
        reverse: The other direction, also as (source, target) links.
        heuristic: One of ``HEURISTICS``.

    Returns:
        One line for each pair, with the links in that tool's order.

    Raises:
        InputError: If the two are not of one kind, or not of equally many pairs.
        SettingsError: If the heuristic is unknown.
    """
    return _merge(forward, reverse, heuristic, tool_order=True).pharaoh()


def _arrays(batch: AlignmentBatch) -> tuple[Longs, Ints, Floats]:
    offsets = np.require(batch.offsets, np.int64, ["C", "W"])
    links = np.require(batch.links, np.int32, ["C", "W"])
    confidences = np.require(batch.confidences, np.float32, ["C", "W"])
    if (
        offsets.ndim != 1
        or not len(offsets)
        or confidences.ndim != 1
        or links.shape != (len(confidences), 2)
        or links.min(initial=0) < 0
        or (np.diff(offsets, prepend=0, append=len(links)) < 0).any()
    ):
        raise InputError("the arrays of an AlignmentBatch do not fit together")
    return offsets, links, confidences


def _merge(forward: object, reverse: object, heuristic: str, tool_order: bool) -> AlignmentBatch:
    choose("heuristic", heuristic, HEURISTICS)
    if not (isinstance(forward, AlignmentBatch) and isinstance(reverse, AlignmentBatch)):
        raise InputError(
            f"cannot symmetrize a {type(forward).__name__} with a {type(reverse).__name__}; "
            "wrap both directions in Alignment(links), or pack them with AlignmentBatch.of"
        )
    sides = _arrays(forward), _arrays(reverse)
    if len(forward) != len(reverse):
        raise InputError(
            f"the forward batch has {len(forward)} pairs but the reverse one has {len(reverse)}; "
            "give the two directions of the same pairs"
        )
    longest = np.diff(sides[0][0] + sides[1][0]).max(initial=0)
    most = len(forward.links) + len(reverse.links)
    offsets = np.zeros(len(forward) + 1, np.int64)
    links, confidences = np.empty((most, 2), np.int32), np.empty(most, np.float32)
    kernels.symmetrize.symmetrize(
        *sides,
        tuple(_RULES[heuristic]),
        tool_order,
        np.empty((SYMMETRIZE_ROWS, longest), np.int64),
        np.empty(NEIGHBOUR_SLOTS * longest, np.int64),
        (offsets, links, confidences),
    )
    size = offsets[-1]
    return dataclasses.replace(
        forward, offsets=offsets, links=links[:size].copy(), confidences=confidences[:size].copy()
    )
