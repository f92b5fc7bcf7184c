"""Schedules, determinism, continued training and checkpoints."""

import os
from itertools import pairwise

import numpy as np
import pytest
from helpers import ROOT, SAMPLE

from align_plugin import (
    Aligner,
    Backend,
    Corpus,
    InputError,
    ModelError,
    OutputError,
    ParallelText,
    Settings,
    SettingsError,
)
from align_plugin.aligner import model_of
from align_plugin.corpus import encoded as corpus_module
from align_plugin.corpus import spool
from align_plugin.corpus.corpus import encoded
from align_plugin.io import scratch_file, streams
from align_plugin.settings import Options, resolve
from align_plugin.training.schedule import Pass, choose, plan


@pytest.fixture
def small_shards(monkeypatch):
    monkeypatch.setattr(corpus_module, "_SHARD_CELLS", 2000)


@pytest.mark.filterwarnings("ignore:.*posterior constraints stopped")
@pytest.mark.parametrize(
    "options", [*({"training": name} for name in Settings.TRAININGS), {"max_table": 600}]
)
def test_threads_change_nothing_and_a_saved_model_is_the_same(sample, small_shards, options):
    one, three = (Aligner(threads=n, **options).fit(sample) for n in (1, 3))
    assert one.to_bytes() == three.to_bytes()
    assert len(model_of(one).keys) <= one.settings.max_table
    loaded = Aligner.from_bytes(one.to_bytes())
    for trained, reloaded in zip(
        three.align_many(Corpus(sample)), loaded.align_many(sample), strict=True
    ):
        assert (trained.links, trained.confidences) == (reloaded.links, reloaded.confidences)
    assert {(0, 0), (1, 1), (2, 2)} <= set(loaded.align(*sample[0]))


def test_shard_size_changes_nothing(sample, aligner, small_shards):
    assert len(encoded(Corpus(sample)).shards) > 10
    assert Aligner().fit(sample).to_bytes() == aligner.to_bytes()


def test_pruning_does_not_depend_on_how_the_input_arrives(sample, small_shards, monkeypatch):
    monkeypatch.setattr(streams, "_CHUNK", 700)
    sources = (ParallelText(SAMPLE), sample, iter(sample))
    assert len({Aligner(max_table=600).fit(each).to_bytes() for each in sources}) == 1


def test_a_corpus_on_disk_gives_the_same_and_leaves_nothing(
    sample, aligner, small_shards, monkeypatch, tmp_path
):
    monkeypatch.setattr(spool, "MEMORY_BYTES", 3000)
    corpus = Corpus(sample, temp_dir=tmp_path)
    assert os.fstat(encoded(corpus).shards.file._file.fileno()).st_size > 10_000
    assert Aligner().fit(corpus).to_bytes() == aligner.to_bytes()
    assert list(corpus) == sample and not list(tmp_path.iterdir())


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")  # noqa: PTH110
def test_a_full_temporary_disk_is_named(sample, monkeypatch, tmp_path):
    monkeypatch.setattr(spool, "MEMORY_BYTES", 0)
    with open("/dev/full", "r+b", buffering=0) as full:  # noqa: PTH123
        monkeypatch.setattr(scratch_file.tempfile, "TemporaryFile", lambda **_: full)
        with pytest.raises(OutputError, match=r"the disk is full.*--temp-dir"):
            Aligner().fit(sample, temp_dir=tmp_path)


@pytest.mark.filterwarnings("ignore:.*posterior constraints stopped")
@pytest.mark.parametrize(
    ("training", "stages", "null"),
    [
        ("independent", "model1:8", None),
        ("independent", "model2:8", 0.2),
        ("independent", "hmm:8", None),
        ("independent", "hmm:8", "learned"),
        ("bijective", "model2:8", None),
        ("bijective", "hmm:8", None),
        ("symmetric", "model2:8", None),
        ("symmetric", "hmm:8", None),
    ],
)
def test_the_objective_never_falls(sample, training, stages, null):
    options = {"precision": 1e-4, "max_iterations": 300, "null_probability": null}
    aligner = Aligner(classic=True, training=training, stages=stages, **options).fit(sample)
    objectives = [report.objective for report in aligner.history]
    assert len(objectives) == 8 and all(b > a for a, b in pairwise(objectives))


def test_learned_null_follows_the_data(sample):
    noisy = [(source, [*target, "euh", "hum", "euh"]) for source, target in sample]
    null = model_of(Aligner(null_probability="learned").fit(noisy)).null
    assert null[0, 0] > 2 * null[1, 0]


def test_only_the_default_schedule_samples():
    assert [step.stride for step in plan(resolve(Settings()), 1e6, False)] == [1] * 4
    assert [step.stride for step in plan(resolve(Settings()), 1e12, False)] == [64, 16, 4, 1]
    assert {
        step.stride for step in plan(resolve(Settings(stages="model1:2,hmm:3")), 1e12, False)
    } == {1}


def test_the_two_half_passes_of_format_1_see_each_pair_once(sample):
    (shard,) = encoded(Corpus(sample)).shards
    old = ROOT / "tests" / "compatibility" / "format1" / "default.model"
    halves = [
        choose(shard, step, 1, 1).pairs
        for step in plan(model_of(Aligner.load(old)).config, 1e9, False)[2:4]
    ]
    assert sorted(np.concatenate(halves)) == list(range(len(sample)))


