"""Projection on Docs, DocBins and in a pipeline."""

import subprocess
import sys

import pytest
import spacy
from helpers import ROOT, invoke
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example

from align_plugin import AlignWarning, InputError, ModelError
from align_plugin.adapters.transfer import project_docs, read_sentences

EN, FR = spacy.blank("en"), spacy.blank("fr")
LINKS = [(0, 0), (1, 1), (2, 2), (3, 3)]


def english():
    doc = Doc(
        EN.vocab,
        ["Marie", "lives", "in", "Paris"],
        pos=["PROPN", "VERB", "ADP", "PROPN"],
        morphs=["Number=Sing", "Tense=Pres", "", "Number=Sing"],
        heads=[1, 1, 3, 1],
        deps=["nsubj", "ROOT", "case", "obl"],
        ents=["B-PER", "O", "O", "B-LOC"],
    )
    doc.spans["sc"] = [Span(doc, 2, 4, "PP")]
    return doc


def test_docs_get_every_layer_and_keep_the_rest():
    target = FR("Marie  habite à\nParis")
    target[2].lemma_, target[2].tag_, target[2].pos_ = "habiter", "V", "X"
    target.cats["a"], target.user_data["b"] = 1.0, 2
    (doc,) = project_docs([english()], [target], links=[[(0, 0), (1, 2), (2, 3), (3, 5), (3, 4)]])
    assert (doc.text, doc.lang_, doc.cats, doc.user_data["b"]) == (target.text, "fr", {"a": 1}, 2)
    assert [token.head.i for token in doc] == [2, 0, 2, 5, 3, 2]
    assert (doc[2].dep_, doc[2].pos_, doc[2].lemma_, doc[2].tag_) == (
        "ROOT",
        "VERB",
        "habiter",
        "V",
    )
    assert [(span.text, span.label_) for span in doc.ents] == [("Marie", "PER"), ("Paris", "LOC")]
    assert (doc.spans["sc"][0].text, list(doc.spans["sc"].attrs["scores"])) == ("à\nParis", [1])
    assert doc.user_data["projection"]["head_confidences"] == [1, 0, 1, 1, 0, 1]
    assert len(list(doc.sents)) == 1
    assert (target[2].pos_, target.ents) == ("X", ())


def test_layers_that_are_not_projected_stay():
    target = english()
    (doc,) = project_docs([english()], [target], links=[[(0, 0)]], layers=["morphology"])
    assert [token.has_morph() for token in doc] == [True, False, False, False]
    attributes = ["POS", "HEAD", "DEP", "ENT_IOB", "ENT_TYPE"]
    assert (doc.to_array(attributes) == target.to_array(attributes)).all()
    assert doc.spans["sc"][0].text == "in Paris"


def test_sentence_starts_stay_if_edges_are_not_projected():
    target = Doc(FR.vocab, list("abcd"), sent_starts=[True, False, True, False])
    (doc,) = project_docs([english()], [target], links=[LINKS], layers=["entities"])
    assert ([len(sentence) for sentence in doc.sents], len(doc.ents)) == ([2, 2], 2)


def test_what_is_uncertain_is_missing_in_a_docbin(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DocBin(docs=[english()]).to_disk("en.spacy")
    DocBin(docs=[Doc(FR.vocab, list("abcd"), ents=["B-X"] * 4)]).to_disk("fr.spacy")
    (tmp_path / "links").write_text("0-0 1-1 2-2")
    with pytest.warns(AlignWarning, match="--complete"):
        invoke("project", "en.spacy", "fr.spacy", "--links", "links", "-o", "out.spacy")
    (doc,) = DocBin().from_disk("out.spacy").get_docs(FR.vocab)
    assert [token.has_head() for token in doc] == [True, True, False, False]
    assert Example(Doc(FR.vocab, list("abcd")), doc).get_aligned_ner() == ["U-PER", "O", "O", None]
    (sentence,) = read_sentences("out.spacy")
    assert (sentence.heads, sentence.uncertain) == ((1, -1, None, None), {3})


@pytest.mark.parametrize("size", [0, 10, -5])
def test_a_damaged_docbin(tmp_path, size):
    (tmp_path / "bad.spacy").write_bytes(DocBin(docs=[english()]).to_bytes()[:size])
    with pytest.raises(InputError, match="not a spaCy DocBin"):
        read_sentences(tmp_path / "bad.spacy")


def paired(links=None):
    doc = english()
    doc._.translation = FR("Marie habite à Paris")
    doc._.alignment = links
    return doc


def test_the_component_follows_word_aligner(model_file):
    nlp = spacy.blank("en")
    nlp.add_pipe("word_aligner").load(model_file)
    nlp.add_pipe("annotation_projector", config={"complete": True})
    first, second = nlp.pipe([paired(), english()], n_process=2, batch_size=1)
    assert second._.projected is None
    (first,) = DocBin(store_user_data=True, docs=[first]).get_docs(nlp.vocab)
    projected = first._.projected
    assert (projected.lang_, [span.text for span in projected.ents]) == ("fr", ["Marie", "Paris"])
    assert projected.has_annotation("DEP", require_complete=True)
    first._.translation = "autre chose"
    assert first._.projected is None


def test_the_component_filters_and_needs_links():
    nlp = spacy.blank("en")
    nlp.add_pipe("annotation_projector", config={"min_coverage": 0.8})
    assert [nlp(paired(links))._.projected is None for links in (LINKS, LINKS[:2])] == [False, True]
    with pytest.raises(InputError, match="put word_aligner before"):
        nlp(paired())
    nlp.set_error_handler(lambda *_: None)
    assert len(list(nlp.pipe([paired(), paired(LINKS)]))) == 2


def test_what_the_component_learns_is_saved(tmp_path):
    def guess(nlp):
        word = nlp(paired([(0, 0), (1, 1), (3, 3)]))._.projected[2]
        return word.pos_, word.dep_, word.head.i

    nlp = spacy.blank("en")
    component = nlp.add_pipe("annotation_projector", config={"complete": True})
    assert guess(component.from_bytes(component.to_bytes())) != ("ADP", "case", 3)
    component.fit([paired(LINKS)] * 10)
    nlp.to_disk(tmp_path / "pipeline")
    assert guess(spacy.load(tmp_path / "pipeline")) == ("ADP", "case", 3)
    with pytest.raises(ModelError, match="damaged"):
        component.from_bytes(b"{}")


def test_the_example_trains_and_scores():
    script = ROOT / "examples" / "projection" / "train_spacy.py"
    done = subprocess.run([sys.executable, script, "--steps", "20"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    scores = dict(line.split(" on 3 unseen sentences: ") for line in done.stdout.splitlines())
    assert list(scores) == ["UAS", "LAS", "entity F1"]
    assert float(scores["UAS"]) > 40
