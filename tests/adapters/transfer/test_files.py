"""The formats, and the ``project`` command."""

import codecs
import contextlib
import dataclasses
import gc
import gzip
import subprocess
import sys
import tracemalloc
from pathlib import Path

import click
import conllu
import pytest
from helpers import ROOT, SAMPLE, cli, invoke
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from align_plugin import Aligner, AlignError, AlignWarning, InputError
from align_plugin.adapters.transfer import Sentence, evaluate, project, read_sentences

EXAMPLE = ROOT / "examples" / "projection"
SOURCE = """\
1|Ann|Ann|PROPN|_|Number=Sing|2|nsubj|_|NE=B-PER
2|goes|go|VERB|_|_|0|root|_|NE=O
3|to|to|ADP|_|_|4|case|_|NE=O
4|Rome|Rome|PROPN|_|_|2|obl|_|NE=B-LOC

""".replace("|", "\t")
TARGET = """\
# newdoc
#odd   comment = a = b
1;Ann;ann;X;x1;B=1|A=2;9;junk;2:nsubj;Z=1|A|HeadFilled=Yes
2;va;ir;VERB;x2;B=1|A=2;1;junk;_;_
2.1;va;_;VERB;_;_;_;_;2:conj;CopyOf=2
3-4;al;_;_;_;_;_;_;_;SpaceAfter=No
3;a;a;X;_;_;junk;_;_;_
4;el;el;X;_;_;_;_;_;_
5;La  Roma;_;X;_;_;_;_;_;_

""".replace(";", "\t")
EXPECTED = """\
# newdoc
#odd   comment = a = b
1;Ann;ann;PROPN;x1;_;2;nsubj;2:nsubj;Z=1|A|HeadConf=1.00|NE=B-PER|NEConf=1.00|TagConf=1.00
2;va;ir;VERB;x2;B=1|A=2;0;root;_;HeadConf=1.00|NE=O|TagConf=1.00
2.1;va;_;VERB;_;_;_;_;2:conj;CopyOf=2
3-4;al;_;_;_;_;_;_;_;SpaceAfter=No
3;a;a;ADP;_;_;5;case;_;HeadConf=1.00|NE=O|TagConf=1.00
4;el;el;_;_;_;_;_;_;NE=O
5;La  Roma;_;PROPN;_;_;2;obl;_;HeadConf=1.00|NE=B-LOC|NEConf=1.00|TagConf=1.00

""".replace(";", "\t")
COMMAND = ["project", "s.conllu", "t.conllu", "--links", "links", "-o"]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"s.conllu": SOURCE, "t.conllu": TARGET, "links": "0-0 1-1 2-2 3-4"}.items():
        Path(name).write_text(text)


def test_conllu_goes_through_whole():
    invoke(*COMMAND, "out.conllu.gz")
    assert gzip.decompress(Path("out.conllu.gz").read_bytes()).decode() == EXPECTED


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.rstrip().encode(),
        lambda text: gzip.compress(f"\n{text}\n \n".encode()),
    ],
)
def test_ordinary_files_with_no_extension(save):
    Path("s").write_bytes(save(SOURCE))
    Path("t").write_bytes(save(TARGET))
    assert invoke("project", "s", "t", "--links", "links", "-o", "-") == EXPECTED


def test_filled_edges_are_marked():
    Path("t.txt").write_text("Ann va a el Roma\n")
    text = invoke("project", "s.conllu", "t.txt", "--links", "links", "-o", "-", "--complete")
    (sentence,) = conllu.parse(text)
    assert [word["form"] for word in sentence if "HeadFilled" in word["misc"]] == ["el"]
    assert sentence.to_tree().token["form"] == "va"


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("# id = 1\n1\t#\t_\t-\tz\n2\tb c\t_\t-\tz", "# id = 1\n1\t#\tO\t-\tz\n2\tb c\tB-X\t-\tz"),
        ("# N B-NP B-Y\nb N I-NP O", "# N B-NP O\nb N I-NP B-X"),
        ("a N B-NP _\nb N I-NP _", "a N B-NP O\nb N I-NP B-X"),
        ("-DOCSTART- O\n\na O\nb O", "-DOCSTART- O\n\na O\nb B-X"),
        ("1\ta\n2\tb", "1\ta\tO\n2\tb\tB-X"),
        ("1\tO\n2\tO", "1\tO\n2\tB-X"),
        ("a\nb", "a\tO\nb\tB-X"),
        ("# a note\n#tag\nb", "# a note\n#tag\tO\nb\tB-X"),
        ("#\n#1", "#\tO\n#1\tB-X"),
        ("#note\n#tag O\nb O", "#note\n#tag O\nb B-X"),
        ("# id 7\tdomain=en\na _ _ O\nb _ _ O", "# id 7\tdomain=en\na _ _ O\nb _ _ B-X"),
    ],
)
def test_iob2_layouts(target, expected):
    for name, text in {"s.iob2": "p O\nq B-X", "t.iob2": target, "links": "0-0 1-1"}.items():
        Path(name).write_text(text)
    assert invoke("project", "s.iob2", "t.iob2", "--links", "links", "-o", "-") == expected + "\n\n"


