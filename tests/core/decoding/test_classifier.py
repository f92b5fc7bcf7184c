"""The built-in link classifier."""

import dataclasses
import pickle
import zlib

import numpy as np
import pytest

from align_plugin import Aligner, Pair, ParallelText
from align_plugin.aligner import decode_many
from align_plugin.decoding.decoder import decode_candidates
from align_plugin.evaluation import Gold, evaluate, read_gold, tune
from align_plugin.evaluation.learning import predict
from align_plugin.kernels import network
from align_plugin.model import model
from align_plugin.model.classifier import MIRROR, built_in


def encoder(sentences):
    """A word's vector depends on its first two letters."""

    def vector(word):
        return np.random.default_rng(zlib.crc32(word[:2].encode())).normal(size=8)

    return [np.array([vector(word) for word in words]) for words in sentences]


@pytest.fixture(scope="module")
def guided(sample):
    return Aligner(encoder=encoder).fit(sample)


def confidences(aligner, pairs):
    return [each.confidences for each in aligner.align_many(pairs)]


def candidates(aligner, pairs):
    parts = decode_many(aligner.with_options(decode="classifier"), decode_candidates, pairs)
    return [each for _, some in parts for each in some]


@pytest.mark.parametrize("kind", ["plain", "guided", "untrained"])
def test_decoding_computes_what_was_fitted(kind, aligner, guided, sample):
    chosen = {"plain": aligner, "guided": guided, "untrained": Aligner(encoder=encoder)}[kind]
    long = tuple([token for pair in sample[:9] for token in pair[side]] for side in (0, 1))
    pairs = [*sample[:20], long, (["zzz", "a", "cat"], long[1])]
    for pair, found in zip(pairs, candidates(chosen, pairs), strict=True):
        expected = chosen.without_classifier().posteriors(*pair).matrix.copy()
        expected[tuple(found.places[:, :2].T)] = predict(built_in(kind), found)
        matrix = chosen.with_options(decode="classifier").posteriors(*pair).matrix
        np.testing.assert_allclose(matrix, expected, atol=1e-4)


def test_it_is_the_default_only_with_an_encoder(aligner, guided, sample):
    for each, rule in [
        (aligner, "soft-union"),
        (guided, "classifier"),
        (Aligner(encoder=encoder), "classifier"),
    ]:
        other = {"soft-union": "classifier", "classifier": "soft-union"}[rule]
        default = confidences(each, sample[:9])
        assert default == confidences(each.with_options(decode=rule), sample[:9])
        assert default != confidences(each.with_options(decode=other), sample[:9])
        plain = confidences(each.with_options(decode="soft-union"), sample[:9])
        assert confidences(each.without_classifier(), sample[:9]) == plain
        assert confidences(pickle.loads(pickle.dumps(each)), sample[:9]) == default


@pytest.mark.filterwarnings("ignore:this model was trained with the encoder")
def test_without_its_encoder_a_model_does_without_the_classifier(guided, sample):
    bare = Aligner.from_bytes(guided.to_bytes())
    assert confidences(bare, sample) == confidences(bare.with_options(decode="soft-union"), sample)


@pytest.mark.parametrize("size", [10, 256])
def test_a_stored_model_outlasts_new_built_in_weights(size, sample, monkeypatch):
    aligner = Aligner(encoder=encoder).fit(sample[:size])
    stored, expected = aligner.to_bytes(), confidences(aligner, sample[:20])
    monkeypatch.setattr(model, "built_in", lambda kind: built_in(kind) * 0)
    assert confidences(Aligner.from_bytes(stored, encoder=encoder), sample[:20]) == expected


def test_a_few_pairs_are_aligned_as_by_an_untrained_aligner(sample):
    trained = Aligner(encoder=encoder).fit(sample[:8])
    assert confidences(trained, sample[:8]) == confidences(Aligner(encoder=encoder), sample[:8])
    assert list(trained.lexicon()) and list(trained.terms(sample[:8], min_count=1))


