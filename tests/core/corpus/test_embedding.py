"""Per-cell priors, from matrices or from any function that gives word vectors. No torch."""

import pickle
import zlib

import numpy as np
import pytest
from helpers import SAMPLE

from align_plugin import (
    Aligner,
    AlignWarning,
    Corpus,
    InputError,
    ModelError,
    Pair,
    ParallelText,
    Settings,
    SettingsError,
)
from align_plugin.corpus import level_store, spool
from align_plugin.evaluation import Gold, curve_area, report, score_pairs, tune
from align_plugin.viewer import Viewer

SAME = {"zz": "aa", "yy": "bb", "xx": "cc", "ww": "dd"}
CROSSED = ["aa", "bb", "cc", "dd"], ["xx", "zz", "ww", "yy"]
LINKS = "0-1 1-3 2-0 3-2"


class Vectors:
    """Random vectors, equal for the words in SAME."""

    name = "toy"

    def __init__(self):
        self.seen = []

    def __call__(self, sentences):
        self.seen += sentences
        seeds = ([zlib.crc32(SAME.get(w, w).encode()) for w in words] for words in sentences)
        return [[np.random.default_rng(seed).normal(size=32) for seed in row] for row in seeds]


def test_a_matrix_multiplies_the_emissions(sample):
    aligner = Aligner(stages="model1:2").fit(sample)
    pair, matrix = sample[1], np.random.default_rng(0).uniform(size=(6, 7))
    matrix[2] = np.nan
    plain, found = aligner.posteriors_many([pair, Pair(*pair, similarity=matrix)])
    best = np.concatenate([np.nanmax(matrix, 0), np.delete(matrix, 2, 0).max(1)]).mean()
    standard = (matrix - np.nanmean(matrix)) / (best - np.nanmean(matrix))
    recipe = aligner._router.trained.model.config.recipe
    weights = np.nan_to_num(
        np.exp(recipe.similarity_scale * (standard - recipe.similarity_offset)), nan=1
    )
    expected = plain.forward * weights
    expected /= expected.sum(0) + 1 - plain.forward.sum(0)
    np.testing.assert_allclose(found.forward, expected, atol=0.02)
    rescaled, constant = aligner.posteriors_many(
        Pair(*pair, similarity=each) for each in (100 + 8 * matrix, np.ones((6, 7)))
    )
    assert np.array_equal(rescaled.matrix, found.matrix)
    assert np.array_equal(constant.matrix, plain.matrix)


@pytest.mark.parametrize(
    ("matrix", "problem"), [([[1, 2]], "shape"), ([[np.inf]], "finite"), ([["a"]], "numbers")]
)
def test_a_bad_matrix(aligner, matrix, problem):
    with pytest.raises(InputError, match=f"pair 1: .*{problem}"):
        aligner.align(["a"], ["b"], similarity=matrix)


def test_a_bad_encoder(sample):
    with pytest.raises(SettingsError, match=r"Encoder\(name\)"):
        Aligner(encoder="xlm-roberta-base")
    with pytest.raises(InputError, match=r"one \(words, dimensions\) array"):
        Aligner(encoder=lambda sentences: [np.ones((1, 4))] * len(sentences)).fit(sample)


@pytest.mark.filterwarnings("ignore:.*cap of")
@pytest.mark.parametrize("training", Settings.TRAININGS)
def test_every_method_learns_from_the_encoder(sample, training):
    pairs = [*sample[:40], CROSSED]
    assert str(Aligner(training=training).fit(pairs).align(*CROSSED)) != LINKS
    aligner = Aligner(training=training, encoder=Vectors()).fit(pairs)
    assert str(aligner.align(*CROSSED)) == LINKS


def test_known_links_and_factors(sample):
    def tagged(words):
        return [("T", word) for word in words]

    pairs = [(tagged(source), tagged(target)) for source, target in [*sample[:40], CROSSED]]
    aligner = Aligner(factors="tag|word", encoder=Vectors()).fit(pairs)
    assert CROSSED[0] in aligner.encoder.seen and str(aligner.align(*pairs[-1])) == LINKS
    assert (0, 0) in aligner.align(*pairs[-1], known=[(0, 0)])
    assert str(Aligner(factors="tag|word", encoder=Vectors()).align(*pairs[-1])) == LINKS


@pytest.mark.parametrize("on_disk", [False, True])
def test_each_pair_is_encoded_once(sample, monkeypatch, on_disk):
    expected = Aligner(encoder=Vectors(), threads=1).fit(sample)
    if on_disk:
        for module in (level_store, spool):
            monkeypatch.setattr(module, "MEMORY_BYTES", 2000)
        monkeypatch.setattr("align_plugin.corpus.embedding.TOKENS_AT_ONCE", 500)
    aligner = Aligner(encoder=Vectors()).fit(ParallelText(SAMPLE))
    assert aligner.to_bytes() == expected.to_bytes()
    links = list(aligner.with_options(threshold=0.5).align_many(Corpus(sample)))
    assert links == list(expected.align_many(sample)) == list(aligner.align_many(sample))
    tune(aligner, sample, map(Gold, links[:40]))
    Viewer.of(aligner, sample[:5]), list(score_pairs(aligner, sample)), aligner.align(*sample[3])
    assert len(aligner.encoder.seen) == 2 * len(sample)
    assert (aligner._router.embedder._kept._file is not None) == on_disk


