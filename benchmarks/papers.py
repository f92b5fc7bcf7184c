"""Repeat the papers' Hansards experiments with --classic, beside their published figures.

    python benchmarks/papers.py DATA [PAIRS ...]

DATA holds the set hansards. PAIRS is the size of the training set [10000 100000].
"""

import argparse
import time
import warnings
from itertools import chain, islice
from pathlib import Path

import numpy as np
from measure import machine, print_header, print_row

from align_plugin import Aligner, Alignment, AlignWarning, Corpus, ParallelText
from align_plugin.evaluation import evaluate, read_gold, report
from align_plugin.symmetrization import symmetrize

STAGES = {"Model 1": "model1:5", "Model 2": "model1:5,model2:5", "HMM": "model1:5,hmm:5"}

# Liang et al. (2006). From table 3: independent Viterbi, independent posterior, joint Viterbi and
# joint posterior. From table 1: the reduction between the posterior columns.
LIANG = {
    (10_000, "Model 1"): (29.4, 27.4, 22.7, 23.6, 13.8),
    (10_000, "Model 2"): (20.1, 18.2, 16.5, 14.9, 18.5),
    (10_000, "HMM"): (15.2, 12.1, 8.9, 8.4, 30.6),
    (100_000, "Model 1"): (22.9, 21.5, 18.6, 19.2, 10.9),
    (100_000, "Model 2"): (15.1, 13.1, 12.9, 10.2, 21.7),
    (100_000, "HMM"): (9.2, 8.0, 6.0, 5.3, 33.1),
}
# Graça et al. (2010), sections 3.3 and 3.4, English-French: % one-to-one, % symmetry.
GRACA = {"independent": (78, 48), "bijective": (97.3, "-"), "symmetric": ("-", 89.9)}


class Experiment:
    """The gold pairs, and that many more to train on."""

    def __init__(self, folder: Path, size: int) -> None:
        self.gold = read_gold(folder / "gold.txt")
        self.size = size
        self.corpus = Corpus(islice(ParallelText(folder / "corpus.txt.gz"), len(self.gold) + size))
        self.pairs = list(islice(self.corpus, len(self.gold)))
        self._models: dict[tuple[str, str], tuple[Aligner, float]] = {}

    def train(self, training: str, stages: str = STAGES["HMM"]) -> tuple[Aligner, float]:
        """Return a model, and the seconds that it took."""
        if (training, stages) not in self._models:
            aligner = Aligner(classic=True, training=training, stages=stages)
            aligner.fit(self.pairs)  # loads the kernels
            start = time.perf_counter()
            aligner.fit(self.corpus)
            seconds = time.perf_counter() - start
            self._models[training, stages] = (aligner, seconds)
        return self._models[training, stages]

    def links(self, aligner: Aligner, decode: str, threshold: float = 0.5) -> list[Alignment]:
        return list(aligner.with_options(decode=decode, threshold=threshold).align_many(self.pairs))

    def aer(self, aligner: Aligner, decode: str) -> float:
        return 100 * evaluate(self.gold, self.links(aligner, decode)).aer

    def one_to_one(self, *runs: list[Alignment]) -> float:
        """Return the percentage of links, over all runs, whose tokens have no other link."""
        return 100 * report(self.gold * len(runs), list(chain(*runs))).one_to_one

    def best_aer(self, aligner: Aligner, decode: str) -> float:
        """Return the AER at the best threshold, which is how Liang et al. report it."""
        found = list(aligner.with_options(decode=decode).posteriors_many(self.pairs))
        rates = []
        for threshold in np.arange(0.05, 1, 0.05):
            links = (Alignment(np.argwhere(each.matrix > threshold).tolist()) for each in found)
            rates.append(evaluate(self.gold, links).aer)
        return 100 * min(rates)


def _reduction(rates: list[float]) -> float:
    """Return by how many percent agreement lowers the AER of posterior decoding."""
    _, independent, _, agreement = rates
    return 100 * (1 - agreement / independent)


