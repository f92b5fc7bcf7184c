"""The results of aligning."""

import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, chain, pairwise, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import kernels
from .errors import InputError
from .kernels.layout import Doubles, Floats, Ints, Longs

Link = tuple[int, int]
Spans = tuple[tuple[int, int], ...]


def _tuple(tokens: Iterable[str] | None) -> tuple[str, ...] | None:
    return None if tokens is None else tuple(tokens)


@dataclass(frozen=True, init=False, repr=False, eq=False, slots=True)
class Alignment:
    """The links of one sentence pair: sorted, distinct, 0-based ``(source, target)`` indices.

    It iterates over its links and prints as Pharaoh text. Two alignments are equal if their
    links are.

    Args:
        links: The links, in any order.
        confidences: One for each link, between 0 and 1. They are all 1 by default.
        source: The source tokens, if they are known.
        target: The target tokens, if they are known.
        phrases: Each side's phrases as ``(start, stop)``, from a model trained with
            ``segmentation``.

    Raises:
        InputError: If a link is not a pair of indices, or the confidences are too few or too many.

    Example:
        >>> alignment = Alignment([(1, 2), (0, 0), (1, 1)])
        >>> print(alignment)
        0-0 1-1 1-2
        >>> alignment.targets(1)
        [1, 2]
    """

    links: tuple[Link, ...]
    confidences: tuple[float, ...]
    source: tuple[str, ...] | None
    target: tuple[str, ...] | None
    phrases: tuple[Spans, Spans] | None

    def __init__(
        self,
        links: Iterable[Sequence[int]] = (),
        confidences: Iterable[float] | None = None,
        *,
        source: Iterable[str] | None = None,
        target: Iterable[str] | None = None,
        phrases: tuple[Spans, Spans] | None = None,
    ) -> None:
        try:
            pairs = [(operator.index(i), operator.index(j)) for i, j in links]
        except (TypeError, ValueError):
            raise InputError(
                "links must be pairs of whole numbers, as in [(0, 0), (1, 2)]"
            ) from None
        weights = [1.0] * len(pairs) if confidences is None else list(map(float, confidences))
        if len(weights) != len(pairs):
            raise InputError(f"{len(pairs)} links need as many confidences, not {len(weights)}")
        if any(i < 0 or j < 0 for i, j in pairs):
            raise InputError("a link has a negative index; indices count from 0")
        best = dict(sorted(zip(pairs, weights, strict=True)))
        self._set(tuple(best), tuple(best.values()), _tuple(source), _tuple(target), phrases)

    def _set(self, *values: object) -> "Alignment":
        """Fill in the frozen fields, in their order."""
        for name, value in zip(Alignment.__annotations__, values, strict=True):
            object.__setattr__(self, name, value)
        return self

    def targets(self, source: int) -> list[int]:
        """Look up the links of a source token.

        Args:
            source: The token's index.

        Returns:
            The indices of the target tokens that are linked to it.
        """
        return [j for i, j in self.links if i == source]

    def sources(self, target: int) -> list[int]:
        """Look up the links of a target token.

        Args:
            target: The token's index.

        Returns:
            The indices of the source tokens that are linked to it.
        """
        return [i for i, j in self.links if j == target]

    def invert(self) -> "Alignment":
        """Exchange source and target.

        Returns:
            A new alignment, with its tokens and phrases exchanged too.
        """
        return Alignment(
            [(j, i) for i, j in self.links],
            self.confidences,
            source=self.target,
            target=self.source,
            phrases=(self.phrases[1], self.phrases[0]) if self.phrases else None,
        )

    def __iter__(self) -> Iterator[Link]:
        return iter(self.links)

    def __len__(self) -> int:
        return len(self.links)

    def __eq__(self, other: object) -> bool:
        return self.links == other.links if isinstance(other, Alignment) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.links)

    def __str__(self) -> str:
        return " ".join(f"{i}-{j}" for i, j in self.links)

    def __repr__(self) -> str:
        return f"Alignment({list(self.links)})"

    def _repr_html_(self) -> str | None:
        from .drawing.figure import figure

        return figure(self.links, self.confidences, self.source or (), self.target or ())


