"""Replays the calls that Moses' experiment system and force_align.py make."""

import logging
import math
import subprocess
import tomllib
from collections import defaultdict
from itertools import chain
from pathlib import Path

import click
import pytest
from helpers import ROOT, SAMPLE

from align_plugin import Alignment, AlignWarning, InputError, OutputError
from align_plugin.adapters.moses.install import PROGRAMS
from align_plugin.evaluation import Gold, evaluate
from align_plugin.files import read_links
from align_plugin.symmetrization import symmetrize


@pytest.fixture(autouse=True)
def corpus(tmp_path):
    (tmp_path / "in").write_bytes(SAMPLE.read_bytes())


@pytest.fixture(scope="module")
def joint(aligner, sample):
    """The forward and the reverse links of the sample."""
    sides = zip(*aligner.align_directions(sample), strict=True)
    return [list(chain.from_iterable(side)) for side in sides]


def parse(line):
    return [tuple(map(int, link.split("-"))) for link in line.split()]


def test_the_experiment_systems_calls(shell, tmp_path, joint):
    done = shell(
        '"$BIN/fast_align" -i in -d -o -v > fwd && "$BIN/fast_align" -i in -r -d -o -v > rev && '
        'PATH="$BIN:$PATH" eflomal-align -i in -m 3 -f out.forward -r out.backward'
    )
    assert "have no effect: -d -o -v" in done.stderr
    for names, links in zip((("fwd", "out.forward"), ("rev", "out.backward")), joint, strict=True):
        assert [list(read_links(tmp_path / name)) for name in names] == [links, links]
    for line in (tmp_path / "fwd").read_text().splitlines():
        targets = [j for _, j in parse(line)]
        assert targets == sorted(set(targets))


def test_force_align_gets_an_answer_to_each_line(shell, tools, tmp_path, sample, joint):
    log = shell('"$BIN/fast_align" -i in -d -o -v -p fwd.parameters').stderr.splitlines()
    shell('"$BIN/fast_align" -r -i in -d -o -v -p rev.parameters')
    ratio, tension = (
        next(line for line in log if words in line).split()[-1]
        for words in ("expected target length", "final tension")
    )
    force = [tools / "fast_align", "-i", "-", "-d", "-T", tension, "-m", ratio, "-f"]
    calls = [
        [*force, "fwd.parameters"],
        [*force, "rev.parameters", "-r"],
        [tools / "atools", "-i", "-", "-j", "-", "-c", "grow-diag-final-and"],
    ]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    *aligners, atools = (subprocess.Popen(call, cwd=tmp_path, bufsize=1, **pipes) for call in calls)
    lines = [" ||| ".join(map(" ".join, pair)) for pair in sample[:3]]
    wanted = [symmetrize(*both, "atools-grow-diag-final-and") for both in zip(*joint, strict=True)]
    for line, links in zip(["a |||", *lines], [Alignment(), *wanted], strict=False):
        for process in aligners:
            print(line, file=process.stdin)
            answer = process.stdout.readline()
            assert answer.startswith(f"{line} |||")
            print(answer.split("|||")[2].strip(), file=atools.stdin)
        assert atools.stdout.readline() == f"{links}\n"
    for process in (*aligners, atools):
        process.communicate()
        assert process.returncode == 0


@pytest.mark.parametrize("flag", ["", "-r"])
def test_saved_parameters_give_the_same_links_and_scores(stand_in, flag):
    trained = stand_in(f"fast_align -i in -dov -t -1000 -s -p table {flag}").splitlines()
    forced = stand_in(f"fast_align -i in -f table {flag}").splitlines()
    for before, after in zip(trained, forced, strict=True):
        (links, score), (*_, again, rescored) = before.split("|||"), after.split("|||")
        assert links.split() == again.split()
        assert float(rescored) == pytest.approx(float(score), rel=1e-4)
        assert float(score) < 0
    table = defaultdict(dict)
    for row in Path("table").read_text("utf-8").splitlines():
        given, generated, log = row.split("\t")
        table[given][generated] = math.exp(float(log))
    assert all(sum(row.values()) == pytest.approx(1, abs=1e-3) for row in table.values())
    given, generated = ("et", "and") if flag else ("and", "et")
    assert table[given][generated] > 0.8


def test_a_code_page_can_be_named(stand_in):
    Path("in").write_text("café noir ||| black café\n", "cp1252")
    assert "0-1" in stand_in("fast_align -i in --encoding cp1252")
    assert "0-1" in stand_in("eflomal-align -i in -f - --encoding cp1252")


def test_no_null_links_every_token(stand_in, sample):
    for flag, side in (("", 1), ("-r", 0)):
        lines = stand_in(f"fast_align -i in -N {flag}").splitlines()
        for line, pair in zip(lines, sample, strict=True):
            assert [link[side] for link in parse(line)] == list(range(len(pair[side])))


