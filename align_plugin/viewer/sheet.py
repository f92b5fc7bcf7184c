"""One pair with everything that is shown of it."""

from dataclasses import dataclass

import numpy as np

from align_plugin.alignment import Alignment, Link, Posteriors
from align_plugin.bounds import check_links
from align_plugin.errors import InputError
from align_plugin.evaluation import Gold, Score, evaluate
from align_plugin.kernels.layout import MAX_TOKENS

FAINTEST = 0.01
"""Smaller posteriors are neither kept nor drawn."""


@dataclass(frozen=True)
class Sheet:
    """``cells`` has the confidence of every link, and of every other cell worth drawing."""

    number: int
    source: tuple[str, ...]
    target: tuple[str, ...]
    links: tuple[Link, ...]
    cells: dict[Link, float]
    gold: Gold | None

    @classmethod
    def of(
        cls, number: int, alignment: Alignment, posteriors: Posteriors | None, gold: Gold | None
    ) -> "Sheet":
        """Check that the parts belong together. Raises ``InputError``."""
        if not isinstance(alignment, Alignment) or None in (alignment.source, alignment.target):
            raise InputError(
                f"pair {number}: expected an Alignment with its tokens, "
                "as in Alignment(links, source=tokens, target=tokens)"
            )
        if gold is not None and not gold.labelled:
            gold = None
        source, target = alignment.source or (), alignment.target or ()
        size = f"{len(source)} source and {len(target)} target tokens"
        shape = len(source), len(target)
        check_links(alignment.links, shape, name=f"pair {number}: link")
        advice = "indices count from 0, source first (see --one-based and --swapped)"
        possible = sorted(gold.possible if gold else ())
        check_links(possible, shape, name=f"pair {number}: gold link", advice=advice)
        cells = dict(zip(alignment.links, alignment.confidences, strict=True))
        if posteriors is not None:
            matrix = posteriors.matrix
            if matrix.shape != shape:
                raise InputError(f"pair {number}: posteriors {matrix.shape} do not fit its {size}")
            if max(matrix.shape) <= MAX_TOKENS:
                drawn = [(i, j) for i, j in np.argwhere(matrix > FAINTEST).tolist()]
                cells = {cell: float(matrix[cell]) for cell in [*drawn, *alignment.links]}
        return cls(number, source, target, alignment.links, cells, gold)

    @property
    def score(self) -> Score | None:
        return None if self.gold is None else evaluate([self.gold], [self.links])

    @property
    def confidence(self) -> float:
        """The mean over both sides' tokens of each token's best link, or 0 if it has none."""
        best = [0.0] * (len(self.source) + len(self.target))
        for link in self.links:
            for token in (link[0], len(self.source) + link[1]):
                best[token] = max(best[token], self.cells[link])
        return sum(best) / max(len(best), 1)

    def badness(self) -> tuple[float, float]:
        """Order by AER, ahead of the pairs without gold, and then by lack of confidence."""
        score = self.score
        aer = score.aer if score else -1.0
        return aer, -self.confidence
