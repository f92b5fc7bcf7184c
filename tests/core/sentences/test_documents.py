"""Pairing the sentences of documents."""

import json
import random
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from align_plugin import (
    Aligner,
    AlignWarning,
    DocumentPair,
    InputError,
    SettingsError,
    align_documents,
    align_sentences,
)


def invented(pairs, seed=0, words=400):
    """Return pairs in two invented languages, which share no letter."""
    generator = random.Random(seed)
    weights = [1 / rank for rank in range(1, words + 1)]
    source_letters = str.maketrans("0123456789", "abcdefghij")
    target_letters = str.maketrans("0123456789", "qrstuvwxyz")
    made = []
    for _ in range(pairs):
        numbers = generator.choices(range(words), weights, k=generator.randint(4, 25))
        kept = [number for number in numbers if generator.random() < 0.9]
        kept += generator.choices(range(5), k=generator.randrange(8))  # blurs the lengths
        source = [str(number).translate(source_letters) for number in numbers]
        made.append((source, [str(7 * number).translate(target_letters) for number in kept]))
    return made


def document(pairs, seed=0):
    """Join some sentences of either side. Return both sides, and the groups as lists."""
    generator, pairs = random.Random(seed), list(pairs)
    source, target, gold = [], [], []
    while pairs:
        size = generator.choice([1, 1, 1, 1, 2, 3])
        sides = [list(side) for side in zip(*pairs[:size], strict=True)]
        del pairs[:size]
        joined = generator.randrange(2)
        sides[joined] = [[word for sentence in sides[joined] for word in sentence]]
        gold.append(
            (
                range(len(source), len(source) + len(sides[0])),
                range(len(target), len(target) + len(sides[1])),
            )
        )
        source += sides[0]
        target += sides[1]
    return source, target, gold


def recall(groups, gold):
    return len({group[:2] for group in groups} & set(gold)) / len(gold)


def with_gap(side, gold, number, at, extra):
    """Insert sentences into side ``number`` before group ``at``."""
    place = gold[at][number].start
    moved = [list(group) for group in gold]
    for group in moved[at:]:
        group[number] = range(group[number].start + len(extra), group[number].stop + len(extra))
    return side[:place] + extra + side[place:], list(map(tuple, moved))


@pytest.mark.filterwarnings("error")
def test_the_lexicon_is_learned_from_the_documents():
    source, target, gold = document(invented(400))
    assert recall(align_sentences(source, target), gold) > 0.97
    with pytest.warns(AlignWarning, match="little sign"):
        assert recall(align_sentences(source, target, rounds=0), gold) < 0.97


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("number", "at"), [(0, 0), (1, 0), (0, 120), (1, 120)])
def test_a_long_gap_costs_nothing(number, at):
    *sides, gold = document(invented(400))
    extra = [pair[number] for pair in invented(150, seed=1)]
    sides[number], gold = with_gap(sides[number], gold, number, at, extra)
    groups = align_sentences(*sides)
    assert recall(groups, gold) > 0.95
    assert sum(not group[1 - number] for group in groups) > 140


@pytest.mark.slow
def test_a_long_document_with_a_chapter_on_each_side_alone():
    source, target, gold = document(invented(4000))
    target, gold = with_gap(target, gold, 1, 500, [pair[1] for pair in invented(700, seed=1)])
    source, gold = with_gap(source, gold, 0, 1800, [pair[0] for pair in invented(300, seed=2)])
    assert recall(align_sentences(source, target), gold) > 0.97


def test_different_prefaces_are_not_paired_with_confidence():
    source, target, _ = document(invented(500))
    source = [pair[0] for pair in invented(80, seed=1)] + source
    target = [pair[1] for pair in invented(80, seed=2)] + target
    false = [
        g for g in align_sentences(source, target) if g.source and g.target and g.source[0] < 75
    ]
    assert sum(group.confidence > 0.5 for group in false) <= 2


def test_unrelated_texts_get_a_warning_and_no_confident_pair():
    source, target = [p[0] for p in invented(300)], [p[1] for p in invented(300, seed=1)]
    with pytest.warns(AlignWarning, match="translations of each other"):
        groups = align_sentences(source, target)
    assert all(group.confidence < 0.5 for group in groups if group.source and group.target)


def test_only_the_unrelated_document_is_named():
    documents = [DocumentPair(*document(invented(100, n))[:2], name=f"d{n}") for n in range(4)]
    documents.append(DocumentPair(documents[0].source, documents[1].target, name="odd"))
    with pytest.warns(AlignWarning) as caught:
        align_documents(documents)
    assert [str(each.message).partition(":")[0] for each in caught] == ["odd"]


