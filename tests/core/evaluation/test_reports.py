import json
import sys

import click
import numpy as np
import pytest
from helpers import SAMPLE, invoke

from align_plugin import AlignWarning, InputError, OutputError, SettingsError
from align_plugin.evaluation import Gold, evaluate, plot_curves, precision_recall_curve, report

GOLD = [Gold([(0, 0), (1, 1), (2, 2), (2, 3)], [(0, 1)])]
LINKS = [[(0, 0), (0, 1), (2, 2), (1, 3), (3, 3)]]


def test_rates_match_a_worked_example():
    result = report(GOLD, LINKS, alpha=0.25)
    assert (result.score.precision, result.score.recall) == (3 / 5, 2 / 4)
    assert result.score.aer == pytest.approx(1 - 5 / 9)
    assert result.f_measure == pytest.approx(1 / (0.25 / 0.6 + 0.75 / 0.5))
    assert (result.score.f_measure(1), result.score.f_measure(0)) == (0.6, 0.5)
    assert (result.one_to_one, result.gold_one_to_one) == (1 / 5, 2 / 4)
    assert str(result).startswith("precision 60.0 recall 50.0 AER 44.4\n")
    assert report(GOLD, [[]]).f_measure == 0


def test_a_link_is_rare_if_either_word_is():
    pairs = [(list("Abcd"), list("wxyz"))] + [(list("abd"), list("wxy"))] * 4
    result = report(GOLD, LINKS, pairs=iter(pairs))
    assert (result.common.links, result.common.sure, result.common.sure_found) == (2, 2, 1)
    assert (result.rare.links, result.rare.sure, result.rare.sure_found) == (3, 2, 1)
    assert report(GOLD, LINKS, pairs=pairs, rare_below=6).common.links == 0


def test_a_curve_matches_a_worked_example():
    matrix = [[0.9, 0.6, 0], [0.6, 0.3, 0.2]]
    curve = precision_recall_curve([Gold([(0, 0), (0, 1), (1, 2), (0, 2)], [(1, 1)])], [matrix])
    assert curve.area == pytest.approx((1 + 2 / 3 + 4 / 5) / 4)
    points = dict(
        zip(curve.thresholds, zip(curve.precision, curve.recall, strict=True), strict=True)
    )
    assert (points[0.1], points[0.5], points[0.6]) == ((4 / 5, 3 / 4), (2 / 3, 2 / 4), (1, 1 / 4))
    assert max(points) == 0.89
    assert precision_recall_curve(GOLD, [np.zeros((4, 4))]).area == 0


def test_a_model_adds_curves_and_symmetry(aligner, sample, convention):
    result = report(convention, pairs=sample, aligner=aligner)
    for name, rule in [("combined", None), ("forward", "forward"), ("reverse", "reverse")]:
        score = evaluate(convention, aligner.with_options(decode=rule).align_many(sample))
        curve = result.curves[name]
        assert (curve.precision[49], curve.recall[49]) == (score.precision, score.recall)
    forward, reverse = (
        {(n, link) for n, each in enumerate(directed.align_many(sample)) for link in each}
        for directed in (aligner.with_options(decode=rule) for rule in ("forward", "reverse"))
    )
    assert result.symmetry == len(forward & reverse) / len(forward | reverse)
    viterbi = report(convention, pairs=sample, aligner=aligner.with_options(decode="viterbi"))
    assert viterbi.curves == result.curves


def test_links_give_swapped_gold_away(aligner, sample, convention):
    swapped = [Gold((j, i) for i, j in each.sure) for each in convention]
    with pytest.warns(AlignWarning, match="--swapped"):
        report(swapped, aligner.align_many(sample))


def test_misuse_is_explained(aligner):
    with pytest.raises(SettingsError, match="both an aligner and pairs"):
        report(GOLD, aligner=aligner)
    with pytest.raises(SettingsError, match="alpha"):
        report(GOLD, LINKS, alpha=2)
    with pytest.raises(InputError, match="pair 1: link 7-0"):
        report(GOLD, [[(7, 0)]], pairs=[(list("abcd"), list("wxyz"))])


def test_eval_judges_links_and_models_alike(gold_file, model_file, tmp_path):
    invoke("align", SAMPLE, "--model", model_file, "-o", tmp_path / "links")
    text = invoke("eval", gold_file, tmp_path / "links", "--corpus", SAMPLE)
    arguments = "eval", gold_file, "--corpus", SAMPLE, "--model", model_file
    assert invoke(*arguments).splitlines()[:5] == text.splitlines()[:5]
    values = json.loads(invoke(*arguments, "--json"))
    assert f"AER {100 * values['aer']:.1f}\n" in text
    assert values["rare"]["links"] + values["common"]["links"] == values["links"]
    assert 0.5 < values["curves"]["combined"]["area"] < 1
    assert json.loads(invoke(*arguments, "--json", "--threshold", 0.9))["links"] < values["links"]


def test_eval_refuses_what_cannot_work(gold_file, write):
    links = write("0-0\n")
    with pytest.raises(InputError, match=r"input\.txt: there are links for 1 pairs"):
        invoke("eval", gold_file, links)
    with pytest.raises(click.UsageError, match="--plot needs --model"):
        invoke("eval", gold_file, links, "--plot", "curves.png")
    with pytest.raises(click.UsageError, match="--columns needs --corpus"):
        invoke("eval", gold_file, links, "--columns", "1,2")
    with pytest.raises(InputError, match=r"gold\.txt: the corpus has 1 pairs"):
        invoke("eval", gold_file, gold_file, "--corpus", write("a ||| b\n", "corpus"))
    with pytest.raises(OutputError, match="also an input"):
        invoke("eval", gold_file, links, "-o", gold_file)


def test_curves_are_drawn(gold_file, model_file, tmp_path):
    pytest.importorskip("matplotlib")
    path = tmp_path / "curves.svg"
    invoke("eval", gold_file, "--corpus", SAMPLE, "--model", model_file, "--plot", path)
    assert "forward (area" in path.read_text()


def test_a_plot_that_cannot_be_drawn_is_explained(tmp_path, monkeypatch):
    with pytest.raises(OutputError, match="must end in"):
        plot_curves({}, tmp_path / "curves.doc")
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(OutputError, match=r"align-plugin\[plot\]"):
        plot_curves({}, tmp_path / "curves.png")
