"""Raw text from Python, and what a model records of it."""

import pickle
import subprocess
import sys

import pytest
from helpers import SAMPLE

from align_plugin import Aligner, InputError, ModelError, ParallelText, SettingsError
from align_plugin.adapters.text import PairTokenizer


@pytest.mark.parametrize(
    ("names", "recorded"),
    [
        (("en", "fr"), "en:moses fr:moses"),
        (("EN-gb", "zh_Hant"), "en:moses zh:icu"),
        (("de-CH:ICU", "zh:moses"), "de:icu zh:moses"),
        (("none", "th"), "none th:icu"),
    ],
)
def test_the_recorded_string_is_a_stored_format(names, recorded):
    assert str(PairTokenizer(*names)) == recorded
    assert str(PairTokenizer.of(Aligner(tokenization=recorded))) == recorded
    assert str(pickle.loads(pickle.dumps(PairTokenizer(*names)))) == recorded


def test_a_saved_model_gives_its_tokeniser_back(tmp_path):
    (tmp_path / "raw").write_text("It's a cat. ||| 猫です。\n", "utf-8")
    text = ParallelText(tmp_path / "raw", tokenizer=PairTokenizer("en", "ja"))
    aligner = Aligner.from_bytes(Aligner().fit(text).to_bytes())
    (links,) = aligner.align_many(
        ParallelText(tmp_path / "raw", tokenizer=PairTokenizer.of(aligner))
    )
    assert (links.source, links.target) == (
        ("It", "&apos;s", "a", "cat", "."),
        ("猫", "です", "。"),
    )


def test_none_leaves_tokens_as_they_are():
    assert PairTokenizer("none", "en")([" a.\t&amp;\u00a0<\nb"], 0) == ["a. &amp;\u00a0< b"]


def test_refusals():
    assert PairTokenizer.of(Aligner()) is None
    with pytest.raises(ModelError, match="'mecab', which is not built in"):
        PairTokenizer.of(Aligner(tokenization="mecab"))
    with pytest.raises(SettingsError, match="de:icu"):
        PairTokenizer("en", "de:spacy")
    with pytest.raises(InputError, match="list of sentences"):
        PairTokenizer("en", "fr")("a cat", 0)


@pytest.mark.parametrize(("name", "used"), [("en", "sacremoses"), ("zh", "icu4py")])
def test_only_the_library_in_use_is_imported(name, used):
    code = (
        f"import sys, align_plugin.adapters.text as text; text.Tokenizer({name!r})('a.')\n"
        "print(*{'sacremoses', 'icu4py'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == f"{used}\n"


def test_training_afresh_forgets_only_a_learned_tokenisation(sample):
    aligner = Aligner().fit(ParallelText(SAMPLE, tokenizer=PairTokenizer("en", "fr")))
    assert aligner.fit(sample, warm_start=True).settings.tokenization == "en:moses fr:moses"
    assert aligner.fit(sample).settings.tokenization is None
    given = Aligner(tokenization="en:moses none")
    assert given.fit(sample).fit(sample).settings.tokenization == "en:moses none"
