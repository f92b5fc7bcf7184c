"""Projection on plain structures."""

import dataclasses
import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from align_plugin import Aligner, Alignment, AlignWarning, InputError, SettingsError
from align_plugin.adapters.transfer import ROOT, Sentence, Span, evaluate, project
from align_plugin.adapters.transfer.sentence import tree_fault
from align_plugin.adapters.transfer.spanning_trees import best_tree

CAT = Sentence(
    ["the", "black", "cat", "sleeps"],
    tags=["DET", "ADJ", "NOUN", "VERB"],
    morphology=["Definite=Def", "", "Number=Sing", "Tense=Pres"],
    heads=[2, 2, 3, ROOT],
    labels=["det", "amod", "nsubj", "root"],
)
CHAT = ["le", "chat", "noir", "dort"]
LINKS = {(0, 0): 0.9, (1, 2): 0.6, (2, 1): 0.8, (3, 3): 1.0}


def soft(links):
    return Alignment(links, links.values()) if isinstance(links, dict) else links


def one(source, target, links, **options):
    return project([source], [target], links=[soft(links)], **options)[0]


def extents(spans):
    return [span[:3] for span in spans]


def test_edges_transfer_with_labels_and_confidences():
    result = one(CAT, CHAT, LINKS)
    assert result.sentence.heads == (1, 3, 1, ROOT)
    assert result.sentence.labels == ("det", "nsubj", "amod", "root")
    assert result.sentence.tags == ("DET", "NOUN", "ADJ", "VERB")
    assert result.head_confidences == pytest.approx([0.72, 0.8, 0.48, 1])
    assert not any(result.sentence.morphology)


def test_both_ends_must_be_above_the_threshold():
    assert one(CAT, CHAT, LINKS, threshold=0.6).sentence.heads == (1, 3, None, ROOT)
    assert one(CAT, CHAT, LINKS, threshold=0.85).sentence.heads == (None, None, None, ROOT)
    assert one(CAT, CHAT, LINKS, threshold=1).sentence.heads == (None, None, None, ROOT)


def test_the_strongest_of_several_target_words_takes_the_edges():
    links = {(2, 0): 1, (3, 1): 0.7, (3, 2): 0.9}
    assert one(CAT, ["chat", "a", "dormi"], links).sentence.heads == (2, None, ROOT)


def test_a_target_word_stands_for_its_highest_source_word():
    links = {(0, 0): 1, (1, 1): 1, (2, 1): 0.7, (3, 2): 1}
    sentence = one(CAT, ["die", "Schwarzkatze", "schläft"], links).sentence
    assert (sentence.heads, sentence.labels) == ((1, 2, ROOT), ("det", "nsubj", "root"))


def test_a_source_of_several_sentences_draws_a_warning():
    source = Sentence(list("abcd"), heads=[1, ROOT, 3, ROOT])
    with pytest.warns(AlignWarning, match="several roots"):
        result = one(source, CHAT, {(0, 0): 1, (1, 1): 0.8, (2, 2): 1, (3, 3): 0.9})
    assert result.sentence.heads == (1, None, 3, ROOT)


def test_pos_filter_uses_and_keeps_the_targets_tags():
    target = Sentence(CHAT, tags=["DET", "PROPN", "ADP", "AUX"])
    sentence = one(CAT, target, LINKS, pos_filter=True).sentence
    assert (sentence.heads, sentence.tags) == ((1, 3, None, ROOT), target.tags)


@pytest.mark.parametrize("complete", [False, True])
def test_projected_layers_are_not_read_from_the_target(complete):
    annotated = Sentence(CHAT, tags=["X"] * 4, heads=[ROOT, 0, 0, 0], labels=["x"] * 4)
    links = [(2, 1), (3, 3)]
    assert one(CAT, annotated, links, complete=complete) == one(CAT, CHAT, links, complete=complete)


