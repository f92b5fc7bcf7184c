"""Apostrophes that are letters."""

import random

import pytest

from align_plugin import Aligner
from align_plugin.adapters.markup import project_markup
from align_plugin.adapters.text import PairTokenizer, Tokenizer
from align_plugin.adapters.text.escaping import unescape


@pytest.mark.parametrize("method", ["moses", "icu"])
@pytest.mark.parametrize(
    ("language", "text", "tokens"),
    [
        ("uk", "Сім’я, п'ять, мʼяч, б`є.", "Сім’я , п'ять , мʼяч , б`є ."),
        ("uk", "'п'ять' ‘сім’я’", "' п'ять ' ‘ сім’я ’"),
        ("bel_Cyrl", "сям'я", "сям'я"),
        ("uzn_Latn", "O‘zbek tog‘, bog' oʻgʻil.", "O‘zbek tog‘ , bog' oʻgʻil ."),
        ("uz", "'tog' va 'bu tog' baland'", "' tog ' va ' bu tog' baland '"),
        ("uz", "‘tog‘’ 'bog''", "‘ tog‘ ’ ' bog' '"),
        ("br", "C'hoar merc’h", "C'hoar merc’h"),
        ("sw", "Ng'ombe.", "Ng'ombe ."),
        ("ha", "'Ya'yan 'gida'", "'Ya'yan ' gida '"),
        ("grn", "ñe'ẽ", "ñe'ẽ"),
        ("so", "lo' iyo su'aal", "lo' iyo su'aal"),
        ("he", "ג'ורג' צה\"ל ג׳ירפה פרופ׳.", "ג'ורג' צה\"ל ג׳ירפה פרופ׳ ."),
        ("quy_Latn", "t'anta", "t'anta"),
        ("ayr_Latn", "jach'a", "jach'a"),
        ("haw", "‘Ōlelo Hawai‘i ʻoe", "‘Ōlelo Hawai‘i ʻoe"),
        ("haw", "'o ia, 'Aloha 'oe.'", "'o ia , ' Aloha 'oe . '"),
        ("sm", "'O le fa'a", "'O le fa'a"),
        ("to", "'oku <a href='a'>ha'u</a>", "'oku <a href='a'> ha'u </a>"),
        ("mt", "ta' Malta", "ta' Malta"),
    ],
)
def test_a_letter_stays_in_its_word(language, method, text, tokens):
    assert unescape(Tokenizer(f"{language}:{method}").line(text)) == tokens


@pytest.mark.parametrize(("language", "text"), [("br", "d'ar"), ("de", "geht's"), ("mt", "f'dan")])
def test_other_apostrophes_split_as_in_moses(language, text):
    assert len(Tokenizer(language)(text).tokens) == 3


@pytest.mark.parametrize("name", ["uz", "haw", "he", "so:icu", "he:icu"])
def test_every_token_is_found_in_the_text(name):
    tokenizer = Tokenizer(name)
    chance = random.Random(0)
    for _ in range(1000):
        text = "".join(chance.choices([*"''’‘`\"׳ǀ  aog.,ג1&", "<b>"], k=chance.randint(1, 10)))
        sentence = tokenizer(text)
        originals = [text[start:stop] for start, stop in sentence.spans]
        assert originals == list(map(unescape, sentence.tokens))
        assert "".join(originals) == text.replace(" ", "")


def test_a_tag_goes_around_the_whole_word():
    pairs = [(["family"], ["сім’я"]), (["my"], ["моя"]), (["my", "family"], ["моя", "сім’я"])]
    aligner = Aligner(tokenization=str(PairTokenizer("en", "uk"))).fit(pairs * 20)
    tagged = project_markup("my <b>family</b>", "моя сім’я", aligner)
    assert tagged.text == "моя <b>сім’я</b>"
