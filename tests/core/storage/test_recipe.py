"""A model carries its recipe, and a method its traits."""

import dataclasses
import io
import json
import re
import textwrap
import zipfile

import pytest
from helpers import ROOT, SAMPLE, invoke

from align_plugin import Aligner, ModelError, Settings, SettingsError
from align_plugin.aligner import model_of
from align_plugin.methods import METHODS
from align_plugin.model.recipe import Recipe, View
from align_plugin.storage import recipes


def confidences(aligner, sample):
    return [each.confidences for each in aligner.align_many(sample)]


def with_recipe(data, **changes):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        header = json.loads(old.read("model.json"))
        header["recipe"] |= changes
        for name in old.namelist():
            new.writestr(name, json.dumps(header) if name == "model.json" else old.read(name))
    return file.getvalue()


def test_other_defaults_leave_a_stored_model_alone(aligner, sample, monkeypatch):
    data, before = aligner.to_bytes(), confidences(aligner, sample)
    other = Recipe(views=(View("prefix", 4, 2), View("suffix", 1, 1)), unrelated=0.2, radius=4)
    monkeypatch.setattr("align_plugin.settings.Recipe", lambda: other)
    new = Aligner().fit(sample)
    assert confidences(new, sample) != before
    assert confidences(Aligner.from_bytes(data), sample) == before
    further = Aligner.from_bytes(data).fit(sample[:20], warm_start=True)
    assert model_of(further).config.recipe == model_of(aligner).config.recipe
    monkeypatch.undo()
    assert confidences(Aligner.from_bytes(new.to_bytes()), sample) == confidences(new, sample)


@pytest.mark.parametrize(
    "change",
    [
        {"alpha": 2.0}, {"word_alpha": 2.0}, {"context": False}, {"many_links": 2.0},
        {"arrival_power": 0.0}, {"cognate_count": 9.0}, {"smoothing_grows_from": 10},
        {"coarsest_alpha": 9.0}, {"fully_smoothed": 10**6}, {"cognates": False},
        {"unrelated": 0.1}, {"shortest_word": 1}, {"shortest_fuzzy": 7}, {"radius": 3},
        {"null_unigram_share": 0.9}, {"decode": "product"}, {"views": [["prefix", 2, 1]]},
    ],
    ids=str,
)  # fmt: skip
def test_decoding_follows_the_recipe(aligner, sample, change):
    changed = Aligner.from_bytes(with_recipe(aligner.to_bytes(), **change))
    assert confidences(changed, sample) != confidences(aligner, sample)


@pytest.mark.parametrize(
    "change",
    [
        {"radius": 9}, {"alpha": 0.0}, {"alpha": "8"}, {"views": [["prefix", 2, 1]] * 12},
        {"views": [["middle", 2, 1]]}, {"decode": "best"}, {"null": 2.0}, {"opening": "symmetric"},
        {"unrelated": float("nan")}, {"unheard_of": 1},
    ],
    ids=str,
)  # fmt: skip
def test_an_unsound_recipe_is_refused(aligner, change):
    with pytest.raises(ModelError, match="damaged"):
        Aligner.from_bytes(with_recipe(aligner.to_bytes(), **change))


def test_format_1_has_a_value_for_every_field():
    assert set(recipes._FORMAT1) == {field.name for field in dataclasses.fields(Recipe)}


def test_the_manuals_new_method_works_everywhere(sample, monkeypatch, tmp_path):
    (page,) = (ROOT / "docs").rglob("architecture.md")
    (code,) = re.findall(r"```py\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    exec(textwrap.dedent(code), module := {"__package__": "align_plugin.methods"})
    monkeypatch.setitem(METHODS, "diagonal", module["DIAGONAL"])
    assert "diagonal" in Settings.TRAININGS
    with pytest.raises(SettingsError, match="diagonal training needs the stages to end in hmm"):
        Aligner(training="diagonal", stages="model1:2")
    invoke("train", SAMPLE, "--training", "diagonal", "-o", tmp_path / "model")
    loaded = Aligner.load(tmp_path / "model")
    assert loaded.to_bytes() == Aligner(training="diagonal").fit(sample).to_bytes()
    pair = ["cat", *["the"] * 9], [*["le"] * 9, "chat"]
    found = loaded.posteriors(*pair)
    assert found.matrix == pytest.approx(found.forward * found.reverse, abs=1e-5)
    assert (0, 9) not in loaded.align(*pair)
    assert loaded.with_options(project=False).posteriors(*pair).forward[0, 9] > 0
    assert found.forward[0, 9] == 0
