"""Replays the calls that train-model.perl makes in steps 1 and 2."""

import logging
import random
import shutil
from collections import Counter
from itertools import chain
from pathlib import Path

import pytest
from helpers import invoke

from align_plugin import Alignment, AlignWarning, InputError, OutputError, SettingsError
from align_plugin.adapters.moses.snt import Bitext
from align_plugin.evaluation import Gold, evaluate
from align_plugin.files import read_directions, read_link_batches, read_links

GIZA = (
    "-CoocurrenceFile {f}-{e}.cooc -c corpus/{f}-{e}-int-train.snt -m1 5 -m2 0 -m3 3 -m4 3 "
    "-model1dumpfrequency 1 -model4smoothfactor 0.4 -nodumps 1 -nsmooth 4 -o {f}-{e} "
    "-onlyaldumps 1 -p0 0.999 -s corpus/{e}.vcb -t corpus/{f}.vcb"
)
REVERSE, FORWARD = GIZA.format(f="fr", e="en"), GIZA.format(f="en", e="fr")


@pytest.fixture
def prepare(tmp_path):
    """Step 1, which writes nothing for a word that holds a tab or a carriage return."""

    def write(pairs, encoding="utf-8"):
        folder, lines = tmp_path / "corpus", {}
        folder.mkdir(exist_ok=True)
        for language, side in zip(("fr", "en"), zip(*pairs, strict=True), strict=True):
            text = " ".join(chain.from_iterable(side)).replace("\t", " ").replace("\r", " ")
            counts = Counter(filter(None, text.split(" "))).most_common()
            ids = {word: str(n) for n, (word, _) in enumerate(counts, 2)}
            rows = "".join(f"{ids[word]}\t{word}\t{count}\n" for word, count in counts)
            (folder / f"{language}.vcb").write_text(f"1\tUNK\t0\n{rows}", encoding, "replace")
            lines[language] = [" ".join(ids.get(word, "") for word in each) for each in side]
        for f, e in (("fr", "en"), ("en", "fr")):
            text = "".join(f"1\n{s}\n{t}\n" for s, t in zip(lines[e], lines[f], strict=True))
            (folder / f"{f}-{e}-int-train.snt").write_text(text)

    return write


def directions(folder, ending="A3.final"):
    batches = list(read_directions(folder / f"en-fr.{ending}", folder / f"fr-en.{ending}"))
    return [list(chain.from_iterable(side)) for side in zip(*batches, strict=True)]


def agreement(ours, theirs):
    return 1 - evaluate([Gold(links) for links in theirs], ours).aer


def test_giza_and_parallel_mgiza_train_once_and_agree(shell, prepare, tmp_path, sample, aligner):
    prepare(sample)
    done = shell(
        '"$BIN/mkcls" -c50 -n2 -pcorpus.fr -Vcorpus/fr.vcb.classes opt && '
        '"$BIN/snt2cooc.out" corpus/en.vcb corpus/fr.vcb corpus/fr-en-int-train.snt > cooc && '
        f'"$BIN/GIZA++" {REVERSE} && "$BIN/GIZA++" {FORWARD}'
    )
    assert done.stderr.count("training both") == done.stderr.count("reusing the model") == 1
    serial = directions(tmp_path)
    for ours, joint in zip(
        serial, zip(*aligner.align_directions(sample), strict=True), strict=True
    ):
        assert agreement(ours, chain.from_iterable(joint)) > 0.99

    done = shell(
        "rm corpus/*.model *.A3.final; echo stale > fr-en.A3.final.part001; "
        f'"$BIN/mgiza" {FORWARD} -ncpus 4 & "$BIN/mgiza" {REVERSE} -ncpus 4; wait; '
        '"$BIN/merge_alignment.py" fr-en.A3.final.part*>fr-en.A3.final && '
        '"$BIN/merge_alignment.py" en-fr.A3.final.part*>en-fr.A3.final'
    )
    assert done.stderr.count("training both") == done.stderr.count("reusing the model") == 1
    assert directions(tmp_path) == serial


@pytest.mark.parametrize(("name", "ending"), [("GIZA++", ""), ("mgiza", ".part000")])
def test_a_result_that_is_held_open_is_filled(stand_in, prepare, sample, name, ending):
    prepare(sample[:20])
    with Path(f"en-fr.A3.final{ending}").open("w+", encoding="utf-8") as held:
        stand_in(f"{name} {FORWARD}")
        assert len(held.readlines()) == 60
    assert len(list(read_link_batches(held.name))[-1]) == 20
    Path("corpus/en-fr-int-train.snt").write_text("damaged\n")
    with pytest.raises(InputError):
        stand_in(f"{name} {FORWARD}")
    assert not [path for path in Path().iterdir() if "A3" in path.name]