def test_scores_rank_bad_pairs_last(stand_in, sample):
    pairs = [*sample, (sample[0][0], sample[100][1]), ([], ["le"])]
    for name, side in zip("st", zip(*pairs, strict=True), strict=True):
        Path(name).write_text("".join(" ".join(tokens) + "\n" for tokens in side), "utf-8")
    with pytest.warns(AlignWarning, match="empty side"):
        stand_in("eflomal-align -s s -t t -F F -R R -M 3 -1 2 --source-prefix 4")
    for name in "FR":
        *good, mismatched, empty = map(float, Path(name).read_text().splitlines())
        assert len(good) == len(sample)
        assert 0 < min(good) < sorted(good)[len(good) * 9 // 10] < mismatched < empty == math.inf


def merged(*tables):
    """Average tables into sorted lines with spaces, as fast-align-in-parts.perl does."""
    sums = defaultdict(float)
    for table in tables:
        for row in Path(table).read_text("utf-8").splitlines():
            given, generated, log = row.split("\t")
            sums[given, generated] += math.exp(float(log)) / len(tables)
    return "".join(f"{a} {b} {math.log(p):f}\n" for (a, b), p in sorted(sums.items()))


@pytest.mark.parametrize("flag", ["", "-r"])
def test_a_table_merged_from_parts_aligns_alone(stand_in, joint, flag):
    lines = Path("in").read_bytes().splitlines(keepends=True)
    for part in (0, 1):
        Path("part").write_bytes(b"".join(lines[part::2]))
        stand_in(f"fast_align -i part -dov -p {part}.parameters {flag}")
    Path("table").write_text(merged("0.parameters", "1.parameters"), "utf-8")
    forced = stand_in(f"fast_align -i in -d -T 0 -m 1.1 -f table {flag}")
    rows = [line.split("|||") for line in forced.splitlines()]
    gold = [Gold(frozenset(links), frozenset(links)) for links in joint[bool(flag)]]
    assert evaluate(gold, [Alignment(parse(row[2])) for row in rows]).aer < 0.15
    assert all(-math.inf < float(row[3]) < 0 for row in rows)


def test_the_real_table_is_used_and_not_an_earlier_model(stand_in, model_file, caplog):
    caplog.set_level(logging.INFO, "align_plugin")
    rows = "<eps> le -3", "<eps> la -2", "the chat -0.01", "the le -inf", "cat le -1e-05"
    Path("table").write_text("".join(row.replace(" ", "\t") + "\n" for row in rows))
    Path("table.model").write_bytes(model_file.read_bytes())
    Path("in").write_text("the cat ||| le chat\n")
    assert "||| 1-0 0-1 |||" in stand_in("fast_align -i in -f table")
    assert "from the table alone" in caplog.text


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ("a b -1\na c\n", "table, line 2: expected two words"),
        ("a b 0.5\n", "line 1: .* logarithm"),
        ("a b nan\n", "line 1"),
        ("<eps> a -1\n", "no translations"),
        ("", "no translations"),
    ],
)
def test_a_bad_table_is_refused(stand_in, table, problem):
    Path("table").write_text(table)
    with pytest.raises(InputError, match=problem):
        stand_in("fast_align -i in -f table")


def test_priors_carry_over_to_new_text(stand_in):
    stand_in("eflomal-align -i in -f f -r r")
    stand_in("eflomal-makepriors -i in -f f -r r -p priors")
    assert stand_in("eflomal-makepriors -i in -f f -r r") == Path("priors").read_text("utf-8")
    assert "HMMR\t1\t" in stand_in("eflomal-makepriors -i in -f f -r f")
    Path("new").write_text("black cat ||| chat noir\n")
    assert stand_in("eflomal-align -i new -p priors -f -") == "1-0 0-1\n"
    assert stand_in("eflomal-align -i new -f -") != "1-0 0-1\n"
    with pytest.raises(OutputError, match="also an input"):
        stand_in("eflomal-align -i new -p priors -F priors")
    with pytest.raises(InputError, match=r"f, line 1: link .* lies outside"):
        stand_in("eflomal-makepriors -i new -f f -r r")


@pytest.mark.parametrize(
    "line",
    [
        "eflomal-align -i in --overwrite -f out",
        "eflomal-align -i in -R out",
        "eflomal-makepriors -i in -f links -r links -p out",
        "fast_align -i in -p out",
    ],
)
def test_a_file_that_is_held_open_is_filled(stand_in, line):
    Path("links").write_text(stand_in("fast_align -i in"))
    stand_in(line)
    wanted = Path("out").read_bytes()
    Path("out").write_bytes(wanted + b"an older and longer result")
    with Path("out").open("rb") as held:
        stand_in(line)
        assert held.read() == wanted != b""
    assert not list(Path().glob(".*"))


def test_eflomal_overwrites_only_on_request(stand_in, caplog):
    caplog.set_level(logging.INFO, "align_plugin")
    Path("out").write_text("old")
    with pytest.raises(OutputError, match="--overwrite"):
        stand_in("eflomal-align -i in -f out")
    with pytest.raises(OutputError, match="also an input"):
        stand_in("eflomal-align -i in -f in --overwrite")
    stand_in("eflomal-align -i in -f out --overwrite")
    assert any(read_links("out"))
    assert "no effect" not in caplog.text


def test_atools_on_the_recorded_links(stand_in, fixtures):
    for recorded in fixtures.glob("atools.*"):
        files = f"-i {fixtures}/forward.align -j {fixtures}/reverse.align"
        assert stand_in(f"atools {files} -c {recorded.suffix[1:]}") == recorded.read_text()


def test_the_other_commands_of_atools(stand_in):
    Path("a").write_text("x y ||| z ||| 1-0 0-2\n")
    Path("b").write_text("1-0 1-1 2-2 3-3\n")
    assert stand_in("atools -i a -c convert") == "0-2 1-0\n"
    assert stand_in("atools -i a -c invert") == "0-1 2-0\n"
    assert stand_in("atools -i a -c display") == " 012\n0..*0\n1*..1\n 012\n\n0-2 1-0\n"
    assert stand_in("atools -i a -j b -c fmeasure") == "P: 0.5\nR: 0.25\nF: 0.333333\n"
    with pytest.raises(click.UsageError, match="union takes -i and -j"):
        stand_in("atools -i a -c union")


@pytest.mark.parametrize("name", PROGRAMS)
def test_help_has_an_example(stand_in, name):
    assert "Example:" in stand_in(f"{name} --help")


def test_installing_adds_no_other_program():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert list(project["scripts"]) == ["align-plugin"]
