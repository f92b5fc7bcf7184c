"""Whole trees: their search, and their validity by the official validator of UD."""

import dataclasses
import itertools
import random
import re
import subprocess
import sys

import numpy as np
import pytest

from align_plugin import Alignment
from align_plugin.adapters.transfer import (
    ROOT,
    Sentence,
    evaluate,
    project,
    read_sentences,
    write_projections,
)
from align_plugin.adapters.transfer.projective import best_projective_trees
from align_plugin.adapters.transfer.relations import RELATIONS, UPOS
from align_plugin.adapters.transfer.sentence import tree_fault


@pytest.fixture
def errors(tmp_path):
    """Returns the validator's (sentence, kind of error) for projections."""
    pytest.importorskip("udtools")

    def errors(projections, level=3):
        write_projections(path := tmp_path / "out.conllu", projections)
        command = [sys.executable, "-c", "from udtools.cli import main; main()", path]
        options = ["--lang", "ud", "--level", str(level), "--max-err", "0"]
        done = subprocess.run([*command, *options], capture_output=True, text=True)
        report = done.stdout + done.stderr
        found = re.findall(r"Sent (\d+).*\[L\d (?!WARNING)\w+ ([^\]]+)", report)
        assert ("FAILED" if found else "PASSED") in report, report
        return found

    return errors


def tree(text):
    """Reads words such as ``cat/NOUN/2/nsubj``, with heads from 1."""
    words, tags, heads, labels = zip(*(word.split("/") for word in text.split()), strict=True)
    return Sentence(words, tags=tags, heads=[int(head) - 1 for head in heads], labels=labels)


def copied(source, order=None, target=None, **options):
    """Projects onto the same words, in some order."""
    order = order or range(len(source))
    target = target or [source.words[i] for i in order]
    links = [(i, j) for j, i in enumerate(order)]
    return project([source], [target], links=[links], **{"complete": True, **options})[0]


def is_projective(heads):
    spans = [sorted(edge) for edge in enumerate(heads)]
    return not any(a < c < b < d for (a, b), (c, d) in itertools.product(spans, spans))


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5])
def test_the_projective_tree_is_the_best_with_one_root(size):
    def total(scores, heads):
        return sum(scores[d, d if h == ROOT else h] for d, h in enumerate(heads))

    candidates = itertools.product(range(ROOT, size), repeat=size)
    trees = [h for h in candidates if h.count(ROOT) == 1 and not tree_fault(h) and is_projective(h)]
    batch = np.random.default_rng(size).integers(-5, 6, (40, size, size)).astype(float)
    for scores, found in zip(batch, best_projective_trees(batch), strict=True):
        assert tuple(found) in trees
        assert total(scores, found) == max(total(scores, tree) for tree in trees)


def test_certain_edges_may_cross():
    source = tree("a/DET/2/det talk/NOUN/3/nsubj began/VERB/0/root on/ADP/5/case it/PRON/2/nmod")
    assert copied(source).sentence == source


def test_a_very_long_sentence():
    source = Sentence(["w"] * 400, heads=range(ROOT, 399))
    assert copied(source).sentence.heads == source.heads


@pytest.mark.parametrize("complete", [False, True])
def test_subtypes_are_written_on_request(complete):
    source = tree("my/PRON/2/nmod:poss cat/NOUN/0/root")
    assert copied(source, complete=complete).sentence.labels == ("nmod", "root")
    assert copied(source, complete=complete, subtypes=True).sentence == source


@pytest.mark.parametrize(("subtypes", "label"), [(False, "nmod"), (True, "nmod:poss")])
def test_subtypes_of_filled_edges(subtypes, label):
    source, links = tree("my/PRON/2/nmod:poss cat/NOUN/0/root"), [[(0, 0), (1, 1)], [(1, 1)]]
    found = project([source] * 2, [source] * 2, links=links, complete=True, subtypes=subtypes)
    assert (found[1].sentence.labels[0], found[1].filled_heads) == (label, {0})


