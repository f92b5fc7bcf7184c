"""Lines that are not plainly ``source ||| target``."""

import subprocess
from pathlib import Path

import pytest
from helpers import SAMPLE

from align_plugin import AlignWarning, InputError, ParallelText
from align_plugin.adapters.moses.joint_text import FastAlignText

pytestmark = [
    pytest.mark.usefixtures("in_tmp_path"),
    pytest.mark.filterwarnings("ignore::align_plugin.AlignWarning"),
]

ODD = {
    "the cat ||| le ||| chat": ("the cat", "le ||| chat"),
    "the cat ||| le chat |||": ("the cat", "le chat |||"),
    "the ||| ||| le": ("the", "||| le"),
    "the\tle\tchat": ("the", "le ||| chat"),
    "the|||cat |||| ||| le chat": ("the|||cat ||||", "le chat"),
    "||| the ||| le": ("", "the ||| le"),
    "the cat": ("the cat", ""),
    "a|||b|||c": ("a|||b|||c", ""),
    "the |||": ("the", ""),
    "||| le": ("", "le"),
    "": ("", ""),
}


def write(*lines):
    Path("in").write_text("".join(f"{line}\n" for line in lines), "utf-8")


def test_the_source_ends_at_the_first_separator():
    write(*ODD)
    wanted = [(source.split(), target.split()) for source, target in ODD.values()]
    text = FastAlignText("in", None)
    assert list(text) == list(text.corpus(threads=1, progress=False)) == wanted


@pytest.mark.parametrize(
    "lines",
    [
        ["a|||x", "a\tb ||| x\t", "a\xa0b  |||x y\r", " \t", "a |||"],
        ["", "a b\tx", "a ||| b\tx |||", "a\tx\t", "\tx", "a\t"],
    ],
)
def test_a_line_reads_the_same_through_either_reader(lines):
    write(*lines)
    assert list(FastAlignText("in", None)) == list(ParallelText("in", format="text"))


def test_warnings_name_a_few_lines_and_count_the_rest():
    write("a ||| x", *["a ||| x ||| y"] * 7, "a", "a |||")
    with pytest.warns(AlignWarning) as caught:
        list(FastAlignText("in", None).one_by_one())
    assert [str(each.message).split(", so ")[0] for each in caught] == [
        *(f"in, line {number}: this has more than one separator" for number in range(2, 7)),
        "in, line 9: this has no separator",
        "in, line 10: this has an empty side",
        "in: in all, 7 lines have more than one separator",
    ]


@pytest.mark.parametrize("call", ['"$BIN/fast_align" -i in', 'cat in | "$BIN/fast_align" -r -i -'])
def test_training_keeps_every_line(shell, call):
    regular = SAMPLE.read_text("utf-8").splitlines()
    write(*regular, *ODD)
    done = shell(f"{call} -N")
    linked = [bool(line) for line in done.stdout.splitlines()[len(regular) :]]
    assert linked == [all(sides) for sides in ODD.values()]
    assert f"line {len(regular) + 1}: this has more than one separator" in done.stderr


def test_forcing_answers_every_line_at_once(shell, tools):
    write(*SAMPLE.read_text("utf-8").splitlines(), *ODD)
    shell('"$BIN/fast_align" -i in -p table')
    write(*ODD)
    from_file = shell('"$BIN/fast_align" -i in -f table').stdout.splitlines(keepends=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen([tools / "fast_align", "-i", "-", "-f", "table"], **pipes) as process:
        for (line, (source, target)), wanted in zip(ODD.items(), from_file, strict=True):
            print(line, file=process.stdin, flush=True)
            answer = process.stdout.readline()
            text, links, score = answer.rsplit("|||", 2)
            assert answer == wanted
            assert text.split() == f"{source} ||| {target}".split()
            if source and target:
                assert score != " -inf\n"
            else:
                assert (links, score) == (" ", " -inf\n")
    assert process.returncode == 0


def test_a_file_with_no_pair_is_refused(stand_in):
    write("the cat", "a dog")
    with pytest.raises(InputError):
        stand_in("fast_align -i in")


def test_eflomal_takes_bars_in_a_token_but_no_second_separator(stand_in):
    Path("links").write_text("0-0\n")
    write("a|||b ||| x")
    assert stand_in("eflomal-align -i in -f -") == "0-0\n"
    assert "LEX\ta|||b\tx\t1\n" in stand_in("eflomal-makepriors -i in -f links -r links")
    for line in ("a ||| b ||| x", "a"):
        write(line)
        for call in ("eflomal-align -i in -f -", "eflomal-makepriors -i in -f links -r links"):
            with pytest.raises(InputError, match="in, line 1: expected one"):
                stand_in(call)
