"""Gold that names each pair by its number, as the viewer's page saves it."""

import json

import pytest
from helpers import SAMPLE, invoke

from align_plugin import AlignWarning, InputError
from align_plugin.evaluation import Gold, read_gold, tune

HEADER = "pair\tlinks\n"


def test_only_the_named_pairs_are_labelled(write):
    gold = read_gold(write(f"{HEADER}4\t0-0 1?2\n2\t\n"))
    assert [each.labelled for each in gold] == [False, True, False, True]
    assert gold[1] == Gold([]) and gold[3] == Gold([(0, 0)], [(1, 2)])


@pytest.mark.parametrize(
    "text", ["Pair;Links\r\n1;0-0 1?2\r\n;\r\n", '"pair","links"\n1,"0-0 1?2"\n']
)
def test_a_spreadsheet_may_have_saved_it(write, text):
    assert read_gold(write(text)) == [Gold([(0, 0)], [(1, 2)])]


def test_files_can_be_joined_and_the_later_line_counts(write):
    path = write(f"{HEADER}1\t0-0\n2\t0-0\n{HEADER}1\t0-0\n2\t1-1\n")
    with pytest.warns(AlignWarning, match=r"line 6: .*\(1 such in all\)"):
        assert read_gold(path) == [Gold([(0, 0)]), Gold([(1, 1)])]


@pytest.mark.parametrize("line", ["0\t0-0", "0-0 1-1", "999999999\t0-0", "2\tcat"])
def test_a_bad_line_is_named(write, line):
    with pytest.raises(InputError, match="line 3"):
        read_gold(write(f"{HEADER}1\t0-0\n{line}\n"))


def test_tuning_counts_a_checked_pair_that_has_no_links(write, aligner, sample):
    path = write(f"{HEADER}9\t0-0\n50\t\n200\t0-0\n")
    assert tune(aligner, sample, read_gold(path)).untuned.pairs == 3
    assert tune(aligner, sample, read_gold(path, skip_blank=True)).untuned.pairs == 2


@pytest.mark.parametrize("most_held", [10, 1000])
def test_commands_judge_the_named_pairs(write, model_file, monkeypatch, most_held):
    monkeypatch.setattr("align_plugin.adapters.command_support.gold._MOST_HELD_PAIRS", most_held)
    lines = invoke("align", SAMPLE, "--model", model_file).splitlines()
    links = write("".join(f"{line}\n" for line in lines), "links.txt")
    gold = write(f"{HEADER}200\t{lines[199]}\n2\t{lines[1]}\n")
    for given in (
        [links],
        [links, "--corpus", SAMPLE],
        ["--corpus", SAMPLE, "--model", model_file],
    ):
        report = json.loads(invoke("eval", gold, *given, "--json"))
        assert (report["pairs"], report["aer"]) == (2, 0)
    shown = invoke("show", SAMPLE, "--links", links, "--gold", gold).splitlines()
    assert [line.split()[1] for line in shown if line.startswith("Pair")] == ["2:", "200:"]


def test_gold_of_another_corpus_is_refused(write, model_file):
    for line, message in [("300\t0-0", "goes up to pair 300"), ("200\t0-0 50-0", "pair 200")]:
        with pytest.raises(InputError, match=message):
            invoke("eval", write(f"{HEADER}{line}\n"), "--corpus", SAMPLE, "--model", model_file)


def test_converting_keeps_each_pair_on_its_line(write):
    with pytest.warns(AlignWarning, match="--skip-blank"):
        assert invoke("convert", write(f"{HEADER}3\t0?1\n"), "--to", "pharaoh") == "\n\n0?1\n"
