import json

import pytest
import spacy
from spacy.cli.evaluate import evaluate as spacy_evaluate
from spacy.cli.train import train
from spacy.tokens import DocBin
from spacy.training import Example

from align_plugin import InputError
from align_plugin.evaluation import Gold


def rates(scores):
    return pytest.approx([scores["align_p"], scores["align_r"], scores["align_aer"]])


@pytest.fixture
def reference(paired, fr):
    """Of the model's 0-0 1-2 2-1, one is sure, one possible and one wrong."""
    doc = paired(target=fr("le chat noir"))
    doc._.alignment = Gold([(0, 0), (2, 2)], [(1, 2)])
    return doc


EXPECTED = [2 / 3, 1 / 2, 2 / 5]


def test_precision_recall_and_aer(nlp, reference, paired, en):
    bare = nlp.make_doc(reference.text)
    for predicted in paired(), bare, reference.copy():
        examples = [Example(predicted, reference), Example(paired(), en("the black cat"))]
        assert rates(nlp.evaluate(examples)) == EXPECTED
    assert bare._.translation is None
    assert reference._.alignment.links == ((0, 0), (2, 2))


def test_no_gold_and_no_scorer(build, nlp, paired, reference):
    assert nlp.evaluate([Example(paired(), paired())])["align_aer"] is None
    assert "align_aer" not in build(scorer=None).evaluate([Example(paired(), reference)])


def test_links_are_mapped_to_the_references_tokens(nlp, paired):
    reference = paired(["the", "black cat"], ["le", "ch", "at", "noir"])
    reference._.alignment = [(0, 0), (1, 1), (1, 2), (1, 3)]
    predicted = paired("the  black cat", "le chat\nnoir")
    assert rates(nlp.evaluate([Example(predicted, reference)])) == [1, 1, 0]


def test_another_translation_is_refused(nlp, paired, reference):
    with pytest.raises(InputError, match=r"example 1: .* differ"):
        nlp.evaluate([Example(paired(target="un chien"), reference)])


def test_spacy_train_and_spacy_evaluate(build, paired, sample, reference, tmp_path):
    docs = [paired(*pair) for pair in sample]
    DocBin(docs=docs, store_user_data=True).to_disk(tmp_path / "train.spacy")
    DocBin(docs=[reference], store_user_data=True).to_disk(tmp_path / "dev.spacy")
    build(trained=False).config.to_disk(tmp_path / "config.cfg")
    overrides = {f"paths.{name}": str(tmp_path / f"{name}.spacy") for name in ("train", "dev")}
    train(tmp_path / "config.cfg", tmp_path, overrides={**overrides, "training.max_epochs": 1})
    assert rates(spacy.load(tmp_path / "model-best").meta["performance"]) == EXPECTED
    spacy_evaluate(str(tmp_path / "model-last"), tmp_path / "dev.spacy", tmp_path / "scores.json")
    assert rates(json.loads((tmp_path / "scores.json").read_text())) == EXPECTED