def test_morphology_on_request():
    sentence = one(CAT, CHAT, LINKS, layers=["morphology"]).sentence
    assert sentence.morphology == ("Definite=Def", "Number=Sing", "", "Tense=Pres")
    assert not any(sentence.tags)


@pytest.mark.parametrize("layers", [None, ["edges"]])
def test_completion_learns_from_the_rest_of_the_corpus(layers):
    links = [list(LINKS)] * 20 + [[(2, 1), (3, 3)]]
    last = project([CAT] * 21, [CHAT] * 21, links=links, complete=True, layers=layers)[-1]
    assert last.sentence.heads == (1, 3, 1, ROOT)
    assert last.sentence.labels == ("det", "nsubj", "amod", "root")
    assert (last.filled_heads, last.coverage) == ({0, 2}, 0.5)
    assert last.filled_tags == (set() if layers else {0, 2})


@pytest.mark.parametrize(("strength", "tag"), [(0.6, "DET"), (1.0, "ADJ")])
def test_votes_correct_only_weak_links(strength, tag):
    links = [list(LINKS)] * 20 + [soft({(1, 0): strength})]
    last = project([CAT] * 21, [CHAT] * 21, links=links, complete=True)[-1]
    assert last.sentence.tags == (tag, "NOUN", "ADJ", "VERB")


def test_filters():
    links = [soft(LINKS), [(2, 1), (3, 3)]]

    def kept(**options):
        return [each.index for each in project([CAT] * 2, [CHAT] * 2, links=links, **options)]

    assert (kept(), kept(min_coverage=0.6), kept(min_confidence=0.9)) == ([0, 1], [0], [1])


NAMES = Sentence(["New", "York", "greets", "Ann"], entities=[(0, 2, "LOC"), (3, 4, "PER")])


def test_a_stray_link_does_not_stretch_a_span():
    result = one(NAMES, list("abcdefghij"), [(0, 0), (1, 1), (2, 2), (3, 3), (1, 9)])
    assert extents(result.sentence.entities) == [(0, 2, "LOC"), (3, 4, "PER")]
    assert result.sentence.uncertain == {9}


def test_a_span_bridges_a_short_gap():
    entities = one(NAMES, list("abcde"), [(0, 2), (1, 0), (2, 3), (3, 4)]).sentence.entities
    assert extents(entities) == [(0, 3, "LOC"), (4, 5, "PER")]
    assert entities[0].confidence < entities[1].confidence == 1


def test_a_dropped_span_leaves_unlinked_words_uncertain():
    result = one(NAMES, list("abcd"), [(0, 0), (1, 1), (2, 2)])
    assert (result.dropped, result.sentence.uncertain) == ((Span(3, 4, "PER"),), {3})


def test_the_more_confident_span_wins_a_word():
    result = one(NAMES, ["a"], {(0, 0): 0.6, (3, 0): 0.9})
    assert extents(result.sentence.entities) == [(0, 1, "PER")]
    assert extents(result.dropped) == [(0, 2, "LOC")]


@pytest.mark.parametrize(
    ("usual", "expected"), [(["Mar", "Negro"], (1, 2)), (["mer", "Noire"], (0, 2))]
)
def test_capitals_bound_names_only_where_the_corpus_agrees(usual, expected):
    source = Sentence(["Black", "Sea"], entities=[(0, 2, "LOC")])
    targets = [usual] * 30 + [["the", "Name"]]
    last = project([source] * 31, targets, links=[[(0, 1), (1, 0)]] * 31)[-1]
    assert last.sentence.entities[0][:2] == expected


@st.composite
def forests(draw):
    size = draw(st.integers(1, 7))
    order, heads = draw(st.permutations(range(size))), [ROOT] * size
    for n, word in enumerate(order[1:], 1):
        heads[word] = draw(st.sampled_from([*order[:n], *order[:n], ROOT, None]))
    starts = draw(st.lists(st.integers(0, size - 1), max_size=3))
    group = [(start, min(start + 2, size), "X") for start in starts]
    tags = draw(st.lists(st.sampled_from(["NOUN", "VERB"]), min_size=size, max_size=size))
    return Sentence(["w"] * size, heads=heads, tags=tags, groups={"g": group})


