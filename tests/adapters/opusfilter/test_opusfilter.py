import json
import sys
from pathlib import Path

import pytest

from align_plugin import InputError, SettingsError
from align_plugin.adapters import eflomal
from align_plugin.adapters.opusfilter import WordAlignFilter

pytestmark = [
    pytest.mark.usefixtures("in_tmp_path"),
    pytest.mark.filterwarnings("ignore::align_plugin.AlignWarning"),
]

TRUE = [("the cat is black .", "le chat est noir ."), ("a dog eats .", "un chien mange .")]
FALSE = [("the cat is black .", "nous mangeons du pain"), ("a dog", "")]
MIXED = [TRUE[0], FALSE[0], ("", ""), FALSE[1], TRUE[1]]
KEPT = [TRUE[0], ("", ""), TRUE[1]]


@pytest.fixture
def priors(sides):
    eflomal.Aligner().align(*sides, "f", "r")
    links = (Path(name).read_text().splitlines() for name in "fr")
    with Path("priors").open("w", encoding="utf-8") as file:
        eflomal.write_priors(file, *eflomal.calculate_priors(*sides, *links))
    return "priors"


def test_a_model_or_priors_tell_true_pairs_from_false(priors, model_file):
    saved = WordAlignFilter(model_file=model_file.name, workdir=str(model_file.parent))
    for judge in (saved, WordAlignFilter(priors=priors, model=3)):
        assert list(judge.filter(iter(MIXED))) == KEPT
        assert list(judge.filterfalse(iter(MIXED))) == FALSE
        scores = list(judge.score(MIXED))
        assert scores[2:4] == [[-100, -100], [100, 100]]
        for pair, score in zip(MIXED, scores, strict=True):
            assert list(judge.score([pair])) == [pytest.approx(score)]
        assert list(judge.filter([])) == []


def test_each_threshold_bounds_its_own_direction(aligner, model_file):
    source, target = "the cat is black .", "le chat noir ."
    forward, reverse = aligner.posteriors(source.split(), target.split()).scores
    (score,) = WordAlignFilter(model_file=model_file).score([(source, target)])
    assert score == pytest.approx([-forward / 4, -reverse / 5])
    judge = WordAlignFilter(src_threshold=-1, tgt_threshold=-2)
    assert [judge.accept(each) for each in ([-1.5, -3], [-3, -1.5], [-1, -3])] == [1, 0, 0]


def test_without_a_model_it_learns_from_the_pairs(sides):
    pairs = [*zip(*sides, strict=True), (sides[0][0], sides[1][100])]
    *true, false = map(sum, WordAlignFilter().score(pairs))
    assert false > sorted(true)[len(true) * 95 // 100]


def test_mistakes_are_named(model_file):
    with pytest.raises(SettingsError, match="model_file"):
        WordAlignFilter(model="en-fr.model")
    with pytest.raises(SettingsError, match="either"):
        WordAlignFilter(priors="priors", model_file=model_file)
    with pytest.raises(InputError, match="two inputs, not 3"):
        list(WordAlignFilter().score([("a", "b", "c")]))
    Path("priors").write_text("HMMF\t1\t1\n")
    with pytest.raises(InputError, match="link no two words"):
        WordAlignFilter(priors="priors")


def save(stem, pairs):
    for language, side in zip(("en", "fr"), zip(*pairs, strict=True), strict=True):
        Path(f"{stem}.{language}").write_text("".join(f"{line}\n" for line in side), "utf-8")
    return [f"{stem}.en", f"{stem}.fr"]


def load(stem):
    sides = (Path(f"{stem}.{end}").read_text("utf-8").splitlines() for end in ("en", "fr"))
    return list(zip(*sides, strict=True))


def execute(*steps):
    from opusfilter.opusfilter import OpusFilter

    listed = [{"type": kind, "parameters": parameters} for kind, parameters in steps]
    OpusFilter({"common": {"output_directory": "."}, "steps": listed}).execute_steps()


def raw(pairs):
    return [tuple(side.replace(" .", ".") for side in pair) for pair in pairs]


@pytest.mark.slow
def test_the_real_opusfilter_loads_the_filter(need, priors):
    assert WordAlignFilter.score_direction == need("opusfilter").CLEAN_LOW
    inputs = save("raw", raw(MIXED))

    def step(**more):
        tokenizers = {"src_tokenizer": ["moses", "en"], "tgt_tokenizer": ["moses", "fr"]}
        chosen = {"priors": priors, "name": "ours", **tokenizers}
        filters = [{"WordAlignFilter": chosen, "module": "align_plugin.adapters.opusfilter"}]
        return {"inputs": inputs, "filters": filters, **more}

    execute(
        ("filter", step(outputs=["kept.en", "kept.fr"])),
        ("filter", step(outputs=["lost.en", "lost.fr"], filterfalse=True)),
        ("score", step(output="scores.jsonl")),
    )
    assert (load("kept"), load("lost")) == (raw(KEPT), raw(FALSE))
    rows = map(json.loads, Path("scores.jsonl").read_text().splitlines())
    tokenised = WordAlignFilter(priors=priors).score(MIXED)
    assert [row["WordAlignFilter"]["ours"] for row in rows] == list(tokenised)


@pytest.mark.slow
def test_opusfilters_own_eflomal_code_runs_on_ours(need, sides, priors, monkeypatch):
    need("opusfilter")
    monkeypatch.setitem(sys.modules, "eflomal", eflomal)
    source, target = save("clean", zip(*sides, strict=True))
    training = {"src_data": source, "tgt_data": target, "parameters": {}, "scores": "clean.jsonl"}
    filters = [{"WordAlignFilter": {"priors": "made"}}]
    execute(
        ("train_alignment", {**training, "output": "made"}),
        ("score", {"inputs": save("new", MIXED), "output": "new.jsonl", "filters": filters}),
    )
    assert Path("made").read_bytes() == Path(priors).read_bytes()
    assert len(Path("clean.jsonl").read_text().splitlines()) == len(sides[0])
    rows = map(json.loads, Path("new.jsonl").read_text().splitlines())
    true, false, *_ = (sum(row["WordAlignFilter"]) for row in rows)
    assert 0 < true < false
