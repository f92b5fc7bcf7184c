import csv
import gzip
import zlib

import pytest
import spacy
from helpers import SAMPLE, invoke
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc, DocBin, Token
from spacy.training import Example

from align_plugin import (
    Aligner,
    AlignError,
    AlignWarning,
    InputError,
    Pair,
    ParallelText,
    Settings,
    SettingsError,
)


@pytest.fixture
def fresh(build):
    return build(trained=False)


@pytest.fixture
def docs(paired, sample):
    return [paired(*pair) for pair in sample]


def core(nlp):
    return nlp.get_pipe("word_aligner").aligner


def fit(nlp, *data, **keywords):
    return nlp.get_pipe("word_aligner").fit(*data, **keywords).aligner


def initialize(nlp, get_examples=None, **given):
    nlp.config["initialize"]["components"]["word_aligner"] = given
    nlp.initialize(get_examples)
    return core(nlp)


def same(left, right, pairs):
    found = [[(a.links, a.confidences) for a in one.align_many(pairs)] for one in (left, right)]
    return found[0] == found[1]


def test_every_form_of_the_same_tokens_gives_the_same_model(fresh, aligner, sample, docs, tmp_path):
    (tmp_path / "parts" / "b").mkdir(parents=True)
    for name, part in ("all", docs), ("parts/a", docs[:99]), ("parts/b/c", docs[99:]):
        DocBin(docs=part, store_user_data=True).to_disk(tmp_path / f"{name}.spacy")
    for data in [
        sample,
        [Pair(*pair) for pair in sample],
        ParallelText(SAMPLE),
        str(SAMPLE),
        iter(docs),
        [(doc, doc._.translation[:]) for doc in docs],
        [Example(doc[:].as_doc(), doc) for doc in docs],
        DocBin(docs=docs, store_user_data=True),
        tmp_path / "all.spacy",
        tmp_path / "parts",
    ]:
        assert same(fit(fresh, data), aligner, sample)


def test_raw_text_is_tokenised_by_each_language(fresh, en, fr, paired, sample, tmp_path):
    texts = [(" ".join(source), " ".join(target).replace("' ", "'")) for source, target in sample]
    tokens = [([t.text for t in en(left)], [t.text for t in fr(right)]) for left, right in texts]
    expected = Aligner().fit(tokens)
    assert same(fit(fresh, [(f"  {left}\n", right) for left, right in texts]), expected, tokens)
    assert same(fit(fresh, [paired(*pair) for pair in texts]), expected, tokens)
    with (tmp_path / "raw.csv").open("w", encoding="utf-16", newline="") as file:
        csv.writer(file).writerows([("id", "en", "fr"), *((1, *pair) for pair in texts)])
    found = initialize(fresh, corpus=str(tmp_path / "raw.csv"), columns="en,fr", tokenize=True)
    assert same(found, expected, tokens)


def test_the_command_line_gives_the_same_links(fresh, docs, tmp_path):
    lines = invoke("align", SAMPLE, "--save-model", tmp_path / "cli.model").splitlines()
    fit(fresh, docs).save(tmp_path / "spacy.model")
    assert [str(doc._.alignment) for doc in fresh.pipe(docs)] == lines
    fresh.to_disk(tmp_path / "pipeline")
    for model in "spacy.model", "pipeline/word_aligner/model":
        assert invoke("align", SAMPLE, "--model", tmp_path / model).splitlines() == lines
    invoke("train", SAMPLE, "-o", tmp_path / "cli.model", "--classic", "--threshold", "0.3")
    other = invoke("align", SAMPLE, "--model", tmp_path / "cli.model").splitlines()
    fresh.get_pipe("word_aligner").load(tmp_path / "cli.model")
    assert [str(doc._.alignment) for doc in fresh.pipe(docs)] == other != lines


@pytest.mark.parametrize("training", Settings.TRAININGS)
def test_every_training_method(build, sample, docs, training):
    nlp = build(trained=False, training=training)
    fit(nlp, docs[:40])
    expected = Aligner(training=training).fit(sample[:40]).align_many(sample[:40])
    found = [doc._.alignment for doc in nlp.pipe(docs[:40])]
    assert [(a.links, a.phrases) for a in found] == [(a.links, a.phrases) for a in expected]