def test_the_surer_of_two_subjects_stays():
    source = tree("a/NOUN/3/nsubj b/NOUN/3/nsubj c/VERB/0/root")
    links = Alignment([(0, 0), (1, 1), (2, 2)], [0.9, 1, 1])
    [result] = project([source], [source], links=[links], complete=True)
    assert result.sentence.labels == ("dep", "nsubj", "root")


def test_a_word_is_lifted_off_a_function_word():
    result = copied(tree("it/PRON/2/nsubj is/AUX/3/cop red/ADJ/0/root"))
    assert (result.sentence.heads, result.sentence.labels[0]) == ((2, 2, ROOT), "nsubj")
    assert result.filled_heads == {0}


def test_a_name_that_is_turned_round_starts_with_its_head():
    source = tree("Béla/PROPN/3/nsubj Bartók/PROPN/1/flat wrote/VERB/0/root")
    found = copied(source, [1, 0, 2]).sentence
    assert (found.heads, found.labels) == (source.heads, source.labels)


def test_another_scheme_is_left_as_it_is():
    usual = tree("go/VERB/0/root to/ADP/1/comp:obl bed/NOUN/2/pobj")
    alike = tree("to/PART/2/aux go/VERB/0/root")
    links = [[(i, i) for i in range(size)] for size in (3, 2)]
    found = project([usual, alike], [usual, alike], links=links, complete=True)
    assert [each.sentence for each in found] == [usual, alike]


def test_features_go_with_a_tag_that_is_replaced():
    source = tree("a/DET/2/det b/NOUN/0/root")
    target = Sentence(["a", "b"], tags=["DET", "VERB"], morphology=["Definite=Ind", "Tense=Past"])
    assert copied(source, target=target).sentence.morphology == ("Definite=Ind", None)
    assert copied(source, target=target, layers=["edges"]).sentence.morphology == target.morphology


def random_pair(draw):
    size = draw.randint(1, 14)
    order, heads = draw.sample(range(size), size), [ROOT] * size
    for n, word in enumerate(order[1:], 1):
        heads[word] = draw.choice(order[:n])
    tags, labels = draw.choices([*UPOS, *["PUNCT"] * 4], k=size), sorted(RELATIONS)
    source = Sentence(["w"] * size, tags=tags, heads=heads, labels=draw.choices(labels, k=size))
    links = {(i, j): draw.choice([1, 1, draw.random()]) for j, i in enumerate(order)}
    return source, ["v"] * (size + draw.randint(0, 2)), Alignment(links, links.values())


@pytest.mark.slow
def test_any_trees_and_links_give_valid_trees(errors):
    draw = random.Random(1)
    sources, targets, links = zip(*(random_pair(draw) for _ in range(600)), strict=True)
    assert not errors(project(sources, targets, links=links, complete=True))
    partial = project(sources[:20], targets[:20], links=links[:20])
    assert not errors(partial, level=1)
    assert errors(partial, level=2)


def test_the_validator_sees_a_second_subject(errors):
    result = copied(tree("a/NOUN/3/nsubj b/NOUN/3/obj c/VERB/0/root"))
    wrong = dataclasses.replace(result.sentence, labels=["nsubj", "nsubj", "root"])
    assert errors([dataclasses.replace(result, sentence=wrong)]) == [("1", "too-many-subjects")]


@pytest.mark.slow
@pytest.mark.parametrize(("language", "uas", "las"), [("es", 0.78, 0.67), ("fr", 0.75, 0.655)])
def test_real_trees_are_valid_and_accurate(data, errors, language, uas, las):
    sources, gold = (
        read_sentences(data / "pud" / f"{name}.conllu.gz") for name in ("en", language)
    )
    trees = project(sources, [each.words for each in gold], complete=True)
    scores = evaluate(trees, gold)
    assert scores.uas >= uas and scores.las >= las
    assert len({sentence for sentence, _ in errors(trees)}) < 0.01 * len(trees)
