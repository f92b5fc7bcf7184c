import pytest
import spacy
from spacy.tokens import Doc

from align_plugin.adapters.spacy import register_extensions


@pytest.fixture(autouse=True)
def _extensions():
    register_extensions()


@pytest.fixture(scope="session")
def en():
    return spacy.blank("en")


@pytest.fixture(scope="session")
def fr():
    return spacy.blank("fr")


@pytest.fixture(scope="session")
def build(en, aligner):
    """Makes an English pipeline whose word_aligner has the sample's model, unless untrained."""

    def build(trained=True, **config):
        nlp = spacy.blank("en")
        component = nlp.add_pipe("word_aligner", config={"target_lang": "fr", **config})
        if trained:
            component.aligner = aligner
        return nlp

    return build


@pytest.fixture(scope="session")
def nlp(build):
    """Tests must not change it."""
    return build()


@pytest.fixture(scope="session")
def paired(en, fr):
    """Makes a Doc with a translation. A list of words becomes a Doc of exactly those."""

    def paired(source="the black cat", target="le chat noir"):
        doc = Doc(en.vocab, words=source) if isinstance(source, list) else source
        doc = en.make_doc(doc) if isinstance(doc, str) else doc
        doc._.translation = Doc(fr.vocab, words=target) if isinstance(target, list) else target
        return doc

    return paired


@pytest.fixture(scope="session")
def links_of(paired, sample):
    """Returns the links and confidences that a pipeline gives the start of the sample."""

    def links_of(nlp, count=40, **keywords):
        docs = nlp.pipe([paired(*pair) for pair in sample[:count]], **keywords)
        return [(doc._.alignment.links, doc._.alignment.confidences) for doc in docs]

    return links_of
