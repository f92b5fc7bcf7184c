"""Default settings on the bundled sample, and on the benchmark sets."""

from itertools import islice
from statistics import mean

import pytest
from helpers import SAMPLE

from align_plugin import Aligner, Corpus, ParallelText
from align_plugin.evaluation import evaluate, read_gold


def aer(folder, **options):
    corpus = Corpus(ParallelText(folder / "corpus.txt.gz"))
    found = Aligner(**options).fit(corpus).align_many(corpus)
    return 100 * evaluate(read_gold(folder / "gold.txt"), found).aer


def test_error_rate_on_the_sample(aligner, sample):
    """The gold is model-labelled. Independent training scores about 6, and Model 1 about 12."""
    gold = read_gold(SAMPLE.with_name("sample.gold.txt"))
    assert 100 * evaluate(gold, aligner.align_many(sample)).aer <= 2.5


@pytest.mark.slow
@pytest.mark.parametrize(("name", "most"), [("hansards", 4.8), ("en-cs", 11.2), ("zh-en", 26.3)])
def test_error_rate(data, name, most):
    assert aer(data / name) <= most


def test_mean_error_rate_on_xlwa(data):
    assert mean(aer(data / f"xlwa-{code}") for code in ("bg", "es", "et", "nl", "ru")) <= 16.3


@pytest.mark.parametrize("name", ["xlwa-es", "xlwa-et"])
def test_a_dictionary_from_other_pairs_helps(data, name):
    pairs = list(ParallelText(data / name / "corpus.txt.gz"))
    gold = read_gold(data / name / "gold.txt")
    known = zip(pairs, gold[:175], strict=False)
    entries = {(source[i], target[j]) for (source, target), links in known for i, j in links.sure}
    without, helped = (
        evaluate(gold[175:], Aligner().fit(pairs, dictionary=each).align_many(pairs[175:])).aer
        for each in ((), sorted(entries))
    )
    assert helped < without


@pytest.mark.slow
def test_agreement_cuts_the_classic_error_rate_by_a_fifth(data):
    """As in Liang et al. (2006), links are the product of posteriors at its best threshold."""
    pairs = list(islice(ParallelText(data / "hansards" / "corpus.txt.gz"), 10_137))
    gold = read_gold(data / "hansards" / "gold.txt")

    def best(training):
        aligner = Aligner(classic=True, training=training, decode="product").fit(pairs)
        options = (aligner.with_options(threshold=n / 20) for n in range(1, 20))
        return min(evaluate(gold, each.align_many(pairs[: len(gold)])).aer for each in options)

    assert best("agreement") <= 0.8 * best("independent")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*cap of")
def test_the_constrained_methods_beat_independent_training(data):
    folders = list(data.glob("xlwa-*"))
    plain, *constrained = (
        mean(aer(folder, training=training) for folder in folders)
        for training in ("independent", "bijective", "symmetric")
    )
    assert max(constrained) <= plain - 1.5


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*cap of")
def test_few_classic_symmetric_projections_reach_the_cap(data):
    pairs = list(islice(ParallelText(data / "hansards" / "corpus.txt.gz"), 5000))
    history = Aligner(classic=True, training="symmetric").fit(pairs).history
    assert max(each.capped for each in history) < len(pairs) / 100
