"""What the E-step counts and the M-step makes of it, against enumeration."""

from collections import Counter

import numpy as np
import pytest
from reference import Chain, random_pair

from align_plugin import Aligner, Corpus
from align_plugin.aligner import model_of
from align_plugin.corpus.corpus import encoded
from align_plugin.inference.engine import Engine
from align_plugin.kernels.layout import (
    DIAGONAL,
    FERTILITY_CLASS,
    FIRST,
    HMM,
    JUMP_UNIT,
    LAST,
    POOLED,
    RESERVED,
)
from align_plugin.model import distortion
from align_plugin.model.context import ContextCounts
from align_plugin.training.expectation import Task, expect
from align_plugin.training.schedule import Pass


def counted(model, pairs):
    corpus = encoded(Corpus(pairs))
    words = model.source.describe(corpus.source.tokens), model.target.describe(corpus.target.tokens)
    engine, step = Engine.of(model, 1, model.kind), Pass(0, model.kind, 1, 0.0)
    return expect(Task(engine, words, step, len(pairs), len(pairs), 1.0), corpus.shards[0])


def enumerated(model, pairs):
    """Return null counts by direction and word, and the offsets seen by direction and row."""
    nulls, offsets = Counter(), np.zeros(model.jumps.shape)
    uniform = model.config.recipe.uniform_share * (model.kind == HMM)
    for pair in pairs:
        for direction in (0, 1):
            chain = Chain(model, *pair, direction, uniform=uniform)
            weights, links = chain.enumerate()
            links = links if direction else links.transpose(0, 2, 1)
            for share, path in zip(weights / weights.sum(), links, strict=True):
                steps, states = np.nonzero(path)
                for step in np.flatnonzero(~path.any(1)):
                    nulls[direction, pair[1 - direction][step].casefold()] += share
                centres = ((steps + 0.5) * chain.states / chain.steps).astype(int)
                moves = [(DIAGONAL, offset) for offset in states - centres]
                moves += [(FIRST, state + 1) for state in states[:1]]
                moves += [(LAST, chain.states - (states[-1] if len(states) else 0))]
                for row, offset in moves:
                    offsets[direction, row, 7 + np.clip(offset, -7, 7)] += share
    return nulls, offsets


@pytest.mark.parametrize("classic", [False, True])
@pytest.mark.parametrize(("stage", "rows"), [("hmm", [FIRST, LAST]), ("model2", [DIAGONAL])])
def test_null_counts_and_offsets(sample, classic, stage, rows):
    model = model_of(Aligner(stages=f"model1:1,{stage}:1", classic=classic).fit(sample))
    words = {*model.source.types, *model.target.types}
    random = np.random.default_rng(0)
    pairs = [
        [[word if word in words else "." for word in side] for side in pair]
        for pair in (random_pair(random, sample, *shape) for shape in [(3, 4), (2, 9), (9, 1)])
    ]
    found, (nulls, offsets) = counted(model, pairs), enumerated(model, pairs)
    ours = Counter()
    for key, counts in zip(found.counts.keys.tolist(), found.counts.reals(), strict=True):
        source, target = divmod(key, 2**32)
        if not source:
            ours[0, model.target.types[target - RESERVED]] += counts[0]
        elif not target:
            ours[1, model.source.types[source - RESERVED]] += counts[1]
    assert {key: ours[key] for key in nulls} == pytest.approx(dict(nulls), abs=1e-4)
    assert ours.total() == pytest.approx(nulls.total(), abs=1e-3) and ours.total() > 0.1
    np.testing.assert_allclose(
        found.tallies.jumps[:, rows, 0] / JUMP_UNIT, offsets[:, rows], atol=1e-3
    )


def test_the_jump_update_is_smoothed_relative_frequency(aligner, sample):
    model = model_of(aligner)
    counts = counted(model, sample[:60]).tallies.jumps
    seen = counts[:, :, 0] / JUMP_UNIT
    pooled = seen[:, POOLED:].sum(1, keepdims=True)
    pooled /= pooled.sum(-1, keepdims=True)
    words = seen[:, POOLED + 1 :] + 20 * pooled
    found = distortion.estimate(model.jumps, counts, model.config)
    np.testing.assert_allclose(found[:, POOLED], pooled[:, 0], atol=1e-5)
    np.testing.assert_allclose(found[:, POOLED + 1 :], words / words.sum(-1)[..., None], atol=1e-5)
    np.testing.assert_allclose(
        found[:, FIRST], seen[:, FIRST] / seen[:, FIRST].sum(-1)[:, None], atol=1e-5
    )


def test_the_monotone_jump_update_scales_by_seen_over_expected(sample):
    model = model_of(Aligner(classic=True, training="independent", stages="hmm:1").fit(sample))
    pairs = [pair for pair in sample[:60] if min(map(len, pair)) > 6]
    found = distortion.estimate(model.jumps, counted(model, pairs).tallies.jumps, model.config)
    for direction in (0, 1):
        seen, expected = np.zeros(11), np.zeros(11)
        for pair in pairs:
            chain = Chain(model, *pair, direction)
            moves = chain.forward_backward()[2]
            for (origin, to), count in np.ndenumerate(moves):
                bucket = 5 + np.clip(to - origin, -5, 5)
                seen[bucket] += count
                expected[bucket] += chain.jump[origin, to] * moves[origin].sum()
        wanted, ours = (
            model.jumps[direction, POOLED, 2:13] * seen / expected,
            found[direction, POOLED, 2:13],
        )
        np.testing.assert_allclose(ours / ours.sum(), wanted / wanted.sum(), atol=1e-4)


def test_fertility_and_arrival_counts(aligner, sample):
    model, pairs = (
        model_of(aligner),
        [*sample[:20], [a + b + a for a, b in zip(*sample[5:7], strict=True)]],
    )
    empty = ContextCounts.none(model.config.recipe, model.jumps.shape[1])
    found = empty.plus(counted(model, pairs).tallies)
    for direction in (0, 1):
        tallies = [Chain(model, *pair, direction, uniform=0.2).tallies for pair in pairs]
        for ours, theirs in zip(found, zip(*tallies, strict=True), strict=True):
            np.testing.assert_allclose(ours[direction], sum(theirs), atol=5e-3)


def test_further_training_keeps_each_words_fertility(aligner):
    further = Aligner.from_bytes(aligner.to_bytes())
    further.fit([(["zebra"], ["zèbre"])] * 900, warm_start=True)

    def of_the(model):
        row = model.source.describe(["the"]).ids[0, FERTILITY_CLASS]
        return row, model.context.fertility[0, row].tolist()

    (old, before), (new, after) = of_the(model_of(aligner)), of_the(model_of(further))
    assert old != new and before == after
