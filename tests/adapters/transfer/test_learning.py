"""What projection learns from the target side of a corpus."""

import json

import pytest

from align_plugin import ModelError
from align_plugin.adapters.transfer import ROOT, Sentence, Span, project
from align_plugin.adapters.transfer.projector import Linked, Projector
from align_plugin.adapters.transfer.rules import Rules
from align_plugin.adapters.transfer.sample import Sample

COPIES = 700
"""Enough sentences of three words to learn from."""
WALL_OF_STONE = Sentence(
    ["wall", "of", "stone"],
    tags=["NOUN", "ADP", "NOUN"],
    heads=[ROOT, 2, 0],
    labels=["root", "case", "nmod"],
)
STONE_WALL = Sentence(
    ["stone", "wall"], tags=["NOUN", "NOUN"], heads=[1, ROOT], labels=["compound", "root"]
)
MURO = ["muro", "de", "piedra"]
IN_ORDER = [(0, 0), (1, 1), (2, 2)]
USUAL = (WALL_OF_STONE, MURO, IN_ORDER)


def last(pairs, **options):
    sources, targets, links = zip(*pairs, strict=True)
    return project(sources, targets, links=links, **options)[-1]


@pytest.mark.parametrize(("copies", "label"), [(COPIES, "nmod"), (20, "compound")])
def test_a_relation_follows_the_targets_construction(copies, label):
    result = last([*[USUAL] * copies, (STONE_WALL, MURO, [(0, 2), (1, 0)])], complete=True)
    assert result.sentence.labels == ("root", "case", label)


def test_word_order_alone_changes_no_relation():
    pair = (STONE_WALL, ["muro", "piedra"], [(0, 1), (1, 0)])
    assert last([*[USUAL] * COPIES, pair], complete=True).sentence.labels == ("root", "compound")


@pytest.mark.parametrize(
    ("word", "complete", "tag"),
    [("stony", True, "NOUN"), ("piedra", True, "ADJ"), ("stony", False, "ADJ")],
)
def test_context_overrules_a_tag_unless_the_word_is_a_copy(word, complete, tag):
    source = Sentence([word, "wall"], tags=["ADJ", "NOUN"])
    result = last([*[USUAL] * COPIES, (source, MURO, [(0, 2), (1, 0)])], complete=complete)
    assert result.sentence.tags[2] == tag
    assert (2 in result.filled_tags) == (tag == "NOUN")


@pytest.mark.parametrize(("word", "head"), [("x", 0), ("y", 2)])
def test_a_head_depends_on_the_word_and_not_only_on_its_tag(word, head):
    def pair(middle, head, links):
        source = Sentence(list("abc"), tags=["VERB", "ADV", "NOUN"], heads=[ROOT, head, 0])
        return source, ["v", middle, "n"], links

    usual = [pair("x", 0, IN_ORDER), pair("y", 2, IN_ORDER)] * (COPIES // 2)
    result = last([*usual, pair(word, 0, [(0, 0), (2, 2)])], complete=True)
    assert result.sentence.heads == (ROOT, head, 0)


ESTADOS = ["los", "Estados", "Unidos"]
NAMED = (Sentence(["the", "United", "States"], entities=[(1, 3, "LOC")]), ESTADOS, IN_ORDER)
UNNAMED = (Sentence(["the", "country"], entities=[]), ESTADOS, [(0, 0)])


def test_a_known_name_is_marked_where_the_links_miss_it():
    [span] = last([*[NAMED] * COPIES, UNNAMED]).sentence.entities
    assert span == (1, 3, "LOC", pytest.approx(COPIES / (COPIES + 1)))


def test_words_that_are_seldom_an_entity_are_no_known_name():
    assert last([*[NAMED] * 200, *[UNNAMED] * 500]).sentence.entities == ()


def test_part_of_a_known_name_grows_to_the_whole():
    source = Sentence(["US"], entities=[Span(0, 1, "LOC", kb_id="Q30")])
    [span] = last([*[NAMED] * COPIES, (source, ESTADOS, [(0, 2)])]).sentence.entities
    assert (span[:3], span.kb_id) == ((1, 3, "LOC"), "Q30")


def test_the_sample_is_even_and_bounded():
    sample = Sample()
    for number in range(10_000):
        sample.add(number, 20)
    assert sample.items() == list(range(0, 10_000, 4))


def linked(source, target, links):
    return Linked(source, Sentence(target), [(i, j, 1.0) for i, j in links])


LAYERS = frozenset({"edges", "tags", "entities"})
NEW = [linked(STONE_WALL, MURO, [(0, 2), (1, 0)]), linked(*UNNAMED)]


@pytest.fixture(scope="module")
def fitted():
    return Projector(Rules(complete=True)).learn([linked(*USUAL), linked(*NAMED)] * COPIES, LAYERS)


def reopened(saved):
    projector = Projector(Rules(complete=True)).from_bytes(json.dumps(saved).encode())
    return list(projector.project(NEW, LAYERS))


def test_saved_models_give_the_same_results(fitted):
    wall, name = reopened(json.loads(fitted.to_bytes()))
    assert [wall, name] == list(fitted.project(NEW, LAYERS))
    assert (wall.sentence.labels[2], len(name.sentence.entities)) == ("nmod", 1)


def test_statistics_of_format_1_revise_nothing(fitted):
    saved = json.loads(fitted.to_bytes())
    kept = {key: saved[key] for key in ("votes", "attachments", "capitals")}
    wall, name = reopened({"format": 1, **kept})
    assert (wall.sentence.labels[2], name.sentence.entities) == ("compound", ())


@pytest.mark.parametrize(
    "damage", [{"tagger": "AAAA"}, {"tagger": 1}, {"parser": ["?"]}, {"names": [[["a"], "X", 2]]}]
)
def test_damaged_models_are_refused(fitted, damage):
    with pytest.raises(ModelError, match="damaged"):
        reopened(json.loads(fitted.to_bytes()) | damage)
