"""One bar for a run, in a terminal or a notebook."""

import sys
import types

import pytest
import tqdm

from align_plugin import Aligner, Corpus, one_progress_bar


@pytest.fixture
def bars(monkeypatch):
    made, real = [], tqdm.tqdm
    monkeypatch.setattr(tqdm, "tqdm", lambda **given: made.append(real(**given)) or made[-1])
    return made


def test_training_and_aligning_fill_one_bar_in_a_notebook(sample, bars, monkeypatch):
    corpus = Corpus(sample)
    list(Aligner(progress=True).fit(corpus).align_batches(corpus))
    assert not bars
    monkeypatch.setitem(sys.modules, "ipykernel", types.ModuleType("ipykernel"))
    with one_progress_bar():
        aligner = Aligner(progress=True).fit(corpus)
        assert (
            0 < bars[0].n < 0.9 * len(sample)
            and "/256 pairs" in str(bars[0])
            and "left" in str(bars[0])
        )
        list(aligner.align_batches(corpus))
    assert [(bar.n, bar.disable) for bar in bars] == [(pytest.approx(len(sample)), True)]
