"""eflomal's Python interface, called as OpusFilter and Mozilla's pipeline call it."""

import gzip
import inspect
import io
import multiprocessing
import shutil
from itertools import chain
from operator import attrgetter
from pathlib import Path

import pytest

from align_plugin import AlignWarning, InputError, OutputError, ParallelText
from align_plugin.adapters import eflomal
from align_plugin.adapters.stand_ins import directions
from align_plugin.adapters.stand_ins.eflomal_priors import model_of_priors
from align_plugin.evaluation import evaluate, read_gold
from align_plugin.files import read_links

pytestmark = pytest.mark.usefixtures("in_tmp_path")

PRIORS = """\
LEX\ta\tx\t1
LEX\tc\ty\t1
LEX\tc\tz\t1
FERF\ta\t1\t1
FERF\tc\t2\t1
FERR\ty\t1\t1
FERR\tz\t1\t1
HMMF\t0\t1
HMMF\t1\t2
HMMF\t2\t1
HMMR\t-1\t1
HMMR\t2\t1
HMMR\t3\t1
"""


def written(module, priors):
    module.write_priors(file := io.StringIO(), *priors)
    return file.getvalue()


def text(name):
    return Path(name).read_text("utf-8")


def test_links_are_those_of_the_default_model(sides, sample, aligner):
    eflomal.Aligner(model=2).align(iter(sides[0]), sides[1], "f", Path("r"), quiet=False)
    for name, batches in zip(
        "fr", zip(*aligner.align_directions(sample), strict=True), strict=True
    ):
        assert list(read_links(name)) == list(chain.from_iterable(batches))


def test_any_white_space_splits_as_in_eflomal():
    priors = ["LEX\ta\tx\t50", "LEX\tb\ty\t50"]
    eflomal.Aligner().align(["a\xa0b\r\n"], ["y\u3000x\n"], "f", priors_input=priors)
    assert text("f") == "1-0 0-1\n"


def test_priors_are_counted_written_and_read():
    counted = eflomal.calculate_priors(
        ["a b c\n"], ["x y z\n"], ["0-0 2-1 2-2\n", " \n"], ["0-2 2-1\n"]
    )
    assert written(eflomal, counted) == PRIORS
    words, jumps, _, fertilities, _ = read = eflomal.read_priors(io.StringIO(PRIORS))
    assert (words[0], jumps, fertilities[1]) == (("a", "x", 1), {0: 1, 1: 2, 2: 1}, ("c", 2, 1))
    assert written(eflomal, read) == PRIORS
    assert eflomal.read_priors(f"\ufeff{PRIORS}\n".replace("\n", "\r\n").splitlines(True)) == read


def test_priors_for_the_opposite_direction():
    inputs = ["a b c"], ["x y z"], ["0-0 2-1 2-2"], ["0-2 2-1"]
    usual = eflomal.calculate_priors(*inputs)
    assert eflomal.calculate_priors(*inputs, False) == usual
    words, *others = eflomal.calculate_priors(*inputs, reverse=True)
    assert words == {("a", "z"): 1, ("c", "y"): 1}
    assert others == [usual[2], usual[1], usual[4], usual[3]]


def test_a_joint_file_gives_both_sides_or_one():
    joint = [" a b ||| x\r\n", "c|||d ||| y |||\n"]
    assert list(eflomal.sentences_from_joint_file(joint)) == [("a b", "x"), ("c|||d", "y |||")]
    assert list(eflomal.sentences_from_joint_file(joint, 0)) == ["a b", "c|||d"]
    assert list(eflomal.sentences_from_joint_file(joint, index=1)) == ["x", "y |||"]


@pytest.mark.parametrize("line", ["a", "a ||| ", " ||| x", "", "a ||| x ||| y", "a|||x"])
def test_a_bad_joint_line_is_named(line):
    sentences = eflomal.sentences_from_joint_file(["a ||| x", line])
    assert next(sentences) == ("a", "x")
    with pytest.raises(ValueError, match="joint_file, line 2: expected one"):
        next(sentences)


def test_scores_with_priors_do_not_depend_on_the_size_of_the_chunk(sides):
    eflomal.Aligner().align(*sides, "f", "r", "whole")
    counted = eflomal.calculate_priors(*sides, text("f").splitlines(), text("r").splitlines())
    priors = written(eflomal, counted).splitlines()
    eflomal.Aligner().align(*(side[:3] for side in sides), None, None, "F", priors_input=priors)
    whole, chunk = ([float(line) for line in text(name).split()] for name in ("whole", "F"))
    assert chunk == pytest.approx(whole[:3], abs=0.6)


def test_priors_for_null_and_for_jumps_reach_the_model():
    def chances(*more):
        priors = eflomal.read_priors(["LEX\ta\tx\t5000", *more])
        return model_of_priors(priors, 1).posteriors(list("pqr"), list("uvw")).forward

    assert chances("LEX\t<NULL>\tv\t50")[:, 1].sum() < chances()[:, 1].sum() - 0.2
    assert chances().argmax(axis=0).tolist() == [0, 1, 2]
    assert chances("HMMF\t-1\t900", "HMMF\t3\t900").argmax(axis=0).tolist() == [2, 1, 0]


@pytest.mark.parametrize("priors", [[], ["HMMF\t1\t5"], ["LEX\ta\tb\t0"]])
def test_priors_without_words_are_not_ignored_in_silence(sides, priors):
    with pytest.warns(AlignWarning, match="link no two words"):
        eflomal.Aligner().align(*sides, "f", priors_input=priors)
    assert any(read_links("f"))


