from itertools import count, islice

import pytest
import spacy
from spacy.language import Language
from spacy.util import ignore_error

from align_plugin import InputError
from align_plugin.adapters.spacy import pair_docs


@Language.component("test_refuse_bad")
def refuse_bad(doc):
    if doc.text == "bad":
        raise ValueError("bad")
    return doc


@Language.component("test_replace_doc")
def replace_doc(doc):
    return doc.copy()


def test_the_target_pipeline_runs_on_texts_and_docs(nlp):
    fr = spacy.blank("fr")
    fr.add_pipe("entity_ruler").add_patterns([{"label": "PET", "pattern": "chat"}])
    source = nlp.make_doc("a cat")
    docs = list(
        nlp.pipe(pair_docs(["the cat", source], [fr.make_doc("le chat"), "un chat"], nlp, fr))
    )
    assert docs[1] is source
    assert [doc._.translation.ents[0]._.aligned.text for doc in docs] == ["cat", "cat"]


def test_sentences_become_docs(nlp, fr):
    source, target = nlp.make_doc("a dog the black cat"), fr("le chat noir un chien")
    [doc] = nlp.pipe(pair_docs([source[2:]], [target[:3]], nlp, fr))
    assert (doc.text, str(doc._.alignment)) == ("the black cat", "0-0 1-2 2-1")


def test_streams_are_read_lazily(en, fr):
    docs = pair_docs(map(str, count()), map(str, count(5)), en, fr, batch_size=2)
    assert [(doc.text, doc._.translation.text) for doc in islice(docs, 2)] == [
        ("0", "5"),
        ("1", "6"),
    ]


def test_unequal_lengths_are_refused(en, fr):
    with pytest.raises(InputError, match="2 sources but 1 targets"):
        pair_docs(["a", "b"], ["c"], en)
    for target_nlp in None, fr:
        with pytest.raises(InputError, match="the targets end after 2 items"):
            list(pair_docs(iter("abc"), iter("ab"), en, target_nlp))
        with pytest.raises(InputError, match="the sources end after 2 items"):
            list(pair_docs(iter("ab"), iter("abc"), en, target_nlp))


def test_other_things_are_refused(en):
    with pytest.raises(InputError, match="sources must be a list or stream"):
        pair_docs("cat", "cha", en)
    with pytest.raises(InputError, match="must be pipelines"):
        pair_docs(["a"], ["b"], en, "fr")
    with pytest.raises(InputError, match="target 2 must be a string or a Doc"):
        list(pair_docs(["a", "b"], ["c", None], en))


@pytest.mark.parametrize("last", ["sentencizer", "test_replace_doc"])
def test_a_dropped_target_shifts_no_other(en, last):
    fr = spacy.blank("fr")
    fr.add_pipe("test_refuse_bad")
    fr.add_pipe(last)
    fr.set_error_handler(ignore_error)
    docs = pair_docs(list("abcd"), ["w", "bad", "y", "bad"], en, fr)
    found = [(doc.text, doc._.translation and doc._.translation.text) for doc in docs]
    assert found == [("a", "w"), ("b", None), ("c", "y"), ("d", None)]