def _symmetry(forward: list[Alignment], reverse: list[Alignment]) -> float:
    """Return the percentage of either direction's links that both have."""
    in_both = 0
    in_either = 0
    for forward_links, reverse_links in zip(forward, reverse, strict=True):
        in_both += len(set(forward_links) & set(reverse_links))
        in_either += len(set(forward_links) | set(reverse_links))
    return 100 * in_both / in_either


def liang(experiments: list[Experiment]) -> None:
    print("\nLiang et al. (2006), tables 1 and 3: our AER (published)")
    print_header(
        "Pairs", "Model", "Independent, Viterbi", "Independent, posterior",
        "Agreement, Viterbi", "Agreement, posterior", "Reduction, %",
    )  # fmt: skip
    for experiment in experiments:
        for name, stages in STAGES.items():
            ours = []
            theirs = LIANG.get((experiment.size, name), [np.nan] * 5)
            for training in ("independent", "agreement"):
                aligner, _ = experiment.train(training, stages)
                ours.append(experiment.aer(aligner, "viterbi"))
                ours.append(experiment.best_aer(aligner, "product"))
            ours.append(_reduction(ours))
            cells = (f"{our:.1f} ({their:.1f})" for our, their in zip(ours, theirs, strict=True))
            print_row([experiment.size, name, *cells])


def graca(experiments: list[Experiment]) -> None:
    print("\nGraça et al. (2010): ours (published), at threshold 0.5")
    print_header(
        "Pairs", "Training", "Forward AER", "Reverse AER", "Soft union AER",
        "One-to-one, %", "Symmetry, %", "Time against independent", "Capped in training, %",
    )  # fmt: skip
    for experiment in experiments:
        for training, (published_one_to_one, published_symmetry) in GRACA.items():
            aligner, seconds = experiment.train(training)
            _, independent_seconds = experiment.train("independent")
            forward = experiment.links(aligner, "forward")
            reverse = experiment.links(aligner, "reverse")
            rates = [experiment.aer(aligner, rule) for rule in ("forward", "reverse", "soft-union")]
            capped = sum(each_pass.capped for each_pass in aligner.history)
            print_row(
                [
                    experiment.size,
                    training,
                    *rates,
                    f"{experiment.one_to_one(forward, reverse):.1f} ({published_one_to_one})",
                    f"{_symmetry(forward, reverse):.1f} ({published_symmetry})",
                    seconds / independent_seconds,
                    f"{100 * capped / (5 * experiment.size):.2f}",  # there are 5 HMM passes
                ]
            )


def liu(experiments: list[Experiment]) -> None:
    print("\nLiu et al. (2015): AER of the two paths, merged by each rule")
    rules = "intersect", "grow-diag-final-and", "union"
    print_header("Pairs", "Training", *rules, "Links of the union that are not one-to-one, %")
    for experiment in experiments:
        for training in ("independent", "hard-matching", "soft-matching", "segmentation"):
            aligner, _ = experiment.train(training)
            forward = experiment.links(aligner, "viterbi-forward")
            reverse = experiment.links(aligner, "viterbi-reverse")
            paths = list(zip(forward, reverse, strict=True))
            merged = {}
            for rule in rules:
                merged[rule] = [symmetrize(*both, rule) for both in paths]
            rates = [100 * evaluate(experiment.gold, merged[rule]).aer for rule in rules]
            not_one_to_one = 100 - experiment.one_to_one(merged["union"])
            print_row([experiment.size, training, *rates, not_one_to_one])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("pairs", type=int, nargs="*", default=[10_000, 100_000])
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", AlignWarning)
    print(machine())
    experiments = [Experiment(arguments.data / "hansards", size) for size in arguments.pairs]
    for table in (liang, graca, liu):
        table(experiments)


if __name__ == "__main__":
    main()