@pytest.mark.parametrize("options", [{}, {"train_sample": 100}])
def test_a_sample(sample, options):
    aligner = Aligner(encoder=Vectors(), encoder_sample=8, **options).fit(sample)
    assert len(list(aligner.align_many(sample))) == len(sample)
    places = [[pair[0] for pair in sample].index(words) for words in aligner.encoder.seen[::2]]
    assert len(places) == 8 and set(np.diff(places)) <= set(range(28, 37))


def test_a_model_works_without_its_encoder_and_says_so(sample):
    trained = Aligner(encoder=Vectors()).fit([*sample[:40], *[CROSSED] * 3])
    data = trained.to_bytes()
    with pytest.warns(
        AlignWarning, match="trained with the encoder toy, and is used with none"
    ) as said:
        loaded = Aligner.from_bytes(data)
        assert str(loaded.align(*CROSSED)) == str(loaded.align(*CROSSED)) == LINKS
    assert len(said) == 1
    (other := Vectors()).name = "another"
    with pytest.warns(AlignWarning, match="used with another"):
        Aligner.from_bytes(data, encoder=other).align(*CROSSED)
    copy = pickle.loads(pickle.dumps(trained))
    assert copy.align(*sample[50]).confidences == trained.align(*sample[50]).confidences


def test_a_checkpoint_knows_its_prior(sample, tmp_path):
    def stop(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Aligner(encoder=Vectors()).fit(sample, checkpoint=tmp_path, validate=stop)
    with pytest.raises(ModelError, match="other input"):
        Aligner().fit(sample, checkpoint=tmp_path)
    resumed = Aligner(encoder=Vectors()).fit(sample, checkpoint=tmp_path)
    whole = Aligner(encoder=Vectors()).fit(sample)
    assert resumed.to_bytes() == whole.to_bytes() and len(resumed.history) < len(whole.history)


@pytest.mark.filterwarnings("ignore:.*empty side")
def test_no_corpus_is_needed(sample):
    aligner = Aligner(encoder=Vectors())
    pairs = [CROSSED, *sample[:9], ([], ["a"]), (["a"], ["b"])]
    together = [each.confidences for each in aligner.align_many(pairs)]
    assert together == [aligner.align(*pair).confidences for pair in pairs]
    assert str(aligner.align(*CROSSED)) == LINKS and not aligner.is_trained
    assert set(Aligner().align(["a", "b"], ["x", "y"], similarity=[[0, 1], [1, 0]])) == {
        (0, 1),
        (1, 0),
    }
    with pytest.raises(ModelError, match="no model"):
        Aligner().align(*CROSSED)


def test_extreme_similarities_do_not_overflow():
    matrix = np.diag(np.r_[np.full(30, 1e6), np.ones(270)])
    (found,) = Aligner(encoder=Vectors()).posteriors_many(
        [Pair(["a"] * 300, ["b"] * 300, similarity=matrix)]
    )
    assert np.isfinite(found.matrix).all() and found.matrix[7, 7] > 0.99


def crossed():
    matrix = [[float(SAME[target] == source) for target in CROSSED[1]] for source in CROSSED[0]]
    return [Pair(*CROSSED, similarity=matrix)] * 4, [Gold([(0, 1), (1, 3), (2, 0), (3, 2)])] * 4


@pytest.mark.parametrize("kind", [list, iter, Corpus])
def test_judging_and_tuning_keep_similarities(aligner, kind):
    pairs, gold = crossed()
    expected = report(gold, aligner.align_many(pairs)).score
    assert expected.aer < report(gold, aligner.align_many([CROSSED] * 4)).score.aer
    assert tune(aligner, kind(pairs), gold).untuned == expected
    assert report(gold, pairs=kind(pairs), aligner=aligner).score == expected
    assert curve_area(aligner, kind(pairs), gold) > curve_area(aligner, [CROSSED] * 4, gold)


@pytest.mark.parametrize("kind", [list, iter, Corpus])
def test_many_pairs_with_similarities_need_no_model(kind):
    assert list(map(str, Aligner().align_many(kind(crossed()[0])))) == [LINKS] * 4
    with pytest.raises(ModelError, match="no model"):
        list(Aligner().align_many(kind([CROSSED])))


def test_a_loaded_model_encodes_every_new_pair(sample):
    saved = Aligner(encoder=Vectors(), encoder_sample=3).fit(sample).to_bytes()
    list(Aligner.from_bytes(saved, encoder=(encoder := Vectors())).align_many(sample[:20]))
    assert len(encoder.seen) == 40
