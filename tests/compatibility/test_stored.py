"""Files that releases wrote must open in every later one. Never rewrite them."""

import shutil
from pathlib import Path

import pytest

from align_plugin import Aligner, ParallelText

FORMAT1 = Path(__file__).with_name("format1")


def assert_links(aligner, name):
    found = aligner.align_many(ParallelText(FORMAT1 / "new.txt"))
    assert list(map(str, found)) == (FORMAT1 / f"{name}.links").read_text().splitlines()


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("default", {"training": "agreement", "threshold": 0.5}),
        ("tuned", {"training": "agreement"}),
        ("classic", {"classic": True, "training": "bijective", "stages": "model1:3,model2:3"}),
        ("factored", {"factors": "word|lemma|tag", "training": "segmentation"}),
    ],
)
def test_a_model_gives_its_links(name, settings):
    aligner = Aligner.load(FORMAT1 / f"{name}.model")
    assert {key: getattr(aligner.settings, key) for key in settings} == settings
    assert aligner.has_classifier == (name == "tuned")
    assert_links(aligner, name)
    assert_links(Aligner.from_bytes(aligner.to_bytes()), name)


def test_a_checkpoint_resumes(tmp_path):
    shutil.copy(FORMAT1 / "checkpoint.model", tmp_path)
    aligner = Aligner().fit(ParallelText(FORMAT1 / "corpus.txt"), checkpoint=tmp_path)
    assert len(aligner.history) == 1
    assert_links(aligner, "default")