@pytest.mark.filterwarnings("ignore:a source has several roots")
@settings(derandomize=True, deadline=None, max_examples=200)
@given(forests(), st.integers(1, 7), st.booleans(), st.floats(0, 1), st.data())
def test_any_links_give_a_valid_result(source, size, complete, threshold, data):
    cells = st.tuples(st.integers(0, len(source) - 1), st.integers(0, size - 1))
    links = data.draw(st.dictionaries(cells, st.floats(0, 1) | st.just(1.0)))
    result = one(source, ["v"] * size, links, complete=complete, threshold=threshold)
    heads, spans = result.sentence.heads, result.sentence.groups["g"]
    assert tree_fault(heads) is None and heads.count(ROOT) <= 1
    assert not complete or (None not in heads + result.sentence.labels and ROOT in heads)
    assert all(a.stop <= b.start for a, b in itertools.pairwise(spans))
    assert len(spans) + len(result.dropped) == len(source.groups["g"])
    assert all(0 <= value <= 1 for value in result.head_confidences + result.tag_confidences)


@pytest.mark.filterwarnings("ignore:a source has several roots")
@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(forests(), min_size=1, max_size=4))
def test_completion_keeps_a_tree_whose_links_are_certain(sources):
    links = [[(i, i) for i in range(len(source))] for source in sources]
    for source, result in zip(
        sources, project(sources, sources, links=links, complete=True), strict=True
    ):
        assert result.sentence.tags == source.tags
        known = {j: head for j, head in enumerate(source.heads) if head not in (None, ROOT)}
        assert {j: result.sentence.heads[j] for j in known} == known
        if None not in source.heads and source.heads.count(ROOT) == 1:
            assert (result.sentence.heads, result.filled_heads) == (source.heads, set())


def test_completion_does_not_turn_a_certain_edge_round_to_attach_a_fragment():
    tags = ["PRON", "VERB", "PUNCT"] * 2
    source = Sentence(list("abcdef"), tags=tags, heads=[1, ROOT, 1, 4, None, 4])
    result = one(source, list("uvwxyz"), [(i, i) for i in range(6)], complete=True)
    assert (result.filled_heads, result.sentence.heads[3]) == ({4}, 4)


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5])
def test_the_spanning_tree_is_the_best_with_one_root(size):
    def total(scores, heads):
        return sum(scores[d, d if h == ROOT else h] for d, h in enumerate(heads))

    candidates = itertools.product(range(ROOT, size), repeat=size)
    trees = [heads for heads in candidates if heads.count(ROOT) == 1 and not tree_fault(heads)]
    for scores in np.random.default_rng(size).integers(-5, 6, (40, size, size)).astype(float):
        found = tuple(best_tree(scores))
        assert found in trees
        assert total(scores, found) == max(total(scores, tree) for tree in trees)


def test_empty_sides():
    assert project([], []) == []
    results = project([CAT, Sentence([])], [[], CHAT], links=[[], []], complete=True)
    assert [each.sentence.heads.count(ROOT) for each in results] == [0, 1]


def test_an_untrained_aligner_is_left_untrained():
    aligner = Aligner(threshold=0.4)
    assert project([CAT], [CAT.words], aligner=aligner)[0].sentence.heads == CAT.heads
    assert not aligner.is_trained


