"""A sentence pair with what is known about its links."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .alignment import Alignment, Link
from .bounds import check_links
from .errors import InputError

Token = str | tuple[str, ...]
"""A word, or one value for each of ``Settings.factors``."""
Tokens = Sequence[Token]


@dataclass(frozen=True)
class Constraint:
    """Requires that the expected sum of ``weights`` over a pair's links is at most ``bound``.

    Args:
        weights: A (source length, target length) array, or a mapping from links to numbers.
        bound: The most that the sum may be.
    """

    weights: Mapping[Link, float] | ArrayLike
    bound: float


@dataclass(frozen=True)
class Pair:
    """A sentence pair, for use wherever a ``(source, target)`` tuple is accepted.

    Args:
        source: The source sentence's tokens.
        target: The target sentence's tokens.
        known: Links that must be made. Their tokens take no other link.
        forbidden: Links that must not be made.
        constraints: Linear constraints that each direction's posterior must obey.
        similarity: A (source length, target length) prior for links, on any scale. NaN is unknown.

    Example:
        >>> aligner = Aligner().fit(ParallelText("corpus.txt"))
        >>> pair = Pair(["the", "cat"], ["le", "chat"], forbidden=[(0, 0)])
        >>> print(*aligner.align_many([pair]))
        1-1
    """

    source: Tokens
    target: Tokens
    _: KW_ONLY
    known: Iterable[Link] = ()
    forbidden: Iterable[Link] = ()
    constraints: Iterable[Constraint] = ()
    similarity: ArrayLike | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, Iterator):  # such as zip(...), which could be read only once
                object.__setattr__(self, name, tuple(value))

    def __iter__(self) -> Iterator[Tokens]:
        return iter((self.source, self.target))


class Hints(NamedTuple):
    """A ``Pair``'s knowledge, checked."""

    known: tuple[Link, ...]
    forbidden: tuple[Link, ...]
    terms: tuple[tuple[int, int, int, float], ...]
    """Constraint number, source index, target index and weight."""
    bounds: tuple[float, ...]


def _terms(constraint: Constraint, shape: tuple[int, int]) -> dict[Link, float]:
    try:
        weights = constraint.weights
        if not isinstance(weights, Mapping):
            matrix = np.asarray(weights, np.float64)
            if matrix.shape != shape:
                raise InputError(f"a constraint's weights have shape {matrix.shape}, not {shape}")
            weights = {(i, j): matrix[i, j] for i, j in np.argwhere(matrix).tolist()}
        terms = {link: float(weights[link]) for link in Alignment(weights)}
        finite = all(map(math.isfinite, [constraint.bound, *terms.values()]))
    except InputError:
        raise
    except (AttributeError, TypeError, ValueError):
        problem = f"expected a Constraint with numeric weights and bound, not {constraint!r:.60}"
        raise InputError(problem) from None
    if not finite:
        raise InputError("a constraint's weights and bound must be finite numbers")
    return terms


def check_hints(pair: Pair, shape: tuple[int, int]) -> Hints | None:
    """Return what a pair knows, if anything. Raises ``InputError``."""
    known, forbidden = Alignment(pair.known).links, Alignment(pair.forbidden).links
    constraints = list(pair.constraints)
    terms = tuple(
        (number, i, j, weight)
        for number, constraint in enumerate(constraints)
        for (i, j), weight in _terms(constraint, shape).items()
    )
    check_links((*known, *forbidden, *(term[1:3] for term in terms)), shape)
    if both := set(known) & set(forbidden):
        i, j = min(both)
        raise InputError(f"link {i}-{j} is both known and forbidden; remove it from one list")
    hints = Hints(known, forbidden, terms, tuple(float(each.bound) for each in constraints))
    return hints if any(hints) else None
