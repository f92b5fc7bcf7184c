import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import click
import pytest
from helpers import SAMPLE, invoke

from align_plugin import AlignWarning, InputError, OutputError

pytestmark = pytest.mark.usefixtures("in_tmp_path")


def write(**files):
    for name, content in files.items():
        Path(name).write_text(content, "utf-8")


def rows(table):
    found = defaultdict(dict)
    for line in table.splitlines():
        target, source, probability = line.split(" ")
        found[source][target] = float(probability)
    return found


@pytest.fixture
def pieces(sample):
    """Files in which a word of more than four letters has two pieces."""
    for name, side in zip(("sp.en", "sp.fr"), zip(*sample, strict=True), strict=True):
        lines = (" ".join(f"▁{word[:4]} {word[4:]}".strip() for word in words) for words in side)
        write(**{name: "".join(f"{line}\n" for line in lines)})
    return "sp.en", "sp.fr"


def test_existing_links_are_counted():
    write(c="a b ||| x y\na ||| y\na c ||| y z\n", links="0-0 1-1\n0-0\n0-0\n\n")
    table = "y a 0.6666667\nx a 0.3333333\ny b 1\n</s> c 0\n"
    assert invoke("shortlist", "c", "--links", "links") == table
    best = invoke("shortlist", "c", "--links", "links", "--best", 1)
    assert best == table.replace("x a 0.3333333\n", "")


def test_links_of_words_are_spread_over_their_pieces():
    write(c="cats eat ||| chats\n", links="0-0\n", s="▁cat s ▁eat\n", t="▁ch ats\n")
    table = rows(invoke("shortlist", "c", "--links", "links", "--pieces", "s", "t"))
    halves = {"▁ch": 0.5, "ats": 0.5}
    assert table == {"▁cat": halves, "s": halves, "▁eat": {"</s>": 0}}


def test_every_route_gives_the_table_of_aligns_links(pieces, model_file):
    for corpus in ([SAMPLE, "--pieces", *pieces], pieces):
        invoke("align", *corpus, "-o", "links")
        table = invoke("shortlist", *corpus)
        assert table == invoke("shortlist", *pieces, "--links", "links")
        assert rows(table)["▁cat"]["▁chat"] > 0.5
    assert invoke("shortlist", SAMPLE, "--model", model_file) == invoke("shortlist", SAMPLE)


def test_raw_text_is_tokenised_and_its_pieces_keep_their_spelling():
    write(c="cat's. ||| l'eau.\n", links="1-0 2-2\n", s="▁cat ' s .\n", t="▁l ' eau .\n")
    arguments = "--tokenize", "en", "fr", "--pieces", "s", "t"
    table = rows(invoke("shortlist", "c", "--links", "links", *arguments))
    assert (table["'"], table["."]) == ({"▁l": 0.5, "'": 0.5}, {".": 1})
    assert rows(invoke("shortlist", "c", *arguments)).keys() == table.keys()


def test_a_piece_that_would_derail_marian_is_left_out():
    write(c="a b\fc ||| x\fy z\n", links="0-0 0-1 1-1\n")
    with pytest.warns(AlignWarning, match="leaves out 2"):
        assert invoke("shortlist", "c", "--links", "links") == "z a 0.5\n"


@pytest.mark.parametrize(
    ("links", "problem"),
    [
        ("0-0\n", "links, line 2: this file has ended"),
        ("0-0\n0-0\n0-0\n", "links, line 3: the corpus has ended"),
        ("0-0\n0-1\n", "links, line 2: link 0-1 lies outside"),
        ("\n\n", "no links to count"),
    ],
)
def test_links_that_do_not_fit_leave_no_table(links, problem):
    write(c="a ||| x\nb ||| y\n", links=links)
    with pytest.raises(InputError, match=problem):
        invoke("shortlist", "c", "--links", "links", "-o", "table")
    assert not Path("table").exists()


def test_other_mistakes_are_named():
    write(c="a ||| x\n", links="0-0\n", s="▁a\n▁b\n", t="▁x\n")
    with pytest.raises(click.UsageError, match="leave out --threshold"):
        invoke("shortlist", "c", "--links", "links", "--threshold", 0)
    with pytest.raises(OutputError, match="also an input"):
        invoke("shortlist", "c", "--links", "links", "-o", "links")
    with pytest.raises(InputError, match="s, line 2"):
        invoke("shortlist", "c", "--links", "links", "--pieces", "s", "t")


def marian(code):
    """Marian ends its process on any fault."""
    done = subprocess.run([sys.executable, "-c", f"import pymarian; {code}"], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()[-2000:]
    return done.stdout.decode()


@pytest.mark.slow
def test_the_real_marian_takes_blank_links_and_the_shortlist(need, pieces):
    need("pymarian")
    links = invoke("align", SAMPLE, "--pieces", *pieces).splitlines()
    write(links="".join(f"{line * (n >= 64)}\n" for n, line in enumerate(links)))
    shared = "-m model.npz -v en.yml fr.yml --cpu-threads 1 -w 128 --quiet"
    training = (
        "--type transformer --dim-emb 16 --transformer-dim-ffn 16 --transformer-heads 1 "
        "--enc-depth 1 --dec-depth 1 --mini-batch 16 --maxi-batch 1 --shuffle none --after 1e "
        "-t sp.en sp.fr --guided-alignment links --seed 1 --disp-freq 1 --log log"
    )
    marian(f"pymarian.Trainer('{shared} {training}').train()")
    assert f"Seen {len(links)} samples" in Path("log").read_text("utf-8")  # none was skipped

    invoke("shortlist", *pieces, "--links", "links", "-o", "lex.gz")
    output = marian(
        f"t = pymarian.Translator('{shared} -b 1 --shortlist lex.gz 2 100 0 loaded');"
        "print(len(t.translate(open('sp.en', encoding='utf-8').read().splitlines())))"
    )
    assert int(output) == len(links)
    table = rows(invoke("shortlist", *pieces, "--links", "links"))
    wanted = {f"{s}\t{t}" for s, row in table.items() for t, chance in row.items() if chance}
    assert set(Path("loaded.dic").read_text("utf-8").splitlines()) == wanted
