"""Projection on Docs, DocBins and in a pipeline."""

import json
import subprocess
import sys

import pytest
import spacy
from helpers import ROOT, invoke
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example

from align_plugin import Alignment, AlignWarning, InputError, ModelError
from align_plugin.adapters.transfer import project_docs, read_sentences
from align_plugin.evaluation import Gold, tune

EN, FR = spacy.blank("en"), spacy.blank("fr")
LINKS = [(0, 0), (1, 1), (2, 2), (3, 3)]
STORED = ROOT / "tests" / "adapters" / "transfer" / "format1"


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


def guess(nlp):
    word = nlp(paired([(0, 0), (1, 1), (3, 3)]))._.projected[2]
    return word.pos_, word.dep_, word.head.i


def test_what_the_component_learns_is_saved(tmp_path):
    nlp = spacy.blank("en")
    component = nlp.add_pipe("annotation_projector", config={"complete": True})
    assert guess(component.from_bytes(component.to_bytes())) != ("ADP", "case", 3)
    component.fit([paired(LINKS)] * 10)
    nlp.to_disk(tmp_path / "pipeline")
    assert guess(spacy.load(tmp_path / "pipeline")) == ("ADP", "case", 3)


@pytest.mark.parametrize(
    "pack",
    [lambda doc: [Example(english(), doc)], lambda doc: DocBin(docs=[doc], store_user_data=True)],
)
def test_completion_can_be_turned_on_after_fitting(pack, tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("annotation_projector").fit(pack(paired(LINKS)))
    assert guess(nlp)[:2] == ("", "")
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path, config={"components.annotation_projector.complete": True})
    assert guess(loaded) == ("ADP", "case", 3)


def test_fitting_names_the_doc_at_fault():
    component = spacy.blank("en").add_pipe("annotation_projector")
    for bad, message in ("text", "expected a Doc"), (paired(), "the Doc has a translation but no"):
        with pytest.raises(InputError, match=f"Doc 2: {message}"):
            component.fit([paired(LINKS), bad])


def test_a_projection_belongs_to_the_translations_tokens():
    nlp = spacy.blank("en")
    nlp.add_pipe("annotation_projector")
    doc = nlp(paired(LINKS))
    assert doc._.projected[1]._.aligned == [doc[1]]
    with pytest.raises(InputError, match="follows from the links"):
        doc._.projected = None
    doc._.translation = Doc(FR.vocab, ["Marie habite à Paris"], [False])
    assert doc._.projected is None
    doc._.translation = None
    assert not doc.user_data


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 99}, "format 99.*upgrade"),
        ({"format": None}, "damaged"),
        ({"votes": {"tags": {"": {"X": "1"}}, "morphology": {}}}, "damaged"),
        ({"votes": {"tags": {"": []}, "morphology": {}}}, "damaged"),
        ({"attachments": {"tags": 0, "labels": {}}}, "damaged"),
        ({"capitals": {"long names": float("nan")}}, "damaged"),
    ],
)
def test_statistics_are_checked_on_loading(change, message):
    saved = json.loads((STORED / "annotation_projector" / "statistics.json").read_bytes())
    component = spacy.blank("en").add_pipe("annotation_projector")
    with pytest.raises(ModelError, match=message):
        component.from_bytes(json.dumps(saved | change).encode())


# The files in format1 were written by the first release. Never write them again.
def test_a_pipeline_of_format_1():
    config = spacy.util.load_config(STORED / "component.cfg")["components"]["annotation_projector"]
    nlp = spacy.blank("en")
    nlp.add_pipe(config.pop("factory"), config=config).from_disk(STORED / "annotation_projector")
    assert guess(nlp) == ("ADP", "case", 3)
    projected = nlp(paired([(0, 0), (3, 2)]))._.projected
    assert str(projected[1].morph) == "Tense=Pres"
    assert [span.text for span in projected.ents] == ["Marie"]  # "à" has no capital


