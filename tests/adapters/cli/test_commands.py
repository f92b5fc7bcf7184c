"""The align, train and eval commands, as processes."""

import gzip
import os
import re
import resource
import signal
import subprocess
import time

import pytest
from helpers import COMMAND, SAMPLE, cli, invoke

from align_plugin import Aligner, AlignWarning, InputError, OutputError
from align_plugin.aligner import model_of


@pytest.fixture(scope="module")
def expected(aligner, sample):
    return "".join(f"{alignment}\n" for alignment in aligner.align_many(sample))


def test_align_from_a_pipe_and_again_from_the_saved_model(tmp_path, expected):
    model, environment = tmp_path / "é m", os.environ | {"LC_ALL": "C"}
    packed = gzip.compress(SAMPLE.read_bytes())
    done = cli("align", "-", "--save-model", model, stdin=packed, env=environment)
    assert done.stdout == expected and "\r" not in done.stderr
    assert invoke("align", SAMPLE, "--model", model, "--threads", 1) == expected


def test_two_pipes_that_can_be_read_once(expected):
    script = """"$@" align <(sed 's/ |||.*//' "$0") <(sed 's/.*||| //' "$0") -o >(cat)"""
    assert subprocess.check_output(["bash", "-c", script, SAMPLE, *COMMAND], text=True) == expected


def test_train_then_go_on(tmp_path, aligner):
    invoke("train", SAMPLE, "-o", tmp_path / "a")
    assert (tmp_path / "a").read_bytes() == aligner.to_bytes()
    (tmp_path / "new").write_text("owl ||| hibou\nfox ||| renard\n")
    invoke("train", tmp_path / "new", "--model", tmp_path / "a", "-o", tmp_path / "b")
    assert list(model_of(Aligner.load(tmp_path / "b")).source.types) == [
        *model_of(aligner).source.types,
        "owl",
        "fox",
    ]


def test_options_reach_the_model(tmp_path, sample):
    (tmp_path / "d").write_text("cat\tchat\t2\n")
    flags = "--training bijective --stages model2:2 --null-probability 0.2 --threshold 0.3"
    files = "--dictionary", tmp_path / "d", "--extra-corpus", f"{SAMPLE}:5e-1"
    invoke("train", SAMPLE, "-o", tmp_path / "m", *flags.split(), *files)
    aligner = Aligner(training="bijective", stages="model2:2", null_probability=0.2, threshold=0.3)
    aligner.fit(sample, dictionary=[("cat", "chat", 2)], extra=[(sample, 0.5)])
    assert (tmp_path / "m").read_bytes() == aligner.to_bytes()


def test_known_and_forbidden_links(tmp_path, model_file):
    known, forbidden = tmp_path / "known", tmp_path / "forbidden"
    known.write_text("0-4\n")
    forbidden.write_text("\n0-0\n")
    flags = "--model", model_file, "--known-links", known, "--forbidden-links", forbidden
    lines = [line.split() for line in invoke("align", SAMPLE, *flags).splitlines()]
    assert "0-4" in lines[0] and "0-0" not in lines[1] and "0-0" in lines[2]
    known.write_text("\n0-0\n")
    with pytest.raises(InputError, match=r"forbidden, line 2: link 0-0 is also in .*known"):
        invoke("align", SAMPLE, *flags)
    known.write_text("\n0-40\n")
    with pytest.raises(InputError, match="known, line 2: link 0-40"):
        invoke("align", SAMPLE, *flags)


def test_eval(tmp_path):
    (tmp_path / "gold").write_text("0-0 1?1 2-2\n")
    (tmp_path / "links").write_text("0-0 1-1 1-2\n0-0\n")
    found = invoke("eval", tmp_path / "gold", tmp_path / "links")
    assert found.splitlines()[0] == "precision 66.7 recall 50.0 AER 40.0"


@pytest.mark.parametrize(
    ("arguments", "stdin", "message"),
    [
        (["absent.txt"], b"", "absent.txt: no such file"),
        (["-"], b"", "standard input: there is nothing to train on"),
        (["-"], b"a ||| b\nc\n", "standard input, line 2: no '|||'"),
        (["-", "--model", SAMPLE], b"", "not an align-plugin model"),
        (["-", "--training", "x"], b"", "choose from agreement"),
        (["-", "--known-links", "-"], b"a ||| b\n", "only one input can be standard input"),
        (["-", "--dictionary", ""], b"a ||| b\n", "the name of an input is empty"),
        (["-", "--save-model", "-"], b"a ||| b\n", "standard output: this is also another"),
    ],
)
def test_bad_input_is_one_line(arguments, stdin, message):
    done = cli("align", *arguments, stdin=stdin, status=1)
    assert message in done.stderr and done.stderr.count("\n") == 1 and not done.stdout


