"""The kernels against enumeration and against the NumPy reference."""

from collections import Counter

import numpy as np
import pytest
from reference import Chain, random_pair

from align_plugin import Aligner, Corpus
from align_plugin.aligner import model_of
from align_plugin.corpus.corpus import encoded
from align_plugin.inference.engine import Engine
from align_plugin.kernels.layout import HMM, JUMP_UNIT, POOLED, RESERVED
from align_plugin.training.expectation import Task, expect
from align_plugin.training.schedule import Pass


@pytest.fixture(scope="module", params=[False, True], ids=["default", "classic"])
def classic(request):
    return request.param


@pytest.fixture(scope="module", params=["model1", "model2", "hmm"])
def any_model(request, sample, classic):
    return Aligner(stages=f"model1:2,{request.param}:2", classic=classic).fit(sample)


@pytest.fixture(scope="module")
def hmm(sample, classic):
    return Aligner(stages="model1:2,hmm:2", classic=classic).fit(sample)


@pytest.mark.parametrize("seed", range(8))
def test_posteriors_scores_and_best_paths_match_enumeration(any_model, sample, seed):
    random = np.random.default_rng(seed)
    source, target = random_pair(random, sample, *random.integers(1, 5, 2))
    found = any_model.posteriors(source, target)
    for direction, name in enumerate(["forward", "reverse"]):
        weights, links = Chain(model_of(any_model), source, target, direction).enumerate()
        expected = np.tensordot(weights / weights.sum(), links, 1)
        np.testing.assert_allclose(getattr(found, name), expected, atol=2e-5)
        assert found.scores[direction] == pytest.approx(np.log(weights.sum()), abs=1e-4)
        best = any_model.with_options(decode=f"viterbi-{name}").align(source, target)
        (path,) = (
            n for n, each in enumerate(links) if set(map(tuple, np.argwhere(each))) == set(best)
        )
        assert weights[path] == pytest.approx(weights.max(), rel=1e-4)


@pytest.mark.parametrize(
    "shape", [(1, 40), (40, 1), (7, 8), (15, 16), (16, 17), (17, 33), (32, 31), (49, 70), (130, 9)]
)
def test_long_pairs_match_dense_forward_backward(hmm, sample, shape):
    source, target = random_pair(np.random.default_rng(shape), sample, *shape)
    found = hmm.posteriors(source, target)
    for direction, matrix in enumerate([found.forward, found.reverse]):
        expected, log_total, _ = Chain(model_of(hmm), source, target, direction).forward_backward()
        np.testing.assert_allclose(matrix, expected, atol=1e-4)
        assert found.scores[direction] == pytest.approx(log_total, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_viterbi_with_far_jumps_is_the_best_path(hmm, sample, seed):
    random = np.random.default_rng(seed)
    source, target = random_pair(random, sample, 24, 24)
    target = [target[n] for n in random.permutation(24)[:3]]
    chain = Chain(model_of(hmm), source, target, 0)
    links = dict(hmm.with_options(decode="viterbi-forward").align(source, target).invert())
    path = [links.get(step, -1) for step in range(3)]
    assert chain.weight(path) == pytest.approx(chain.enumerate()[0].max(), rel=1e-4)


def test_expected_counts_match_the_reference(aligner, sample):
    model, random = model_of(aligner), np.random.default_rng(0)
    pairs = sample[230:240] + [
        tuple([word for pair in sample[n : n + 3] for word in pair[side]] for side in (0, 1))
        for n in random.integers(200, size=3)
    ]
    corpus = Corpus(pairs)
    words = (
        model.source.describe(encoded(corpus).source.tokens),
        model.target.describe(encoded(corpus).target.tokens),
    )
    task = Task(Engine.of(model, 1, HMM), words, Pass(0, HMM, 1, 0.0), len(pairs), len(pairs), 1.0)
    found = expect(task, encoded(corpus).shards[0])

    links, jumps, objective = Counter(), np.zeros(model.jumps.shape), 0.0
    for source, target in pairs:
        product = 1
        for direction in (0, 1):
            chain = Chain(model, source, target, direction, uniform=0.2)
            posteriors, log_total, moves = chain.forward_backward()
            product, objective = product * posteriors, objective + log_total
            for (origin, to), count in np.ndenumerate(moves):
                jumps[direction, chain.rows[origin], 7 + np.clip(to - origin, -7, 7)] += count
        for (i, j), count in np.ndenumerate(product):
            links[source[i].casefold(), target[j].casefold()] += count
    counted = {
        (
            model.source.types[(key >> 32) - RESERVED],
            model.target.types[key % 2**32 - RESERVED],
        ): count
        for key, count in zip(found.counts.keys.tolist(), found.counts.reals()[:, 0], strict=True)
        if min(key >> 32, key % 2**32) >= RESERVED
    }
    assert counted == pytest.approx(dict(links), abs=1e-4)
    np.testing.assert_allclose(
        found.tallies.jumps[:, POOLED:, 0] / JUMP_UNIT, jumps[:, POOLED:], atol=1e-3
    )
    assert found.objective == pytest.approx(objective, abs=1e-2)


def test_a_pair_does_not_depend_on_its_neighbours(aligner, sample):
    random = np.random.default_rng(1)
    pairs = [random_pair(random, sample, *random.integers(1, 60, 2)) for _ in range(150)]
    for pair, together in zip(pairs, aligner.posteriors_many(pairs), strict=True):
        assert np.array_equal(aligner.posteriors(*pair).matrix, together.matrix)


@pytest.mark.parametrize("options", [{}, {"classic": True}, {"decode": "viterbi"}])
def test_2000_tokens_a_side_do_not_underflow(sample, options):
    source, target = ([word for pair in sample for word in pair[side]] for side in (0, 1))
    aligner = Aligner(**options).fit(sample)
    source, target = (source * 2)[:2000], (target * 2)[:2000]
    found = aligner.posteriors(source, target)
    assert np.isfinite(found.scores).all()
    assert found.forward.sum(0).max() < 1.001 and found.reverse.sum(1).max() < 1.001
    pairs = Counter((source[i], target[j]) for i, j in aligner.align(source, target))
    assert pairs.total() > 1400 and pairs["cat", "chat"] >= 4


def test_training_on_2000_tokens_a_side():
    words = [f"{n * 7919 % 10007:05d}" for n in range(2000)]
    assert list(Aligner().fit([(words, words)]).align(words, words)) == [
        (n, n) for n in range(2000)
    ]
