import gc
import weakref

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc, DocBin, Span, Token
from spacy.vocab import Vocab

from align_plugin import Alignment, InputError, SettingsError
from align_plugin.adapters.spacy import register_extensions
from align_plugin.evaluation import Gold


def texts(tokens):
    return [token.text for token in tokens]


def merge(doc, start, end):
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[start:end])
    return doc


@pytest.fixture
def linked(paired, fr):
    doc = paired("I do not know it", fr("je ne sais pas ."))
    doc._.alignment = [(0, 0), (2, 1), (2, 3), (3, 2)]
    return doc


def test_tokens_and_spans(linked):
    assert [texts(token._.aligned) for token in linked] == [["je"], [], ["ne", "pas"], ["sais"], []]
    assert linked[1:3]._.aligned.text == "ne sais pas"
    assert linked[1:2]._.aligned is None
    assert linked[2:2]._.aligned is None
    assert linked[0]._.aligned[0].doc is linked[3]._.aligned[0].doc


def test_lookup_from_the_target(linked):
    target = linked._.translation
    assert [texts(token._.aligned) for token in target] == [["I"], ["not"], ["know"], ["not"], []]
    assert target[1:3]._.aligned == linked[2:4]
    assert target[4:]._.aligned is None
    assert linked[3]._.aligned[0]._.aligned == [linked[3]]


def test_a_translation_given_its_own_translation_looks_forward(linked, en):
    target = linked._.translation
    target._.translation = en("dunno")
    target._.alignment = [(2, 0)]
    assert texts(target[2]._.aligned) == ["dunno"]


def test_docs_are_not_kept_alive(linked):
    references = []
    for _ in range(30):
        doc = linked.copy()
        assert doc._.translation[0]._.aligned and doc[0]._.aligned
        references.append(weakref.ref(doc))
    gc.collect()
    assert all(reference() is None for reference in references[:20])


def test_offsets(nlp, paired):
    source, target = " the\u00a0 black cat", "le\n\nchat  noir "
    offsets = nlp(paired(source, target))._.aligned_offsets
    pairs = [(source[slice(*left)], target[slice(*right)]) for left, right in offsets]
    assert pairs == [("the", "le"), ("black", "noir"), ("cat", "chat")]


def test_a_doc_without_links(paired, en):
    assert en("cat")._.translation is None
    for doc in en("cat"), paired():
        assert doc._.alignment is doc._.aligned_offsets is doc[:]._.aligned is None
        assert doc[0]._.aligned == []


def test_the_translation_is_an_annotated_copy_in_its_language(paired, fr):
    target = Doc(
        fr.vocab,
        words=["le", "chat", "Félix"],
        pos=["DET", "NOUN", "PROPN"],
        heads=[1, 1, 1],
        deps=["det", "ROOT", "appos"],
        ents=["O", "O", "B-PER"],
    )
    target.spans["animals"] = [target[:2]]
    doc = paired(target=target)
    target[0].pos_ = doc._.translation[0].pos_ = "X"
    copy = doc._.translation
    assert (copy.lang_, copy[0].is_stop, copy[0].pos_, copy[2].head.i) == ("fr", True, "DET", 1)
    assert (copy.ents[0].label_, copy.spans["animals"][0].text) == ("PER", "le chat")


def test_other_kinds_of_translation(paired, fr):
    assert paired(target=fr("voici le chat")[1:])._.translation.text == "le chat"
    assert texts(paired(target=Doc(Vocab(), words=["a b", "c"]))._.translation) == ["a b", "c"]
    assert paired(target=paired())._.translation._.translation is None
    assert paired(target="le chat")._.translation.text == "le chat"


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.text("ab'é.中🐈 \n\t\u00a0\u2028\0|", max_size=12), st.text(max_size=12))
def test_any_text_keeps_its_characters_and_links_no_whitespace(nlp, paired, fr, source, target):
    for texts_ in (source, target), (target, source):
        doc = nlp(paired(*texts_))
        translation = doc._.translation
        assert (translation.text, texts(translation)) == (texts_[1], texts(fr(texts_[1])))
        assert not any(doc[i].is_space or translation[j].is_space for i, j in doc._.alignment)


@pytest.mark.parametrize(
    "view",
    [
        lambda doc: doc._.alignment,
        lambda doc: doc._.aligned_offsets,
        lambda doc: doc[0]._.aligned,
        lambda doc: doc[:]._.aligned,
        lambda doc: doc._.translation[0]._.aligned,
    ],
)
def test_stale_links_raise(linked, nlp, fr, view):
    assert view(linked)
    linked._.translation = fr("je ne mange pas .")
    with pytest.raises(InputError, match=r"stale: the translation's tokens changed.*run word_al"):
        view(linked)
    assert view(nlp(linked))


def test_a_retokenised_copy_of_the_translation_changes_alone(linked):
    assert texts(merge(linked._.translation, 0, 2)[0]._.aligned) == ["I", "not"]
    merge(linked[0]._.aligned[0].doc, 0, 2)
    assert texts(linked[0]._.aligned) == ["je"]


