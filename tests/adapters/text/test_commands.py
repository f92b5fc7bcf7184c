"""``--tokenize`` in every command, and what a model remembers of it."""

import warnings
from pathlib import Path

import click
import pytest
from helpers import SAMPLE, cli, invoke

from align_plugin import Aligner, AlignWarning, ModelError
from align_plugin.adapters.text import Tokenizer
from align_plugin.adapters.text.lenient import LenientPairTokenizer

TOKENIZE = "--tokenize", "en", "fr"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds the sample as it would be typed, its tokens, its links and its model."""
    folder = tmp_path_factory.mktemp("raw")
    raw, en, fr, gold, model = (folder / name for name in ("raw", "en", "fr", "gold", "model"))
    raw.write_text(SAMPLE.read_text("utf-8").replace(" .", ".").replace("' ", "’"), "utf-8")
    invoke("align", raw, *TOKENIZE, "--save-tokens", en, fr, "--save-model", model, "-o", gold)
    return folder


@pytest.fixture(autouse=True)
def inside(folder, monkeypatch):
    monkeypatch.chdir(folder)


@pytest.mark.parametrize("command", ["align", "score"])
def test_raw_text_gives_what_its_tokens_give(command):
    expected = invoke(command, "en", "fr")
    assert invoke(command, "raw", *TOKENIZE) == expected
    assert invoke(command, "raw", "--model", "model") == expected
    assert invoke(command, "en", "fr", "--model", "model") == expected
    with pytest.warns(AlignWarning, match="tokenised"):
        assert invoke(command, "raw", "--model", "model", "--no-tokenize") != expected


def test_a_model_through_a_pipe_is_read_once():
    done = cli("align", "raw", "--model", "-", stdin=Path("model").read_bytes())
    assert done.stdout == Path("gold").read_text()


def test_eval_counts_tokens():
    for more in (["--model", "model"], ["gold", *TOKENIZE]):
        assert "AER 0.0" in invoke("eval", "gold", "--corpus", "raw", *more).splitlines()[0]
    with pytest.raises(click.UsageError, match="--tokenize needs --corpus"):
        invoke("eval", "gold", "gold", *TOKENIZE)


@pytest.mark.parametrize("more", [TOKENIZE, ("--model", "model")])
@pytest.mark.parametrize(
    "command",
    [
        ["train", "raw"],
        ["train", "raw", "--known-links", "gold"],
        ["tune", "raw", "gold", "--no-classifier"],
    ],
)
def test_a_model_records_its_tokenisation(command, more, tmp_path):
    invoke(*command, *more, "-o", tmp_path / "m")
    aligner = Aligner.load(tmp_path / "m")
    assert aligner.settings.tokenization == "en:moses fr:moses"
    assert {word for word, *_ in aligner.lexicon() if "." in word} == {"."}


@pytest.mark.parametrize("more", [TOKENIZE, ("--model", "model"), (*TOKENIZE, "--links", "gold")])
def test_show_undoes_the_escapes(more):
    shown = invoke("show", "raw", "--pairs", "1-", *more)
    assert "'clock" in shown and "&apos;" not in shown


def test_the_lexicon_has_plain_words_and_is_read_back(tmp_path):
    table = invoke("lexicon", "raw", *TOKENIZE)
    assert table == invoke("lexicon", "--model", "model")
    assert "\nthe\tl'\t" in table and "&apos;" not in table and "cat." not in table
    (tmp_path / "words").write_text("owl\tqu'\nfox\tjusqu&apos;\n")
    invoke("train", "raw", *TOKENIZE, "--dictionary", tmp_path / "words", "-o", tmp_path / "m")
    learned = {entry[:2] for entry in Aligner.load(tmp_path / "m").lexicon()}
    assert {("owl", "qu&apos;"), ("fox", "jusqu&apos;")} <= learned


def test_filtering_keeps_the_raw_text():
    kept = invoke("score", "raw", "--model", "model", "--min-score", -1000)
    assert kept == Path("raw").read_text("utf-8")


def test_a_conflicting_tokenisation_is_reported_once_and_used(tmp_path):
    saving = "--save-tokens", tmp_path / "a", tmp_path / "b"
    with pytest.warns(
        AlignWarning, match="'en:moses fr:moses', but .* 'en:moses de:moses'"
    ) as seen:
        invoke("align", "raw", "--model", "model", "--tokenize", "en", "de", *saving)
    assert len(seen) == 1 and "l ’ " in (tmp_path / "b").read_text("utf-8")
    with warnings.catch_warnings(action="error", category=AlignWarning):
        invoke("align", "raw", "--model", "model", "--tokenize", "EN-us", "fr:moses")
    with pytest.raises(click.UsageError, match="either"):
        invoke("align", "raw", *TOKENIZE, "--no-tokenize")


def test_a_model_of_another_tokeniser(tmp_path):
    Aligner.load("model").with_options(tokenization="mecab").save(tmp_path / "m")
    with pytest.raises(ModelError, match=r"'mecab'.*--no-tokenize"):
        invoke("align", "raw", "--model", tmp_path / "m")
    links = invoke("align", "en", "fr", "--model", tmp_path / "m", "--no-tokenize")
    assert links == Path("gold").read_text()


@pytest.mark.parametrize("language", ["en", "fr", "de:icu", "zh"])
@pytest.mark.parametrize(
    "text",
    [
        """Mr. O'Neil's "R&D" [sic] costs < 5,300.50 | l'été, etc. and the dogs'""",
        """<a href="x y">{name}'s</a> %s... 我们喜欢音乐。""",
        "Fish &amp; chips, twice, at dd'T'HH.",
        "Fish\u00a0&amp; chips",
    ],
)
def test_a_model_takes_raw_text_and_saved_tokens_alike(language, text):
    tokens, lenient = Tokenizer(language).line(text), LenientPairTokenizer(language, "none").source
    with warnings.catch_warnings(action="ignore"):
        assert lenient.line(text) == lenient.line(tokens) == tokens
        assert lenient(text).tokens == lenient(tokens).tokens


def test_a_line_that_is_left_alone_is_named_once():
    lenient = LenientPairTokenizer("en", "none").source
    with pytest.warns(AlignWarning, match="Tom &amp; Jerry.*taken as tokenised") as caught:
        assert {lenient.line("Tom &amp; Jerry") for _ in range(2)} == {"Tom &amp; Jerry"}
    assert len(caught) == 1


def test_a_dictionary_of_raw_phrases_is_tokenised(tmp_path):
    (corpus := tmp_path / "c.txt").write_text(
        "We fear cold water. ||| Nous craignons l'eau froide.\nIt rains now. ||| Il pleut.\n"
    )

    def links(entry):
        (tmp_path / "d.tsv").write_text(f"cold water\t{entry}\t50\n")
        return invoke("align", corpus, "--tokenize", "en", "fr", "--dictionary", tmp_path / "d.tsv")

    assert links("l'eau froide") == links("l' eau froide") != links("rien du tout")
