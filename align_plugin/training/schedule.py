"""Which passes are made, over how much of the corpus."""

from typing import NamedTuple

import numpy as np

from align_plugin.corpus.shard import Shard, draw
from align_plugin.kernels.layout import MODEL1, Longs
from align_plugin.model.config import STAGE_NAMES, Config
from align_plugin.model.recipe import Sampling


class Pass(NamedTuple):
    """One E-step and M-step."""

    number: int
    kind: int
    stride: int
    """The pass sees one pair in this many."""
    floor: float
    """Smaller posteriors are not counted; see ``kernels.counts.collect``."""
    opening: bool = False
    """This is the first of several passes of its kind, so the jumps are still uniform."""
    by_word: bool = True
    """See ``Sampling``."""

    def most(self, config: Config) -> int:
        """Return how many counts the pass keeps."""
        sampled = self.stride > 1
        return min(config.max_table, config.recipe.sampled_table) if sampled else config.max_table


def plan(config: Config, cells: float, continuing: bool, guided: bool = False) -> list[Pass]:
    """List the passes over a corpus of some size. A trained model repeats only its last stage.

    A corpus that is ``guided`` by similarities needs one pass of Model 1 less, and is better so.
    """
    stages = config.stages[-1:] if continuing else config.stages
    planned = [Sampling(STAGE_NAMES[kind]) for kind, passes in stages for _ in range(passes)]
    if config.sampled and not continuing:
        for schedule in config.recipe.schedules:
            if cells >= schedule.cells:
                planned = list(schedule.passes)
    if guided and config.sampled and not config.classic and planned[:2] == [Sampling("model1")] * 2:
        planned = planned[1:]
    kinds = [STAGE_NAMES.index(each.stage) for each in planned]
    passes = []
    for number, (kind, sampling) in enumerate(zip(kinds, planned, strict=True)):
        stride = max(1, min(sampling.widest, int(cells / sampling.cells)))
        if config.classic:
            floor = 1e-9
        elif kind == MODEL1 or (number == 0 and not continuing):
            floor = -0.02  # posteriors are still flat
        else:
            # A small corpus can afford small counts, and its many rare words need them.
            floor = min(max(cells * 5e-12, 2e-5), 5e-4)
        opening = not continuing and kinds.index(kind) == number and kinds.count(kind) > 1
        passes.append(Pass(number, kind, stride, floor, opening, sampling.by_word))
    return passes


def choose(shard: Shard, step: Pass, sample: int, total: int) -> Longs:
    """Return the pairs of a shard that a pass sees, if ``sample`` of ``total`` are trained on."""
    pairs = np.flatnonzero(shard.cells)
    rank = pairs + shard.first
    if sample < total:
        chosen, drawn = draw(rank, sample, total)
        pairs, rank = pairs[chosen], drawn[chosen]
    if step.stride > 1:
        # Each run of pairs gives one at a varying place, in case the corpus has a rhythm.
        # Successive passes with one stride see different pairs.
        place = ((rank // step.stride * 0x9E3779B1 >> 16) + step.number) % step.stride
        pairs = pairs[rank % step.stride == place]
    return pairs
