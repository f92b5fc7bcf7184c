"""Files that releases wrote must open in every later one. Never rewrite them."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

from align_plugin import Aligner, AlignWarning, ParallelText, Translation
from align_plugin.evaluation import Gold

FORMATS = [Path(__file__).with_name(f"format{number}") for number in (1, 2, 3)]
FORMAT1, FORMAT2, FORMAT3 = FORMATS
each_format = pytest.mark.parametrize("folder", FORMATS, ids=lambda path: path.name)


def letters(sentences):
    """The encoder of each encoder.model: a word's vector counts its letters."""
    return [
        np.array([[word.count(c) for c in "abcdefghijklmnopqrstuvwxyz."] for word in words], float)
        for words in sentences
    ]


def assert_links(aligner, folder, name):
    found = aligner.align_many(ParallelText(FORMAT1 / "new.txt"))
    assert list(map(str, found)) == (folder / f"{name}.links").read_text().splitlines()


@each_format
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("default", {"training": "agreement", "threshold": 0.5}),
        ("tuned", {"training": "agreement"}),
        ("classic", {"classic": True, "training": "bijective", "stages": "model1:3,model2:3"}),
        ("factored", {"factors": "word|lemma|tag", "training": "segmentation"}),
    ],
)
def test_a_model_gives_its_links(folder, name, settings):
    aligner = Aligner.load(folder / f"{name}.model")
    assert {key: getattr(aligner.settings, key) for key in settings} == settings
    assert aligner.has_classifier == (name == "tuned")
    assert_links(aligner, folder, name)
    assert_links(Aligner.from_bytes(aligner.to_bytes()), folder, name)


def test_a_model_keeps_its_tokeniser_and_phrases():
    aligner = Aligner.load(FORMAT2 / "raw.model")
    assert aligner.settings.tokenization == "en:moses fr:moses"
    assert_links(aligner, FORMAT2, "raw")


@pytest.mark.parametrize("folder", FORMATS[1:], ids=lambda path: path.name)
def test_a_model_gives_its_links_with_its_encoder(folder):
    assert_links(Aligner.load(folder / "encoder.model", encoder=letters), folder, "encoder")
    with pytest.warns(AlignWarning, match="encoder"):
        Aligner.load(folder / "encoder.model").align(["cat"], ["chat"])


@each_format
def test_a_checkpoint_resumes(folder, tmp_path):
    shutil.copy(folder / "checkpoint.model", tmp_path)
    aligner = Aligner().fit(ParallelText(FORMAT1 / "corpus.txt"), checkpoint=tmp_path)
    assert len(aligner.history) == 1
    assert_links(aligner, folder, "default")


def test_pickles_open():
    stored = pickle.loads((FORMAT1 / "objects.pickle").read_bytes())
    aligner, translation, gold, alignment = stored
    assert_links(aligner, FORMAT1, "default")
    assert translation == Translation("cat", "chat", 2.0, 0.5, 0.25)
    assert gold == Gold([(0, 0)], [(0, 0), (1, 1)])
    assert str(alignment) == "0-0 1-1" and list(alignment.target) == ["le", "chat"]


def test_pickles_of_every_public_class_open():
    stored = pickle.loads((FORMAT2 / "objects.pickle").read_bytes())
    assert_links(stored["aligner"], FORMAT2, "default")
    assert stored["raw"].settings.tokenization == "en:moses fr:moses"
    assert stored["untrained"].fit(stored["corpus"]).is_trained
    assert '"pairs":[{"number":' in stored["viewer"].html()
    for value in stored.values():
        assert type(pickle.loads(pickle.dumps(value))) is type(value)


def test_a_pickled_spacy_pipeline_opens():
    from align_plugin.adapters.spacy import register_extensions

    register_extensions()
    stored = pickle.loads((FORMAT2 / "spacy.pickle").read_bytes())
    nlp, doc = stored["nlp"], stored["doc"]
    links = list(doc._.alignment)
    assert links and list(nlp.get_pipe("word_aligner")(doc)._.alignment) == links


def test_pickles_of_the_classes_that_came_with_format_3_open():
    stored = pickle.loads((FORMAT3 / "objects.pickle").read_bytes())
    assert_links(stored["aligner"], FORMAT3, "default")
    assert [list(group.source) for group in stored["groups"]] == [[0], [1], [2]]
    assert [(each.labelled, each.checked) for each in stored["gold"]] == [(0, 0), (1, 1)]
    assert [type(each).__name__ for each in stored["verdicts"]] == ["Verdict"] * 3


def test_spacy_components_and_docs_of_format_3_open():
    import spacy
    from spacy.tokens import DocBin

    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "ANIMAL", "pattern": "cat"}])
    for name, config in [("word_aligner", {"target_lang": "fr"}), ("annotation_projector", {})]:
        nlp.add_pipe(name, config=config).from_disk(FORMAT3 / "spacy" / name)
    (stored,) = DocBin().from_disk(FORMAT3 / "spacy" / "docs.spacy").get_docs(nlp.vocab)
    fresh = nlp.make_doc(stored.text)
    fresh._.translation = stored._.translation.text
    for doc in (stored, nlp(fresh)):
        assert str(doc._.alignment) == "0-0 1-2 2-1 3-3 4-4 5-5 6-6 7-7 8-8"
        assert [target.text for _, target in doc._.aligned_sents][1] == "Le chien mange."
        assert [entity.text for entity in doc._.projected.ents] == ["chat"]
