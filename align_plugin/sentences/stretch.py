"""Some sentences of both sides, with all that is needed to search for a path through them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from align_plugin import kernels
from align_plugin.kernels.lattice import LONGEST_RUN, Band, Gaps, GroupModel, Runs
from align_plugin.kernels.layout import Floats, Longs
from align_plugin.parallel import ordered_map

from . import bands, paths
from .evidence import Block, Evidence, add_scores, blocks
from .paths import Path
from .support import Support

_GAPS = Gaps(single=-6.0, opening=-12.0, sentence=-0.35, switch=-3.0)
_GAPS_WITHOUT_WORDS = Gaps(single=-4.0, opening=-12.0, sentence=-0.6, switch=-3.0)
"""Lengths alone hardly tell translations from other text, so long gaps must then cost more."""


def _cut(runs: Runs, start: int, stop: int) -> Runs:
    return Runs._make(table[start:stop] for table in runs)


@dataclass(frozen=True)
class Stretch:
    """All documents, one of them, or a part of one."""

    source: Runs
    target: Runs
    source_offsets: Longs
    target_offsets: Longs
    """Where each sentence's tokens start in the text of all documents, and where the last stop."""
    model: GroupModel
    evidence: Sequence[Evidence] = ()
    threads: int = 1
    first_sentence: int = 0
    """The number of the first source sentence, counted through all documents."""

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.source_offsets) - 1, len(self.target_offsets) - 1

    def part(self, start: Sequence[int] | Longs, stop: Sequence[int] | Longs) -> "Stretch":
        """Return the sentences between two (source, target) points."""
        return replace(
            self,
            source=_cut(self.source, start[0], stop[0]),
            target=_cut(self.target, start[1], stop[1]),
            source_offsets=self.source_offsets[start[0] : stop[0] + 1],
            target_offsets=self.target_offsets[start[1] : stop[1] + 1],
            first_sentence=self.first_sentence + int(start[0]),
        )

    def fit(self) -> float:
        """Return the log weight of all paths by the surface alone, for comparing models."""
        band = bands.rectangle(*self.shape)
        return paths.total_weight(band, self.source, self.target, self.model, _GAPS_WITHOUT_WORDS)

    def search(self, band: Band) -> tuple[Path, Support | None]:
        """Return the best path within a band and, if there is evidence, its support."""
        sides = self.source, self.target
        if not self.evidence:
            return paths.search(
                band, *sides, self.model, _GAPS_WITHOUT_WORDS, paths.NO_SCORES
            ), None
        scores = self._scores(band)
        path = paths.search(band, *sides, self.model, _GAPS, scores)
        return path, Support.of(band, scores, path)

    def _scores(self, band: Band) -> Floats:
        scores = np.zeros((band.offsets[-1], 2, LONGEST_RUN), np.float32)

        def score(block: Block) -> None:
            add_scores(block, self.evidence, scores)

        parts = blocks(self.first_sentence, band, self.source_offsets, self.target_offsets)
        list(ordered_map(score, parts, self.threads))
        kernels.runs.allow_parts(band, scores)
        return scores
