"""Links over subword pieces."""

import io

import pytest
import sentencepiece
from hypothesis import given, settings
from hypothesis import strategies as st

from align_plugin import Alignment, InputError
from align_plugin.adapters.text import Tokenizer, link_pieces


def pieces_of(tokens, pieces):
    """Return the pieces of each token, by linking it to a word of its own."""
    words = [f"w{n}" for n in range(len(tokens))]
    alignment = Alignment([(n, n) for n in range(len(tokens))], source=tokens, target=words)
    mapped = link_pieces(alignment, pieces, words)
    return [mapped.sources(n) for n in range(len(tokens))]


@pytest.mark.parametrize(
    ("tokens", "pieces", "expected"),
    [
        ("lower cats", "low@@ er cats", [[0, 1], [2]]),
        ("lower cats", "▁low er ▁ cats", [[0, 1], [2, 3]]),
        ("lower cats .", "low￭ er cats ￭.", [[0, 1], [2], [3]]),
        ("it &apos;s", "it &ap@@ os@@ ;s", [[0], [1, 2, 3]]),
        ("it &apos;s ; ok", "▁it ' s ; ▁ok", [[0], [1, 2], [3], [4]]),
        ("it 's", "it &apos;@@ s", [[0], [1, 2]]),
        ("cat . &quot;", '▁cat ."', [[0], [1], [1]]),
        ("ﬁne Ｘ Straße", "▁fi ne ▁x ▁STRASSE", [[0, 1], [2], [3]]),
        ("a é 猫", "▁a ▁ <0xC3> <0xA9> <0xE7> <0x8C> <0xAB>", [[0], [1, 2, 3], [4, 5, 6]]),
        ("a 猫猫 b", "▁a ▁ <unk> ▁b", [[0], [1, 2], [3]]),
        ("@@ a\u00a0b", "@@ ▁a ▁b", [[0], [1, 2]]),
    ],
)
def test_conventions(tokens, pieces, expected):
    assert pieces_of(tokens.split(" "), pieces.split(" ")) == expected


def test_all_pieces_of_linked_tokens_are_linked():
    alignment = Alignment([(0, 1)], [0.75], source=["cats", "."], target=["les", "chats"])
    mapped = link_pieces(alignment, ["cat@@", "s", "."], ["les", "ch@@", "ats"])
    assert (str(mapped), set(mapped.confidences)) == ("0-1 0-2 1-1 1-2", {0.75})


@pytest.mark.parametrize("options", [{}, {"model_type": "bpe", "byte_fallback": True}], ids=str)
def test_real_sentencepiece_models(sample, options):
    texts, model = [" ".join(target).replace(" .", ".") for _, target in sample], io.BytesIO()
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(texts), model_writer=model, vocab_size=400, minloglevel=2,
        num_threads=1, **options,
    )  # fmt: skip
    processor = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue())
    tokenizer = Tokenizer("fr")
    for text in [*texts[:80], "l'œuf ½ [ﬁn] 猫… & voilà\u00a0!"]:
        sentence, pieces = tokenizer(text), processor.encode(text, out_type=str)
        found = pieces_of(sentence.tokens, pieces)
        assert {n for each in found for n in each} == set(range(len(pieces)))
        for (start, stop), numbers in zip(sentence.spans, found, strict=True):
            spelled = processor.decode([pieces[n] for n in numbers])
            assert processor.normalize(text[start:stop]).lstrip("▁") in spelled


@pytest.mark.parametrize("pieces", ["▁a ▁dog ▁barks", "17 4 250", ""])
def test_pieces_of_another_sentence(pieces):
    with pytest.raises(InputError, match=r"source pieces .* do not spell 'the cat sleeps'"):
        pieces_of(["the", "cat", "sleeps"], pieces.split())


def test_tokens_are_needed():
    with pytest.raises(InputError, match="with its tokens"):
        link_pieces(Alignment([(0, 0)]), ["a"], ["b"])


words = st.lists(
    st.text(max_size=3) | st.sampled_from(["▁", "@@", "a@@", "a", "<unk>", "<0x80>", "<0xE7>"]),
    max_size=5,
)


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(words, words)
def test_any_pieces_give_links_in_range_or_our_error(tokens, pieces):
    try:
        found = pieces_of(tokens, pieces)
    except InputError as error:
        assert "do not spell" in str(error)
    else:
        assert all(n < len(pieces) for each in found for n in each)
