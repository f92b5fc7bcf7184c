"""``align-plugin moses align``."""

import gzip
from pathlib import Path

import click
import pytest
from helpers import cli, invoke

from align_plugin import (
    Alignment,
    AlignWarning,
    InputError,
    OutputError,
    ParallelText,
    SettingsError,
)
from align_plugin.adapters.moses.lexical import write_lexical_tables
from align_plugin.adapters.moses.steps import heuristic_of
from align_plugin.files import read_links
from align_plugin.symmetrization import symmetrize

CALL = ("moses", "align", "-corpus", "c", "-f", "en", "-e", "fr")


@pytest.fixture(autouse=True)
def corpus(sample, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(pairs, stem="c"):
        for language, side in zip(("en", "fr"), zip(*pairs, strict=True), strict=True):
            text = "".join(" ".join(tokens) + "\n" for tokens in side)
            Path(f"{stem}.{language}").write_text(text, "utf-8")

    write(sample)
    return write


def expected(aligner, pairs, heuristic):
    both = aligner.align_directions(pairs)
    return [links for forward, reverse in both for links in symmetrize(forward, reverse, heuristic)]


def test_the_documented_call(aligner, sample):
    done = cli("moses", "align", "--corpus", "c", "-f", "en", "-e", "fr", "--root-dir", "my work")
    assert done.stdout == (
        "train-model.perl -root-dir 'my work' -corpus c -f en -e fr "
        "-alignment grow-diag-final -first-step 4\n"
    )
    links = list(read_links("my work/model/aligned.grow-diag-final"))
    assert links == expected(aligner, sample, "grow-diag-final")


def test_perl_spellings_and_gzip(aligner, sample):
    Path("c.fr.gz").write_bytes(gzip.compress(Path("c.fr").read_bytes()))
    Path("c.fr").unlink()
    line = "-corpus=c --f en --e fr -alignment ours -model-dir m -alignment-file x -threshold 0.3"
    printed = invoke("moses", "align", *line.split(), "-external-bin-dir", "b", "-mgiza")
    assert "-model-dir m -alignment-file x -alignment ours -first-step 4" in printed
    assert Path("m").is_dir()
    assert list(read_links("x.ours")) == list(
        aligner.with_options(threshold=0.3).align_many(sample)
    )


def test_names_are_read_as_moses_reads_them():
    names = {
        "intersection": "intersect",
        "grow-diag-final-and.v2": "grow-diag-final-and",
        "union-grow-final": "grow-final",
        "atools-grow-diag": "atools-grow-diag",
        "soft-union": None,
        "berkeley": None,
    }
    assert {name: heuristic_of(name) for name in names} == names


def test_factors_choose_what_is_aligned_and_counted(corpus, aligner, sample):
    corpus([[f"X|{token}|T" for token in side] for side in pair] for pair in sample)
    flags = "-alignment-factors 1-1 -translation-factors 0,2-0+1-1 -write-lex"
    assert "-alignment-factors 1-1" in invoke(*CALL, *flags.split())
    links = list(read_links("model/aligned.grow-diag-final"))
    assert links == expected(aligner, sample, "grow-diag-final")
    rows = Path("model/lex.0,2-0.f2e").read_text().splitlines()
    assert {row.rpartition(" ")[0] for row in rows} == {"X X|T", "NULL X|T", "X NULL"}
    assert Path("model/lex.1-1.e2f").stat().st_size > 1000
    with pytest.raises(InputError, match=r"line 1: the token .* has no factor 3"):
        invoke(*CALL, "-alignment-factors", "3-0")
    with pytest.raises(SettingsError, match="as in 1-1"):
        invoke(*CALL, "-alignment-factors", "1")


def test_awkward_pairs_shift_nothing(corpus, model_file, aligner, sample):
    source, target = sample[0]
    odd = ["NULL", "&apos;", "1\xa0000", "a\u2028b", "|||"]
    pairs = [([], target), (odd + source, odd + target), (source * 80, target * 80), sample[1]]
    corpus(pairs)
    with pytest.warns(AlignWarning, match="empty side"):
        invoke(*CALL, "--model", model_file, "-alignment", "ours", "--write-lex")
    links = list(read_links("model/aligned.ours"))
    assert not links[0]
    assert links[1:] == [aligner.align(*pair) for pair in pairs[1:]]
    assert "1\xa0000 1\xa0000 1.0000000\n" in Path("model/lex.f2e").read_text("utf-8")


def test_old_tables_are_pointed_out(model_file):
    invoke(*CALL, "--model", model_file, "--write-lex")
    with pytest.warns(AlignWarning, match="would reuse model/lex.e2f, model/lex.f2e"):
        invoke(*CALL, "--model", model_file)


def test_faults_are_found_before_training():
    with pytest.raises(InputError, match=r"c\.de: no such file"):
        invoke(*CALL, "-e", "de")
    with pytest.raises(OutputError, match="cannot make this folder"):
        invoke(*CALL, "-root-dir", "c.en")
    with pytest.raises(OutputError, match="also an input"):
        invoke(*CALL, "-alignment-file", "c", "-alignment", "en")


def test_recorded_lexical_tables_are_reproduced(fixtures):
    text = ParallelText(fixtures / "corpus.fr", fixtures / "corpus.en")
    write_lexical_tables("lex", text, read_links(fixtures / "symal.grow-diag-final-and"))
    for name in ("lex.f2e", "lex.e2f"):
        ours, theirs = (path.read_bytes().splitlines() for path in (Path(name), fixtures / name))
        assert sorted(ours) == sorted(theirs)


def test_an_option_of_later_steps_is_sent_on():
    with pytest.raises(click.UsageError, match="--lm is not an option of steps 1 to 3"):
        invoke(*CALL, "-lm", "0:3:lm")


def test_lexical_tables_have_no_byte_order_marks(tmp_path):
    write_lexical_tables(
        str(tmp_path / "lex"), [(["é"], ["e"])], [Alignment([(0, 0)])], encoding="utf-8-sig"
    )
    assert (tmp_path / "lex.f2e").read_bytes() == "e é 1.0000000\n".encode()
