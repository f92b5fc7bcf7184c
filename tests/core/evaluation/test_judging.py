"""Judging pairs against their corpus, and the command that filters by it."""

import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, SAMPLE, cli, invoke
from hypothesis import given
from hypothesis import strategies as st

from align_plugin import Aligner, ParallelText, SettingsError
from align_plugin.adapters.opusfilter import WordAlignFilter
from align_plugin.adapters.transfer import read_sentences
from align_plugin.corpus.shard import Side
from align_plugin.evaluation import judge_pairs
from align_plugin.evaluation.coverage import longest_unlinked

pytestmark = pytest.mark.filterwarnings("ignore::align_plugin.AlignWarning")

GOOD = [tuple(line.split(" ||| ")) for line in SAMPLE.read_text("utf-8").splitlines()]
LONG = sorted(GOOD, key=lambda pair: -len(pair[0]))
BAD = {
    "unrelated": (LONG[0][0], LONG[5][1]),
    "partial": (LONG[1][0], f"{LONG[1][1]} {LONG[9][1]}"),
    "copy": (LONG[2][0], LONG[2][0]),
    "empty": ("a cat", ""),
}
MIXED = [*GOOD[:100], *BAD.values(), *GOOD[100:]]


def tokens(pairs):
    return [(source.split(), target.split()) for source, target in pairs]


def test_each_fault_has_its_reason(aligner):
    verdicts = list(judge_pairs(aligner, tokens(MIXED)))
    assert [each.reason for each in verdicts[100:104]] == list(BAD)
    assert sum(each.keep for each in verdicts) >= 0.96 * len(GOOD)
    assert all(each.keep == (each.doubt <= 1) == (each.reason is None) for each in verdicts)


def test_a_model_judges_a_handful_of_pairs(aligner):
    pairs = tokens([*GOOD[:3], BAD["unrelated"], ("a " * 5000, "b")])
    reasons = [each.reason for each in judge_pairs(aligner, pairs)]
    assert reasons == [None, None, None, "unrelated", "too-long"]
    assert not list(judge_pairs(aligner, []))


@pytest.mark.parametrize(
    "same",
    [
        "Marie Curie , Alan Turing , Ada Lovelace",
        "1 , 204.50 ( 2019 )",
        "for i in range ( 10 ) : print ( the_cat [ i ] )",
        "if ( the == null ) { return a ; }",
        "pip install numpy",
        "https://example.org/the-cat",
        "OK",
    ],
)
def test_what_is_rightly_the_same_stays(aligner, same):
    assert list(judge_pairs(aligner, tokens([*GOOD, (same, same)])))[-1].keep


def test_strictness_orders_what_is_removed(aligner):
    kept = [
        np.array([each.keep for each in judge_pairs(aligner, tokens(MIXED), strictness=value)])
        for value in (0.5, 1, 3)
    ]
    assert (kept[0] >= kept[1]).all() and (kept[1] >= kept[2]).all()
    assert kept[0].sum() > kept[2].sum()
    with pytest.raises(SettingsError, match="strictness"):
        judge_pairs(aligner, [], strictness=float("nan"))


@given(st.lists(st.lists(st.booleans(), max_size=12), min_size=1, max_size=5))
def test_the_longest_unlinked_stretch(sentences):
    linked = np.array([flag for each in sentences for flag in each], bool)
    side = Side(np.zeros(len(linked), np.int32), np.cumsum([0, *map(len, sentences)]))
    expected = [
        max(sum(-2 if flag else 1 for flag in each[a:b]) for a in range(13) for b in range(13))
        for each in sentences
    ]
    assert longest_unlinked(side, linked).tolist() == expected


@pytest.fixture(scope="module")
def kept(aligner):
    return [each.keep for each in judge_pairs(aligner, tokens(MIXED))]


def chosen(lines, kept):
    return "".join(line for line, keep in zip(lines, kept, strict=True) if keep)