def test_a_sample_is_even_and_exact(sample, small_shards):
    shards = encoded(Corpus(sample)).shards
    for size, stride, expected in [(32, 1, 32), (len(sample), 4, 64), (100, 10, 10)]:
        step = Pass(0, 0, stride, 0)
        chosen = np.concatenate(
            [choose(s, step, size, len(sample)).pairs + s.first for s in shards]
        )
        assert len(chosen) == expected and np.diff(chosen).max() <= 2 * len(sample) / expected
    part = Aligner(train_sample=32).fit(sample)
    assert 0.05 < model_of(part).counts.sum() / model_of(Aligner().fit(sample)).counts.sum() < 0.2
    assert sum(map(bool, part.align_many(sample))) == len(sample)


def test_a_warm_start_learns_the_new_and_keeps_the_old(aligner, tmp_path):
    new = [
        (f"the {e} {v}".split(), f"{w} le {f}".split())
        for e, f in [("owl", "hibou"), ("fox", "renard")]
        for v, w in [("sleeps", "dort"), ("eats", "mange")]
    ]
    probes = (["owl", "fox"], ["renard", "hibou"]), (["water", "dog"], ["chien", "eau"])
    assert str(aligner.align(*probes[0])) != "0-1 1-0"
    more = Aligner.from_bytes(aligner.to_bytes()).fit(new * 3, warm_start=True)
    assert [report.stage for report in more.history] == ["hmm"] * 2
    reloaded = Aligner.from_bytes(more.to_bytes())
    assert [str(reloaded.align(*probe)) for probe in probes] == ["0-1 1-0"] * 2
    with pytest.raises(ModelError, match="no model"):
        Aligner().fit(new, warm_start=True)


def test_validation_keeps_the_best_pass(sample):
    scores = iter([1.0, 2.0, 1.5, 9.0])
    stopped = Aligner(stages="model1:2,hmm:6").fit(sample, validate=lambda _: next(scores))
    assert np.array_equal(
        model_of(stopped).counts, model_of(Aligner(stages="model1:2,hmm:2").fit(sample)).counts
    )


class Dying(Backend):
    def __init__(self, passes):
        super().__init__()
        self.passes = passes

    def reduce(self, *arguments):
        self.passes -= 1
        if self.passes < 0:
            raise KeyboardInterrupt
        return super().reduce(*arguments)


@pytest.mark.parametrize("passes", [0, 1, 3])
@pytest.mark.parametrize("training", ["agreement", "segmentation"])
def test_a_stopped_run_resumes_to_the_same_model(sample, tmp_path, passes, training):
    given = {"dictionary": [("cat", "chat", 3)], "extra": [(sample[:9], 0.5)]}
    with pytest.raises(KeyboardInterrupt):
        Aligner(training=training).fit(
            sample, checkpoint=tmp_path, backend=Dying(2 * passes), **given
        )
    resumed = Aligner(training=training).fit(sample, checkpoint=tmp_path, **given)
    whole = Aligner(training=training).fit(sample, **given)
    assert len(resumed.history) == len(whole.history) - passes
    assert resumed.to_bytes() == whole.to_bytes()


def test_a_checkpoint_of_another_run_is_refused_and_kept(sample, tmp_path):
    Aligner().fit(sample, checkpoint=tmp_path)
    saved = (tmp_path / "checkpoint.model").read_bytes()
    for pairs, given in [(sample[::-1], {}), (sample, {"dictionary": [("a", "un")]})]:
        with pytest.raises(ModelError, match="other input"):
            Aligner().fit(pairs, checkpoint=tmp_path, **given)
    with pytest.raises(ModelError, match="classic was False, is True"):
        Aligner(classic=True).fit(sample, checkpoint=tmp_path)
    assert (tmp_path / "checkpoint.model").read_bytes() == saved


@pytest.mark.parametrize("pairs", [[], [([], [])], [(["a"], [])]])
@pytest.mark.filterwarnings("ignore:.*empty side")
def test_nothing_to_train_on(pairs):
    with pytest.raises(InputError, match="nothing to train on"):
        Aligner().fit(pairs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"training": "bijectiv"}, "did you mean 'bijective'.*agreement, independent"),
        ({"decode": "best"}, "soft-union, product"),
        ({"stages": "model3:2"}, "model1, model2, hmm"),
        ({"stages": "hmm"}, "as in hmm:5"),
        ({"stages": "hmm:0"}, "number of passes"),
        ({"stages": "model1:5", "training": "symmetric"}, "end in model2 or hmm"),
        ({"stages": "model2:5", "training": "soft-matching"}, "end in hmm"),
        ({"loss_weight": 1}, "no effect"),
        ({"threshold": float("nan")}, "from 0 to 1"),
        ({"threshold": "0.5"}, "must be a number"),
        ({"null_probability": "learnt"}, "learned"),
        ({"factors": "lemma|tag"}, "'word' once"),
        ({"tag_priors": "links"}, "link, null, jump"),
        ({"tag_priors": "link"}, "no effect without tags"),
        ({"treshold": 0.3}, "did you mean 'threshold'"),
        ({"threads": 0}, "from 1 up"),
    ],
)
def test_bad_settings_are_refused_at_once(options, message):
    with pytest.raises(SettingsError, match=message):
        Aligner(**options)


def test_the_typed_keywords_are_the_settings():
    assert list(Options.__annotations__) == list(Settings.__dataclass_fields__)[3:]
