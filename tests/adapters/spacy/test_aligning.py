import dataclasses
import inspect
import subprocess
import sys

import pytest
import spacy
from helpers import SAMPLE
from spacy.util import ignore_error

from align_plugin import InputError, ModelError, Settings, SettingsError
from align_plugin.adapters.spacy.factory import make_word_aligner

CAT = ((0, 0), (1, 2), (2, 1))


def test_the_entry_point_is_light_and_claims_no_extension():
    script = """
import sys, spacy
nlp = spacy.blank("en")
assert nlp.has_factory("word_aligner") and not spacy.tokens.Doc.has_extension("translation")
assert "align_plugin.adapters.spacy.component" not in sys.modules
nlp.add_pipe("word_aligner", config={"target_lang": "fr"})
assert nlp("no translation")._.alignment is None
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_every_setting_is_in_the_config():
    names = {field.name for field in dataclasses.fields(Settings)}
    assert names <= set(inspect.signature(make_word_aligner).parameters)
    component = spacy.blank("en").add_pipe("word_aligner", config={"tokenization": "mine"})
    assert component.aligner.settings.tokenization == "mine"


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"target_lang": "french"}, "no language 'french'"),
        ({"training": "bijectiv"}, "did you mean 'bijective'"),
        ({"factors": "word|stem"}, "set factor_attrs"),
        ({"threads": 0}, "threads"),
    ],
)
def test_a_bad_config_fails_at_once(build, config, message):
    with pytest.raises(SettingsError, match=message):
        build(trained=False, **config)


def test_links_and_confidences_are_the_cores(nlp, aligner, sample, links_of, paired):
    expected = [(each.links, each.confidences) for each in aligner.align_many(sample)]
    assert links_of(nlp, len(sample)) == links_of(nlp, len(sample), batch_size=7) == expected
    assert nlp(paired(*sample[3]))._.alignment.links == expected[3][0]


def test_pipe_aligns_a_batch_in_one_call(build, links_of, monkeypatch):
    nlp, sizes = build(), []
    core = nlp.get_pipe("word_aligner").aligner
    many = core.align_many
    monkeypatch.setattr(core, "align_many", lambda pairs: sizes.append(len(pairs)) or many(pairs))
    links_of(nlp, 40, batch_size=16)
    assert sizes == [16, 16, 8]


def test_a_string_is_split_by_the_target_language(nlp, paired):
    doc = nlp(paired("the man", "l'homme"))
    assert (doc._.alignment.target, doc._.translation.lang_) == (("l'", "homme"), "fr")


def test_whitespace_tokens_shift_nothing(nlp, paired):
    doc = nlp(paired(["\n", "the", " ", "black", "cat"], ["le", "\u00a0", "chat", "\t", "noir"]))
    assert doc._.alignment.links == ((1, 0), (3, 4), (4, 2))
    assert doc._.alignment.confidences == nlp(paired())._.alignment.confidences


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("by_sentence", [False, True])
def test_blank_and_untranslated_docs_pass(build, paired, by_sentence):
    docs = ["cat", paired("", "chat"), paired("cat", " \n"), paired("", []), paired()]
    found = [doc._.alignment for doc in build(by_sentence=by_sentence).pipe(docs)]
    assert found[0] is None
    assert [each.links for each in found[1:]] == [(), (), (), CAT]


@pytest.mark.parametrize("by_sentence", [False, True])
def test_known_and_forbidden_links(build, paired, fr, by_sentence):
    nlp = build(by_sentence=by_sentence)
    doc = paired(" the cat. the dog.", fr("le chat. le chien."))
    assert {(2, 1), (5, 4)} <= set(nlp(doc)._.alignment)
    doc._.forbidden_links = [(0, 0), (5, 4)]
    for known in (4, 5), (2, 3):  # within a sentence, and across two
        doc._.known_links = [known]
        links = nlp(doc)._.alignment
        assert links.targets(known[0]) == [known[1]] and (5, 4) not in links
    for known, message in ((0, 1), "0-1 ends at a whitespace"), ((5, 4), "5-4 is both"):
        doc._.known_links = [known]
        with pytest.raises(InputError, match=message):
            nlp(doc)


def test_overwrite(build, nlp, paired, fr):
    keeping, doc = build(overwrite=False), paired(target=fr("le chat noir"))
    doc._.alignment = [(0, 2)]
    assert keeping(doc)._.alignment.links == ((0, 2),)
    assert nlp(doc)._.alignment.links == CAT
    doc._.translation = "chat noir"
    assert (2, 0) in keeping(doc)._.alignment


def test_an_untrained_component_says_how_to_train_it(build, paired):
    nlp = build(trained=False)
    assert nlp("no translation")._.alignment is None
    for run in nlp, lambda doc: list(nlp.pipe([doc])):
        with pytest.raises(ModelError, match=r"untrained.*\.fit\(pairs\).*initialize"):
            run(paired())


@pytest.fixture
def batch(paired, fr):
    """Seven Docs, of which the fourth has stale known links."""
    docs = [paired(target=fr("le chat noir")) for _ in range(7)]
    docs[3]._.known_links = [(0, 0)]
    docs[3]._.translation = "un chat"
    return docs


def test_a_bad_doc_goes_to_the_handler_alone(build, batch):
    nlp, failures = build(), []
    nlp.set_error_handler(lambda name, _, docs, error: failures.append((name, docs, type(error))))
    assert list(nlp.pipe(batch)) == batch
    assert failures == [("word_aligner", [batch[3]], InputError)]
    assert [doc._.alignment is None for doc in batch] == [n == 3 for n in range(7)]


def test_by_default_a_bad_doc_raises_in_its_turn(nlp, batch):
    docs = nlp.pipe(batch)
    assert [next(docs)._.alignment.links for _ in range(3)] == [CAT] * 3
    with pytest.raises(InputError, match="known_links are stale"):
        next(docs)


def test_a_bad_doc_loses_no_other_in_workers(build, batch):
    nlp = build()
    nlp.set_error_handler(ignore_error)
    docs = list(nlp.pipe(batch, n_process=2, batch_size=3))
    assert [doc._.alignment is None for doc in docs] == [n == 3 for n in range(7)]


@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.slow
def test_workers_after_training_in_the_parent(method, tmp_path):
    (tmp_path / "run.py").write_text(f"""
import multiprocessing, spacy
from align_plugin import ParallelText
from align_plugin.adapters.spacy import pair_docs

if __name__ == "__main__":
    multiprocessing.set_start_method({method!r})
    texts = list(ParallelText({str(SAMPLE)!r}).texts())
    nlp, fr = spacy.blank("en"), spacy.blank("fr")
    nlp.add_pipe("word_aligner", config={{"target_lang": "fr", "threads": 2}}).fit(texts)

    def run(target_nlp, processes):
        docs = pair_docs(*zip(*texts[:50]), nlp, target_nlp)
        return [
            (doc._.translation.text, doc._.alignment.links, doc._.alignment.confidences)
            for doc in nlp.pipe(docs, n_process=processes, batch_size=8)
        ]

    expected = run(fr, 1)
    assert len(expected) == 50 and all(links for _, links, _ in expected)
    assert run(fr, 2) == run(None, 2) == expected
""")
    subprocess.run([sys.executable, tmp_path / "run.py"], check=True, timeout=600)


def test_pipeline_analysis(nlp):
    assert "doc._.alignment" in nlp.analyze_pipes()["summary"]["word_aligner"]["assigns"]
    assert spacy.blank("de").add_pipe("word_aligner").target_lang == "xx"