def test_other_tagging_schemes():
    Path("s.iob2").write_text("a I-X\nb B-X\nc E-X\nd S-X\ne I-Y-Z\nf _")
    (sentence,) = read_sentences("s.iob2")
    spans = [span[:3] for span in sentence.entities]
    assert spans == [(0, 1, "X"), (1, 3, "X"), (3, 4, "X"), (4, 5, "Y-Z")]
    assert sentence.uncertain == {5}


def test_layers_that_a_format_cannot_hold():
    with pytest.warns(AlignWarning, match="IOB2 cannot hold edges or tags"):
        invoke(*COMMAND, "out.iob2")
    assert Path("out.iob2").read_text() == "Ann\tB-PER\nva\tO\na\tO\nel\tO\nLa  Roma\tB-LOC\n\n"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("s.conllu", SOURCE.replace("goes\t", ""), "line 2: expected 10 columns, found 9"),
        ("s.conllu", SOURCE.replace("3\tto", "4\tto"), "line 3: expected the ID 3"),
        ("s.conllu", SOURCE.replace("4\tcase", "7\tcase"), "line 3: word 3 has a head outside"),
        ("s.conllu", SOURCE.replace("4\tcase", "x\tcase"), "line 3: 'x' is not a HEAD"),
        ("s.conllu", SOURCE.replace("0\troot", "1\troot"), "line 1: word 1 is its own ancestor"),
        ("s.conllu", SOURCE.replace("B-LOC", "LOC"), "line 4: NE=LOC is not"),
        ("s.conllu", SOURCE * 2, "line 6: this file has 2 sentences but t.conllu has 1"),
        ("t.conllu", TARGET * 3, "line 11: this file has 3 sentences but s.conllu has 1"),
        ("t.conllu", TARGET.replace("3-4", "3-6"), "line 6: the range goes past"),
        ("t.conllu", TARGET.replace("2.1", "4.1"), "line 5: 4.1 is out of place"),
        ("links", "0-5", "line 1: link 0-5 lies outside"),
        ("links", "0-0\n0-0", "line 2: there are 2 lines but 1 pairs"),
    ],
)
def test_faults_name_the_file_and_line(name, text, message):
    Path(name).write_text(text)
    with pytest.raises(InputError, match=f"{name}, {message}"):
        invoke(*COMMAND, "out.conllu")
    assert not Path("out.conllu").exists()


