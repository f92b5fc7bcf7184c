"""The HMM for eight pairs at a time, against the HMM for one."""

import dataclasses

import numpy as np
import pytest
from reference import random_pair

from align_plugin import Aligner
from align_plugin.aligner import model_of
from align_plugin.model.recipe import Recipe

LENGTHS = (1, 2, 7, 8, 9, 16, 17, 33, 80, 81)


@pytest.fixture(scope="module")
def pairs(sample):
    random = np.random.default_rng(0)
    return [random_pair(random, sample, i, j) for i in LENGTHS for j in LENGTHS]


@pytest.mark.filterwarnings("ignore::align_plugin.AlignWarning")
@pytest.mark.parametrize("training", ["agreement", "independent", "bijective"])
def test_both_kernels_learn_the_same(sample, pairs, monkeypatch, training):
    def trained():
        return Aligner(training=training, max_iterations=2).fit(sample + pairs)

    bundled = trained()
    recipe = dataclasses.replace(Recipe(), longest_bundled=0)
    monkeypatch.setattr("align_plugin.settings.Recipe", lambda: recipe)
    single = trained()
    ours, theirs = model_of(bundled), model_of(single)
    assert (ours.config.recipe.longest_bundled, theirs.config.recipe.longest_bundled) == (80, 0)
    np.testing.assert_allclose(ours.jumps, theirs.jumps, atol=1e-3)
    for found, expected in zip(ours.context, theirs.context, strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-2, atol=1e-2)
    for pair in pairs:
        found, expected = bundled.posteriors(*pair), single.posteriors(*pair)
        np.testing.assert_allclose(found.forward, expected.forward, atol=5e-3)
        np.testing.assert_allclose(found.reverse, expected.reverse, atol=5e-3)


@pytest.mark.filterwarnings("ignore::align_plugin.AlignWarning")
def test_the_other_pairs_of_a_bundle_change_no_bit(aligner, pairs):
    alone = [aligner.align(*pair).confidences for pair in pairs]
    assert any(alone)
    assert [each.confidences for each in aligner.align_many(pairs)] == alone
    assert [each.confidences for each in aligner.align_many(pairs[::-3])] == alone[::-3]