def test_calls_that_cannot_share_get_the_same_model(stand_in, prepare, sample, tmp_path):
    prepare(sample[:60])
    shutil.copytree("corpus", "elsewhere")
    stand_in(f"GIZA++ {FORWARD}")
    stand_in(f"GIZA++ {REVERSE.replace('corpus/', 'elsewhere/')}")
    (first,), (second,) = (list(Path(name).glob("*.model")) for name in ("corpus", "elsewhere"))
    assert (first.name, first.read_bytes()) == (second.name, second.read_bytes())


def test_a_damaged_or_outdated_model_is_not_used(stand_in, prepare, sample, caplog):
    caplog.set_level(logging.INFO, "align_plugin")
    prepare(sample[:20])
    stand_in(f"GIZA++ {FORWARD}")
    (model,) = Path("corpus").glob("*.model")
    model.write_bytes(model.read_bytes()[:500])
    stand_in(f"GIZA++ {FORWARD}")
    prepare(sample[:21])
    stand_in(f"GIZA++ {FORWARD}")
    assert caplog.text.count("training both") == 3


def test_the_recorded_corpus(stand_in, fixtures, tmp_path):
    Path("corpus").mkdir()
    for path in [*fixtures.glob("*.vcb"), *fixtures.glob("*.snt")]:
        shutil.copyfile(path, Path("corpus", path.name))
    for name, flags in (("fr-en", REVERSE), ("en-fr", FORWARD)):
        stand_in(f"GIZA++ {flags}")
        ours, theirs = (
            (folder / f"{name}.A3.final").read_bytes().split(b"\n")
            for folder in (tmp_path, fixtures)
        )
        assert ours[1::3] == theirs[1::3]
    forward, _ = directions(tmp_path)
    assert agreement(forward, read_links(fixtures / "symal.intersect")) > 0.4


@pytest.mark.parametrize(
    ("flags", "plain", "multi"),
    [
        ("-model1dumpfrequency 5 -m3 0 -m4 0 -m5 0", "A1.5", "A1.5.part000"),
        ("-model2dumpfrequency 5 -m2 5 -m3 0 -m4 0", "A2.5", "A2.5"),
        ("-hmmdumpfrequency 5 -hmmiterations 5 -m3 0 -m4 0", "Ahmm.5", "Ahmm.5.part000"),
        ("-m5 3 -hmmdumpfrequency 0 -bare -maxfertility 9", "A3.final", "A3.final.part000"),
    ],
)
def test_every_final_model_gets_its_file(stand_in, prepare, sample, flags, plain, multi):
    prepare(sample[:10])
    for name, ending in (("GIZA++", plain), ("mgiza", multi)):
        stand_in(f"{name} {REVERSE} {flags}")
        assert [path.name for path in Path().glob("fr-en*")] == [f"fr-en.{ending}"]
        assert sum(map(len, read_link_batches(f"fr-en.{ending}"))) == 10


def test_awkward_pairs_shift_nothing(stand_in, prepare, sample, tmp_path):
    source, target = sample[0]
    odd = ["NULL", "&apos;", "1\xa0000", "({", "})"]
    unfit = [
        ([], target),
        (["a"] * 400, target),
        (source, ["é" * 5000]),
        (["a\tb", *source], target),
    ]
    prepare([*unfit[:3], (odd + source, odd + target), (["a"] * 399, target), *sample, unfit[3]])
    with pytest.warns(AlignWarning) as caught:
        stand_in(f"GIZA++ {FORWARD}")
        stand_in(f"GIZA++ {REVERSE}")
    messages = "\n".join(str(each.message) for each in caught)
    for cause in ("empty side", "400 or more tokens", "9999 or more bytes", "a tab"):
        assert messages.count(cause) == 2
    for name, links in zip(("en-fr", "fr-en"), directions(tmp_path), strict=True):
        assert len(links) == len(sample) + 6
        assert [*links[:3], links[-1]] == [Alignment()] * 4
        assert {(1, 1), (2, 2)} <= set(links[3])
        shifted = [(i - 5, j - 5) for i, j in links[3] if min(i, j) >= 5]
        assert agreement([Alignment(shifted)], [links[5]]) > 0.8
        lines = Path(f"{name}.A3.final").read_bytes().split(b"\n")
        assert {len(line.split()) for line in lines[1:9:3]} == {1}
        assert lines[-4].startswith(b"# Sentence pair (%d) " % len(links))


