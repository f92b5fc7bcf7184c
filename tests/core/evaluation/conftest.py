import pytest

from align_plugin.evaluation import Gold, tune


@pytest.fixture(scope="session")
def convention(aligner, sample):
    """Gold with a habit that no threshold can express: an article joins its noun's translation."""
    gold = []
    for alignment in aligner.align_many(sample):
        articles = [i for i, word in enumerate(alignment.source) if word in ("the", "a")]
        links = [(i, j) for i, j in alignment if i not in articles]
        gold.append(Gold(links + [(i, j) for i in articles for j in alignment.targets(i + 1)]))
    return gold


@pytest.fixture(scope="session")
def tuned(aligner, sample, convention):
    return tune(aligner, sample, convention[:100]).aligner


@pytest.fixture
def gold_file(convention, write):
    lines = (" ".join(f"{i}-{j}" for i, j in sorted(each.sure)) for each in convention[:100])
    return write("\n".join(lines), "gold.txt")
