"""Applies what is known about single pairs to their emissions."""

from collections.abc import Iterator

import numpy as np

from align_plugin.corpus.shard import Shard
from align_plugin.errors import SettingsError
from align_plugin.kernels.layout import Jumps
from align_plugin.model.config import Config
from align_plugin.pair import Hints

from .batches import Work
from .regularisation import constrain


def hinted(work: Work, shard: Shard) -> Iterator[tuple[int, Hints]]:
    """Yield the pairs of a batch that have hints, by their place in the batch."""
    if shard.hints:
        for index, pair in enumerate(work.pairs.tolist()):
            if hints := shard.hints.get(shard.first + pair):
                yield index, hints


def check_constrainable(config: Config) -> None:
    """Refuse a user's constraints beside a method that would undo them."""
    if config.refusal:
        raise SettingsError(config.refusal)


def apply_links(work: Work, shard: Shard) -> None:
    """Make the emissions obey known and forbidden links."""
    batch = work.batch
    for index, hints in hinted(work, shard):
        forward, reverse = work.matrix(batch.forward, index), work.matrix(batch.reverse, index)
        if hints.forbidden:
            cells = tuple(np.transpose(hints.forbidden))
            forward[cells] = reverse[cells] = 0
        if hints.known:
            rows, columns = np.transpose(hints.known)
            forward[rows] = forward[:, columns] = reverse[rows] = reverse[:, columns] = 0
            forward[rows, columns] = reverse[rows, columns] = 1
            work.nulls(batch.forward, index)[columns] = work.nulls(batch.reverse, index)[rows] = 0


def apply_constraints(work: Work, shard: Shard, config: Config, jumps: Jumps) -> int:
    """Reweigh the emissions; return how many KL steps ran out of iterations."""
    capped = 0
    for index, hints in hinted(work, shard):
        if hints.bounds:
            check_constrainable(config)
            terms = np.array(hints.terms, np.float64).reshape(-1, 4)
            capped += constrain(
                work, index, (0, 1), jumps, terms, np.array(hints.bounds), config.solver
            )
    return capped