def test_a_piped_table_keeps_its_columns_and_the_rest_is_explained(model_file, kept, tmp_path):
    lines = [f"{n}\t{source}\t{target}\n" for n, (source, target) in enumerate(MIXED)]
    header, removed = "id\tsource\ttarget\n", tmp_path / "removed.txt"
    options = "--format", "tsv", "--model", model_file, "--removed", removed
    done = cli("filter", "-", *options, stdin="".join([header, *lines]).encode())
    assert done.stdout == header + chosen(lines, kept)
    assert f"kept {sum(kept)} of {len(MIXED)} pairs" in done.stderr and "1 copy" in done.stderr
    assert "{}\t{}\tcopy\t103\n".format(*BAD["copy"]) in removed.read_text("utf-8")


def test_lines_are_kept_as_they_were(model_file, kept, write):
    lines = [f"{source}\t {target}\n" for source, target in MIXED]
    assert invoke("filter", write("".join(lines)), "--model", model_file) == chosen(lines, kept)


@pytest.mark.parametrize("with_ids", [False, True])
def test_two_files_come_out_as_two(model_file, kept, write, tmp_path, with_ids):
    sides = [
        [f"s{n}\t{text}\n" if with_ids else f"{text}\n" for n, text in enumerate(side)]
        for side in zip(*MIXED, strict=True)
    ]
    paths = write("".join(sides[0]), "a.en"), write("".join(sides[1]), "a.fr")
    invoke("filter", *paths, "--model", model_file, "-o", tmp_path / "b")
    invoke(
        "filter", *paths, "--model", model_file, "-o", tmp_path / "c.en", "-o", tmp_path / "c.fr"
    )
    for lines, ending in zip(sides, ("en", "fr"), strict=True):
        for name in "bc":
            assert (tmp_path / f"{name}.{ending}").read_text("utf-8") == chosen(lines, kept)


def test_treebanks_keep_their_annotation(model_file, tmp_path):
    folder = ROOT / "examples" / "projection"
    lines = (folder / "fr.txt").read_text("utf-8").splitlines()
    (tmp_path / "fr.txt").write_text("\n".join([lines[0], "", *lines[2:], ""]), "utf-8")
    outputs = "-o", tmp_path / "en.conllu", "-o", tmp_path / "fr"
    options = "--model", model_file, "--strictness", 0.1
    invoke("filter", folder / "en.conllu", tmp_path / "fr.txt", *outputs, *options)
    blocks = (folder / "en.conllu").read_text("utf-8").split("\n\n")
    assert (tmp_path / "en.conllu").read_text("utf-8") == "\n\n".join([blocks[0], *blocks[2:]])
    assert len(read_sentences(tmp_path / "fr")) == len(lines) - 1


def test_opusfilter_decides_alike(model_file, kept):
    chooser = WordAlignFilter(model_file=str(model_file), strictness=1)
    assert list(chooser.decisions(MIXED)) == kept


@pytest.mark.parametrize("name", ["xlwa-et", "zh-en"])
def test_noise_is_found_without_a_cutoff(data, tmp_path, name):
    clean, noisy, names = (tmp_path / each for each in ("clean", "noisy", "kinds"))
    pairs = ParallelText(data / name / "corpus.txt.gz").texts()
    clean.write_text("".join(f"{source} ||| {target}\n" for source, target in pairs), "utf-8")
    subprocess.run(
        [sys.executable, data.parent / "tools/add_noise.py", clean, noisy, names], check=True
    )
    text = ParallelText(noisy)
    keep = np.array([each.keep for each in judge_pairs(Aligner().fit(text), text)])
    kinds = np.array(names.read_text().split())
    assert keep[kinds == "clean"].mean() >= 0.95
    assert keep[kinds != "clean"].mean() <= 0.15
    assert all(keep[kinds == kind].mean() <= 0.3 for kind in set(kinds) - {"clean"})
