"""Tokens, their places, and links over words and characters."""

import re
import unicodedata

import pytest
import regex
from hypothesis import given, settings
from hypothesis import strategies as st
from sacremoses import MosesTokenizer

from align_plugin import Alignment, AlignWarning, InputError, SettingsError
from align_plugin.adapters.text import Sentence, Tokenizer, link_characters, link_words
from align_plugin.adapters.text.escaping import unescape

ENGLISH, FRENCH = Tokenizer("en"), Tokenizer("fr")


def originals(sentence):
    return [sentence.text[start:stop] for start, stop in sentence.spans]


@pytest.mark.parametrize("language", ["en", "fr", "de", "zh:moses"])
@pytest.mark.parametrize(
    "text",
    [
        "Mr. O'Neil didn't pay $5,300.50... (really?)",
        "L'été, c'est « chaud »\u00a0!  Voir p. 3.",
        """a|b < c > [d] "e" 'f.' & &amp;""",
        "我们去北京。\u3000好\x01吗\u2028x\ty",
        "",
    ],
)
def test_tokens_are_those_of_sacremoses(language, text):
    assert list(Tokenizer(language)(text).tokens) == MosesTokenizer(language[:2]).tokenize(text)


def test_escaping():
    sentence = ENGLISH("& | < > ' \" [ ]")
    assert " ".join(sentence.tokens) == "&amp; &#124; &lt; &gt; &apos; &quot; &#91; &#93;"
    assert originals(sentence) == list(map(unescape, sentence.tokens)) == sentence.text.split()
    assert unescape("&amp;lt; &bar;&bra;&ket;") == "&lt; |[]"


@pytest.mark.parametrize("text", ["L'été à Hà Nội.", "한국어 문장, 둘."])
def test_decomposed_text_gives_the_same_tokens_with_its_own_offsets(text):
    composed, decomposed = FRENCH(text), FRENCH(unicodedata.normalize("NFD", text))
    assert decomposed.tokens == composed.tokens
    assert originals(decomposed) == [unicodedata.normalize("NFD", t) for t in originals(composed)]


def test_the_tokenisers_own_placeholder_is_text():
    assert ENGLISH("DOTMULTI...").tokens == ("DOTMULTI", "...")


PARTS = [*"ab1.,'\"-&| \t\u00a0\x01\x1f\u0301\u0344\u0958\u2000\u1100\u1161😀", "DOT", "MULTI", "é"]
PARTS += [*"’\u200b\u200c\u200d猫ก\ud800", "<b>", "%s", "{a}"]


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.text(max_size=20) | st.lists(st.sampled_from(PARTS), max_size=15).map("".join))
@pytest.mark.parametrize("tokenizer", [ENGLISH, Tokenizer("en:icu")], ids=str)
def test_any_text_is_tokenised_in_order_and_nothing_visible_is_lost(tokenizer, text):
    def visible(parts):
        plain = unicodedata.normalize("NFD", re.sub("[‘’]", "'", "".join(parts)))
        return sorted(regex.sub(r"[\s\x00-\x1f\p{Cf}]", "", plain))

    sentence = tokenizer(text)
    assert tokenizer.line(text).split() == list(sentence.tokens)
    assert visible(map(unescape, sentence.tokens)) == visible([text])
    assert list(sentence.spans) == sorted(sentence.spans)
    assert all(part and not re.search("[ \t\n]", part) for part in originals(sentence))
    assert set(visible(originals(sentence))) == set(visible([text]))


def test_links_over_words_and_characters():
    source, target = ENGLISH(" It's  hot!"), FRENCH("C'est chaud\u00a0!")
    alignment = Alignment([(0, 0), (1, 1), (2, 2), (3, 3)], [0.6, 0.9, 0.8, 0.7])
    words = link_words(alignment, source, target)
    assert (str(words), words.confidences) == ("0-0 1-1", (0.9, 0.8))
    assert words.target == ("C'est", "chaud\u00a0!")
    assert link_characters(alignment, source, target) == [
        ((1, 3), (0, 2)), ((3, 5), (2, 5)), ((7, 10), (6, 11)), ((10, 11), (12, 13)),
    ]  # fmt: skip


def test_a_tag_with_spaces_is_all_of_its_words():
    source = ENGLISH('see <a href="x">it')
    assert source.tokens[1] == "&lt;a&#32;href=&quot;x&quot;&gt;"
    assert str(link_words(Alignment([(1, 0)]), source, FRENCH("b"))) == "1-0 2-0"


@pytest.mark.parametrize("function", [link_words, link_characters])
def test_links_of_another_pair(function):
    with pytest.raises(InputError, match="link 0-1 lies outside"):
        function(Alignment([(0, 1)]), Sentence.split("a b"), Sentence.split("c"))


@pytest.mark.filterwarnings("error::align_plugin.AlignWarning")
def test_languages():
    assert Tokenizer("ko")("네.").tokens == ("네", ".")
    assert Tokenizer("FR_ca")("l'eau").tokens == ("l&apos;", "eau")
    with pytest.warns(AlignWarning, match="no language has the code 'zzq'"):
        Tokenizer("zzq")
    with pytest.raises(SettingsError, match="not a language code"):
        Tokenizer("corpus.en")
    with pytest.raises(InputError, match="as a string"):
        ENGLISH(["a", "b"])