@pytest.mark.parametrize(("row", "message"), [("c PER", "not an IOB2 tag"), ("c", "2 columns")])
def test_faulty_iob2(row, message):
    Path("s.iob2").write_text(f"a O\nb O\n{row}\n")
    with pytest.raises(InputError, match=f"line 3: .*{message}"):
        read_sentences("s.iob2")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["out.txt"], "names no format"),
        (["t.conllu"], "also an input"),
        (["out.iob2", "--layers", "edges"], "cannot hold edges"),
        (["out.conllu", "--model", "m"], "which --links skips"),
        (["out.conllu", "--gold", "s.conllu"], "line 1: the gold sentence differs"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises((AlignError, click.UsageError), match=message):
        invoke(*COMMAND, *arguments)


_PIECES = [
    *"\t\t\t\n\n #_-012O",
    "B-X",
    "1-2",
    "1.1",
    "NE=",
    "²",
    "\x85",
    "\r",
    *SOURCE.split("\n"),
]


@settings(
    derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@pytest.mark.parametrize("name", ["f.conllu", "f.iob2", "f"])
@given(pieces=st.lists(st.sampled_from(_PIECES), max_size=30), at=st.integers(0, len(TARGET)))
def test_any_text_gives_sentences_or_our_error(name, pieces, at):
    for text in ("".join(pieces), EXPECTED[:at] + "".join(pieces[:2]) + EXPECTED[at + 1 :]):
        Path(name).write_text(text, encoding="utf-8")
        with contextlib.suppress(InputError):
            assert all(isinstance(each, Sentence) for each in read_sentences(name))


@pytest.mark.parametrize("how", ["--extra-corpus", "--model"])
def test_aligning_and_scoring(how, model_file):
    files = [EXAMPLE / "en.conllu", EXAMPLE / "fr.txt", "--gold", EXAMPLE / "fr.gold.conllu"]
    more = SAMPLE if how == "--extra-corpus" else model_file
    lines = invoke("project", *files, how, more, "--complete", "-o", "out.conllu").splitlines()
    scores = dict(line.rstrip("%").split(": ") for line in lines if ": " in line)
    assert all(float(scores[name]) > 80 for name in ("UAS", "LAS", "tag accuracy", "span F1"))
    assert lines[-11].startswith("threshold")
    assert 5 < float(lines[-6].split()[1]) <= float(scores["edges a sentence"])


@pytest.mark.parametrize("how", ["training", "--model", "--links"])
@pytest.mark.parametrize("count", [1, 40])
@pytest.mark.parametrize(
    ("text", "message"),
    [("Ann va a Roma.", "looks untokenised"), ("我们都非常喜欢里昂。", "without spaces")],
)
def test_a_raw_target_is_warned_of_once(model_file, how, count, text, message):
    for name, line in {"s.conllu": SOURCE, "t.txt": f"{text}\n", "links": "0-0\n"}.items():
        Path(name).write_text(line * count, "utf-8")
    more = {"training": [], "--model": [how, model_file], "--links": [how, "links"]}[how]
    with pytest.warns(AlignWarning, match=f"t.txt: the target .*{message}") as caught:
        invoke("project", "s.conllu", "t.txt", "-o", "out.conllu", *more)
    # Training on one pair also warns that there is too little to learn from.
    others = [each for each in caught if "too little to learn" not in str(each.message)]
    assert len(others) == 1


def test_a_raw_target_keeps_its_spelling_and_spaces():
    Path("t.txt").write_text(' Anne va à  l’école ("R&D").\n', "utf-8")
    arguments = ["project", "s.conllu", "t.txt", "--links", "links", "--tokenize", "en", "fr"]
    (sentence,) = conllu.parse(invoke(*arguments, "-o", "-"))
    assert sentence.metadata["text"] == 'Anne va à l’école ("R&D").'
    assert [word["form"] for word in sentence][3:7] == ["l’", "école", "(", '"']
    assert sentence[4]["misc"]["NE"] == "B-LOC"
    joined = (w["form"] + " " * ("SpaceAfter" not in (w["misc"] or ())) for w in sentence)
    assert "".join(joined) == sentence.metadata["text"] + " "


def test_a_model_of_raw_text_tokenises_the_target_and_knows_the_words(monkeypatch):
    Path("c.txt").write_text("it's red ||| c'est rouge\n")
    invoke("train", "c.txt", "--tokenize", "en", "fr", "-o", "m")
    Path("s.iob2").write_text("it O\n's O\nred B-X\n")
    Path("t.txt").write_text("c’est rouge\n", "utf-8")
    seen, real = [], Aligner.align_batches
    monkeypatch.setattr(
        Aligner, "align_batches", lambda self, pairs: seen.extend(pairs) or real(self, seen)
    )
    text = invoke("project", "s.iob2", "t.txt", "--model", "m", "-o", "-")
    assert text.split()[::2] == ["c’", "est", "rouge"]
    assert seen == [(["it", "&apos;s", "red"], ["c&apos;", "est", "rouge"])]


@pytest.mark.parametrize("name", ["s.iob", "s"])
def test_spacys_iob_lines(name):
    Path(name).write_text("We|PRP|O love|VBP|O Lyon|NNP|B-LOC\n\n||SYM|O New|I-LOC York|I-LOC\n")
    first, second = read_sentences(name)
    assert first == Sentence(["We", "love", "Lyon"], entities=[(2, 3, "LOC")])
    assert second == Sentence(["|", "New", "York"], entities=[(1, 3, "LOC")])
    Path(name).write_text("We|PRP|O love|VBP|O\nLyon|NNP\n")
    with pytest.raises(InputError, match=r"line 2: 'Lyon\|NNP' is not word\|TAG\|IOB"):
        read_sentences(name)


@pytest.mark.slow
def test_memory_does_not_grow_with_the_files(monkeypatch):
    for name in ("disk_list._IN_MEMORY", "disk_list._AT_ONCE", "transfer.projector._AT_ONCE"):
        monkeypatch.setattr(f"align_plugin.adapters.{name}", 25)
    monkeypatch.setattr("align_plugin.io.streams._CHUNK", 4096)  # or each file is one block
    monkeypatch.setattr("align_plugin.adapters.transfer.sample._MOST_WORDS", 400)
    monkeypatch.setattr("align_plugin.adapters.transfer.sample._FEWEST_WORDS", 100)
    peaks = []
    for count in (25, 400, 1200):
        for name, text in {"s.conllu": SOURCE, "t.conllu": TARGET, "links": "0-0 1-1\n"}.items():
            Path(name).write_text(text * count)
        gc.collect()  # empties the free lists, so that each run starts alike
        tracemalloc.start()
        invoke(*COMMAND, "out.conllu", "--complete")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert len(read_sentences("out.conllu")) == count
    assert peaks[2] - peaks[1] < 800 * len(SOURCE + TARGET)  # less than the added text itself


def test_a_piped_target_and_the_summary():
    arguments = ["project", "s.conllu", "-", "--links", "links", "-o", "out.conllu"]
    Path("links").write_text("0-0 1-1")
    done = cli(*arguments, stdin=b"Ann va a Roma\n")
    assert "kept 1 of 1 sentences: 4 words, 2 edges, 2 tags, 1 spans (1 dropped)" in done.stderr
    assert "kept 0 of 1" in cli(*arguments, "--min-coverage", 0.6, stdin=b"a b c d").stderr
    assert not Path("out.conllu").read_text()


def test_spacy_is_not_imported():
    code = (
        "import sys; from align_plugin.adapters.cli.program import program;"
        f"program.main({[*COMMAND, 'out.conllu']}, standalone_mode=False);"
        "assert not {'spacy', 'numba'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
    assert Path("out.conllu").read_text() == EXPECTED


def _scores(data, name, **options):
    sources = read_sentences(data / "pud" / f"en.{name.partition('.')[2]}.gz")
    gold = read_sentences(data / "pud" / f"{name}.gz")
    return evaluate(project(sources, [each.words for each in gold], **options), gold)


@pytest.mark.parametrize(
    ("language", "bars"), [("es", (16.5, 0.74, 0.66, 0.82)), ("fr", (16, 0.68, 0.60, 0.79))]
)
@pytest.mark.slow
def test_accuracy_of_syntax(data, language, bars):
    partial, whole = (_scores(data, f"{language}.conllu", complete=each) for each in (False, True))
    found = partial.edges_per_sentence, partial.edge_precision, whole.uas, whole.tag_accuracy
    assert all(value >= bar for value, bar in zip(found, bars, strict=True)), found


@pytest.mark.parametrize(("language", "bar"), [("pt", 0.83), ("de", 0.75)])
def test_accuracy_of_entities(data, language, bar):
    assert _scores(data, f"{language}.iob2").span_f1 >= bar


def test_accuracy_in_another_direction_and_a_caseless_script(data):
    def syllables(word):
        return "".join(chr(0x1200 + ord(c) % 64) if c.isalpha() else c for c in word.lower())

    gold = [
        dataclasses.replace(each, words=list(map(syllables, each.words)))
        for each in read_sentences(data / "pud" / "pt.iob2.gz")
    ]
    results = project(read_sentences(data / "pud" / "de.iob2.gz"), [each.words for each in gold])
    assert evaluate(results, gold).span_f1 >= 0.65


@pytest.mark.parametrize(
    ("line", "message"), [('{"text": "Ann va a Roma"}', "JSON"), ("s1\tAnn va a Roma", "an id")]
)
def test_a_target_that_is_more_than_sentences_is_warned_of(line, message):
    for name, text in {"s.conllu": SOURCE, "t.txt": f"{line}\n", "links": "0-0\n"}.items():
        Path(name).write_text(text, "utf-8")
    with pytest.warns(AlignWarning, match=f"t.txt: each line .*{message}"):
        invoke("project", "s.conllu", "t.txt", "-o", "out.conllu", "--links", "links")
