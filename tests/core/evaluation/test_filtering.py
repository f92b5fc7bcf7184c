import math

import numpy as np
import pytest
from helpers import SAMPLE, invoke

from align_plugin import Aligner, AlignWarning, ParallelText
from align_plugin.evaluation import score_pairs


def test_scores_follow_their_definition(aligner, sample):
    pairs = [*sample[:20], (["cat"], []), sample[20]]
    with pytest.warns(AlignWarning, match="empty side"):
        scores = list(score_pairs(aligner, pairs))
    assert scores.pop(20) == (-math.inf, 0, 0)
    for (source, target), each in zip(sample, scores, strict=False):
        links = aligner.align(source, target)
        expected = (
            sum(aligner.posteriors(source, target).scores) / (len(source) + len(target)),
            len({i for i, _ in links}) / len(source),
            len({j for _, j in links}) / len(target),
        )
        assert each == pytest.approx(expected)


def test_the_command_writes_scores_or_the_good_pairs(aligner, sample, model_file, write):
    rows = np.loadtxt(invoke("score", SAMPLE).splitlines())
    np.testing.assert_allclose(rows, list(score_pairs(aligner, sample)), atol=6e-4)
    good = SAMPLE.read_text().splitlines()[:2]
    path = write(
        f"{good[0]}\nthe cat sleeps . ||| mon frère travaille dans une banque\n{good[1]}\n"
    )
    assert invoke("score", path, "--model", model_file, "--min-score", 1).splitlines() == good


def test_scores_find_shuffled_pairs(data):
    pairs = list(ParallelText(data / "en-cs" / "corpus.txt.gz"))
    moved = np.random.default_rng(1).permutation(len(pairs))[: len(pairs) // 10]
    noisy = list(pairs)
    for n, other in zip(moved, np.roll(moved, 1), strict=True):
        noisy[n] = pairs[n][0], pairs[other][1]
    scores = np.array([each.score for each in score_pairs(Aligner().fit(noisy), noisy)])
    assert (np.delete(scores, moved)[:, None] > scores[moved]).mean() >= 0.98


def test_kept_pairs_can_be_read_back(model_file, write):
    sides = write("the cat\nthe ||| dog\n", "en"), write("le chat\nle chien\n", "fr")
    with pytest.warns(AlignWarning, match="left out 1 of 2 pairs, first pair 2"):
        kept = invoke("score", *sides, "--model", model_file, "--min-score=-99")
    assert kept == "the cat ||| le chat\n"
