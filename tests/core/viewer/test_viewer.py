"""The Python API and the terminal."""

import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from wcwidth import wcswidth

from align_plugin import Alignment, InputError, SettingsError
from align_plugin.evaluation import Gold
from align_plugin.viewer import Viewer

CAT = Alignment(
    [(0, 0), (2, 1)], [0.9, 0.6], source=["the", "black", "cat"], target=["le", "chat", "noir", "."]
)
GOLD = Gold([(0, 0), (1, 2)], [(1, 3)])


def data_of(html):
    return json.loads(re.search(r'application/json">(.*?)</script>', html, re.DOTALL)[1])


def test_linked_words():
    assert str(Viewer([CAT])).splitlines() == [
        "Pair 1",
        "  0 the   ── 0 le    0.90",
        "  1 black",
        "  2 cat   ── 1 chat  0.60",
        "             2 noir",
        "             3 .",
    ]


def test_words_against_gold():
    assert Viewer([CAT], gold=[GOLD], numbers=[7]).text().splitlines()[:4] == [
        "Pair 7: precision 50.0 recall 50.0 AER 50.0",
        "  0 the   ── 0 le    0.90",
        "  1 black ╌╌ 2 noir  missed",
        "  2 cat   ── 1 chat  0.60  wrong",
    ]


def test_grid():
    assert Viewer([CAT], gold=[GOLD]).text(grid=True, width=80).splitlines()[1:8] == [
        "          0 le",
        "          │ 1 chat",
        "          │ │ 2 noir",
        "          │ │ │ 3 .",
        "  0 the   ■ · · ·",
        "  1 black · · □ ◦",
        "  2 cat   · x · ·",
    ]


@pytest.mark.parametrize(("grid", "mark"), [(False, "─"), (True, "■")])
def test_wide_and_combining_characters_line_up(grid, mark):
    source = ["猫", "睡觉了", "e\u0301te\u0301", "한국", "שלום", "plain"]
    alignment = Alignment([(i, 0) for i in range(6)], source=source, target=["x"])
    lines = Viewer([alignment]).text(grid=grid).splitlines()[-6:]
    assert len({wcswidth(line[: line.index(mark)]) for line in lines}) == 1


def test_a_wide_grid_is_cut_into_bands():
    alignment = Alignment([(0, j) for j in range(90)], source=["a"], target=["word"] * 90)
    text = Viewer([alignment]).text(grid=True, width=40)
    assert max(map(wcswidth, text.splitlines())) <= 40
    assert text.count("■") == 90


def test_worst_goes_by_gold_and_then_by_confidence():
    def order(**more):
        sure = Alignment([(0, 0)], source=["a"], target=["b"])
        return re.findall(r"Pair (\d)", str(Viewer([sure, CAT, sure], worst=2, **more)))

    assert order() == ["2", "1"]
    assert order(gold=[Gold([]), Gold(CAT)]) == ["1", "2"]


def test_of_keeps_the_aligners_links_and_posteriors(aligner, sample):
    data = data_of(Viewer.of(aligner.with_options(threshold=0.3), iter(sample[:30])).html())
    assert data["threshold"] == 0.3
    assert len(data["pairs"]) == 30
    for pair in data["pairs"]:
        expected = aligner.with_options(threshold=0.3).align(*sample[pair["number"] - 1])
        assert Alignment(pair["links"]) == expected
        assert Alignment(cell[:2] for cell in pair["cells"] if cell[2] > 300) == expected
    assert any(cell[2] < 300 for pair in data["pairs"] for cell in pair["cells"])


@pytest.mark.parametrize(
    ("alignments", "more", "message"),
    [
        ([Alignment([(0, 0)])], {}, "with its tokens"),
        (CAT, {}, r"Viewer\(\[alignment\]\)"),
        ([Alignment([(1, 0)], source="a", target="b")], {}, "link 1-0 lies outside"),
        ([CAT], {"gold": [Gold([(3, 0)])]}, "gold link 3-0 .* --swapped"),
        ([CAT], {"posteriors": []}, "more alignments than"),
        ([CAT], {"worst": 0}, "worst must be"),
        ([CAT], {"threshold": 2}, "threshold must be"),
    ],
)
def test_parts_that_do_not_fit(alignments, more, message):
    with pytest.raises((InputError, SettingsError), match=message):
        Viewer(alignments, **more)


def test_notebook_figure_without_tokens():
    root = ElementTree.fromstring(Alignment([(1, 0)])._repr_html_())
    assert [text.text for text in root.findall(".//{*}text")] == ["0", "1", "0"]
    assert Alignment()._repr_html_() is None
    assert Alignment([(10**9, 0)])._repr_html_() is None


tokens = st.lists(st.text(st.characters(exclude_categories=()), max_size=6), max_size=5)


@settings(derandomize=True, deadline=None, database=None)
@given(tokens, tokens, st.booleans())
def test_any_tokens_are_shown_harmlessly(source, target, grid):
    viewer = Viewer([Alignment([(0, 0)] * bool(source and target), source=source, target=target)])
    text = viewer.text(grid=grid).encode().decode()
    assert not re.search(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e]", text)
    (pair,) = data_of(viewer.html().encode().decode())["pairs"]
    assert list(map(len, pair["sides"])) == [len(source), len(target)]


def test_the_viewer_is_imported_only_when_used():
    code = "import sys, align_plugin; sys.exit('align_plugin.viewer' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_colours_mark_right_wrong_and_missed_links():
    alignment = Alignment([(0, 0), (1, 0)], source=["a", "b"], target=["x", "y"])
    viewer = Viewer([alignment], gold=[Gold([(0, 0), (1, 1)])])
    for grid in (False, True):
        text = viewer.text(grid=grid, color=True)
        assert re.findall(r"\x1b\[(3\d)m", text) == ["32", "31", "33"]
        assert re.sub(r"\x1b\[\d+m", "", text) == viewer.text(grid=grid)