def test_links_follow_merged_tokens_on_both_sides(linked):
    linked._.alignment = Alignment([(0, 0), (2, 1), (2, 3), (3, 2), (3, 3)], [1, 1, 0.6, 1, 0.8])
    assert texts(linked[2]._.aligned) == ["ne", "pas"]
    merge(linked, 1, 4)
    assert [texts(token._.aligned) for token in linked] == [["je"], ["ne", "sais", "pas"], []]
    assert linked._.alignment.confidences == (1, 1, 1, 0.8)
    linked._.translation = merge(linked._.translation, 0, 2)
    assert str(linked._.alignment) == "0-0 1-0 1-1 1-2"
    assert linked._.aligned_offsets[1] == ((2, 13), (0, 5))
    [stored] = DocBin(docs=[linked], store_user_data=True).get_docs(linked.vocab)
    assert stored._.alignment_json["alignment"]["links"] == [[0, 0], [1, 0], [1, 1], [1, 2]]


def test_links_follow_a_split_that_makes_up_for_a_merge(linked):
    assert texts(linked[2]._.aligned) == ["ne", "pas"]
    with linked.retokenize() as retokenizer:
        retokenizer.merge(linked[0:2])
        retokenizer.split(linked[3], ["kn", "ow"], heads=[linked[0], linked[0]])
    assert texts(linked[2]._.aligned) == ["sais"]
    assert str(linked._.alignment) == "0-0 1-1 1-3 2-2 3-2"


def test_a_merged_token_is_forbidden_only_what_all_its_parts_were(linked):
    linked._.known_links = [(2, 1)]
    linked._.forbidden_links = [(1, 1), (1, 4), (2, 4)]
    merge(linked, 1, 3)
    assert (str(linked._.known_links), str(linked._.forbidden_links)) == ("1-1", "1-4")


def test_phrases_and_possible_links_follow(linked):
    linked._.alignment = Alignment([(0, 0)], phrases=(((0, 2), (2, 3), (3, 5)), ((0, 5),)))
    assert merge(linked, 1, 3)._.alignment.phrases == (((0, 2), (2, 4)), ((0, 5),))
    linked._.alignment = Gold([(0, 0)], [(3, 4)])
    assert merge(linked, 0, 2)._.alignment_json["alignment"]["possible"] == [[2, 4]]


def test_span_groups_of_a_translation_can_be_read_directly(paired, fr):
    target = fr("le chat noir")
    target.spans["sc"] = [target[1:]]
    groups = [paired(target=target)._.translation.spans["sc"] for _ in range(20)]
    gc.collect()
    assert {group[0].text for group in groups} == {"chat noir"}
    owner = weakref.ref(groups[0].doc)
    copy = Doc(fr.vocab).from_bytes(owner().copy().to_bytes())
    assert copy.spans["sc"][0].text == "chat noir"
    del groups
    gc.collect()
    assert owner() is None


def test_links_outlast_new_annotation_but_not_the_translation(linked):
    target = linked._.translation
    target[0].pos_ = "PRON"
    linked._.translation = target
    assert linked[0]._.aligned[0].pos_ == "PRON"
    assert linked[:2].as_doc(copy_user_data=True)._.translation is None
    linked._.translation = None
    assert linked.user_data == {}


def test_setting_links(linked):
    linked._.alignment = Alignment([(1, 2)], [0.1])
    assert linked._.alignment.confidences == (0.1,)
    assert linked._.alignment.target == ("je", "ne", "sais", "pas", ".")
    linked._.alignment = Gold([(0, 0)], [(1, 1)])
    assert linked._.alignment.links == ((0, 0),)
    linked._.alignment = None
    assert linked._.alignment is None


def test_bad_values_are_refused(linked, paired, en, fr):
    unstorable = fr("chat")
    unstorable.user_data["x"] = object()
    for owner, name, value, message in [
        (linked, "translation", ["le", "chat"], "a string or a Doc"),
        (linked, "translation", unstorable, "cannot be stored"),
        (linked, "alignment", [(0, 5)], "0-5 lies outside"),
        (linked, "known_links", "0-0", "pairs of whole numbers"),
        (linked[0], "aligned", [], "set doc._.alignment instead"),
        (paired(), "alignment", [(0, 0)], "translation is a string"),
        (en("cat"), "alignment", [(0, 0)], "translation is missing"),
    ]:
        with pytest.raises(InputError, match=message):
            owner._.set(name, value)


def test_an_extension_of_other_code_is_not_replaced():
    Token.set_extension("aligned", default=1, force=True)
    try:
        with pytest.raises(SettingsError, match=r"Token\._\.aligned"):
            register_extensions()
    finally:
        Token.remove_extension("aligned")
    register_extensions()
    assert Token.has_extension("aligned") and Span.has_extension("aligned")