def test_an_empty_side_is_an_empty_line_and_a_warning(model_file):
    done = cli("align", "-", "--model", model_file, stdin=b"cat |||\ncat ||| chat\n")
    assert done.stdout == "\n0-0\n" and "warning: 1 pair has an empty side" in done.stderr


def test_outputs_are_checked_before_anything_is_read(tmp_path):
    (corpus := tmp_path / "corpus").write_text("no separator\n")
    (tmp_path / "link").symlink_to(corpus)
    for flags, message in [
        (["-o", tmp_path / "link"], "also an input"),
        (["-o", tmp_path / "x", "--save-model", tmp_path / "x"], "also another output"),
        (["--save-model", tmp_path / "no" / "x"], "folder does not exist"),
        (["-o", tmp_path], "it is a folder"),
        (["-o", f"{tmp_path}/new/"], "it is a folder"),
        (["-o", ""], "name of an output is empty"),
        (["--temp-dir", tmp_path / "no"], "--temp-dir"),
    ]:
        with pytest.raises(OutputError, match=message):
            invoke("align", corpus, *flags)
    assert corpus.read_text() == "no separator\n"
    with pytest.raises(OutputError, match="cannot be written"):
        invoke("align", SAMPLE, "--checkpoint", corpus / "x")


def test_a_write_that_fails_keeps_the_old_output(tmp_path, model_file):
    (output := tmp_path / "links").write_text("old")
    done = cli(
        *("align", SAMPLE, "--model", model_file, "-o", output),
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert "cannot be written" in done.stderr
    assert output.read_text() == "old" and list(tmp_path.iterdir()) == [output]


def start(*arguments):
    def as_from_a_terminal():
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        bufsize=0,
        preexec_fn=as_from_a_terminal,
        **pipes,
    )


@pytest.mark.parametrize("form", [b"%s ||| %s\n", b'{"en": "%s", "fr": "%s"}\n'])
def test_each_line_of_a_pipe_is_answered_and_a_closed_pipe_is_quiet(model_file, form):
    with start("align", "-", "--model", model_file) as process:
        for line, answer in [
            (form % (b"cat", b"chat"), b"0-0\n"),
            (form % (b"the dog", b"le chien"), b"0-0 1-1\n"),
        ]:
            process.stdin.write(line)
            assert process.stdout.readline() == answer
        process.stdout.close()
        process.stdin.write(form % (b"cat", b"chat"))
        assert process.wait(60) == 0 and process.stderr.read() == b""


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupted_run_leaves_no_file(tmp_path, model_file, number):
    with start("align", "-", "--model", model_file, "-o", tmp_path / "links") as process:
        process.stdin.write(SAMPLE.read_bytes())
        process.stdin.write(SAMPLE.read_bytes() * 10)  # more than a pipe holds, so it is reading
        process.send_signal(number)
        assert process.wait(60) == 128 + number and b"Traceback" not in process.stderr.read()
    assert not list(tmp_path.iterdir())


def test_a_killed_run_resumes(tmp_path):
    arguments = "align", SAMPLE, "--stages", "model1:2,hmm:150"
    with start(*arguments, "--checkpoint", tmp_path, "-o", tmp_path / "links") as process:
        wait_for((tmp_path / "checkpoint.model").exists, process)
        process.kill()
    assert not (tmp_path / "links").exists()
    done = cli(*arguments, "--checkpoint", tmp_path)
    assert "resuming" in done.stderr and done.stdout == invoke(*arguments)


@pytest.mark.parametrize(("descriptor", "name"), [(0, "input"), (1, "output")])
def test_a_closed_standard_stream(descriptor, name):
    done = cli("align", "-", status=1, preexec_fn=lambda: os.close(descriptor))
    assert f"standard {name}: " in done.stderr and "it is closed" in done.stderr


def test_compressed_output_is_the_same_on_every_run(tmp_path, model_file, expected):
    for name in ("a.gz", "b.GZ"):
        invoke("align", SAMPLE, "--model", model_file, "-o", tmp_path / name)
    packed = (tmp_path / "a.gz").read_bytes()
    assert packed == (tmp_path / "b.GZ").read_bytes() and packed[4:8] == bytes(4)  # no time
    assert gzip.decompress(packed).decode() == expected


