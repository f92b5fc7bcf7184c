"""From links over subword pieces to links over words."""

from pathlib import Path

import click
import pytest
from helpers import invoke

from align_plugin import Alignment, AlignWarning, InputError, SettingsError
from align_plugin.adapters.text import join_pieces

PIECES = "the bl@@ ack cat ||| ▁le ▁chat ▁no ir\n"


@pytest.mark.parametrize(
    ("pieces", "words", "owners"),
    [
        ("a b@@ c @@ d@@", "a bc @@ d", "0 1 1 2 3"),
        ("▁a ▁ 1 b ▁c . ▁", "a 1b c.", "0 1 1 1 2 2 2"),
        ("en_XX ▁ <0xC3> <0xA9> ▁b </s>", "en_XX é b </s>", "0 1 1 1 2 3"),
        ("▁of▁the ▁cat", "of the cat", "01 2"),
        ("[CLS] a ##b ##c # d", "[CLS] abc # d", "0 1 1 1 2 3"),
        ("<s> Un Ġcaf Ã © </s>", "<s> Un café </s>", "0 1 2 2 2 3"),
        ("a￭ b c ￭.", "ab c.", "0 0 1 1"),
        ("Ġanni ### a", "Ġanni ### a", "0 1 2"),
        ("", "", ""),
    ],
)
def test_each_kind_of_marker(pieces, words, owners):
    pieces = pieces.split()
    joined = join_pieces(Alignment([(n, n) for n in range(len(pieces))]), pieces, ["x"] * 9)
    assert joined.source == tuple(words.split())
    assert ["".join(map(str, joined.sources(n))) for n in range(len(pieces))] == owners.split()


def test_confidences_and_refusals():
    links = Alignment([(0, 0), (1, 0)], [0.9, 0.6])
    assert join_pieces(links, ["a@@", "b"], ["c"]).confidences == (0.9,)
    assert str(join_pieces(links, ["a@@", "b"], ["c"], markers=("none", "none"))) == "0-0 1-0"
    with pytest.raises(InputError, match="lies outside"):
        join_pieces(links, ["a"], ["c"])
    with pytest.raises(InputError, match="list of pieces"):
        join_pieces(links, "a@@ b", ["c"])
    with pytest.raises(SettingsError, match="two of"):
        join_pieces(links, ["a@@", "b"], ["c"], markers="bpe")


@pytest.fixture(autouse=True)
def inside(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def convert(links, pieces, *options, to="pharaoh"):
    Path("links").write_text(links, "utf-8")
    Path("pieces").write_text(pieces, "utf-8")
    invoke("convert", "links", "pieces", "--to", to, "--links-over", "words", "-o", "out", *options)
    return Path("out").read_text("utf-8")


def test_links_keep_their_marks_and_words_are_saved():
    links = "0-0 1?2 2-3 3?1\n\n"
    assert convert(links, PIECES * 2, "--save-words", "en", "fr") == "0-0 1-2 2?1\n\n"
    assert Path("en").read_text("utf-8") == "the black cat\n" * 2
    assert Path("fr").read_text("utf-8") == "le chat noir\n" * 2


def test_other_formats():
    assert convert("1 3 4 P\n1 1 1 S\n", PIECES * 2, to="naacl") == "1 1 1 S\n1 2 3 P\n"
    assert convert("1-1 4-3\n", PIECES, "--one-based", "--swapped") == "0-0 1-2\n"
    assert "noir ({ 2 })" in convert("1-2 2-3\n", PIECES, "--reverse", to="a3")
    with pytest.raises(InputError, match="pair 1, joined into words: target token 2 has several"):
        convert("0-2 1-3\n", PIECES, to="a3")


def test_markers_are_those_of_the_whole_side():
    pieces = "a@@ b ||| x\nc@@ d ||| x\nsee ##tag ||| x\n"
    assert convert("1-0\n" * 3, pieces) == "0-0\n0-0\n1-0\n"
    assert convert("1-0\n" * 3, pieces, "--markers", "wordpiece", "none") == "1-0\n1-0\n0-0\n"
    with pytest.warns(AlignWarning, match="neither side has markers"):
        assert convert("1-0\n", "a b ||| x\n") == "1-0\n"


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ("0-0\n4-0\n", "link 4-0 lies outside .* check that pieces has"),
        ("0-0\n", "is 1 here, but 2 in pieces; give"),
        ("0-0\n0-0\n0-0\n", "is 3 here, but 2 in pieces; give"),
    ],
)
def test_links_that_do_not_fit(links, message):
    with pytest.raises(InputError, match=message) as caught:
        convert(links, PIECES * 2, "--save-words", "en", "fr")
    assert (caught.value.path, caught.value.line) == ("links", max(2, links.count("\n")))
    assert not Path("out").exists() and not Path("en").exists()


def test_options_that_need_others():
    with pytest.raises(click.UsageError, match="needs the pieces"):
        invoke("convert", "links", "--to", "pharaoh", "--links-over", "words")
    with pytest.raises(click.UsageError, match="are for --links-over words"):
        invoke("convert", "links", "--to", "pharaoh", "--save-words", "en", "fr")