def test_crlf_and_code_pages_are_aligned_with_a_warning(stand_in, prepare, sample):
    prepare([([*a[:-1], a[-1] + "\r"], b) for a, b in sample[:30]], "latin-1")
    with pytest.warns(AlignWarning) as caught:
        stand_in(f"GIZA++ {FORWARD}")
    messages = "\n".join(str(each.message) for each in caught)
    assert "read as Latin-1" in messages
    assert "lost the last word" in messages
    assert all(chain.from_iterable(read_link_batches("en-fr.A3.final")))


def test_the_dictionary_is_used(stand_in, prepare, tmp_path):
    prepare([(["aa", "bb"], ["xx", "yy"])])
    Path("fr-en.dict").write_text("2 3\n3 2\n")
    Path("en-fr.dict").write_text("3 2\n2 3\n")
    stand_in(f"GIZA++ {FORWARD} -d en-fr.dict")
    stand_in(f"GIZA++ {REVERSE} -d fr-en.dict")
    assert directions(tmp_path) == [[Alignment([(0, 1), (1, 0)])]] * 2
    assert len(list(Path("corpus").glob("*.model"))) == 1


def test_a_failure_leaves_no_result(shell, prepare, sample, tmp_path):
    prepare(sample[:5])
    with (tmp_path / "corpus/fr-en-int-train.snt").open("a") as file:
        file.write("1\n2 99999\n2\n")
    done = shell(
        f'echo old > fr-en.A3.final.part000; "$BIN/mgiza" {REVERSE}; '
        '"$BIN/merge_alignment.py" fr-en.A3.final.part*>fr-en.A3.final',
        status=1,
    )
    assert "line 17: '99999' is no word number" in done.stderr
    assert not list(tmp_path.glob("*fr-en*"))


def test_parts_are_merged_in_order_or_not_at_all(shell, tmp_path):
    records = [f"# Sentence pair ({n})\nx\nNULL ({{ 1 }})\n" for n in (1, 2, 3)]
    (tmp_path / "a.part0").write_text(records[0] + records[2])
    shell('"$BIN/merge_alignment.py" a.part*>a', status=1)
    assert not (tmp_path / "a").exists()
    (tmp_path / "a.part1").write_text(records[1])
    shell('"$BIN/merge_alignment.py" a.part*>a')
    shell('"$BIN/merge_alignment.py" a.part0', status=1)
    assert (tmp_path / "a").read_text() == "".join(records)


def test_saved_giza_parameters_are_refused(stand_in):
    Path("fr-en.A3.final").write_text("old")
    with pytest.raises(SettingsError, match="align-plugin train --model"):
        stand_in(f"GIZA++ {REVERSE} -oldTrPrbs t3.final")
    assert not Path("fr-en.A3.final").exists()


@pytest.mark.filterwarnings("ignore::align_plugin.AlignWarning")
def test_any_corpus_is_read_or_refused(tmp_path):
    rng, outcomes = random.Random(5), set()
    clean = {"snt": "1\n2 3\n3\n1\n\n2\n", "vcb": "1\tUNK\t0\n2\ta\t1\n3\tb\t2\n"}
    for _ in range(400):
        changed = rng.choice(list(clean))
        for name, text in clean.items():
            at = rng.randrange(len(text))
            new = (
                text[:at]
                + rng.choice(["", *"09 \t\n.x²\xa0"])
                + text[at + rng.choice([0, 1, 99]) :]
            )
            (tmp_path / name).write_text(new if name == changed else text, "utf-8")
        try:
            bitext = Bitext(*(str(tmp_path / name) for name in ("snt", "vcb", "vcb")))
            outcomes.add(len(list(bitext.pairs())) + len(bitext.unlinked) == bitext.size)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_real_programs_are_not_overwritten(tmp_path):
    real, folder = tmp_path / "real", tmp_path / "bin"
    real.write_text("binary")
    folder.mkdir()
    (folder / "mgiza").symlink_to(real)
    with pytest.raises(OutputError, match="already has mgiza"):
        invoke("moses", "install-bin", folder)
    assert len(list(folder.iterdir())) == 1
    invoke("moses", "install-bin", folder, "--overwrite")
    invoke("moses", "install-bin", folder)
    assert real.read_text() == "binary"
    assert len(list(folder.iterdir())) == 9
