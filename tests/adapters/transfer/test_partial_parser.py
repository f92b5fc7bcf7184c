"""The parser that takes missing heads as unknown."""

import json
import subprocess
import sys

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.cli.init_config import fill_config, init_config
from spacy.pipeline._parser_internals import nonproj
from spacy.tokens import Doc, DocBin
from spacy.training import Example
from spacy.util import fix_random_seed

from align_plugin import AlignWarning
from align_plugin.adapters.transfer.partial_parser.examples import PartialExample
from align_plugin.adapters.transfer.partial_parser.holes import filled, without_crossings

TINY = {"min_action_freq": 1, "model": {"hidden_width": 16, "tok2vec": {"width": 32, "depth": 1}}}
WORDS = ["el", "gato", "ve", "un", "perro", "."]
HEADS = [1, 2, 2, 4, 2, 2]
LABELS = ["det", "nsubj", "ROOT", "det", "obj", "punct"]


@pytest.fixture
def nlp():
    fix_random_seed(0)
    nlp = spacy.blank("xx")
    nlp.add_pipe("partial_parser", name="parser", config=TINY)
    return nlp


def sentence(vocab, holes=()):
    heads = [None if word in holes else head for word, head in enumerate(HEADS)]
    labels = [None if word in holes else label for word, label in enumerate(LABELS)]
    return Doc(vocab, words=WORDS, heads=heads, deps=labels)


def example(reference, words=None):
    return Example(Doc(reference.vocab, words=words or [t.text for t in reference]), reference)


def mostly_holes(vocab):
    """Each head is known in one sentence of three, and no sentence has all of them."""
    return [sentence(vocab, holes) for holes in ({0, 1, 3, 5}, {0, 2, 3, 4}, {1, 2, 4, 5})]


@pytest.mark.parametrize(
    ("heads", "kept"),
    [
        pytest.param([2, None, 2], [2, None, 2], id="over a hole"),
        pytest.param([2, 1, 1], [None, 1, 1], id="over the root"),
        pytest.param([2, 4, None, 4, 4], [2, None, None, 4, 4], id="the longer of two"),
        pytest.param([2, 4, None, 5, None, None], [2, None, None, 5, None, None], id="worst"),
        pytest.param([2, None, 1], [None, None, 1], id="over its own top"),
        pytest.param([1, 0, 2], [1, None, 2], id="circle"),
    ],
)
def test_only_arcs_that_no_projective_tree_holds_become_holes(heads, kept):
    assert without_crossings(heads) == kept


@st.composite
def any_heads(draw):
    size = draw(st.integers(1, 9))
    return draw(st.lists(st.none() | st.integers(0, size - 1), min_size=size, max_size=size))


@given(any_heads())
def test_the_arcs_kept_fit_in_projective_trees(heads):
    kept = without_crossings(heads)
    tree = filled(kept, full_stops={3})
    assert not nonproj.contains_cycle(tree) and not nonproj.is_nonproj_tree(tree)
    for given_head, kept_head, head in zip(heads, kept, tree, strict=True):
        assert kept_head is None or given_head == kept_head == head


def test_known_arcs_reach_the_oracle_unchanged(nlp):
    plain = example(sentence(nlp.vocab, holes={3}))
    assert plain.get_aligned_parse()[0] == [1, 2, 2, 3, 4, 5]  # spaCy lifts the arcs over a hole
    assert PartialExample(plain).get_aligned_parse() == (
        [1, 2, 2, 3, 2, 2],
        ["det", "nsubj", "ROOT", None, "obj", "punct"],
    )


def test_a_head_that_the_tokenizer_splits_is_unknown_too(nlp):
    split = example(
        sentence(nlp.vocab, holes={0}), words=["e", "l", "gato", "ve", "un", "pe", "rro", "."]
    )
    assert PartialExample(split).get_aligned_parse()[0] == [0, 1, 3, 3, 4, 3, 3, 3]


def test_a_hole_starts_no_sentence_and_goes_with_its_own(nlp):
    heads = [None, 2, 2, None, None, 6, 6, None]
    labels = [None, "nsubj", "ROOT", None] * 2
    doc = Doc(
        nlp.vocab,
        words=["el", "gato", "ve", ".", "el", "perro", "come", "."],
        heads=heads,
        deps=labels,
    )
    assert [each.start for each in doc.sents] == [0, 1, 5]
    assert [each.start for each in PartialExample(example(doc)).reference.sents] == [0, 4]


def costs_after(nlp, reference, moves_made):
    nlp.initialize(lambda: [example(sentence(nlp.vocab))])
    parser = nlp.get_pipe("parser")
    partial = PartialExample(example(reference)).for_training()
    [state], [gold], _ = parser.moves.init_gold_batch([partial])
    for move in moves_made:
        parser.moves.transition(state, move)
    gold.update(state)
    return {name: parser.moves.get_cost(state, gold, i) for i, name in enumerate(parser.move_names)}


def test_the_oracle_does_not_prefer_the_first_word_as_the_head_of_a_hole(nlp):
    costs = costs_after(nlp, sentence(nlp.vocab, holes={0, 1}), ["S"])
    assert costs["S"] == costs["R-obj"] == costs["L-det"] == 0


