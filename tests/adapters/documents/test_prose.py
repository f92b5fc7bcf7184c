"""Sentences of running text. The texts are model-written."""

import textwrap

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from align_plugin.adapters.documents import split_sentences
from align_plugin.adapters.documents.prose import Prose


def sentences(text, language=None):
    prose = Prose.of(text, language, "prose")
    return [prose.unwrapped(span) for span in prose.sentences]


@pytest.mark.parametrize(
    ("language", "marked"),
    [
        ("en", "Mr. Smith met Prof. J. R. Lee.| See No. 5, e.g. Fig 2.| He said no.| Why?"),
        ("de", "Am 3. Juli kam Dr. Roth, z. B. Montag.| Es war kalt."),
        ("fr", "M. Dupont dit : « Venez. »| Il part."),
        ("ru", "А. С. Пушкин жил в г. Москве.| Он писал."),
        ("zh", "他走了。|“你去哪儿？”|她问。"),
        ("ja", "猫が寝ている。|「本当？」|はい。"),
        ("hi", "वह आया।| वह गया।"),
        ("ar", "هل جاء؟| نعم جاء."),
        ("el", "Πού είσαι;| Εδώ."),
        ("th", "วันนี้อากาศดีมากและเราจะไปเดินเล่นที่สวนสาธารณะกัน| พรุ่งนี้ฝนอาจจะตกหนักทั้งวัน"),
        (None, "1. Scope and aims.| A 😀 came.| It left."),
        (None, "Mw. Ada came.| Mw. Bo came.| Mw. Cy came.| Mw. Di came."),
    ],
)
def test_sentences_end_where_marked(language, marked):
    assert sentences(marked.replace("|", ""), language) == [s.strip() for s in marked.split("|")]


PARAGRAPHS = [
    ["A Short Title"],
    ["The first paragraph tells of Anna and Bob in Rome, who walk all day.", "They see the Forum."],
    ["In the second one, Carl and Dora take the night train from Paris to Vienna and sleep badly."],
]


@pytest.mark.parametrize("width", [35, 50, 1000])
@pytest.mark.parametrize("between", ["\n\n", "\r\n \r\n", "\n"])
def test_wrapped_lines_are_joined(width, between):
    text = between.join(textwrap.fill(" ".join(each), width) for each in PARAGRAPHS)
    assert sentences(text, "en") == [sentence for each in PARAGRAPHS for sentence in each]
    if between != "\n":
        assert Prose.of(text, "en", "prose").paragraphs == [0, 1, 3]


def test_wrapped_chinese_gets_no_spaces():
    first, second = "我们今天早上很早就起床然后一起走到河边去看那些停在岸上的旧船。", "天很冷。"
    assert sentences(textwrap.fill(first + second, 16), "zh") == [first, second]


def test_list_items_stay_apart():
    assert sentences("You need\n- a pen\n- some paper") == ["You need", "- a pen", "- some paper"]


@given(st.text("aA .!\n\r«»”“。\u2028😀\ud800\t\x1cก", max_size=30))
@settings(max_examples=300, derandomize=True)
def test_no_text_is_lost(text):
    def visible(part):
        return "".join(part.replace("\ud800", "").split())

    assert visible("".join(text[a:b] for a, b in split_sentences(text))) == visible(text)
