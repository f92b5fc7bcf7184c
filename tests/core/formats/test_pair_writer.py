"""Pairs that are written read back unchanged."""

import csv
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from align_plugin import AlignWarning, OutputError, ParallelText
from align_plugin.files import write_pairs

ENDINGS = ["tsv", "csv", "jsonl", "json", "tmx", "xlsx", "tsv.gz"]
PIECES = ["a", "é", '"', "'", "=", "-", "1", ",", ";", "<b>", "&", "#N/A", "|||", "x y", "\\", "@"]
texts = st.lists(st.sampled_from(PIECES), min_size=1, max_size=4).map("".join)


@pytest.mark.parametrize("ending", ENDINGS)
@given(pairs=st.lists(st.tuples(texts, texts), min_size=1, max_size=5))
@settings(max_examples=30, deadline=None, derandomize=True)
def test_any_text_reads_back(tmp_path_factory, ending, pairs):
    path = tmp_path_factory.getbasetemp() / f"pairs.{ending}"
    records = [(*pair, 0.5, None) for pair in pairs]
    assert write_pairs(records, path, fields=["confidence", "start"]) == len(pairs)
    assert list(ParallelText(path).texts()) == pairs


def test_a_spreadsheet_gets_text_and_a_program_its_dashes(tmp_path):
    for ending, delimiter, dash in [("csv", ",", "'- Oui"), ("tsv", "\t", "- Oui")]:
        write_pairs([("=1+1", "- Oui"), ('"Hi" she said', "a\n  b")], tmp_path / f"a.{ending}")
        with (tmp_path / f"a.{ending}").open(encoding="utf-8-sig") as file:
            rows = list(csv.reader(file, delimiter=delimiter))
        assert rows == [["source", "target"], ["'=1+1", dash], ['"Hi" she said', "a b"]]


def test_tmx_is_well_formed_and_has_the_fields(tmp_path):
    record = "a\x0b<b>\uffff", "c", "x&y"
    write_pairs([record], tmp_path / "a.tmx", fields=["document"], languages=["de", "pt_BR"])
    root = ElementTree.parse(tmp_path / "a.tmx").getroot()
    assert root.find("header").get("srclang") == "de"
    assert root.find(".//prop[@type='x-document']").text == "x&y"
    assert list(ParallelText(tmp_path / "a.tmx", languages="pt-BR,de").texts()) == [
        ("c", "a <b>\ufffd")
    ]


def test_text_with_the_separator_is_counted(tmp_path):
    with pytest.warns(AlignWarning, match="left out 1 of 2"):
        assert write_pairs([("a ||| b", "c"), ("d", "e")], tmp_path / "a.txt") == 1
    assert (tmp_path / "a.txt").read_text() == "d ||| e\n"


@pytest.mark.parametrize("name", ["a.po", "a.xlf", "a.docx"])
def test_a_name_that_promises_another_format_is_refused(tmp_path, name):
    with pytest.raises(OutputError, match=r"end its name in \.txt"):
        write_pairs([("a", "b")], tmp_path / name)
    assert not list(tmp_path.iterdir())
