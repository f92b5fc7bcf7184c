"""``align-plugin show``."""

import os
import re
import subprocess
import sys

import click
import pytest
from helpers import COMMAND, SAMPLE, cli, invoke

from align_plugin import AlignWarning, InputError, OutputError
from align_plugin.viewer import Viewer


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "corpus").write_text("a b ||| x y\nc ||| z\n猫 ||| cat\n", "utf-8")
    (tmp_path / "links").write_text("0-0 1-1\n\n0-0\n")
    (tmp_path / "gold").write_text("1-1 2?2\n1-1\n")
    return tmp_path


def numbers(text):
    return list(map(int, re.findall(r"^Pair (\d+)", text, re.MULTILINE)))


def test_training_and_a_model_agree_with_python(aligner, sample, model_file):
    expected = Viewer.of(aligner, sample[:20]).text()
    assert invoke("show", SAMPLE) == expected
    assert invoke("show", SAMPLE, "--model", model_file) == expected


def test_choosing_pairs(model_file):
    shown = invoke("show", SAMPLE, "--model", model_file, "--pairs", "255-,3,2-4")
    assert numbers(shown) == [2, 3, 4, 255, 256]
    assert "sœur" in shown.split("\n\n")[2]


def test_worst_looks_at_the_whole_corpus(aligner, sample, model_file):
    shown = invoke("show", SAMPLE, "--model", model_file, "--worst", 3)
    assert shown == Viewer.of(aligner, sample, worst=3).text()
    assert max(numbers(shown)) > 20


def test_gold_follows_the_chosen_pairs(files):
    arguments = "show", "corpus", "--links", "links", "--gold", "gold", "--one-based"
    assert re.findall(r"AER (\S+)", invoke(*arguments)) == ["0.0", "100.0"]
    assert re.findall(r"AER (\S+)", invoke(*arguments, "--pairs", "2-3")) == ["100.0"]


def test_links_over_a_models_posteriors(files, model_file):
    (files / "corpus").write_text("the cat ||| le chat\n")
    (files / "links").write_text("0-0 0-1\n")
    shown = invoke("show", "corpus", "--links", "links", "--model", model_file)
    right, wrong = map(float, re.findall(r"\d\.\d\d", shown))
    assert right > 0.5 > wrong


def test_the_name_or_the_flag_selects_the_page(files):
    for name in ("page.HTML", "out.txt"):
        invoke("show", "corpus", "--links", "links", "-o", name)
    page = invoke("show", "corpus", "--links", "links", "--html")
    assert page.startswith("<!DOCTYPE html>")
    assert (files / "page.HTML").read_text("utf-8") == page
    assert numbers((files / "out.txt").read_text("utf-8")) == [1, 2, 3]


def test_a_pipe_in_an_ascii_locale(files, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C")
    done = cli("show", "-", "--links", "links", "--grid", stdin=(files / "corpus").read_bytes())
    assert done.stdout.endswith("  0 猫 ■\n")


@pytest.mark.parametrize(
    ("links", "more", "error", "message"),
    [
        ("0-0\n", [], InputError, "links: there is no line for pair 2"),
        ("\n0-1\n", [], InputError, "links, line 2: link 0-1 lies outside"),
        ("\n\n\n", ["--pairs", "9"], InputError, "no pair 9, since the corpus has 3"),
        ("\n\n\n", ["--gold", "gold"], InputError, "^gold: .*counts from 1; pass --one-based"),
        ("", ["--swapped"], click.UsageError, "describe --gold"),
        ("", ["--dictionary", "gold"], click.UsageError, "as they are"),
        ("", ["-o", "links"], OutputError, "also an input"),
        ("", ["--threshold", "0.2"], click.UsageError, "as they are"),
        *(
            ("", ["--pairs", text], click.BadParameter, "count from 1")
            for text in ("0", "3-2", "a", "1,", "-4")
        ),
    ],
)
def test_faults(files, links, more, error, message):
    (files / "links").write_text(links)
    with pytest.raises(error, match=message):
        invoke("show", "corpus", "--links", "links", *more)


def test_misread_gold_is_pointed_out_as_in_eval(files):
    (files / "corpus").write_text("a b c ||| x y z\n" * 6)
    (files / "links").write_text("0-1 1-2\n" * 6)
    (files / "gold").write_text("1-0 2-1\n" * 6)
    with pytest.warns(AlignWarning, match="AER would be 0.0 instead of 100.0.*--swapped"):
        invoke("show", "corpus", "--links", "links", "--gold", "gold", "--worst", 1)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a terminal")
@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_colour_unless_no_color_is_set(model_file, no_color):
    ours, theirs = os.openpty()
    gold = SAMPLE.with_name("sample.gold.txt")
    command = [*COMMAND, "show", SAMPLE, "--model", model_file, "--gold", gold, "--pairs", "1"]
    subprocess.run(command, stdout=theirs, env=os.environ | {"NO_COLOR": no_color}, check=True)
    assert (b"\x1b[32m" in os.read(ours, 1 << 16)) == (not no_color)
    os.close(ours), os.close(theirs)