def test_scores():
    source = dataclasses.replace(CAT, entities=[(1, 2, "A"), (2, 3, "B")])
    gold = Sentence(
        CHAT,
        tags=["DET", "NOUN", "ADJ", "AUX"],
        heads=[3, 3, 1, ROOT],
        labels=["det", "obj", "amod", "root:x"],
        entities=[(1, 2, "B"), (2, 3, "A"), (3, 4, "C")],
    )
    scores = evaluate([one(source, CHAT, LINKS, threshold=0.7)], [gold])
    expected = (3, 2 / 3, 0.5, 0.25, 0.5, None, 1, 1 / 3, 0.5)
    assert dataclasses.astuple(scores) == pytest.approx(expected)
    with pytest.raises(InputError, match="at word 1"):
        evaluate([one(source, CHAT, LINKS)], [CAT])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"words": "a b"}, "list of non-empty strings"),
        ({"words": None}, "list of non-empty strings"),
        ({"entities": [(0, 1, None)]}, "label must be a string"),
        ({"tags": ["X"]}, "as many tags"),
        ({"heads": [1, 0]}, "own ancestor"),
        ({"heads": [2, ROOT]}, "outside"),
        ({"entities": [(0, 3, "X")]}, "outside"),
        ({"entities": [(0, 2, "X"), (1, 2, "Y")]}, "overlap"),
        ({"groups": {"g": [(0, 1)]}}, "a span must be"),
    ],
)
def test_bad_sentences(fields, message):
    with pytest.raises(InputError, match=message):
        Sentence(**{"words": ["a", "b"], **fields})


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"links": [[(4, 0)]]}, InputError, "pair 1: link 4-0"),
        ({"links": []}, InputError, "as many alignments"),
        ({"targets": []}, InputError, "1 source sentences but 0"),
        ({"targets": [["w"] * 5000]}, InputError, "over the limit"),
        ({"layers": ["entities"]}, InputError, "no entities"),
        ({"pos_filter": True}, InputError, "the target has none"),
        ({"pos_filter": True, "layers": ["tags"]}, SettingsError, "never read"),
        ({"layers": ["pos"]}, SettingsError, "unknown layer"),
        ({"treshold": 0.1}, SettingsError, "unknown option"),
        ({"threshold": float("nan")}, SettingsError, "from 0 to 1"),
        ({"targets": "fr.txt"}, InputError, "read_sentences"),
        ({"links": "links.txt"}, InputError, "read_links"),
        ({"aligner": "en-fr.model", "links": None}, SettingsError, "Aligner.load"),
        ({"layers": [1]}, SettingsError, "unknown layer"),
        ({"aligner": Aligner()}, SettingsError, "not both"),
    ],
)
def test_bad_calls(options, error, message):
    with pytest.raises(error, match=message):
        project([CAT], **{"targets": [CHAT], "links": [[]], **options})


def test_a_link_too_weak_to_count_casts_no_vote():
    result = one(CAT, CHAT, {(0, 0): 1e-200}, complete=True, layers=["tags"])
    assert result.sentence.tags == ("DET", None, None, None)


@pytest.mark.parametrize("nested", [False, True])
def test_spans_keep_their_identifiers(nested):
    spans = [Span(0, 1, "A", id="lost"), Span(2, 3, "B", kb_id="Q146", id="cat")]
    source = Sentence(CAT.words, entities=spans, groups={"sc": spans})
    result = one(source, CHAT, [(2, 1)], nested=nested)
    for [span] in (result.sentence.entities, result.sentence.groups["sc"]):
        assert (span, span.kb_id, span.id) == ((1, 2, "B", 1.0), "Q146", "cat")
    assert [span.id for span in result.dropped] == ["lost", "lost"]


def test_a_span_with_identifiers_is_still_a_tuple_of_four():
    span = Span(0, 1, "A", kb_id="Q1")
    assert span == (0, 1, "A", 1.0)
    assert repr(span) == "Span(start=0, stop=1, label='A', confidence=1.0, kb_id='Q1')"
    assert span._replace(label="B").kb_id == "Q1"
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
        assert repr(pickle.loads(pickle.dumps(span, protocol))) == repr(span)
    with pytest.raises(AttributeError):
        span.id = "other"
    with pytest.raises(InputError, match="kb_id must be a string"):
        Span(0, 1, "A", kb_id=7)
