"""Options that several commands share."""

import click
import pytest
from helpers import SAMPLE, cli, invoke

from align_plugin.adapters.cli.program import program
from align_plugin.symmetrization import HEURISTICS


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_a_heuristic_keeps_known_links(heuristic, model_file, write):
    corpus = write("the black cat sleeps ||| le chat noir dort\n")
    known = write("0-3 0-2 3-0 2-0\n", "known.txt")
    options = "--model", model_file, "--known-links", known, "--heuristic", heuristic
    assert {"0-3", "0-2", "3-0", "2-0"} <= set(invoke("align", corpus, *options).split())


def test_every_command_takes_quiet():
    context = click.Context(program)
    for name in set(program.list_commands(context)) - {"moses"}:
        options = program.get_command(context, name).params
        assert any("--quiet" in option.opts for option in options), name


@pytest.mark.parametrize("command", ["train", "score", "lexicon", "show"])
def test_quiet_leaves_standard_error_empty(command, tmp_path):
    assert cli(command, SAMPLE, "-o", tmp_path / "out", "--quiet").stderr == ""


def test_blank_gold_has_two_meanings(write):
    links = write("0-0 1-1\n0-0\n0-0\n0-0 1-1\n")
    gold = write("0-0 1-1\n\n\n0-0 1-1\n", "gold.txt")
    unsaid = cli("eval", gold, links)
    counted = cli("eval", gold, links, "--count-blank")
    skipped = cli("eval", gold, links, "--skip-blank")
    assert "2 of 4 lines are blank" in unsaid.stderr and counted.stderr == skipped.stderr == ""
    assert unsaid.stdout == counted.stdout and "AER 20.0" in counted.stdout
    assert "AER 0.0" in skipped.stdout
