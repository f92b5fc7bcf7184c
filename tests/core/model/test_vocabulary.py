"""Words: how they are stored, bounded, spelt and joined into terms."""

import dataclasses
import io
import warnings
from collections import Counter

import numpy as np
import pytest
from helpers import SAMPLE, invoke
from hypothesis import given, settings
from hypothesis import strategies as st

from align_plugin import Aligner, AlignWarning, Corpus, SettingsError
from align_plugin.aligner import model_of, with_trained
from align_plugin.decoding import terms
from align_plugin.decoding.streaming import Trained
from align_plugin.model import spelling
from align_plugin.model.recipe import View
from align_plugin.strings import Numbering, Strings

seeded = settings(derandomize=True, deadline=None)
texts = st.lists(st.text(st.sampled_from("aB\n\0é\u0301ΣЖ中あ한𠀀😀\ud800"), max_size=7))


@seeded
@given(texts, texts)
def test_numbering_is_a_dict(known, asked):
    numbering, index = Numbering(), {}
    numbers = [numbering.add(Strings.of(part).spans) for part in (known[:3], known[3:])]
    assert list(np.concatenate(numbers)) == [index.setdefault(each, len(index)) for each in known]
    assert list(numbering.strings) == list(index)
    assert list(numbering.find(Strings.of(asked).spans)) == [index.get(each, -1) for each in asked]


@seeded
@given(texts)
def test_many_words_convert_as_each_would(words):
    strings = Strings.of(words)
    assert list(strings.converted(spelling.normalise)) == list(map(spelling.normalise, words))
    for end, cut in [("prefix", lambda w, n: w[:n]), ("suffix", lambda w, n: w[-n:])]:
        found = Numbering()
        numbers = found.add(spelling.parts(strings, View(end, 3, 1)))
        expected = [cut(word, 1 if word[:1] in tuple("中あ한𠀀") else 3) for word in words]
        assert list(found.strings.take(numbers)) == expected


def confidences(aligner, pairs):
    return [each.confidences for each in aligner.align_many(pairs)]


@pytest.mark.parametrize("options", [{}, {"training": "segmentation"}, {"max_vocabulary": 90}])
def test_describing_shard_by_shard_changes_nothing(sample, monkeypatch, options):
    monkeypatch.setattr("align_plugin.corpus.encoded._SHARD_CELLS", 3000)
    whole = Aligner(train_sample=200, threads=1, **options).fit(sample)
    expected = confidences(whole, sample)
    monkeypatch.setattr("align_plugin.model.descriptions._FEW", 0)
    parts = Aligner(train_sample=200, **options).fit(sample)
    assert parts.to_bytes() == whole.to_bytes() and confidences(parts, Corpus(sample)) == expected


def test_dense_views_change_only_rounding(aligner, sample):
    model = model_of(aligner)
    recipe = dataclasses.replace(model.config.recipe, dense_views=0)
    config = dataclasses.replace(model.config, recipe=recipe)
    sparse = with_trained(aligner, Trained(dataclasses.replace(model, config=config)))
    assert len(aligner._router.trained.engine(1).lexicon.table.dense) == 2
    for ours, theirs in zip(*(a.posteriors_many(sample) for a in (aligner, sparse)), strict=True):
        np.testing.assert_allclose(ours.matrix, theirs.matrix, atol=1e-5)


def test_a_bounded_vocabulary_keeps_the_commonest_and_aligns_the_rest(aligner, sample):
    bounded = Aligner.from_bytes(Aligner(max_vocabulary=250).fit(sample).to_bytes())
    counts = Counter(word.casefold() for source, _ in sample for word in source)
    kept = set(model_of(bounded).source.types)
    assert len(kept) == 250 < len(counts) / 2
    assert min(map(counts.get, kept)) >= max(map(counts.get, counts.keys() - kept))
    rare = [
        {
            (n, i, j)
            for n, each in enumerate(a.align_many(sample))
            for i, j in each
            if sample[n][0][i].casefold() not in kept
        }
        for a in (aligner, bounded)
    ]
    assert len(rare[0] & rare[1]) > 0.8 * len(rare[0]) > 200


