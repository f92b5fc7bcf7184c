"""Which passes are made, over how much of the corpus."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from align_plugin.corpus.shard import Shard, draw
from align_plugin.kernels.layout import MODEL1, Longs
from align_plugin.model.config import STAGE_NAMES, Config
from align_plugin.model.model import Model
from align_plugin.model.recipe import Sampling

_MANY_PAIRS = 1000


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
    least_word_count: float = 0.0
    """See ``Sampling``."""
    thorough_stride: int = 1
    """Of the pairs that it sees, one in this many gets the context step and counts jumps."""
    kept_stride: int = 0
    """The stride of the pass before, if this one keeps its counts and skips its pairs."""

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
    passes: list[Pass] = []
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
        step = Pass(number, kind, stride, floor, opening)
        if config.training == "agreement":  # the shortcuts were measured for it alone
            thorough = max(1, min(sampling.thorough_widest, int(cells / sampling.cells)))
            step = step._replace(
                least_word_count=sampling.least_word_count, thorough_stride=thorough
            )
            if sampling.keeps_counts and passes and passes[-1].stride > 1:
                step = step._replace(kept_stride=passes[-1].stride)
        passes.append(step)
    return passes


def without_unsafe_shortcuts(step: Pass, model: Model, pairs: int) -> Pass:
    """Return the pass to make on a corpus of so many pairs, given the model so far."""
    if pairs < _MANY_PAIRS:  # of very long sentences: a sample could be empty
        return step._replace(thorough_stride=1, kept_stride=0)
    config = model.config
    is_pruned = len(model.keys) >= min(config.max_table, config.recipe.sampled_table)
    if is_pruned or model.passes != step.number:  # the skipped pairs' rare words would be lost
        return step._replace(kept_stride=0)
    return step


def _in_sample(ranks: Longs, stride: int, number: int) -> NDArray[np.bool_]:
    """Pick one pair in ``stride`` for the pass of some number.

    Each run of pairs gives one at a varying place, in case the corpus has a rhythm. Successive
    passes with one stride see different pairs.
    """
    places = ((ranks // stride * 0x9E3779B1 >> 16) + number) % stride
    return np.asarray(ranks % stride == places)


class Choice(NamedTuple):
    """The pairs of a shard that a pass sees."""

    pairs: Longs
    is_thorough: NDArray[np.bool_]
    """Which of them get the context step and count jumps."""


def choose(shard: Shard, step: Pass, sample: int, total: int) -> Choice:
    """Choose a pass's pairs from a shard, if ``sample`` of ``total`` are trained on."""
    pairs = np.flatnonzero(shard.cells)
    ranks = pairs + shard.first
    if sample < total:
        drawn, ranks = draw(ranks, sample, total)
        pairs, ranks = pairs[drawn], ranks[drawn]
    seen = _in_sample(ranks, step.stride, step.number)
    if step.kept_stride:
        seen &= ~_in_sample(ranks, step.kept_stride, step.number - 1)
    return Choice(pairs[seen], _in_sample(ranks[seen], step.thorough_stride, step.number))
