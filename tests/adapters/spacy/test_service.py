"""What a long-lived process needs: memory zones, and JSON."""

import copy
import json
import pickle
from contextlib import suppress

import pytest
import srsly
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc

from align_plugin import Alignment, InputError
from align_plugin.adapters.spacy import languages
from align_plugin.evaluation import Gold


def lasting_strings():
    vocabs = [languages.vocab_of("fr"), languages._blank("fr").vocab, languages._blank("xx").vocab]
    return [set(vocab.strings) for vocab in vocabs]


@pytest.mark.parametrize("kind", ["string", "Doc"])
def test_a_memory_zone_frees_the_words_of_translations(build, fr, kind):
    nlp = build()
    nlp.add_pipe("annotation_projector", config={"layers": ["entities"]})

    def serve(word):
        doc = nlp.make_doc(f"the cat {word}")
        doc.set_ents([], default="outside")
        doc._.translation = f"le chat {word}" if kind == "string" else fr(f"le chat {word}")
        assert doc._.translation[2].text == word
        assert nlp(doc)[1]._.aligned[0].text == doc._.projected[1].text == "chat"

    serve("outside")
    before = lasting_strings()
    for n in range(3):
        with nlp.memory_zone():
            serve(f"inside{kind}{n}")
    assert lasting_strings() == before
    serve(f"after{kind}")
    assert lasting_strings() != before


def test_a_translation_from_before_a_zone_outlives_it(build, paired):
    nlp = build()
    doc = nlp(paired())
    translation = doc._.translation
    with nlp.memory_zone():
        assert doc[2]._.aligned[0].text == "chat"
    assert translation.text == "le chat noir" and doc[2]._.aligned[0].text == "chat"


def restored(doc, *names, dumps=json.dumps):
    return Doc(doc.vocab).from_json(json.loads(dumps(doc.to_json(underscore=list(names)))))


def test_everything_goes_through_json(paired, fr):
    words, spaces = ["l'", "été", " ", "😀"], [False, True, False, False]
    doc = paired("the summer", Doc(fr.vocab, words, spaces, pos=["DET", "NOUN", "SPACE", "SYM"]))
    phrases = ((0, 2),), ((0, 2), (3, 4))
    doc._.alignment = Alignment([(0, 0), (1, 1)], [0.75, 1 / 3], phrases=phrases)
    doc._.known_links, doc._.forbidden_links = Gold({(0, 0)}, {(0, 0), (1, 3)}), [(0, 3)]
    again = restored(doc, "alignment_json")
    assert again._.alignment_json == doc._.alignment_json
    assert again._.alignment_json["known_links"]["possible"] == [[1, 3]]
    assert (again._.alignment.confidences, again._.alignment.phrases) == ((0.75, 1 / 3), phrases)
    assert [(t.text, t.pos_, t.lang_) for t in again[1]._.aligned] == [("été", "NOUN", "fr")]
    assert (again._.translation.text, str(again._.forbidden_links)) == ("l'été  😀", "0-3")


def test_json_of_an_unaligned_doc(nlp, paired):
    assert (
        restored(nlp("alone"), "alignment_json", "alignment", "aligned_offsets")._.translation
        is None
    )
    assert paired()._.alignment_json == {"version": 1, "translation": {"text": "le chat noir"}}
    assert nlp(restored(paired(), "alignment_json"))._.alignment == nlp(paired())._.alignment
    assert restored(nlp(paired("a", "")), "alignment_json")._.alignment == Alignment()


def test_an_exported_alignment_brings_its_translation(nlp, paired):
    doc = nlp(paired())
    direct = Doc(doc.vocab).from_json(doc.to_json(underscore=["alignment"]))
    for again in direct, restored(doc, "alignment", dumps=srsly.json_dumps):
        assert again._.aligned_offsets == doc._.aligned_offsets
        assert again._.alignment.confidences == pytest.approx(doc._.alignment.confidences)
    for again in pickle.loads(pickle.dumps(doc._.alignment)), copy.deepcopy(doc._.alignment):
        assert (again, again.confidences) == (doc._.alignment, doc._.alignment.confidences)


@pytest.mark.parametrize("names", [[], ["alignment_json"]])
@pytest.mark.parametrize("step", [1, -1])
def test_exported_offsets_come_back(nlp, paired, names, step):
    doc = nlp(paired())
    again = restored(doc, *["aligned_offsets", *names][::step])
    assert again._.aligned_offsets == doc._.aligned_offsets != []
    assert not names or again._.alignment.confidences == doc._.alignment.confidences
    again._.translation = None
    assert again._.aligned_offsets is None


def test_offsets_become_links(paired):
    doc = paired(target=["le", "chat", "noir"])
    doc._.aligned_offsets = [[[4, 9], [8, 12]]]
    assert str(doc._.alignment) == "1-2"
    with pytest.raises(InputError, match="not those of a token"):
        doc._.aligned_offsets = [[[4, 8], [8, 12]]]
    with pytest.raises(InputError, match="offsets must be like"):
        doc._.aligned_offsets = [(1, 2)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "format 2.*upgrade"),
        ({"alignment": {"links": [[0, 9]]}}, "0-9"),
        ({"translation": "le chat"}, "not the JSON form"),
    ],
)
def test_bad_json_changes_nothing(nlp, paired, change, message):
    doc = nlp(paired())
    before = doc._.alignment_json
    with pytest.raises(InputError, match=message):
        doc._.alignment_json = before | change
    assert doc._.alignment_json == before


_VALUES = st.recursive(
    st.none() | st.integers(-2, 20) | st.text(max_size=2), st.lists, max_leaves=5
)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.data(), _VALUES)
def test_any_json_gives_a_result_or_our_error(nlp, paired, data, value):
    doc = nlp(paired())
    form = doc._.alignment_json
    parts = [form, form["translation"], form["alignment"], form["translation"]["tokens"][1]]
    part = data.draw(st.sampled_from(parts))
    part[data.draw(st.sampled_from(list(part)))] = value
    with suppress(InputError):
        doc._.alignment_json = form
    assert len(doc._.aligned_offsets) == len(doc._.alignment)
