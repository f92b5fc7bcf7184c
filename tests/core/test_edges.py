"""Forked readers, early stopping, iterators, null with tags and very large counts."""

import math
import os

import numpy as np
import pytest

from align_plugin import Aligner, AlignWarning, Constraint, Corpus, InputError, Pair, ParallelText
from align_plugin.aligner import model_of
from align_plugin.corpus.corpus import encoded
from align_plugin.model.recipe import Recipe, Sampling, Schedule
from align_plugin.training.statistics import Counts


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_forked_processes_read_a_corpus_on_disk_at_once(sample, monkeypatch):
    monkeypatch.setattr("align_plugin.corpus.spool.MEMORY_BYTES", 0)
    monkeypatch.setattr("align_plugin.corpus.encoded._SHARD_CELLS", 300)
    corpus = Corpus(sample)
    descriptor = encoded(corpus).shards.file._file.fileno()
    offset, children = os.lseek(descriptor, 7, os.SEEK_SET), []
    for _ in range(3):
        if not (child := os.fork()):
            try:
                os._exit(any(list(corpus) != sample for _ in range(100)))
            finally:
                os._exit(2)
        children.append(child)
    assert [os.waitpid(child, 0)[1] for child in children] == [0, 0, 0]
    assert os.lseek(descriptor, 0, os.SEEK_CUR) == offset


def test_validation_never_keeps_a_model_of_half_the_text(sample, monkeypatch):
    passes = Sampling("model1"), *[Sampling("hmm", 1, 2)] * 2, Sampling("hmm")
    monkeypatch.setattr(
        "align_plugin.settings.Recipe", lambda: Recipe(schedules=(Schedule(0, passes),))
    )
    falling = iter(range(9, 0, -1))
    stopped = Aligner().fit(sample, validate=lambda _: next(falling))
    assert stopped.to_bytes() == Aligner().fit(sample).to_bytes()


def test_a_pair_made_of_iterators_can_be_used_twice(aligner):
    pair = Pair(
        iter(["the", "cat", "."]),
        iter(["le", "chat", "."]),
        known=zip([0], [1], strict=True),
        forbidden=iter([(1, 0)]),
        constraints=iter([Constraint({(2, 2): 1}, 0.1)]),
    )
    first, second = aligner.align_many([pair, pair])
    assert first == second and (0, 1) in second and not {(1, 0), (2, 2)} & set(second)


def test_null_follows_the_length_with_tags_too(sample):
    def tagged(words):
        return [(word, "short" if len(word) < 3 else "long") for word in words]

    pairs = [(tagged(source), tagged(target)) for source, target in sample]
    options = {"factors": "word|tag", "stages": "model1:2", "tag_priors": "null"}
    aligner = Aligner(null_probability="length", **options).fit(pairs)
    model = model_of(aligner)
    null = model.null[0, model.target.tags.index("short") + 1]
    odds = []
    for length in (1, 5):
        found = aligner.posteriors(tagged(["cat"] * length), tagged(["de"]))
        odds.append(1 / found.forward.sum() - 1)
        # The likelihood is P(no null) times the links' weight, over their share of the posterior.
        weight = found.scores[0] + math.log(found.forward.sum())
        odds.append(weight - math.log(length / (length + null / (1 - null))))
    assert odds[0] == pytest.approx(5 * odds[2], rel=1e-3)
    assert odds[1] == pytest.approx(odds[3], abs=1e-4) and null != 0.5


def test_huge_counts_saturate(sample):
    aligner = Aligner().fit(sample, dictionary=[("cat", "chien", 1e9)] * 9)
    aligner.fit(sample, dictionary=[("cat", "chien", 1e9)] * 9, warm_start=True)
    loaded = Aligner.from_bytes(aligner.to_bytes())
    assert next(each for each in loaded.lexicon() if each.source == "cat")[1:3] == ("chien", 2**32)
    heavy = Counts.of(np.array([7]), np.array([[4e9, 1]]))
    assert heavy.plus(heavy).plus(heavy).reals().tolist() == [[2**32, 3]]


def test_without_reading_ahead_each_pair_is_answered_and_named(aligner):
    asked = []

    def pairs():
        for number in range(3):
            asked.append(number)
            yield ["cat"], ["chat"] * (5000 if number == 2 else 1)

    with pytest.warns(AlignWarning, match="pair 3: 5000 tokens"):
        for number, _ in enumerate(aligner.align_batches(pairs(), read_ahead=False)):
            assert asked[-1] == number


class Commas:
    def __call__(self, texts, side):
        return [text.replace(",", " , ") for text in texts]

    def __str__(self):
        return "commas"


@pytest.mark.parametrize(
    "files", [{"c.txt": "a,b ||| x,y\n"}, {"c.jsonl": '["a,b", "x,y"]'}, {"a": "a,b", "b": "x,y"}]
)
def test_a_readers_tokenizer_is_applied_and_recorded(tmp_path, files):
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    paths = [tmp_path / name for name in files]
    text = ParallelText(*paths, tokenizer=Commas())
    assert list(text) == [(["a", ",", "b"], ["x", ",", "y"])]
    assert list(text.texts()) == [("a,b", "x,y")]
    loaded = Aligner.from_bytes(Aligner().fit(Corpus(text)).to_bytes())
    assert loaded.settings.tokenization == "commas"
    with pytest.warns(AlignWarning, match="tokenised as 'other', but this text is as 'commas'"):
        list(loaded.with_options(tokenization="other").align_many(text))
    with pytest.raises(InputError, match="one line of tokens"):
        list(ParallelText(*paths, tokenizer=lambda texts, side: []))


def test_a_model_from_a_table(aligner, sample):
    table = [*aligner.lexicon(min_count=0.05), ("", "de", 9), ("do", "", 2)]
    made = Aligner.from_bytes(Aligner.from_table(table).to_bytes())
    both = list(zip(made.align_many(sample), aligner.align_many(sample), strict=True))
    assert sum(len(set(a) & set(b)) for a, b in both) > 0.93 * sum(len({*a, *b}) for a, b in both)
    backwards = Aligner.from_table([("a", "x", 5)], jumps=({-1: 99, 2: 1}, {-1: 99, 2: 1}))
    assert str(backwards.align(["a"] * 2, ["x"] * 2)) == "0-1 1-0"
    with pytest.raises(InputError, match="no pair of words"):
        Aligner.from_table([("", "x", 1)])
