"""Docs of many sentences."""

import pytest
from spacy.tokens import Doc, DocBin

from align_plugin import MAX_TOKENS, Aligner, AlignWarning

ENGLISH = "The black cat sleeps. The dog eats. The house is small."
FRENCH = "Le chat noir dort. Le chien mange. La maison est petite."


def pairs_of(doc):
    return [(source.text, target.text) for source, target in doc._.aligned_sents]


@pytest.fixture(scope="module")
def text(sample):
    """The sample's pairs that are one sentence with a full stop."""
    return [pair for pair in sample if all("." not in s[:-1] and s[-1] == "." for s in pair)]


def joined(pairs):
    return [[word for pair in pairs for word in pair[side]] for side in (0, 1)]


def agreement(doc, aligner, pairs):
    """Return the overlap of a Doc's links with those of its pairs."""
    expected, row, column = set(), 0, 0
    for (source, target), links in zip(pairs, aligner.align_many(pairs), strict=True):
        expected |= {(row + i, column + j) for i, j in links}
        row, column = row + len(source), column + len(target)
    found = set(doc._.alignment)
    return len(found & expected) / len(found | expected)


@pytest.mark.parametrize("stop", [".", ","])
def test_a_long_doc_gets_its_links(nlp, aligner, paired, text, stop):
    pairs = [([*source[:-1], stop], [*target[:-1], stop]) for source, target in text]
    pairs *= MAX_TOKENS // len(joined(pairs)[0]) + 1
    assert agreement(nlp(paired(*joined(pairs))), aligner, pairs) > 0.9


def test_fit_takes_a_long_doc(build, paired, text):
    nlp = build(trained=False)
    nlp.get_pipe("word_aligner").fit([paired(*joined(text))])
    assert agreement(nlp(paired(*joined(text))), Aligner().fit(text), text) > 0.9


def test_a_long_sentence_is_aligned_whole(build, aligner, paired, text):
    sides = [[word for word in side if word.isalpha()][:600] for side in joined(text)]
    doc = build(by_sentence=True)(paired(*sides))
    assert doc._.alignment.confidences == aligner.align(*sides).confidences


def test_sentence_by_sentence(build, nlp, paired):
    doc = build(by_sentence=True)(paired(ENGLISH, FRENCH))
    parts = [nlp(paired(*pair))._.alignment for pair in pairs_of(doc)]
    assert len(parts) == 3
    assert doc._.alignment.confidences == sum((part.confidences for part in parts), ())


@pytest.mark.parametrize("by_sentence", [False, True])
@pytest.mark.parametrize(
    "expected",
    [
        [
            (
                "The black cat sleeps. The dog eats and the house is small.",
                "Le chat noir dort et le chien mange. La maison est petite.",
            )
        ],
        [
            ("The black cat sleeps. The dog eats.", "Le chat noir dort et le chien mange."),
            ("The house is small.", "La maison est petite."),
        ],
        [("the black cat sleeps.", "le chat noir dort."), ("the dog eats.", "le chien mange.")],
        [("The black cat", "Le chat noir"), ("The dog eats.", "Le chien mange.")],
    ],
)
def test_sentences_pair_by_content(build, paired, by_sentence, expected):
    source, target = ("\n\n".join(side) + "\n" for side in zip(*expected, strict=True))
    doc = build(by_sentence=by_sentence)(paired(source, target))
    assert pairs_of(doc) == expected
    assert [token._.aligned[0].text for token in doc if token.text == "dog"] == ["chien"]


@pytest.mark.parametrize("by_sentence", [False, True])
def test_boundaries_on_one_side_only(build, paired, en, by_sentence):
    words = ["the", "cat", "sleeps", "the", "dog", "eats"]
    source = Doc(en.vocab, words, sent_starts=[True, False, False] * 2)
    doc = build(by_sentence=by_sentence)(paired(source, "le chat dort le chien mange"))
    assert pairs_of(doc) == [("the cat sleeps", "le chat dort"), ("the dog eats", "le chien mange")]


def test_an_untranslated_passage_has_no_pair_and_no_links(nlp, paired, text):
    source, _ = joined(text[:150])
    _, target = joined(text[20:150])
    doc = nlp(paired(source, target))
    start = len(joined(text[:20])[0])
    assert doc._.aligned_sents[0][0].start == doc._.alignment.links[0][0] == start


def test_sentence_pairs_are_stored_and_follow_merges(build, nlp, paired):
    docs = [paired(ENGLISH, FRENCH), paired()]
    doc, short = build(by_sentence=True).pipe(docs, n_process=2, batch_size=1)
    assert pairs_of(short) == [("the black cat", "le chat noir")]
    assert paired()._.aligned_sents is None
    [stored] = DocBin(docs=[doc], store_user_data=True).get_docs(nlp.vocab)
    again = nlp.make_doc(ENGLISH)
    again._.alignment_json = stored._.alignment_json
    assert again._.alignment_json["alignment"]["sentence_pairs"][1] == [5, 9, 5, 9]
    with again.retokenize() as retokenizer:
        retokenizer.merge(again[1:3])
    assert pairs_of(again) == pairs_of(stored) == pairs_of(doc)
    source, target = again._.aligned_sents[1]
    assert (source.start, target[1]._.aligned) == (4, [again[5]])


def test_links_do_not_depend_on_the_batch(build, paired, text):
    nlp = build(by_sentence=True)

    def docs():
        return [paired(*joined(text[start : start + 6])) for start in (0, 6, 12)]

    together = [doc._.alignment_json for doc in nlp.pipe(docs())]
    assert together == [nlp(doc)._.alignment_json for doc in docs()]


def test_a_known_link_holds_however_far_it_reaches(nlp, paired, text):
    source, target = joined(text)
    doc = paired(source, target)
    doc._.known_links = [(0, len(target) - 2)]
    assert (0, len(target) - 2) in nlp(doc)._.alignment


def test_texts_that_are_not_translations_draw_a_warning(nlp, paired, text):
    source, _ = joined(text[:100])
    _, target = joined(text[:99:-1])
    with pytest.warns(AlignWarning, match="the Doc that starts .* do not seem to be translations"):
        nlp(paired(source, target))