def meanings(sentences):
    """An encoder of the invented languages."""
    digits = str.maketrans("abcdefghijqrstuvwxyz", "01234567890123456789")

    def vector(word):
        number = int(word.translate(digits))
        return np.random.default_rng(number // 7 if word[0] > "j" else number).normal(size=32)

    return [np.array([vector(word) for word in words]) for words in sentences]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("help_", ["model", "extra", "encoder"])
def test_with_help_a_short_paragraph_works(help_):
    source, target, gold = document(invented(8, seed=3))
    options = {
        "model": lambda: {"aligner": Aligner().fit(invented(500))},
        "extra": lambda: {"extra": [(invented(500), 1.0)]},
        "encoder": lambda: {"aligner": Aligner(encoder=meanings)},
    }[help_]()
    groups = align_sentences(source, target, **options)
    assert recall(groups, gold) == 1 and min(group.confidence for group in groups) > 0.5


def test_a_dictionary_supports_a_document_that_is_too_short_to_learn_from():
    dictionary = [entry[:2] for entry in Aligner().fit(invented(2000)).lexicon(min_count=3)]
    source, target, gold = document(invented(8, seed=3))
    with pytest.warns(AlignWarning, match="little sign"):
        align_sentences(source, target)
    groups = align_sentences(source, target, dictionary=dictionary)
    assert recall(groups, gold) == 1 and min(group.confidence for group in groups) > 0.5


@pytest.mark.filterwarnings("ignore::align_plugin.AlignWarning")
@pytest.mark.parametrize(
    ("start", "expected"), [(1, "[0]:[0] [1, 2]:[1]"), (2, "[0, 1]:[0] [2]:[1]")]
)
def test_paragraph_breaks_decide_a_tie(start, expected):
    source, target = ["aaa aaa aaa", "b", "ccc ccc ccc"], ["xxx xxx xxx", "zzz zzz zzz"]
    pair = DocumentPair(source, target, source_paragraphs=[0, start], target_paragraphs=[0, 1])
    assert " ".join(map(str, align_documents([pair])[0])) == expected


def test_threads_change_nothing():
    documents = [document(invented(150, seed))[:2] for seed in range(3)]
    for some in (documents, documents[:1]):
        results = [
            align_documents(some, aligner=Aligner(threads=n, encoder=meanings)) for n in (1, 3)
        ]
        assert results[0] == results[1]


sentences = st.lists(
    st.sampled_from(["", "a b", "a", "« c »?", "x " * 1200, "我们走了。"]), max_size=7
)


@pytest.mark.filterwarnings("ignore::align_plugin.AlignWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(documents=st.lists(st.tuples(sentences, sentences), max_size=3), encoded=st.booleans())
@settings(max_examples=40, deadline=None, derandomize=True)
def test_every_sentence_is_in_one_group(documents, encoded):
    def encoder(texts):
        return [[[zlib.crc32(word.encode()) % 7, 1] for word in words] for words in texts]

    results = align_documents(documents, aligner=Aligner(encoder=encoder if encoded else None))
    for sides, groups in zip(documents, results, strict=True):
        for number, side in enumerate(sides):
            assert [n for group in groups for n in group[number]] == list(range(len(side)))
        assert all(0 <= group.confidence <= 1 for group in groups)


@pytest.mark.filterwarnings("ignore::align_plugin.AlignWarning")
def test_a_blank_line_is_alone():
    groups = align_sentences(
        ["", "Ann came.", " ", "Bob left at 5."], ["Ann vint.", "Bob partit à 5.", ""]
    )
    assert " ".join(map(str, groups)) == "[0]:[] [1]:[0] [2]:[] [3]:[1] []:[2]"


def test_bad_arguments_are_explained():
    with pytest.raises(InputError, match="two lists of sentences"):
        align_sentences("One. Two.", "Un. Deux.")
    with pytest.raises(InputError, match="paragraphs must be"):
        align_documents([DocumentPair(["a"], ["b"], source_paragraphs=[5])])
    with pytest.raises(SettingsError, match="rounds"):
        align_sentences(["a"], ["b"], rounds=-1)


def test_accuracy_on_an_article(data):
    folder = data / "documents" / "alpine"
    source, target = (
        [line.split() for line in (folder / name).read_text("utf-8").splitlines()]
        for name in ("1.de", "1.fr")
    )
    gold = [
        tuple(map(json.loads, line.split(":")))
        for line in (folder / "1.gold").read_text().splitlines()
    ]
    found = [(list(group.source), list(group.target)) for group in align_sentences(source, target)]
    assert sum(group in gold for group in found) / len(found) > 0.88