@pytest.mark.parametrize("decode", Settings.DECODINGS)
def test_every_decoding_method(build, aligner, sample, links_of, decode):
    expected = aligner.with_options(decode=decode, threshold=0.3).align_many(sample[:40])
    found = links_of(build(decode=decode, threshold=0.3))
    assert found == [(each.links, each.confidences) for each in expected]


def test_phrases_are_in_the_docs_indices(build, sample, paired):
    nlp = build(trained=False, training="segmentation")
    source, target = fit(nlp, sample[:40]).align(*sample[0]).phrases
    found = nlp(paired(["\n", *sample[0][0]], sample[0][1]))._.alignment.phrases
    assert found == (tuple((start + 1, stop + 1) for start, stop in source), target)


def test_the_config_cannot_contradict_a_models_training(build):
    with pytest.raises(SettingsError, match="trained with training='agreement'"):
        build(training="bijective")


def test_further_training_leaves_an_assigned_aligner_alone(build, aligner, sample):
    before = aligner.to_bytes()
    assert not same(fit(build(), sample[:30], warm_start=True), aligner, sample)
    assert aligner.to_bytes() == before


def test_training_by_sentence(build, sample):
    pairs = [(["a", "cat", "."], ["un", "chat", "."]), (["a", "dog", "."], ["un", "chien", "."])]
    found = fit(build(trained=False, by_sentence=True), [("a cat. a dog.", "un chat. un chien.")])
    assert same(found, Aligner().fit(pairs), pairs)


def test_known_links_reach_training(fresh, sample, docs, aligner):
    docs[0]._.known_links = [(0, 2)]
    expected = Aligner().fit([Pair(*sample[0], known=[(0, 2)]), *sample[1:]])
    assert same(fit(fresh, docs), expected, sample) and not same(expected, aligner, sample)


@pytest.mark.parametrize(
    ("factors", "attributes", "annotation"),
    [
        ("word|lemma|tag", None, ("lemmas", "pos")),
        ("word|lemma|tag", None, ("lemmas", "tags")),
        ("word|stem|tag", {"stem": "LEMMA", "tag": "tag_"}, ("lemmas", "tags")),
    ],
)
def test_lemmas_and_tags_feed_the_priors(
    build, aligner, sample, en, fr, paired, factors, attributes, annotation
):
    tuples = [
        [[(word, word[:2], "DET" if len(word) < 4 else "NOUN") for word in side] for side in pair]
        for pair in sample
    ]

    def annotated(language, side):
        words, *columns = map(list, zip(*side, strict=True))
        return Doc(language.vocab, words, **dict(zip(annotation, columns, strict=True)))

    docs = [paired(annotated(en, source), annotated(fr, target)) for source, target in tuples]
    nlp = build(trained=False, factors=factors, factor_attrs=attributes)
    fit(nlp, docs)
    found = [doc._.alignment.confidences for doc in nlp.pipe(docs)]
    assert found == [a.confidences for a in Aligner(factors=factors).fit(tuples).align_many(tuples)]
    assert found != [each.confidences for each in aligner.align_many(sample)]


def test_an_extension_as_a_factor_and_a_warning_of_absent_ones(build, sample, docs):
    Token.set_extension("test_stem", getter=lambda token: token.text[:2])
    try:
        nlp = build(trained=False, factors="word|stem|_|tag", factor_attrs={"stem": "_.test_stem"})
        with pytest.warns(AlignWarning, match="for the factor 'tag';"):
            found = fit(nlp, docs)
        with pytest.warns(AlignWarning, match="for the factor 'tag';"):
            nlp(docs[0])
    finally:
        Token.remove_extension("test_stem")
    tuples = [[[(word, word[:2], "", "") for word in side] for side in pair] for pair in sample]
    assert same(found, Aligner(factors="word|stem|_|tag").fit(tuples), tuples)


