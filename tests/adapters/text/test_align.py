"""The options of ``align-plugin align`` for raw text, pieces and heuristics."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import click
import pytest
from helpers import COMMAND, SAMPLE, cli, invoke

from align_plugin import Aligner, AlignWarning, InputError, OutputError, ParallelText
from align_plugin.adapters.text import PairTokenizer
from align_plugin.symmetrization import symmetrize

TOKENIZE = "--tokenize", "en", "fr"


def write(name, text):
    Path(name).write_text(text, "utf-8")
    return name


@pytest.fixture(autouse=True)
def raw(tmp_path, monkeypatch):
    """Work in a folder whose file ``raw`` is the sample as it would be typed."""
    monkeypatch.chdir(tmp_path)
    write("raw", SAMPLE.read_text("utf-8").replace(" .", ".").replace("' ", "'"))
    write("one", "The black cat, sleeps. ||| Le chat noir, dort.\n")


def test_links_are_those_of_the_saved_tokens():
    links = invoke("align", "raw", *TOKENIZE, "--save-tokens", "en", "fr.gz", "--save-model", "m")
    assert "eight o &apos;clock .\n" in Path("en").read_text("utf-8")
    assert links == invoke("align", "en", "fr.gz")
    assert links == invoke("align", "raw", *TOKENIZE, "--model", "m")


def test_extra_corpora_are_tokenised_too():
    invoke("align", "raw", *TOKENIZE, "--save-tokens", "en", "fr")
    sides = (Path(name).read_text("utf-8").splitlines() for name in ("en", "fr"))
    write("tokens", "".join(map("{} ||| {}\n".format, *sides)))
    for corpus, more in [("raw", TOKENIZE), ("tokens", ())]:
        invoke("align", corpus, *more, "--extra-corpus", corpus, "--save-model", f"{corpus}.m")
    plain = Aligner.load("raw.m").with_options(tokenization=None)
    assert plain.to_bytes() == Path("tokens.m").read_bytes()


def test_known_links_count_tokens(model_file):
    hint = "--known-links", write("known", "5-0\n")
    assert "5-0" in invoke("align", "one", *TOKENIZE, "--model", model_file, *hint).split()


def test_words(model_file):
    links = invoke("align", "one", *TOKENIZE, "--model", model_file, "--links-over", "words")
    assert links == "0-0 1-2 2-1 2-2 3-3\n"  # the commas link "cat," to "noir,"


def test_characters_index_the_fields_as_they_are(model_file):
    pair = {"source": "  The 😀 cat\u2028sleeps.", "target": "L'e\u0301te\u0301, le\nchat dort."}
    corpus = write("pairs.jsonl", json.dumps(pair) + "\n")
    output = invoke("align", corpus, *TOKENIZE, "--model", model_file, "--links-over", "characters")
    (record,) = map(json.loads, output.splitlines())
    linked = {
        tuple(pair[side][slice(*link[side])] for side in pair): link["confidence"]
        for link in record.pop("links")
    }
    assert record == pair
    assert min(linked["cat", "chat"], linked["sleeps", "dort"], linked[".", "."]) > 0.5


@pytest.mark.parametrize("trains", [True, False])
def test_a_pipe_gives_what_a_file_gives(model_file, trains):
    more = *TOKENIZE, "--links-over", "characters", *(() if trains else ("--model", model_file))
    piped = cli("align", "-", *more, stdin=Path("raw").read_bytes()).stdout
    assert piped == invoke("align", "raw", *more)


@pytest.mark.parametrize(("unit", "count"), [("tokens", 6), ("words", 3), ("characters", 6)])
def test_the_last_line_counts_the_links_written(model_file, caplog, unit, count):
    text = write("c", 'a-b, "confidence": c ||| a-b, "confidence": c\n')
    known = "--known-links", write("known", "0-0 1-1 2-2 3-3 4-4 6-6\n")
    forbidden = "--forbidden-links", write("f", " ".join(f"5-{n} {n}-5" for n in range(7)))
    with caplog.at_level("INFO", "align_plugin"):
        invoke(
            "align",
            text,
            *TOKENIZE,
            "--model",
            model_file,
            "--links-over",
            unit,
            *known,
            *forbidden,
        )
    assert caplog.messages[-1].startswith(f"1 pair, {count} links, ")


def test_warnings_name_the_file_once(model_file):
    files = write("a", "a ||| b\n\n"), write("b", "c\nd\n")
    notes = cli("align", *files, "--model", model_file, "--links-over", "words").stderr
    assert notes.count("seems to hold both sides") == notes.count("a and b, line 2") == 1


def test_pieces_with_and_without_tokenising(model_file):
    pieces = write("a", "▁the ▁c at .\n"), write("b", "le ch@@ at .\n")
    for text, more in [("the cat. ||| le chat.", TOKENIZE), ("the cat . ||| le chat .", ())]:
        links = invoke("align", write("c", text), "--model", model_file, "--pieces", *pieces, *more)
        assert links == "0-0 1-1 1-2 2-1 2-2 3-3\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "a: there is no line 1"),
        ("le chat\nle\n", "a, line 2: the corpus has only 1 pairs"),
        ("un chien\n", "a and b, line 1: the source pieces"),
    ],
)
def test_pieces_that_do_not_fit_leave_no_output(model_file, text, message):
    pieces = "--pieces", write("a", text), write("b", "le chat\n")
    outputs = "-o", "out", "--save-tokens", "en", "fr"
    with pytest.raises(InputError, match=message):
        invoke("align", write("c", "le chat ||| le chat"), "--model", model_file, *pieces, *outputs)
    assert not any(Path(name).exists() for name in ("out", "en", "fr"))


@pytest.mark.parametrize("more", [(), TOKENIZE])
def test_no_blank_lines(model_file, more):
    arguments = "align", write("c", " ||| x\n ||| \nthe cat ||| le chat\na ||| \n"), *more
    arguments += "--model", model_file, "--forbidden-links", write("f", "\n\n0-0 0-1 1-0 1-1\n")
    with pytest.warns(AlignWarning, match="empty side") as caught:
        assert invoke(*arguments) == "\n\n\n\n"
        assert invoke(*arguments, "--no-blank-lines") == "\n\n0-0\n\n"
    assert "leaves 3 of 4 lines blank, first line 1" in str(caught[-1].message)


def test_heuristics(aligner, sample, model_file):
    found = {}
    for name in ("intersect", "union", "grow-diag-final-and"):
        found[name] = invoke("align", SAMPLE, "--model", model_file, "--heuristic", name)
        merged = (symmetrize(*both, name) for both in aligner.align_directions(sample))
        assert found[name] == b"".join(batch.pharaoh() for batch in merged).decode()
    assert len(found["intersect"]) < len(found["union"])


@pytest.mark.parametrize(
    ("more", "error", "message"),
    [
        (["--pieces", "a", "b", "--links-over", "words"], click.UsageError, "leave out"),
        ([*TOKENIZE, "--factors", "word|tag"], click.UsageError, "no factors"),
        (["--pieces", "-", "-"], InputError, "standard input"),
        (["--pieces", "absent", "one"], InputError, "absent: no such file"),
        (["--save-tokens", "raw", "b"], OutputError, "also an input"),
        (["--pieces", "one", "one", "-o", "one"], OutputError, "also an input"),
        ([*TOKENIZE, "--temp-dir", "absent"], OutputError, "--temp-dir"),
    ],
)
def test_refusals(more, error, message):
    with pytest.raises(error, match=message):
        invoke("align", "raw", *more)


@pytest.mark.parametrize("more", [("--heuristic", "union"), TOKENIZE, ("--links-over", "words")])
def test_each_line_of_a_pipe_is_answered_as_it_arrives(model_file, more):
    command = [*COMMAND, "align", "-", "--model", model_file, *more]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with ThreadPoolExecutor(1) as pool, subprocess.Popen(command, bufsize=0, **pipes) as process:
        try:
            for line, links in [(b"the cat ||| le chat\n", b"0-0 1-1\n"), (b"a ||| \n", b"\n")]:
                process.stdin.write(line)
                assert pool.submit(process.stdout.readline).result(300) == links
            process.stdin.close()
            assert process.stderr.read().endswith(b" 2\n")  # the warning names the right pair
        finally:
            process.kill()


def test_plain_align_imports_nothing_for_raw_text():
    code = (
        "import sys, align_plugin.adapters.cli.commands.align\n"
        "print({'sacremoses', 'numba', 'align_plugin.adapters.text'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_new_model_does_not_inherit_a_learned_tokenisation(sample):
    first = Aligner().fit(ParallelText(SAMPLE, tokenizer=PairTokenizer("en", "fr")))
    assert first.settings.tokenization
    for copy in (first.with_options(threshold=0.4), Aligner.from_bytes(first.to_bytes())):
        assert copy.fit(sample).settings.tokenization is None
