"""Where words are cut, by Moses' rules and by ICU's."""

import random

import pytest
from sacremoses import MosesTokenizer

from align_plugin.adapters.text import Tokenizer, splitting

ENGLISH, FRENCH, CHINESE = Tokenizer("en"), Tokenizer("fr"), Tokenizer("zh")
PARTS = [*"''',,..    aAs5é-()?\"`&\t\u00a0猫ж", "Mr", "No", "p", "M", "...", "' '", "DOT"]


def originals(sentence):
    return [sentence.text[start:stop] for start, stop in sentence.spans]


@pytest.mark.parametrize("language", ["en", "fr", "de"])
def test_splitting_by_word_changes_no_token(language):
    ours, theirs = Tokenizer(language), MosesTokenizer(language)
    chance = random.Random(0)
    for _ in range(3000):
        text = "".join(chance.choices(PARTS, k=chance.randint(1, 10)))
        assert ours.line(text) == " ".join(theirs.tokenize(text)), text


@pytest.mark.parametrize(
    ("language", "text", "tokens"),
    [
        ("yo", "Ẹ̀gbọ́n rẹ̀ dé.", "Ẹ̀gbọ́n rẹ̀ dé ."),
        ("fa", "کتاب\u200cها می\u200cخوانم.", "کتاب\u200cها می\u200cخوانم ."),
        ("si", "ශ්\u200dරී ලංකාව!", "ශ්\u200dරී ලංකාව !"),
        ("ru", "за́мок, замо́к", "за́мок , замо́к"),
        ("de", "Dampf\u00adschiff.", "Dampf\u00adschiff ."),
        ("ff", "𞤆𞤵𞤤𞤢𞥄𞤪, 𞤢", "𞤆𞤵𞤤𞤢𞥄𞤪 , 𞤢"),
        ("en", "I❤️you👩\u200d🔬👍🏽🇫🇷🇩🇪", "I ❤️ you 👩\u200d🔬 👍🏽 🇫🇷 🇩🇪"),
    ],
)
@pytest.mark.parametrize("method", ["moses", "icu"])
def test_marks_and_joiners_split_no_word(language, method, text, tokens):
    assert originals(Tokenizer(f"{language}:{method}")(text)) == tokens.split(" ")


@pytest.mark.parametrize("name", ["en", "fr", "it", "de", "en:icu", "fr:icu"])
def test_curly_apostrophes_split_like_straight_ones(name):
    text = "L'été, he doesn't see the 1990's dogs' {name}'s l'<b>eau</b>."
    tokenizer = Tokenizer(name)
    assert tokenizer(text.replace("'", "’")).spans == tokenizer(text).spans


def test_apostrophes_are_straightened_and_quotation_marks_are_not():
    assert ENGLISH.line("‘It’s {name}’s’") == "‘ It &apos;s {name} &apos;s ’"
    assert FRENCH.line("l’<b>eau</b>") == "l&apos; &lt;b&gt; eau &lt;/b&gt;"
    assert Tokenizer("fr:icu").line("l’école") == "l&apos; école"


@pytest.mark.parametrize(
    "whole",
    [
        "<b>", "</b>", "<br/>", "<br />", '<a href="x y>z" hidden>', "<g id='1'>", "<td span=2>",
        "<input disabled>", "<xliff:g\tid='a'>", "<1>", "</1>", "<!-- a b -->", "{name}", "{0}",
        "{}", "{0:.2f}", "{user.name}", "{{ name }}", "${name}", "%{name}", "{ $n }", "{0, number}",
        "%s", "%1$d", "%(name)s", "%.2f", "%-5s", "%lld", "%@", "%PATH%",
    ],
)  # fmt: skip
@pytest.mark.parametrize("tokenizer", [ENGLISH, CHINESE], ids=str)
def test_tags_and_placeholders_are_single_tokens(tokenizer, whole):
    sentence = tokenizer(f"😀 Go{whole}, ({whole}{whole}) %1 end.{whole}")
    assert originals(sentence) == [
        "😀", "Go", whole, ",", "(", whole, whole, ")", "%1", "end", ".", whole,
    ]  # fmt: skip
    assert " ".join(sentence.tokens).split() == list(sentence.tokens)


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("en", "if a<b and c>d, 1 < 2 > 0, {a, b} or <me@example.org>"),
        ("en", "100%sure, 5% of 5%-10%, a%20b%C3%A9%2Fc"),
        ("de", "5%ige, 5 %ige und 5 %-Punkte"),
        ("hu", "5%-os, 10 %-a, 7%-e"),
        ("tr", "%5 ve %50"),
    ],
)
def test_what_only_looks_like_a_placeholder(language, text):
    assert Tokenizer(language).line(text).split() == MosesTokenizer(language).tokenize(text)


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("zh-Hans-CN", "𠮷 😀 女孩 正在 学习 。"),
        ("ZH_tw", "我們 喜歡 音樂"),
        ("ja-JP", "私 は 学生 です 。"),
        ("th", "เด็ก กำลัง อ่าน หนังสือ"),
        ("km", "ខ្ញុំ ស្រលាញ់ អ្នក"),
        ("lo", "ຂ້ອຍ ຮັກ ເຈົ້າ"),
        ("my", "ကျွန်တော် ကျောင်း သွား"),
    ],
)
@pytest.mark.parametrize("between", ["", "\u200b"])
def test_unspaced_languages_are_segmented(language, words, between):
    assert originals(Tokenizer(language)(words.replace(" ", between))) == words.split()


def test_the_memory_of_words_is_bounded(monkeypatch):
    monkeypatch.setattr(splitting, "_MOST_WORDS", 10)
    memory = splitting.Memory(str.upper, len)
    assert [memory[f"w{n}"] for n in range(25)] == [f"W{n}" for n in range(25)]
    assert memory["w" * 100] == "W" * 100
    assert len(memory) == 5
