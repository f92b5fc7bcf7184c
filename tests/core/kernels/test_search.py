"""The hill climbing of generalised agreement."""

import dataclasses
from itertools import pairwise

import numpy as np
import pytest
from reference import Chain

from align_plugin import Aligner, Corpus
from align_plugin.aligner import model_of
from align_plugin.corpus.corpus import encoded
from align_plugin.inference.engine import Engine, Run
from align_plugin.inference.paths import find_paths
from align_plugin.kernels.layout import HARD_LOSS, HMM, SEGMENTATION_LOSS, SOFT_LOSS, VIEWS


@pytest.fixture(scope="module")
def model(sample):
    trained = model_of(Aligner(training="segmentation", stages="model1:1,hmm:2").fit(sample[:60]))
    return dataclasses.replace(trained, context=None)  # the search is called on its own


def climb(model, pair, loss, weight, moves):
    """Search with a limit on moves; return the score as worked out here, and the kernel's."""
    corpus, engine = Corpus([pair]), Engine.of(model, 1, HMM)
    words = (
        model.source.describe(encoded(corpus).source.tokens),
        model.target.describe(encoded(corpus).target.tokens),
    )
    run = Run(engine, encoded(corpus).shards[0], words)
    (work,) = run.emissions(np.arange(1))
    find_paths(run, work, loss, weight, moves)
    matrices = work.matrix(work.batch.forward, 0).T, work.matrix(work.batch.reverse, 0)
    paths = [[int(row.argmax()) if row.any() else -1 for row in each] for each in matrices]
    score = sum(np.log(Chain(model, *pair, d, 0.2).weight(paths[d])) for d in (0, 1))
    a1 = {(i, j) for j, i in enumerate(paths[0]) if i >= 0}
    a2 = {(i, j) for i, j in enumerate(paths[1]) if j >= 0}
    penalty = (a1 != a2) if loss == HARD_LOSS else len(a1 | a2) - 2 * len(a1 & a2)
    for side, labels in enumerate(run.labels or ()):
        classes = words[side].ids[run.shard[side].ids, VIEWS]
        score += engine.phrase_weights[side][classes, labels].sum()
        score += engine.phrase_weights[2][side][[3, *labels[:-1]], labels].sum()
        own, other = np.cumsum(labels & 1), np.cumsum(run.labels[1 - side] & 1)
        for t, (a, b) in enumerate(pairwise(paths[1 - side])):
            penalty += min(a, b) >= 0 and (own[t] == own[t + 1]) != (other[a] == other[b])
    return score - weight * penalty, work.batch.scores.sum()


@pytest.mark.parametrize(
    ("loss", "weight"), [(HARD_LOSS, 100.0), (SOFT_LOSS, 2.0), (SEGMENTATION_LOSS, 2.0)]
)
def test_every_move_raises_the_score(model, sample, loss, weight):
    moved = 0
    for pair in sample[150:256:2]:
        final, _ = climb(model, pair, loss, weight, 10**6)
        scores = []
        while not scores or scores[-1] != final:
            score, reported = climb(model, pair, loss, weight, len(scores))
            assert reported == pytest.approx(score, abs=1e-3)
            assert not scores or score > scores[-1]
            scores.append(score)
        moved += len(scores) - 1
    assert moved >= 10


def test_hard_matching_agrees_and_soft_matching_need_not(sample):
    def disputed(training):
        aligner = Aligner(training=training).fit(sample)
        return sum(
            a != b for f, r in aligner.align_directions(sample) for a, b in zip(f, r, strict=True)
        )

    assert disputed("hard-matching") == 0 < disputed("soft-matching")


def test_phrases_cover_each_sentence(sample, aligner):
    results = list(Aligner(training="segmentation").fit(sample).align_many([*sample, *sample[:1]]))
    for result in results:
        for tokens, spans in zip((result.source, result.target), result.phrases, strict=True):
            assert [n for start, stop in spans for n in range(start, stop)] == list(
                range(len(tokens))
            )
    assert any(stop - start > 1 for result in results for start, stop in result.phrases[1])
    assert results[0].phrases == results[-1].phrases == results[0].invert().phrases[::-1]
    assert aligner.align(*sample[0]).phrases is None