@pytest.mark.parametrize(
    "line",
    ["LEX a x 1", "LEX\ta\t1", "LEX\ta\tx\t-1", "LEX\ta\tx\tnan", "HMMF\tx\t1", "a\tx\t1", "1"],
)
def test_bad_priors_name_their_line(line):
    Path("priors").write_text(f"LEX\ta\tx\t1\n{line}\n")
    with Path("priors").open() as file, pytest.raises(ValueError, match="priors, line 2: expected"):
        eflomal.Aligner().align(["a"], ["x"], "f", priors_input=file)
    assert not Path("f").exists()


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        ((["a"], ["x"], ["0-1"], [""]), "fwd_alignments, line 1: link 0-1 lies outside"),
        ((["a"], ["x"], [""], ["1-0"]), "rev_alignments, line 1: link 1-0 lies outside"),
        ((["a"], ["x"], ["0:0"], [""]), "line 1: expected links"),
        ((["a"], ["x"], [""], []), "rev_alignments: this has no line 1"),
        ((["a"], ["x", "y"], ["", ""], ["", ""]), "src_sentences: this has no line 2"),
        (("corpus.en", ["x"], [""], [""]), "takes an open file"),
        (([b"a"], ["x"], [""], [""]), "text mode"),
    ],
)
def test_bad_input_is_named(arguments, problem):
    with pytest.raises(InputError, match=problem):
        eflomal.calculate_priors(*arguments)


@pytest.mark.filterwarnings("ignore::align_plugin.AlignWarning")
@pytest.mark.parametrize("size", [0, 2])
def test_a_chunk_with_nothing_to_align_keeps_its_lines(size):
    eflomal.Aligner().align(["a"] * size, [""] * size, "f", scores_filename_rev="R")
    assert (text("f"), text("R")) == ("\n" * size, "inf\n" * size)


def test_an_input_is_not_overwritten():
    Path("s").write_text("a\n")
    with Path("s").open() as source, pytest.raises(OutputError, match="also an input"):
        eflomal.Aligner().align(source, ["x"], "s")


def test_open_files_are_filled_and_compressed_by_their_name(sides):
    with Path("f").open("w+b") as plain, Path("F.gz").open("w+b") as packed:
        eflomal.Aligner().align(*sides, plain.name, scores_filename_fwd=packed.name)
        assert plain.read().count(b"\n") == len(sides[0])
        assert gzip.decompress(packed.read()).count(b"\n") == len(sides[0])


def test_a_failure_while_aligning_changes_no_file(sides, monkeypatch):
    def fail(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(directions, "scores", fail)  # by now the links are written
    Path("f").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        eflomal.Aligner().align(*sides, "f", "r", "F")
    assert [(path.name, text(path)) for path in Path().iterdir()] == [("f", "old")]


def test_a_failure_while_filling_leaves_no_half_result(sides, monkeypatch):
    def copy(source, target):
        target.write(source.read())
        if target.name == "r":
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(shutil, "copyfileobj", copy)
    for name in "fr":
        Path(name).write_text("old")
    with pytest.raises(OutputError, match=r"^r: cannot be written \(No space"):
        eflomal.Aligner().align(*sides, "f", "r", "F")
    assert {path.name: text(path) for path in Path().iterdir()} == {"f": "", "r": ""}


def test_parts_can_be_aligned_in_a_pool(sides):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.starmap(eflomal.Aligner().align, [(*sides, "pooled")])
    eflomal.Aligner().align(*sides, "f")
    assert text("pooled") == text("f")


def parameters(function):
    return [(each.name, each.default) for each in inspect.signature(function).parameters.values()]


@pytest.mark.slow
def test_arguments_and_priors_match_the_real_eflomal(need, sides):
    real = need("eflomal")
    defined = [
        name
        for name, value in vars(real).items()
        if callable(value) and value.__module__.startswith("eflomal")
    ]
    assert sorted(defined) == eflomal.__all__
    for name in [*defined, "Aligner.align", "Aligner.prepare_files"]:
        ours, theirs = (parameters(attrgetter(name)(module)) for module in (eflomal, real))
        if name == "calculate_priors":  # eflomal 2.0.0 lacks the fifth, and later ones require it
            ours, theirs = ours[:4], theirs[:4]
        assert ours == theirs
    real.Aligner(n_samplers=1, rel_iterations=0.1).align(*sides, "f", "r")
    forward, reverse = text("f").splitlines(), text("r").splitlines()
    merged = [" ".join({*a.split(), *b.split()}) for a, b in zip(forward, reverse, strict=True)]
    merged = [" ".join(sorted(line.split())) for line in merged]
    for links in ((forward, reverse), (merged, merged)):
        ours, theirs = (module.calculate_priors(*sides, *links) for module in (eflomal, real))
        assert ours == theirs
        lines = written(real, theirs)
        assert written(eflomal, ours) == lines
        assert eflomal.read_priors(io.StringIO(lines)) == real.read_priors(io.StringIO(lines))


@pytest.mark.slow
def test_the_real_eflomals_priors_serve_us_at_least_as_well(need, data):
    real = need("eflomal")
    gold = read_gold(data / "en-cs" / "gold.txt")
    pairs = list(ParallelText(data / "en-cs" / "corpus.txt.gz").texts())
    new, old = (list(zip(*part, strict=True)) for part in (pairs[: len(gold)], pairs[len(gold) :]))
    real.Aligner(n_samplers=1, rel_iterations=0.3).align(*old, "f", "r")
    counted = real.calculate_priors(*old, text("f").splitlines(), text("r").splitlines())
    priors = written(real, counted).splitlines()
    errors = []
    for module, given in ((eflomal, priors), (real, priors), (eflomal, None)):
        module.Aligner().align(*new, "f", "r", priors_input=given)
        errors.append([evaluate(gold, read_links(name)).aer for name in "fr"])
    for ours, theirs, without_priors in zip(*errors, strict=True):
        assert ours < min(theirs, without_priors - 0.01)