@pytest.mark.parametrize("with_encoder", [False, True])
def test_swapping_the_sides_mirrors_the_links(with_encoder, sample):
    swapped = [pair[::-1] for pair in sample]
    ahead, back = (
        Aligner(decode="classifier", encoder=encoder if with_encoder else None).fit(pairs)
        for pairs in (sample, swapped)
    )
    assert list(ahead.align_many(sample)) == [each.invert() for each in back.align_many(swapped)]
    (one,), (other,) = candidates(ahead, sample[5:6]), candidates(back, swapped[5:6])
    order = np.lexsort((other.places[:, 0], other.places[:, 1]))
    np.testing.assert_allclose(one.features, other.features[order][:, MIRROR], atol=2e-3)


def test_features_keep_their_meaning(aligner, sample):
    """Saved weights depend on these."""
    pair = sample[5]
    ((places, features),) = candidates(aligner, [pair])
    posteriors, (i, j) = aligner.posteriors(*pair), places[:, :2].T
    grid = np.pad(posteriors.matrix, 2)
    steps = [(1, 1), (0, 1), (0, 2), (1, 2), (-1, 2)]
    offsets = [(sign * down, sign * right) for sign in (-1, 1) for down, right in steps]
    around = [
        grid[i + 2 + a, j + 2 + b] for each in [*offsets, (-1, 1)] for a, b in (each, each[::-1])
    ]
    np.testing.assert_allclose(features[:, 10:32], np.transpose(around), atol=1e-5)
    np.testing.assert_allclose(features[:, 0], posteriors.forward[i, j], atol=1e-5)
    source = features[:, network.CELL_FEATURES :]
    np.testing.assert_allclose(source[:, network.LINKED], posteriors.matrix.sum(1)[i], atol=0.05)
    assert source[:, network.PUNCTUATION].tolist() == [pair[0][n] == "." for n in i]


def test_tuning_with_similarities_starts_from_the_built_in_weights(aligner, sample):
    pairs = [
        dataclasses.replace(Pair(*pair), similarity=aligner.posteriors(*pair).matrix)
        for pair in sample
    ]
    untuned = Aligner(decode="classifier").fit(pairs)
    gold = [Gold(each) for each in untuned.align_many(pairs[:40])]
    assert tune(untuned, pairs, gold).with_classifier.aer < 0.02


def test_it_gains_without_an_encoder(data):
    text = ParallelText(data / "xlwa-et" / "corpus.txt.gz")
    gold, aligner = read_gold(data / "xlwa-et" / "gold.txt"), Aligner().fit(text)
    before = evaluate(gold, aligner.align_many(text)).aer
    assert (
        evaluate(gold, aligner.with_options(decode="classifier").align_many(text)).aer
        < before - 0.015
    )


def test_projection_and_markup_take_the_plain_links(aligner, sample):
    from align_plugin.adapters.markup import project_markup_many
    from align_plugin.adapters.transfer import Sentence, project

    def results(each):
        tagged = [Sentence(source, tags=["X"] * len(source)) for source, _ in sample]
        projected = project(tagged, [target for _, target in sample], aligner=each)
        marked = [(f"<b>{a[0]}</b> {' '.join(a[1:])}", " ".join(b)) for a, b in sample[:40]]
        return projected, list(project_markup_many(marked, aligner=each))

    shifted = [
        Gold([(i, max(j - 1, 0)) for i, j in each]) for each in aligner.align_many(sample[:60])
    ]
    tuned = tune(aligner, sample, shifted).aligner
    assert tuned.has_classifier and results(tuned) == results(aligner)
    named = results(tuned.with_options(decode="classifier"))
    assert named[0] != results(aligner)[0]


def test_very_short_pairs_keep_their_links():
    aligner = Aligner(encoder=encoder)
    assert str(aligner.align(["cat"], ["chat"])) == "0-0"
    assert str(aligner.align(["black", "cat"], ["cadre", "bleu"])) == "0-1 1-0"
