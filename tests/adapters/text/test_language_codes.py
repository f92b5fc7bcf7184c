"""Every form of a language's code, wherever a language is given."""

import pickle

import pytest

from align_plugin import Aligner, AlignWarning, SettingsError
from align_plugin.adapters.documents import split_sentences
from align_plugin.adapters.text import PairTokenizer, Tokenizer
from align_plugin.adapters.text.lenient import LenientPairTokenizer
from align_plugin.adapters.text.names import names_for_model

pytestmark = pytest.mark.filterwarnings("error::align_plugin.AlignWarning")


@pytest.mark.parametrize(
    ("code", "short"),
    [
        ("eng_Latn", "en"), ("en_XX", "en"), ("FRE", "fr"), ("fra:icu", "fr:icu"), ("deu", "de"),
        ("pt-BR", "pt"), ("zho_Hans", "zh"), ("cmn", "zh"), ("jpn_Jpan", "ja"), ("tha_Thai", "th"),
        ("arb_Arab", "ar"), ("swh_Latn", "sw"), ("ukr_Cyrl", "uk"), ("tgl_Latn", "tl"),
        ("twi_Latn", "tw"), ("iw", "he"), ("yue_Hant", "yue:icu"), ("hak", "hak:icu"),
    ],
)  # fmt: skip
def test_a_code_means_what_its_shortest_form_does(code, short):
    assert str(Tokenizer(code)) == str(Tokenizer(short))
    assert PairTokenizer(code, "none").languages == (short.partition(":")[0], "none")


def test_tokens_and_sentences_follow_the_language():
    assert Tokenizer("fra_Latn").line("qu’il voit") == "qu&apos; il voit"
    text = "Er kam bzw. Sie kam. Gut."
    assert split_sentences(text, "deu_Latn") == [(0, 20), (21, 25)] != split_sentences(text, "eng")


@pytest.mark.parametrize("code", ["ceb", "fil", "ast", "kab", "prs", "ajp", "tl", "sh", "und"])
def test_a_correct_code_is_kept_and_not_questioned(code):
    assert Tokenizer(f"{code}_Latn").language == code


@pytest.mark.parametrize(
    ("code", "advice"),
    [("jp", "write ja"), ("cn:icu", "write zh"), ("ua", "write uk"), ("xx", "check the code")],
)
def test_a_wrong_code_is_questioned(code, advice):
    with pytest.warns(AlignWarning, match=advice):
        Tokenizer(code)
    with pytest.warns(AlignWarning, match=advice):
        split_sentences("A.", code)


@pytest.mark.parametrize(("code", "advice"), [("English", "write en$"), ("xx9", "like en, pt-BR")])
def test_what_is_no_code_is_refused(code, advice):
    with pytest.raises(SettingsError, match=advice):
        Tokenizer(code)


@pytest.mark.parametrize(
    ("code", "spacy_code"),
    [("fra_Latn", "fr"), ("pt-BR", "pt"), ("arz_Arab", "ar"), ("kmr_Latn", "kmr"), ("ceb", "xx")],
)
def test_spacy_takes_any_correct_code(code, spacy_code):
    spacy = pytest.importorskip("spacy")
    component = spacy.blank("en").add_pipe("word_aligner", config={"target_lang": code})
    assert component.target_lang == spacy_code


@pytest.mark.parametrize("kind", [PairTokenizer, LenientPairTokenizer])
@pytest.mark.parametrize(
    ("record", "text", "tokens"),
    [
        ("fra:moses", "qu'il l’a", "qu &apos; il l ’ a"),
        ("fra:icu", "qu'il", "qu&apos;il"),
        ("tur:moses", "%5", "%5"),
        ("uk:moses", "сім’я п'ять", "сім ’ я п &apos; ять"),
        ("uz:icu", "tog'", "tog &apos;"),
        ("uk:moses:2", "сім’я п'ять", "сім’я п&apos;ять"),
    ],
)
def test_a_model_keeps_the_rules_that_it_records(kind, record, text, tokens):
    stored = kind.of(Aligner(tokenization=f"none {record}"))
    for tokenizer in (stored, pickle.loads(pickle.dumps(stored)), eval(repr(stored))):
        assert str(tokenizer) == f"none {record}"
        assert tokenizer.target.line(text) == tokens


def test_new_rules_have_another_record():
    assert str(PairTokenizer("eng_Latn", "fra:moses")) == "en:moses fr:moses"
    assert str(PairTokenizer("uk", "uz:icu")) == "uk:moses:2 uz:icu:2"
    assert repr(Tokenizer("uk:moses:1")) == "Tokenizer('uk:moses:1')"


@pytest.mark.parametrize(
    ("names", "record", "used"),
    [
        (("en", "uk"), "en:moses uk:moses", "en:moses uk:moses"),
        (("eng_Latn", "ukr"), "eng:moses uk:moses", "eng:moses uk:moses"),
        (("en", "uk"), "en:moses uk:moses:2", "en:moses uk:moses:2"),
        (("de", "uk:moses:2"), "en:moses uk:moses", "de:moses uk:moses:2"),
        (("none", "uk"), None, "none uk:moses:2"),
    ],
)
def test_the_names_that_trained_a_model_give_its_tokeniser(names, record, used):
    assert str(PairTokenizer(*names_for_model(names, record))) == used
