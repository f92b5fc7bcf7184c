"""The shortcuts of the schedule for large corpora, on a small one."""

import dataclasses

import numpy as np
import pytest

from align_plugin import Aligner, Backend, Corpus, Settings
from align_plugin.aligner import model_of
from align_plugin.corpus import encoded as corpus_module
from align_plugin.corpus.corpus import encoded
from align_plugin.model.recipe import Recipe, Schedule
from align_plugin.settings import resolve
from align_plugin.training.schedule import choose, plan, without_unsafe_shortcuts


@pytest.fixture
def corpus(sample):
    return sample * 5


@pytest.fixture
def schedule(monkeypatch):
    """Makes every corpus take the largest schedule, with changes to each of its passes."""
    monkeypatch.setattr(corpus_module, "_SHARD_CELLS", 8000)

    def use(**changes):
        passes = tuple(
            each._replace(cells=1.0, widest=min(each.widest, 4), **changes)
            for each in Recipe().schedules[-1].passes
        )
        recipe = dataclasses.replace(Recipe(), schedules=(Schedule(0, passes),))
        monkeypatch.setattr("align_plugin.settings.Recipe", lambda: recipe)

    return use


def test_the_last_two_passes_see_each_pair_once(sample):
    (shard,) = encoded(Corpus(sample)).shards
    *_, before, last = plan(resolve(Settings()), 1e12, False)
    seen = [choose(shard, step, 1, 1).pairs for step in (before, last)]
    assert sorted(np.concatenate(seen)) == list(range(len(sample)))
    assert choose(shard, last, 1, 1).is_thorough.sum() == len(sample) // 4


def test_kept_counts_stand_in_for_the_skipped_pairs(corpus, schedule):
    given = {"dictionary": [("owl", "hibou", 500)]}
    schedule()
    quick = Aligner().fit(corpus, **given)
    schedule(keeps_counts=False, thorough_widest=1, least_word_count=0.0)
    full = Aligner().fit(corpus, **given)
    assert quick.to_bytes() != full.to_bytes()
    # The kept counts are a pass older, so a little lower. Without them, a quarter would be missing.
    assert model_of(quick).counts.sum() == pytest.approx(model_of(full).counts.sum(), rel=0.1)
    assert model_of(quick).counts.max() == pytest.approx(model_of(full).counts.max(), rel=0.1)
    same = [a == b for a, b in zip(quick.align_many(corpus), full.align_many(corpus), strict=True)]
    assert np.mean(same) > 0.8


def test_a_floor_on_word_counts_changes_what_is_learned(corpus, schedule):
    schedule(least_word_count=0.0)
    without = model_of(Aligner().fit(corpus))
    schedule(least_word_count=5.0)
    assert not np.array_equal(model_of(Aligner().fit(corpus)).jumps, without.jumps)


class StoppedBeforeLastPass(Backend):
    passes = 0

    def reduce(self, *arguments):
        self.passes += 1
        if self.passes == 4:
            raise KeyboardInterrupt
        return super().reduce(*arguments)


def test_neither_threads_nor_a_stop_change_the_model(corpus, schedule, tmp_path):
    schedule()
    expected = Aligner(threads=1).fit(corpus).to_bytes()
    assert Aligner(threads=3).fit(corpus).to_bytes() == expected
    with pytest.raises(KeyboardInterrupt):
        Aligner().fit(corpus, checkpoint=tmp_path, backend=StoppedBeforeLastPass())
    assert Aligner().fit(corpus, checkpoint=tmp_path).to_bytes() == expected


def test_counts_are_not_kept_if_they_were_pruned_or_the_pairs_are_few(aligner):
    last = plan(resolve(Settings()), 1e12, False)[-1]
    model = dataclasses.replace(model_of(aligner), passes=last.number)
    assert without_unsafe_shortcuts(last, model, 10_000) == last
    pruned = dataclasses.replace(model, config=resolve(Settings(max_table=len(model.keys))))
    assert without_unsafe_shortcuts(last, pruned, 10_000).kept_stride == 0
    few = without_unsafe_shortcuts(last, model, 20)
    assert (few.kept_stride, few.thorough_stride) == (0, 1)


def test_other_training_methods_take_no_shortcut():
    for step in plan(resolve(Settings(training="symmetric")), 1e12, False):
        assert (step.least_word_count, step.thorough_stride, step.kept_stride) == (0, 1, 0)
