"""Scores that tell translations from pairs that do not belong together."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from align_plugin.aligner import Aligner, decode_many
from align_plugin.backend import Backend
from align_plugin.corpus.pairs import Pairs
from align_plugin.corpus.shard import Shard
from align_plugin.decoding.decoder import Decoder, decode
from align_plugin.kernels.layout import Doubles

from .coverage import linked_tokens, scores_of, sum_by_sentence


class PairScore(NamedTuple):
    """How well the two sides of a pair explain each other.

    Args:
        score: Both directions' ``Posteriors.scores`` over both sides' tokens, in nats a token. It
            is minus infinity for a pair that cannot be aligned.
        source_coverage: The share of source tokens that have a link.
        target_coverage: The share of target tokens that have a link.
    """

    score: float
    source_coverage: float
    target_coverage: float


def _score_shard(decoder: Decoder, shard: Shard) -> tuple[Doubles, int]:
    batch, capped = decode(decoder, shard)
    columns = [scores_of(shard, batch)]
    for side, linked in zip((shard.source, shard.target), linked_tokens(shard, batch), strict=True):
        columns.append(sum_by_sentence(side, linked) / np.maximum(side.lengths, 1))
    return np.stack(columns, 1), capped


def score_pairs(
    aligner: Aligner, pairs: Pairs, *, backend: Backend | None = None
) -> Iterator[PairScore]:
    """Score how well each pair's sides translate each other.

    Args:
        aligner: A trained aligner.
        pairs: The text to score.
        backend: Where the work runs, if not on this machine's threads.

    Returns:
        A lazy iterator with one score for each pair, in order.

    Raises:
        InputError: If a pair cannot be read.
        ModelError: If the aligner has no model.

    Example:
        >>> aligner = Aligner().fit(ParallelText("corpus.txt"))
        >>> pairs = [(["the", "cat"], ["le", "chat"]), (["the", "cat"], ["une", "maison"])]
        >>> right, wrong = score_pairs(aligner, pairs)
        >>> right.score > wrong.score
        True
    """
    results = decode_many(aligner, _score_shard, pairs, backend)
    return (PairScore(*row) for _, rows in results for row in rows.tolist())