def test_initialize_from_each_source(build, aligner, sample, docs, model_file, tmp_path):
    DocBin(docs=docs, store_user_data=True).to_disk(tmp_path / "both.spacy")
    DocBin(docs=docs).to_disk(tmp_path / "en.spacy")
    DocBin(docs=[doc._.translation for doc in docs]).to_disk(tmp_path / "fr.spacy")
    for side, name in enumerate(["en.gz", "fr.gz"]):
        text = "\r\n".join(" ".join(pair[side]) for pair in sample)
        (tmp_path / name).write_bytes(gzip.compress(text.encode("utf-8-sig")))
    for options in [
        {"model": model_file},
        {"corpus": SAMPLE},
        {"corpus": tmp_path / "en.gz", "target": tmp_path / "fr.gz"},
        {"corpus": tmp_path / "both.spacy"},
        {"corpus": tmp_path / "en.spacy", "target": tmp_path / "fr.spacy"},
    ]:
        paths = {name: str(path) for name, path in options.items()}
        assert same(initialize(build(trained=False), **paths), aligner, sample)
    examples = [Example(doc, doc) for doc in docs]
    assert same(initialize(build(trained=False), lambda: examples), aligner, sample)


def test_initialize_with_nothing_changes_nothing(build, fresh, aligner, sample):
    assert not initialize(fresh).is_trained
    assert same(initialize(build()), aligner, sample)


def test_initialize_trains_a_model_further(fresh, sample, model_file, tmp_path):
    (tmp_path / "words.txt").write_text("cat chien 50\n")
    found = initialize(
        fresh,
        model=str(model_file),
        corpus=str(SAMPLE),
        extra_corpus=[str(SAMPLE), [str(SAMPLE), 0.5]],
        dictionary=str(tmp_path / "words.txt"),
    )
    expected = Aligner.load(model_file).fit(
        sample,
        extra=[(sample, 1), (sample, 0.5)],
        dictionary=[("cat", "chien", 50)],
        warm_start=True,
    )
    assert same(found, expected, sample)


def test_bad_files_are_explained(fresh, docs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DocBin(docs=docs[:5]).to_disk("five.spacy")
    DocBin(docs=docs[:3]).to_disk("three.spacy")
    (tmp_path / "cut.spacy").write_bytes((tmp_path / "five.spacy").read_bytes()[:-9])
    (tmp_path / "empty").mkdir()
    for options, message in [
        ({"corpus": "five.spacy"}, r"none of the 5 Docs.*store_user_data=True"),
        ({"corpus": "five.spacy", "target": "three.spacy"}, "has 5 Docs but three.spacy has 3"),
        ({"corpus": "five.spacy", "target": "fr.txt"}, "only one of"),
        ({"corpus": "cut.spacy"}, "cut.spacy: not a DocBin"),
        ({"corpus": "absent.spacy"}, "absent.spacy: cannot be read"),
        ({"corpus": "empty"}, "no .spacy files"),
        ({"target": "fr.txt"}, "name the first as corpus"),
        ({"dictionary": "words.txt"}, "nothing to train on"),
        ({"model": "absent.model"}, "absent.model"),
    ]:
        with pytest.raises(AlignError, match=message):
            initialize(fresh, **options)


def test_bad_pairs_are_explained(fresh, paired, en):
    for data, message in [
        ([("a", "b"), "a b"], r"pair 2: expected \(source, target\)"),
        ([("a", ["b"])], "pair 1: both sides"),
        ([("a", None)], "pair 1: both sides"),
        (paired(), "not a Doc"),
    ]:
        with pytest.raises(InputError, match=message):
            fit(fresh, data)
    with pytest.warns(AlignWarning, match="1 of 2 Docs have no translation"):
        assert fit(fresh, [paired(), en("dog")]).is_trained


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.binary(max_size=40), st.booleans())
def test_any_docbin_file_gives_our_error(nlp, tmp_path_factory, content, compressed):
    path = tmp_path_factory.getbasetemp() / "random.spacy"
    path.write_bytes(zlib.compress(content) if compressed else content)
    with pytest.raises(InputError, match=r"random\.spacy"):
        fit(nlp, path)


def test_a_path_is_neither_an_aligner_nor_a_weighted_corpus():
    component = spacy.blank("en").add_pipe("word_aligner")
    with pytest.raises(SettingsError, match="for a file, use load"):
        component.aligner = "en-fr.model"
    for extra in "more.txt", [("a", "b"), ("c", "d")]:
        with pytest.raises(SettingsError, match=r"\(corpus, weight\)"):
            component.fit([("a", "b")], extra=[extra])