class Cuts(NamedTuple):
    """One side's phrases: a flag on each phrase's last token, and where the sentences start."""

    ends: NDArray[np.bool_]
    offsets: Longs

    def spans(self) -> Iterator[Spans]:
        for start, stop in pairwise(self.offsets.tolist()):
            yield tuple(pairwise([0, *(np.flatnonzero(self.ends[start:stop]) + 1).tolist()]))


@dataclass(frozen=True, eq=False)
class AlignmentBatch:
    """The alignments of consecutive pairs as flat arrays, for work at corpus scale.

    Iterating over it gives an ``Alignment`` for each pair.

    Args:
        offsets: Pair n has the rows ``offsets[n]:offsets[n + 1]`` of the next two arrays.
        links: (links, 2) source and target indices, sorted within each pair.
        confidences: One for each link.
        scores: (pairs, 2), as in ``Posteriors``. They are zero for a pair that could not be
            aligned.
    """

    offsets: Longs
    links: Ints
    confidences: Floats
    scores: Doubles | None = None
    _cuts: tuple[Cuts, Cuts] | None = None

    @classmethod
    def of(cls, alignments: Iterable[Alignment]) -> "AlignmentBatch":
        """Pack alignments into arrays.

        Args:
            alignments: Those of consecutive pairs.

        Returns:
            A batch with their links and confidences, but not their tokens.
        """
        held = list(alignments)
        return cls(
            np.array([0, *accumulate(map(len, held))], np.int64),
            np.array(list(chain.from_iterable(held)), np.int32).reshape(-1, 2),
            np.array([weight for each in held for weight in each.confidences], np.float32),
        )

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[Alignment]:
        return with_tokens(self, repeat((None, None)))

    def pharaoh(self) -> bytes:
        """Format the links as Pharaoh text.

        Returns:
            One line of ``i-j`` links for each pair, in ASCII.

        Raises:
            InputError: If the offsets and links do not fit together.
        """
        offsets = np.require(self.offsets, np.int64, ["C", "W"])
        links = np.require(self.links, np.int32, ["C", "W"])
        if (
            links.shape[1:] != (2,)
            or links.min(initial=0) < 0
            or (np.diff(offsets, prepend=0, append=len(links)) < 0).any()
        ):
            raise InputError("the offsets and links of an AlignmentBatch do not fit together")
        digits = len(str(links.max(initial=10)))
        text = np.empty(len(links) * (2 * digits + 2) + len(offsets), np.uint8)
        return text[: kernels.links.write_pharaoh(offsets, links, text)].tobytes()


def with_tokens(
    batch: AlignmentBatch, pairs: Iterable[Sequence[Sequence[str] | None]]
) -> Iterator[Alignment]:
    """Yield a batch's alignments, each with its tokens."""
    links = tuple(zip(*batch.links.T.tolist(), strict=True))
    confidences = tuple(batch.confidences.tolist())
    phrases: Iterable[object] = repeat(None)
    if batch._cuts:
        phrases = zip(*(side.spans() for side in batch._cuts), strict=True)
    ranges = pairwise(batch.offsets.tolist())
    for (start, stop), (source, target), spans in zip(ranges, pairs, phrases, strict=False):
        alignment = object.__new__(Alignment)  # a batch's links need no checking or sorting
        yield alignment._set(
            links[start:stop], confidences[start:stop], _tuple(source), _tuple(target), spans
        )


@dataclass(frozen=True, eq=False)
class Posteriors:
    """The link probabilities of one pair. Each matrix is (source length, target length).

    Args:
        matrix: The confidences that the decoder compares with its threshold.
        forward: From the model that generates the target; a column sums to 1 less its null share.
        reverse: From the model that generates the source; likewise for each row.
        scores: The forward and reverse log likelihood, less that of word frequencies alone.
    """

    matrix: Floats
    forward: Floats
    reverse: Floats
    scores: tuple[float, float]
    _tokens: tuple[Sequence[str], Sequence[str]] = field(default=((), ()), repr=False)

    def _repr_html_(self) -> str | None:
        from .drawing.figure import heat_map

        return heat_map(self.matrix, *self._tokens)
