"""The Python interface."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice

import numpy as np
import pytest

from align_plugin import (
    Aligner,
    Alignment,
    AlignmentBatch,
    AlignWarning,
    Backend,
    Constraint,
    InputError,
    ModelError,
    project_posteriors,
)


def test_an_alignment():
    alignment = Alignment([(2, 0), (0, 1), (0, 3), (0, 1)], [0.5, 0.7, 0.9, 0.6])
    assert str(alignment) == "0-1 0-3 2-0" and alignment.confidences == (0.7, 0.9, 0.5)
    assert (alignment.targets(0), alignment.targets(1), alignment.sources(0)) == ([1, 3], [], [2])
    assert str(alignment.invert()) == "0-2 1-0 3-0"
    assert alignment.invert().confidences == (0.5, 0.7, 0.9)
    assert alignment.invert().invert() == alignment and len({alignment, Alignment(alignment)}) == 1


def test_a_batch_prints_like_its_alignments():
    alignments = [Alignment(), Alignment([(0, 9), (10, 99), (100, 123456)]), Alignment()]
    batch = AlignmentBatch.of(alignments)
    assert batch.pharaoh() == b"\n0-9 10-99 100-123456\n\n" and list(batch) == alignments
    with pytest.raises(InputError):
        AlignmentBatch(np.array([0, 9]), batch.links, batch.confidences).pharaoh()


def test_links_are_the_cells_above_the_threshold(aligner, sample):
    pair, sizes = (sample[244][0], sample[244][1][:9] + sample[3][1]), []
    found = aligner.posteriors(*pair)
    for decode, matrix in [
        ("soft-union", (found.forward + found.reverse) / 2),
        ("product", found.forward * found.reverse),
        ("forward", found.forward),
        ("reverse", found.reverse),
    ]:
        for threshold in (0.01, 0.5, 0.99):
            alignment = aligner.with_options(decode=decode, threshold=threshold).align(*pair)
            assert list(map(list, alignment)) == np.argwhere(matrix > threshold).tolist()
            assert alignment.confidences == pytest.approx(matrix[matrix > threshold], abs=1e-5)
            sizes.append(len(alignment))
    assert sizes[0] > sizes[1] > sizes[2]


def test_viterbi_directions_combine(aligner, sample):
    forward, reverse, both, either = (
        list(aligner.with_options(decode=f"viterbi{rule}").align_many(sample))
        for rule in ("-forward", "-reverse", "", "-union")
    )
    assert [set(f) & set(r) for f, r in zip(forward, reverse, strict=True)] == list(map(set, both))
    assert [set(f) | set(r) for f, r in zip(forward, reverse, strict=True)] == list(
        map(set, either)
    )
    ((ahead, back),) = aligner.with_options(decode="viterbi").align_directions(sample)
    assert (list(ahead), list(back)) == (forward, reverse) and forward != reverse


def test_align_many_is_lazy(aligner, sample):
    taken = []
    results = aligner.align_many(taken.append(pair) or pair for pair in cycle(sample))
    assert not taken
    assert next(results) == aligner.align(*sample[0]) and len(taken) <= 16
    assert len(list(islice(results, 1000))) == 1000


def test_threads_can_share_an_aligner(aligner, sample):
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda pair: aligner.align(*pair), sample))
    assert found == list(aligner.align_many(sample))


def test_an_empty_side(aligner):
    assert not aligner.align([], ["a"]) and aligner.posteriors([], ["a"]).matrix.shape == (0, 1)


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([(["a"], ["b"]), ("the cat", ["le"])], "pair 2: a side is a string.*split"),
        (["the cat ||| le chat"], r"pair 1: expected \(source tokens"),
        ([(["a"], [1])], "pair 1: a token must be a string"),
        ([(["a"], None)], "pair 1: expected"),
        ("corpus.txt", "ParallelText"),
    ],
)
def test_misshapen_pairs(aligner, pairs, message):
    for use in (Aligner().fit, lambda pairs: list(aligner.align_many(pairs))):
        with pytest.raises(InputError, match=message):
            use(pairs)


def test_an_untrained_aligner_says_what_to_do():
    with pytest.raises(ModelError, match="call fit"):
        Aligner().align(["a"], ["b"])


def test_the_order_of_merging_is_fixed():
    assert Backend.fold("abcdefg", lambda a, b: f"({a}{b})") == "(((ab)(cd))((ef)g))"


def test_a_toy_corpus_is_enough():
    lines = [("das Haus", "the house"), ("das Buch", "the book"), ("ein Buch", "a book")]
    pairs = [(source.split(), target.split()) for source, target in lines]
    assert list(map(str, Aligner().fit(pairs).align_many(pairs))) == ["0-0 1-1"] * 3


def test_importing_and_loading_stay_light(model_file):
    code = (
        f"import sys, align_plugin; align_plugin.Aligner.load({str(model_file)!r});"
        "print({'numba', 'spacy', 'sacremoses', 'align_plugin.adapters'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda pairs: Aligner().fit(pairs, extra=[pairs]), r"extra must list \(pairs, weight"),
        (lambda pairs: Aligner().fit(pairs, extra=[pairs[:2]]), "extra must list"),
        (lambda pairs: Aligner().fit(pairs, dictionary=3), "a path or a list of entries"),
        (lambda _: project_posteriors([[1], [0.5, 0.5]], []), "rows of one length"),
        (lambda _: project_posteriors([[1]], [([[1]], 1)]), "expected a Constraint"),
        (lambda _: project_posteriors([[1]], [Constraint([[1]], "1")]), "expected a Constraint"),
    ],
)
def test_misshapen_knowledge_is_explained(sample, call, message):
    with pytest.raises(InputError, match=message):
        call(sample)


def test_numpy_numbers_serve_as_settings(sample, aligner):
    trained = Aligner(threads=np.int64(2), max_iterations=np.int32(50)).fit(sample)
    assert trained.to_bytes() == aligner.to_bytes()


def test_too_few_pairs_get_a_warning_with_three_remedies(sample):
    with pytest.warns(AlignWarning, match="more text.*model.*encoder"):
        Aligner().fit(sample[:5])


@pytest.mark.filterwarnings("error")
def test_a_few_pairs_on_top_of_more_get_no_warning(sample, aligner):
    assert Aligner().fit(sample[:5], extra=[(sample, 1)]).is_trained
    assert aligner.with_options().fit(sample[:5], warm_start=True).is_trained