@pytest.mark.skipif(not os.access("/dev/full", os.W_OK), reason="needs a device that is full")
def test_a_full_disk_behind_standard_output(model_file):
    for arguments in (["align", SAMPLE, "--model", model_file], ["--help"]):
        done = cli(
            *arguments, status=1, preexec_fn=lambda: os.dup2(os.open("/dev/full", os.O_WRONLY), 1)
        )
        assert "space" in done.stderr and done.stderr.count("\n") == 1


def test_no_room_for_a_thread_is_a_lack_of_memory(sample, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("threading.Thread.start", refuse)
    with pytest.raises(MemoryError, match="fewer threads"):
        Aligner(threads=2).fit(sample)


def test_a_model_through_a_pipe(expected):
    model = subprocess.check_output([*COMMAND, "train", SAMPLE, "-o", "-"])
    assert cli("align", SAMPLE, "--model", "-", stdin=model).stdout == expected


def test_further_training_does_not_inherit_the_sample_size(tmp_path):
    invoke("train", SAMPLE, "--train-sample", 1, "-o", tmp_path / "a")
    (tmp_path / "new").write_text("owl ||| hibou\nfox ||| renard\n")
    invoke("train", tmp_path / "new", "--model", tmp_path / "a", "-o", tmp_path / "b")
    learned = {entry[:2] for entry in Aligner.load(tmp_path / "b").lexicon()}
    assert {("owl", "hibou"), ("fox", "renard")} <= learned


def test_an_empty_input_with_a_model_is_a_warning(model_file):
    done = cli("align", "-", "--model", model_file)
    assert not done.stdout and "warning: standard input: there are no pairs" in done.stderr


def test_aligning_does_not_wait_for_scipy(model_file, expected):
    done = cli("align", SAMPLE, "--model", model_file, env=os.environ | {"PYTHONVERBOSE": "1"})
    assert done.stdout == expected
    assert "import 'llvmlite'" in done.stderr and "import 'scipy" not in done.stderr


def test_every_dictionary_counts(tmp_path):
    (tmp_path / "a").write_text("fox\trenard\n")
    (tmp_path / "b").write_text("wolf,loup\n")
    both = "--dictionary", tmp_path / "a", "--dictionary", tmp_path / "b"
    table = invoke("lexicon", SAMPLE, *both)
    assert "fox\trenard" in table and "wolf\tloup" in table
    with pytest.raises(OutputError, match="also an input"):
        invoke("lexicon", SAMPLE, *both, "-o", tmp_path / "a")


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ("align --threshold 0.1 --threshold=0.2", "--threshold"),
        ("symmetrize -o a --output b", "--output"),
        ("train --project --no-project", "--project/--no-project"),
        ("moses align -corpus a -corpus b", "--corpus"),
        ("align --classic --classic --extra-corpus a --extra-corpus b", None),
    ],
)
def test_a_repeated_option_is_reported(arguments, name, recwarn):
    invoke(*arguments.split(), "--help")
    expected = [f"{name} is given 2 times, and only the last counts; give it once"] if name else []
    assert [str(each.message) for each in recwarn if each.category is AlignWarning] == expected


def test_help_has_sections_and_whole_summaries():
    assert "..." not in invoke("--help").partition("Commands:")[2]
    assert "..." not in invoke("moses", "--help").partition("Commands:")[2]
    for command in (["align"], ["project"], ["moses", "align"]):
        everyday, _, rest = invoke(*command, "--help").partition("\nDecoding:\n")
        assert "\n  --model" in everyday.partition("\nOptions:\n")[2].partition("\n\n")[0]
        assert "--slack" in rest and "--slack" not in everyday


def test_align_ends_with_one_line_unless_it_is_quiet(model_file, expected):
    done = cli("align", SAMPLE, "--model", model_file)
    counts = f"{len(expected.splitlines()):,} pairs, {len(expected.split()):,} links"
    assert re.fullmatch(rf"align-plugin: {counts}, \d+\.\d s", done.stderr.splitlines()[-1])
    assert cli("align", SAMPLE, "--model", model_file, "--quiet").stderr == ""


def test_compile(monkeypatch, caplog):
    monkeypatch.setattr("align_plugin.adapters.cli.commands.compile.compile_kernels", lambda: 3)
    with caplog.at_level("INFO", "align_plugin"):
        invoke("compile")
    assert caplog.messages == ["all kernels are ready; 3 had to be compiled"]


@pytest.mark.parametrize("arguments", ["algin", "align", "align a --x", "align a --threads many"])
def test_a_wrong_command_line_is_status_2(arguments):
    assert "Usage:" in cli(*arguments.split(), status=2).stderr