def test_words_come_out_as_they_are_spelt():
    words = {"word": "λόγος", "street": "Straße", "good": "İyi", "light": "Işık"}
    aligner = Aligner().fit(
        [([a], [b]) for a, b in words.items()] * 2 + [(["Street"], ["STRASSE"])]
    )
    aligner = Aligner.from_bytes(aligner.to_bytes())
    assert {each.source: each.target for each in aligner.lexicon(keep_case=True)} == words
    assert {each.target for each in aligner.lexicon()} == {"λόγος", "straße", "iyi", "ışık"}
    english = Aligner(factors="tag|word").fit([(["X|India"], ["X|Inde"])])
    assert next(english.lexicon(min_count=0))[:2] == ("india", "inde")


def consistent(source, target, links, longest):
    for i in range(len(source)):
        for stop in range(i + 1, min(i + longest, len(source)) + 1):
            columns = [b for a, b in links if i <= a < stop]
            if {i, stop - 1} <= {a for a, _ in links}:
                j, end = min(columns), max(columns) + 1
                sides = source[i:stop], target[j:end]
                if (
                    all(i <= a < stop for a, b in links if j <= b < end)
                    and not {",", ".", "?", "!", ";", ":"} & {*sides[0], *sides[1]}
                    and 1 < max(map(len, sides)) <= longest
                    and all(any(map(str.isalpha, side[n])) for side in sides for n in (0, -1))
                ):
                    yield tuple(" ".join(side).lower() for side in sides)


def test_terms_are_the_consistent_phrases(aligner, sample, monkeypatch):
    monkeypatch.setattr("align_plugin.corpus.encoded._SHARD_CELLS", 3000)
    expected = Counter(
        term
        for each in aligner.align_many(sample)
        for term in consistent(each.source, each.target, each.links, 3)
    )
    found = list(aligner.terms(Corpus(sample), max_words=3, min_count=1))
    assert {each[:2]: each.links for each in found} == expected
    for each in found[:50]:
        assert each.forward == each.links / sum(
            n for (a, _), n in expected.items() if a == each.source
        )
        assert each.reverse == each.links / sum(
            n for (_, b), n in expected.items() if b == each.target
        )
    assert not {word for each in found[:20] for word in each.source.split()[:1]} & {
        "the",
        "of",
        "a",
    }
    monkeypatch.setattr(terms, "MOST_TERMS", 100)
    assert 0 < len(list(aligner.terms(Corpus(sample), min_count=1))) <= 200
    with pytest.raises(SettingsError, match="max_words"):
        aligner.terms(sample, max_words=1)
    with warnings.catch_warnings(action="ignore", category=AlignWarning):
        assert (
            list(aligner.terms([])) == list(aligner.terms([(["cat"], []), (["zz"], ["yy"])])) == []
        )


@pytest.mark.slow
def test_terms_of_the_hansards(data):
    table = invoke("lexicon", data / "hansards" / "corpus.txt.gz", "--terms")
    rows = [line.split("\t")[:2] for line in io.StringIO(table.replace('"', ""))]
    assert ["house of commons", "chambre de les communes"] in rows[:100]
    assert not any(source == "of the" for source, _ in rows[:5000])


def test_the_commands_options():
    assert "Paris\tParis" in invoke("lexicon", SAMPLE, "--keep-case", "--max-vocabulary", 400)
    assert '"every morning"\t"chaque matin"' in invoke(
        "lexicon", SAMPLE, "--terms", "--min-count", 1
    )


def test_a_dictionarys_phrases_are_a_prior_where_both_occur(sample):
    source, target = ["hard", "drive", "qq", "ww"], ["xx", "yy", "disque", "dur"]
    plain = Aligner().fit(sample)
    trained = Aligner().fit(sample, dictionary=[("Hard drive", "disque dur", 5)])
    trained = Aligner.from_bytes(trained.to_bytes())

    def inside(aligner, *pair):
        return aligner.posteriors(*pair).matrix[:2, 2:].sum()

    assert inside(plain, source, target) < 0.5 and inside(trained, source, target) > 1.5
    assert inside(trained, ["drive", "hard", "qq", "ww"], target) < 0.5
    apart = [(["qq", "hard"], target), (["drive", "qq"], target)]
    assert confidences(trained, apart) == [trained.align(*pair).confidences for pair in apart]
