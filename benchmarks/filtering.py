"""Measures how well pair scores find false pairs: filtering.py DATA.

A tenth of each corpus's target sides are shuffled, and the model is trained on the result.
In the rows marked unseen, it is trained on every second pair and scores the others.
"""

import argparse
from pathlib import Path

import numpy as np
from measure import print_header, print_row
from numpy.typing import NDArray

from align_plugin import Aligner, Corpus, ParallelText
from align_plugin.evaluation import score_pairs

SETS = ("zh-en", "xlwa-et", "xlwa-es", "en-cs", "hansards")
UNSEEN = ("xlwa-et", "en-cs")
CUTOFFS = (-1, 0, 0.5, 1, 1.5, 2)


def roc_area(true: NDArray[np.float64], false: NDArray[np.float64]) -> float:
    """Return the chance that a true pair outscores a false one; ties count half."""
    ordered = np.sort(false)
    below = np.searchsorted(ordered, true, side="left")
    up_to = np.searchsorted(ordered, true, side="right")
    return float((below + up_to).mean() / 2 / len(false))


def print_results(name: str, aligner: Aligner, corpus: Corpus, true: NDArray[np.bool_]) -> None:
    """Print the row of one corpus."""
    table = np.array(list(score_pairs(aligner, corpus)))
    scores = table[:, 0]
    lower_coverage = table[:, 1:].min(axis=1)
    row = [name, f"{len(corpus):,}"]
    for values in (scores, lower_coverage):
        row.append(f"{roc_area(values[true], values[~true]):.3f}")
    for cutoff in CUTOFFS:
        true_kept = np.mean(scores[true] >= cutoff)
        false_removed = np.mean(scores[~true] < cutoff)
        row.append(f"{100 * true_kept:.0f} / {100 * false_removed:.0f}")
    print_row(row)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of benchmark sets")
    parser.add_argument("--sets", nargs="+", default=SETS)
    arguments = parser.parse_args()
    print("Under each cutoff: % of true pairs kept / % of false pairs removed")
    print_header("Set", "Pairs", "ROC area", "ROC area of the lower coverage", *map(str, CUTOFFS))
    for name in arguments.sets:
        pairs = list(ParallelText(arguments.data / name / "corpus.txt.gz"))
        moved = np.random.default_rng(0).choice(len(pairs), len(pairs) // 10, replace=False)
        partners = np.arange(len(pairs))
        partners[moved] = np.roll(moved, 1)
        true = partners == np.arange(len(pairs))
        sources = [source for source, _ in pairs]
        targets = [target for _, target in pairs]
        shuffled_targets = [targets[partner] for partner in partners.tolist()]
        noisy = list(zip(sources, shuffled_targets, strict=True))
        corpus = Corpus(noisy)
        print_results(name, Aligner().fit(corpus), corpus, true)
        if name in UNSEEN:
            aligner = Aligner().fit(noisy[::2])
            print_results(f"{name}, unseen", aligner, Corpus(noisy[1::2]), true[1::2])


if __name__ == "__main__":
    main()