def test_the_oracle_does_not_let_a_hole_stay_a_root(nlp):
    costs = costs_after(nlp, sentence(nlp.vocab, holes={0}), ["S"])
    assert costs["L-det"] == 0
    assert costs["D"] > 0 and costs["B-ROOT"] > 0


def test_the_whole_tree_is_learnt_from_its_parts(nlp):
    examples = [example(doc) for doc in mostly_holes(nlp.vocab)]
    before = [(each.predicted.to_json(), each.reference.to_json()) for each in examples]
    optimizer = nlp.initialize(lambda: examples)
    optimizer.learn_rate = 0.01
    for _ in range(40):
        nlp.get_pipe("parser").update(examples, sgd=optimizer)
    doc = nlp(" ".join(WORDS))
    assert [(token.head.i, token.dep_) for token in doc] == list(zip(HEADS, LABELS, strict=True))
    assert nlp.get_pipe("parser").labels == ("ROOT", "dep", "det", "nsubj", "obj", "punct")
    assert [(each.predicted.to_json(), each.reference.to_json()) for each in examples] == before


def test_on_whole_trees_it_is_spacys_parser():
    weights = []
    for factory in ("parser", "partial_parser"):
        fix_random_seed(0)
        nlp = spacy.blank("xx")
        parser = nlp.add_pipe(factory, name="parser", config=TINY)
        crossing = Doc(nlp.vocab, words=WORDS, heads=[4, 2, 2, 4, 2, 2], deps=LABELS)
        examples = [example(sentence(nlp.vocab)), example(crossing)]
        nlp.update(examples, sgd=nlp.initialize(examples.copy))
        weights.append((parser.to_bytes(exclude=["vocab"]), nlp.config["components"]))
    assert weights[0] == weights[1]


def test_only_known_heads_are_scored(nlp):
    wrong_first = Doc(nlp.vocab, words=WORDS, heads=[2, *HEADS[1:]], deps=LABELS)
    examples = [
        Example(wrong_first, sentence(nlp.vocab, holes={0, 3})),  # 3 of 3, without punctuation
        Example(wrong_first, sentence(nlp.vocab, holes={1})),  # 3 of 4
    ]
    scores = nlp.get_pipe("parser").score(examples)
    assert scores["dep_uas"] == scores["dep_las"] == pytest.approx(6 / 7)
    assert scores["sents_f"] == 1
    assert [token.dep_ for token in wrong_first] == LABELS


def test_a_reader_that_cuts_sentences_draws_a_warning(nlp):
    nlp.config["corpora"]["train"]["gold_preproc"] = True
    with pytest.warns(AlignWarning, match="corpora.train.gold_preproc"):
        nlp.initialize(lambda: [example(sentence(nlp.vocab, holes={0}))])


def test_the_settings_are_those_of_spacys_parser(nlp):
    ours, theirs = nlp.get_factory_meta("partial_parser"), nlp.get_factory_meta("parser")
    assert ours.default_config == theirs.default_config
    assert ours.default_score_weights == theirs.default_score_weights


# Hides our entry points and our package, as if they were not installed.
LOAD_WITHOUT_US = """
import importlib.metadata, json, sys

sys.modules["align_plugin"] = None
importlib.metadata.entry_points = lambda **query: importlib.metadata.EntryPoints(
    each
    for package in importlib.metadata.distributions()
    for each in package.entry_points
    if not each.value.startswith("align_plugin")
).select(**query)
import spacy

nlp = spacy.load(sys.argv[1])
assert not nlp.has_factory("partial_parser")
assert type(nlp.get_pipe("parser")) is spacy.pipeline.DependencyParser
print(json.dumps([[token.head.i, token.dep_] for token in nlp(sys.argv[2])]))
"""


@pytest.mark.slow
def test_spacy_train_gives_a_parser_that_loads_without_us(tmp_path):
    data, config_path = tmp_path / "partial.spacy", tmp_path / "config.cfg"
    DocBin(docs=mostly_holes(spacy.blank("xx").vocab)).to_disk(data)
    config = init_config(lang="xx", pipeline=["parser"])
    config["components"]["parser"] |= {"factory": "partial_parser", "min_action_freq": 1}
    config.to_disk(config_path)
    _, config = fill_config(config_path, config_path, silent=True)
    assert config["components"]["parser"]["factory"] == "partial_parser"

    options = [f"--paths.train={data}", f"--paths.dev={data}"]
    options += ["--training.max_steps=40", "--training.eval_frequency=20"]
    train = [sys.executable, "-m", "spacy", "train", config_path, "--output", tmp_path, *options]
    subprocess.run(train, check=True)

    for model in (tmp_path / "model-best", tmp_path / "model-last"):
        saved = (model / "config.cfg").read_text()
        assert "partial_parser" not in saved and "align_plugin" not in saved
        assert json.loads((model / "meta.json").read_text())["performance"]["dep_las"] == 1
    load = [sys.executable, "-c", LOAD_WITHOUT_US, tmp_path / "model-best", " ".join(WORDS)]
    parse = json.loads(subprocess.check_output(load))
    assert parse == [[head, label] for head, label in zip(HEADS, LABELS, strict=True)]