def test_docs_of_format_1_open_without_a_component():
    code = (
        "import json, sys, spacy; from align_plugin.adapters.spacy import register_extensions;"
        "register_extensions();"
        "[doc] = spacy.tokens.DocBin().from_disk(sys.argv[1]).get_docs(spacy.vocab.Vocab());"
        "new = doc._.projected;"
        "print(json.dumps([new.lang_, new.to_json(), new.user_data['projection']]))"
    )
    output = subprocess.check_output([sys.executable, "-c", code, STORED / "docs.spacy"])
    lang, doc, report = json.loads(output)
    assert (lang, doc["text"]) == ("fr", "Marie habite à Paris")
    assert [(token["pos"], token["head"], token["dep"]) for token in doc["tokens"]] == [
        ("PROPN", 1, "nsubj"),
        ("VERB", 1, "ROOT"),
        ("ADP", 3, "case"),
        ("PROPN", 1, "obl"),
    ]
    assert [(span["start"], span["label"]) for span in doc["ents"]] == [(0, "PER"), (15, "LOC")]
    assert [span["label"] for span in doc["spans"]["sc"]] == ["PP"]
    assert (report["filled_heads"], report["filled_tags"], report["coverage"]) == ([2], [2], 0.75)


@pytest.mark.slow
def test_the_example_trains_and_scores():
    script = ROOT / "examples" / "projection" / "train_spacy.py"
    done = subprocess.run([sys.executable, script, "--steps", "20"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    scores = dict(line.split(" on 3 unseen sentences: ") for line in done.stdout.splitlines())
    assert list(scores) == ["UAS", "LAS", "entity F1"]
    assert float(scores["UAS"]) > 40


def test_a_docs_features_go_with_a_tag_that_is_replaced():
    vocab, words = spacy.blank("xx").vocab, ["a", "b"]
    source = Doc(vocab, words, pos=["DET", "NOUN"])
    target = Doc(vocab, words, pos=["DET", "VERB"], morphs=["Definite=Ind", "Tense=Past"])
    [doc] = project_docs([source], [target], links=[[(0, 0), (1, 1)]])
    assert [(t.pos_, str(t.morph)) for t in doc] == [("DET", "Definite=Ind"), ("NOUN", "")]


def projector(**config):
    nlp = spacy.blank("en")
    nlp.add_pipe("annotation_projector", config=config)
    return nlp


def paragraph(count, translation="Marie habite à Paris.\n\n", links=LINKS):
    """Return so many sentences, each with the same translation and links."""
    doc = Doc.from_docs([english() for _ in range(count)])
    doc._.translation = FR(translation * count)
    size = len(FR(translation))
    doc._.alignment = [(4 * n + i, size * n + j) for n in range(count) for i, j in links]
    return doc


@pytest.mark.parametrize(("count", "complete"), [(2, False), (2, True), (1030, True)])
def test_each_target_sentence_gets_a_tree(count, complete):
    nlp, doc = projector(complete=complete), paragraph(count)
    nlp.get_pipe("annotation_projector").fit([paragraph(2)])
    projected = nlp(doc)._.projected
    assert [sentence.text for sentence in projected.sents] == ["Marie habite à Paris.\n\n"] * count
    assert [token.i for token in projected if token.dep_ == "ROOT"] == list(range(1, 6 * count, 6))
    assert [token.head.i for token in projected[6:10]] == [7, 7, 9, 7]
    assert [span.text for span in projected.ents] == ["Marie", "Paris"] * count
    assert [span.start for span in projected.spans["sc"]] == list(range(2, 6 * count, 6))


def test_a_partial_tree_keeps_its_sentence_whole():
    doc = projector()(paragraph(2, links=LINKS[1:]))
    [stored] = DocBin(docs=[doc], store_user_data=True).get_docs(EN.vocab)
    assert [sentence.start for sentence in stored._.projected.sents] == [0, 6]


def test_a_target_without_punctuation_follows_the_sources_sentences():
    projected = projector()(paragraph(3, "Marie habite à Paris "))._.projected
    assert [sentence.root.i for sentence in projected.sents] == [1, 5, 9]


@pytest.mark.parametrize("complete", [False, True])
def test_a_sentence_that_was_translated_by_two(complete):
    words = ["Cats", "sleep", "and", "dogs", "eat"]
    deps = ["nsubj", "ROOT", "cc", "nsubj", "conj"]
    doc = Doc(EN.vocab, words, heads=[1, 1, 4, 4, 1], deps=deps)
    doc.spans["sc"] = [Span(doc, 0, 5, "ALL")]
    doc._.translation = FR("Chats dorment. Chiens mangent.")
    doc._.alignment = [(0, 0), (1, 1), (3, 3), (4, 4)]
    projected = projector(complete=complete)(doc)._.projected
    assert [token.text for token in projected if token.dep_ == "ROOT"] == ["dorment", "mangent"]
    assert projected.spans["sc"][0].text == "Chats dorment. Chiens mangent"


def test_untranslated_sentences_are_counted_and_left_unknown():
    doc = paragraph(3)
    doc._.alignment = [*LINKS, *((8 + i, 12 + j) for i, j in LINKS)]
    projected = projector(complete=True)(doc)._.projected
    assert (len(projected.ents), projected.user_data["projection"]["dropped"]) == (4, 3)
    assert [token.ent_iob_ for token in projected[6:10]] == [""] * 4
    assert len(list(projected.sents)) == 3


def test_project_docs_takes_paragraphs(aligner):
    doc = paragraph(2)
    for how in {"links": [doc._.alignment]}, {"aligner": aligner}:
        [projected] = project_docs([doc], [doc._.translation], complete=True, **how)
        assert [sentence.start for sentence in projected.sents] == [0, 6]
        assert sum(token.dep_ == "ROOT" for token in projected) == 2


@pytest.mark.parametrize("count", [1, 2])
def test_spans_keep_their_identifiers(count):
    doc = paragraph(count)
    doc.ents = [Span(doc, 0, 1, "PER", kb_id="Q1"), Span(doc, 3, 4, "LOC", span_id="city")]
    doc.spans["sc"] = [Span(doc, 2, 4, "PP", kb_id="Q2", span_id="where")]
    [doc] = DocBin(docs=[projector()(doc)], store_user_data=True).get_docs(EN.vocab)
    spans = [*doc._.projected.ents, *doc._.projected.spans["sc"]]
    assert [(span.kb_id_, span.id_) for span in spans] == [
        ("Q1", ""),
        ("", "city"),
        ("Q2", "where"),
    ]


@pytest.mark.parametrize("links", [None, LINKS[:1]])
def test_a_projection_goes_with_its_links(links):
    doc = projector()(paired(LINKS))
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[2:4])
    assert doc._.projected[3]._.aligned == [doc[2]]
    doc._.alignment = links
    assert doc._.projected is None


def test_spans_that_shrink_are_counted():
    doc = paragraph(2)
    doc.spans["sc"] = [Span(doc, 4, 8, "S"), Span(doc, 7, 8, "NP")]
    links = doc._.alignment.links
    doc._.alignment = Alignment(links, [0.8] * 7 + [1])
    assert projector()(doc)._.projected.user_data["projection"]["shrunk"] == 1


def test_a_pipeline_projects_by_the_links_without_the_classifier(aligner, sample):
    shifted = [
        Gold([(i, max(j - 1, 0)) for i, j in each]) for each in aligner.align_many(sample[:60])
    ]

    def processed(each):
        nlp = spacy.blank("en")
        nlp.add_pipe("word_aligner", config={"target_lang": "fr"}).aligner = each
        nlp.add_pipe("annotation_projector")
        doc = Doc(nlp.vocab, ["the", "black", "cat", "sleeps"], pos=["DET", "ADJ", "NOUN", "VERB"])
        doc._.translation = "le chat noir dort"
        return nlp, nlp(doc)

    (_, plain), (nlp, tuned) = processed(aligner), processed(tune(aligner, sample, shifted).aligner)
    assert tuned._.alignment != plain._.alignment
    assert [token.pos_ for token in tuned._.projected] == ["DET", "NOUN", "ADJ", "VERB"]
    tuned._.alignment = [(0, 3)]  # the user's own links replace both sets
    assert nlp.get_pipe("annotation_projector")(tuned)._.projected[3].pos_ == "DET"
