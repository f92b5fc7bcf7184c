import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.cli.package import package
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from align_plugin import InputError, ModelError, OutputError

STORED = Path(__file__).parent / "format1"
"""Written by the first release. Never write these files again: later releases must read them."""

LOAD = """
import sys, spacy
nlp = spacy.load(sys.argv[1])
doc = nlp.make_doc("the black cat")
doc._.translation = "le chat noir"
print(nlp(doc)._.alignment.links, doc._.alignment.confidences)
"""


@pytest.mark.slow
def test_a_saved_and_a_packaged_pipeline_load_in_a_new_process(nlp, paired, tmp_path):
    nlp.to_disk(tmp_path / "saved")
    package(tmp_path / "saved", tmp_path, name="cats", version="1.0.0", create_sdist=False)
    folder = tmp_path / "en_cats-1.0.0"
    assert '"align-plugin>=' in (folder / "meta.json").read_text().replace("_", "-")
    # The requirement is met by what is installed, so no index is asked.
    install = [sys.executable, "-m", "pip", "install", "--no-index", "--no-build-isolation"]
    subprocess.run([*install, "--prefix", tmp_path / "built", folder], check=True)
    installed = next((tmp_path / "built").rglob("en_cats")).parent
    alignment = nlp(paired())._.alignment
    imported = LOAD.replace("spacy.load(sys.argv[1])", "__import__('en_cats').load()")
    for script in LOAD, imported:
        command = [sys.executable, "-c", script, tmp_path / "saved"]
        output = subprocess.check_output(command, text=True, cwd=installed)
        assert output == f"{alignment.links} {alignment.confidences}\n"


def test_bytes_and_pickle(build, nlp, links_of):
    expected = links_of(nlp)
    assert links_of(build(trained=False).from_bytes(nlp.to_bytes())) == expected
    assert links_of(pickle.loads(pickle.dumps(nlp))) == expected


def test_the_config_is_saved_and_can_be_overridden(build, links_of, tmp_path):
    strict = build(threshold=0.9, by_sentence=True, threads=1)
    strict.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    assert links_of(loaded) == links_of(strict)
    assert loaded.get_pipe("word_aligner").aligner.threads == 1
    loose = spacy.load(tmp_path, config={"components.word_aligner.threshold": 0.1})
    assert links_of(loose) == links_of(build(threshold=0.1, by_sentence=True)) != links_of(strict)


def test_untrained_and_excluded(build, nlp, tmp_path):
    trained, untrained = nlp.get_pipe("word_aligner"), build(trained=False).get_pipe("word_aligner")
    trained.to_disk(tmp_path)
    assert not untrained.from_disk(tmp_path, exclude=["model"]).aligner.is_trained
    assert not untrained.from_bytes(trained.to_bytes(), exclude=["model"]).aligner.is_trained
    assert trained.to_bytes(exclude=["model"]) == untrained.to_bytes()
    untrained.to_disk(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["cfg"]
    assert not build().get_pipe("word_aligner").from_disk(tmp_path).aligner.is_trained


def test_damaged_and_newer_pipelines_are_explained(build, tmp_path):
    component = build().get_pipe("word_aligner")
    component.to_disk(tmp_path)
    with pytest.raises(OutputError, match="cannot be written"):
        component.to_disk(tmp_path / "model")
    (tmp_path / "model").unlink()
    with pytest.raises(ModelError, match="model"):
        component.from_disk(tmp_path)
    (tmp_path / "cfg").write_text('{"version": 2}')
    with pytest.raises(ModelError, match=r"format 2.*upgrade"):
        component.from_disk(tmp_path)
    with pytest.raises(ModelError, match="not a saved word_aligner"):
        component.from_disk(tmp_path / "absent")


@settings(derandomize=True, deadline=None)
@given(st.sampled_from([b"", b'{"version": ', b'{"version": 1, "trained": true}\n']), st.binary())
def test_any_bytes_give_our_error(nlp, start, rest):
    with pytest.raises(ModelError):
        nlp.get_pipe("word_aligner").from_bytes(start + rest)


def test_docs_survive_docbin_and_bytes(nlp, paired, fr):
    docs = [nlp(paired()), nlp(paired("a  dog", fr("un chien")))]
    stored = DocBin().from_bytes(DocBin(docs=docs, store_user_data=True).to_bytes())
    for doc, copy in zip(docs, stored.get_docs(nlp.vocab), strict=True):
        for each in copy, Doc(nlp.vocab).from_bytes(doc.to_bytes()):
            assert each._.translation.text == doc._.translation.text
            assert each._.aligned_offsets == doc._.aligned_offsets != []
            assert each._.alignment.confidences == doc._.alignment.confidences


def test_a_newer_record_asks_for_an_upgrade(paired):
    doc = paired()
    next(iter(doc.user_data.values()))["version"] = 2
    with pytest.raises(InputError, match=r"format 2.*upgrade"):
        _ = doc._.translation


EIGHTS = st.lists(st.sampled_from([b"\0" * 4, b"\1\0\0\0", b"c\0\0\0", b"\xff" * 4])).map(b"".join)


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.data(), st.none() | st.integers() | st.text(max_size=3) | st.binary() | EIGHTS)
def test_any_damage_to_a_record_gives_a_result_or_our_error(nlp, paired, fr, data, value):
    doc = nlp(paired(target=data.draw(st.sampled_from(["le chat noir", fr("le chat noir")]))))
    record = data.draw(st.sampled_from(list(doc.user_data.values())))
    record[data.draw(st.sampled_from(list(record)))] = value
    for view in (
        lambda: doc._.translation[:]._.aligned is None or len(doc),
        lambda: doc._.alignment is not None,
        lambda: len(doc._.aligned_offsets) == len(doc._.alignment),
        lambda: all(isinstance(token._.aligned, list) for token in doc),
    ):
        with suppress(InputError):
            assert view()


def test_docs_of_format_1(nlp):
    tagged, split, plain = DocBin().from_disk(STORED / "docs.spacy").get_docs(nlp.vocab)
    assert [(t.text, t.pos_) for t in tagged[1]._.aligned] == [("noir", "ADJ")]
    assert (str(tagged._.known_links), str(tagged._.forbidden_links)) == ("0-0", "1-1")
    assert nlp.evaluate([Example(nlp.make_doc(tagged.text), tagged)])["align_p"] == 1
    assert (split._.translation.text, split._.translation.lang_) == ("l'été  vient", "fr")
    alignment = split._.alignment
    assert (str(alignment), alignment.confidences) == ("0-1 1-3", (0.75, 0.5))
    assert alignment.phrases == (((0, 2),), ((0, 2), (3, 4)))
    assert (plain._.translation.text, plain._.alignment) == ("un chien", None)


def test_a_pipeline_of_format_1(paired):
    config = spacy.util.load_config(STORED / "component.cfg")["components"]["word_aligner"]
    nlp = spacy.blank("en")
    component = nlp.add_pipe(config.pop("factory"), config=config)
    component.from_disk(STORED / "word_aligner")
    assert str(nlp(paired("a dog", "un chien"))._.alignment) == "0-0 1-1"
    files = [(STORED / "word_aligner" / name).read_bytes() for name in ("cfg", "model")]
    assert component.from_bytes(b"".join(files)).aligner.is_trained
