import io
import logging
import pickle
import zipfile

import numpy as np
import pytest
from helpers import SAMPLE, invoke

from align_plugin import (
    Aligner,
    AlignWarning,
    Backend,
    Constraint,
    InputError,
    ModelError,
    ParallelText,
)
from align_plugin.evaluation import Gold, curve_area, evaluate, gold_pairs, read_gold, tune


def test_the_classifier_learns_a_convention(aligner, tuned, sample, convention):
    before, after = (
        evaluate(convention[100:], each.align_many(sample[100:])).aer for each in (aligner, tuned)
    )
    assert tuned.has_classifier and not aligner.has_classifier
    assert after < before / 2


def test_a_classifier_without_gain_is_not_kept(aligner, sample):
    result = tune(aligner, sample, [Gold(each) for each in aligner.align_many(sample[:100])])
    assert result.with_classifier is not None and result.kept == "nothing"
    assert result.aligner.to_bytes() == aligner.to_bytes()


@pytest.mark.parametrize("decode", [None, "viterbi"])
def test_the_threshold_follows_the_gold(aligner, sample, decode):
    gold = [Gold(each) for each in aligner.with_options(threshold=0.15).align_many(sample)]
    result = tune(aligner.with_options(decode=decode), sample, gold, classifier=False)
    assert result.kept == "threshold" and result.with_classifier is None
    assert result.aligner.settings.threshold == pytest.approx(0.15, abs=0.06)
    assert evaluate(gold, result.aligner.align_many(sample)).aer < result.untuned.aer


def test_tuning_is_repeatable_and_starts_afresh(tuned, sample, convention):
    assert tune(tuned, iter(sample), convention[:100]).aligner.to_bytes() == tuned.to_bytes()
    assert not tune(tuned, sample, convention[:100], classifier=False).aligner.has_classifier


def test_little_gold_gets_no_classifier(aligner, sample, convention):
    result = tune(aligner, sample, convention[:20] + [Gold([])] * 50)
    assert (result.untuned.pairs, result.with_classifier) == (20, None)
    with pytest.raises(InputError, match="at least 2 pairs"):
        tune(aligner, sample, convention[:1])


class Pickling(Backend):
    def map(self, function, context, shards):
        return super().map(*pickle.loads(pickle.dumps((function, context, list(shards)))))


def test_a_tuned_model_gives_the_same_links_on_every_path(tuned, sample, tmp_path):
    pairs = [*sample, ([], ["seul"])]
    tuned.save(tmp_path / "model")
    with pytest.warns(AlignWarning, match="empty side"):
        expected = list(tuned.align_many(pairs))
        assert list(tuned.align_many(pairs, backend=Pickling())) == expected
    assert [tuned.align(*pair) for pair in pairs] == expected
    copies = Aligner.load(tmp_path / "model"), pickle.loads(pickle.dumps(tuned))
    for copy in (*copies, tuned.with_options(threshold=0.5)):
        assert list(copy.align_many(sample)) == expected[:-1]


def test_other_rules_bypass_the_classifier(aligner, tuned, sample):
    for rule in ("soft-union", "product", "viterbi"):
        plain, other = (each.with_options(decode=rule) for each in (aligner, tuned))
        assert list(other.align_many(sample)) == list(plain.align_many(sample))


def test_hints_overrule_the_classifier(aligner, tuned, sample):
    for pair in sample[:30]:
        links, eager = tuned.align(*pair).links, tuned.with_options(threshold=0)
        assert not set(eager.align(*pair, forbidden=links)) & set(links)
        known = eager.align(*pair, known=[(1, 2)])
        assert (known.targets(1), known.sources(2)) == ([2], [1])
        limit = [Constraint({links[0]: 1.0}, 0.1)]
        assert tuned.align(*pair, constraints=limit) == aligner.align(*pair, constraints=limit)


def test_further_training_drops_the_classifier(tuned, sample):
    with pytest.warns(AlignWarning, match="tune the new model again"):
        assert not tuned.with_options().fit(sample, warm_start=True).has_classifier
    assert tuned.has_classifier


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-128], lambda data: b"", lambda data: b"\xff" * len(data)]
)
def test_a_damaged_classifier_is_refused(tuned, damage):
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(tuned.to_bytes())) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, damage(old.read(name)) if name == "plain_weights" else old.read(name)
            )
    with pytest.raises(ModelError, match="damaged"):
        Aligner.from_bytes(copy.getvalue())


@pytest.mark.parametrize("options", [{"classic": True}, {"factors": "word|tag"}])
def test_other_models_can_be_tuned(sample, convention, options):
    pairs = sample
    if "factors" in options:
        pairs = [[[(word, str(len(word))) for word in side] for side in pair] for pair in sample]
    result = tune(Aligner(**options).fit(pairs), pairs, convention[:100])
    assert (
        evaluate(convention[100:], result.aligner.align_many(pairs[100:])).aer < result.untuned.aer
    )


def test_the_command_tunes_like_python(tuned, sample, gold_file, model_file, write, tmp_path):
    sides = (write("\n".join(" ".join(pair[n]) for pair in sample), f"side{n}") for n in (0, 1))
    for arguments in [(SAMPLE, gold_file, "--model", model_file), (*sides, gold_file)]:
        assert "kept the classifier" in invoke("tune", *arguments, "-o", tmp_path / "tuned")
        assert (tmp_path / "tuned").read_bytes() == tuned.to_bytes()


def test_training_stops_at_the_best_area(sample, convention, gold_file, tmp_path, caplog):
    with caplog.at_level(logging.INFO, "align_plugin"):
        options = "--gold", gold_file, "--stages", "model1:2,hmm:50"
        invoke("train", SAMPLE, *options, "-o", tmp_path / "model")
    areas = [float(text.split()[-1]) for text in caplog.messages if text.startswith("curve area")]
    assert 2 <= len(areas) < 50 and "stopped rising; kept" in caplog.text
    area = curve_area(Aligner.load(tmp_path / "model"), sample, convention[:100])
    assert 100 * area == pytest.approx(max(areas), abs=0.005)


@pytest.mark.slow
def test_tuning_gains_two_points_on_real_gold(data):
    gains = []
    for folder in sorted(data.glob("xlwa-*")):
        text, gold = ParallelText(folder / "corpus.txt.gz"), read_gold(folder / "gold.txt")
        aligner, pairs, third = Aligner().fit(text), gold_pairs(text, gold), len(gold) // 3
        before, after = (
            evaluate(gold[third:], each.align_many(pairs[third:])).aer
            for each in (aligner, tune(aligner, pairs, gold[:third]).aligner)
        )
        gains.append(100 * (before - after))
    assert np.mean(gains) >= 2 and min(gains) >= -0.3


def test_tune_takes_training_options(gold_file, tmp_path):
    path = tmp_path / "tuned.model"
    invoke("tune", SAMPLE, gold_file, "--no-classifier", "--stages", "model1:1,hmm:1", "-o", path)
    assert Aligner.load(path).settings.stages == Aligner(stages="model1:1,hmm:1").settings.stages


def test_tune_checks_the_gold_before_training(write, tmp_path, monkeypatch):
    monkeypatch.delattr(Aligner, "fit")
    with pytest.raises(InputError, match=r"input\.txt: pair 1: gold link 0-99 lies outside"):
        invoke("tune", SAMPLE, write("0-99\n"), "-o", tmp_path / "tuned.model")
