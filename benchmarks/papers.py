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

# Liang et al. (2006), table 3, whose posterior columns are table 1: independent Viterbi,
# independent posterior, joint Viterbi, joint posterior.
LIANG = {
    (10_000, "Model 1"): (29.4, 27.4, 22.7, 23.6),
    (10_000, "Model 2"): (20.1, 18.2, 16.5, 14.9),
    (10_000, "HMM"): (15.2, 12.1, 8.9, 8.4),
    (100_000, "Model 1"): (22.9, 21.5, 18.6, 19.2),
    (100_000, "Model 2"): (15.1, 13.1, 12.9, 10.2),
    (100_000, "HMM"): (9.2, 8.0, 6.0, 5.3),
}
# Graça et al. (2010), sections 3.3 and 3.4, English-French: % one-to-one, % symmetry.
GRACA = {"independent": (78, 48), "bijective": (97.3, "-"), "symmetric": ("-", 89.9)}


class Experiment:
    """The gold pairs, and that many more to train on."""

    def __init__(self, folder: Path, size: int) -> None:
        self.gold, self.size = read_gold(folder / "gold.txt"), size
        self.corpus = Corpus(islice(ParallelText(folder / "corpus.txt.gz"), len(self.gold) + size))
        self.pairs = list(islice(self.corpus, len(self.gold)))
        self._models: dict[tuple[str, str], tuple[Aligner, float]] = {}

    def train(self, training: str, stages: str = STAGES["HMM"]) -> tuple[Aligner, float]:
        """Return a model, and the seconds that it took."""
        if (training, stages) not in self._models:
            aligner = Aligner(classic=True, training=training, stages=stages)
            aligner.fit(self.pairs)  # loads the kernels
            start = time.perf_counter()
            self._models[training, stages] = aligner.fit(self.corpus), time.perf_counter() - start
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
        return 100 * min(
            evaluate(self.gold, (Alignment(np.argwhere(p.matrix > t).tolist()) for p in found)).aer
            for t in np.arange(0.05, 1, 0.05)
        )


def liang(experiments: list[Experiment]) -> None:
    print("\nLiang et al. (2006), tables 1 and 3: our AER (published)")
    print_header(
        "Pairs", "Model", "Independent, Viterbi", "Independent, posterior",
        "Agreement, Viterbi", "Agreement, posterior", "Reduction, %",
    )  # fmt: skip
    for experiment in experiments:
        for name, stages in STAGES.items():
            ours, theirs = [], list(LIANG.get((experiment.size, name), [np.nan] * 4))
            for training in ("independent", "agreement"):
                aligner, _ = experiment.train(training, stages)
                ours += [
                    experiment.aer(aligner, "viterbi"),
                    experiment.best_aer(aligner, "product"),
                ]
            for row in (ours, theirs):
                row.append(100 * (1 - row[3] / row[1]))
            cells = (f"{a:.1f} ({b:.1f})" for a, b in zip(ours, theirs, strict=True))
            print_row([experiment.size, name, *cells])


def graca(experiments: list[Experiment]) -> None:
    print("\nGraça et al. (2010): ours (published), at threshold 0.5")
    print_header(
        "Pairs", "Training", "Forward AER", "Reverse AER", "Soft union AER",
        "One-to-one, %", "Symmetry, %", "Time against independent", "Capped in training, %",
    )  # fmt: skip
    for experiment in experiments:
        for training, published in GRACA.items():
            aligner, seconds = experiment.train(training)
            forward, reverse = (experiment.links(aligner, rule) for rule in ("forward", "reverse"))
            sets = [(set(a), set(b)) for a, b in zip(forward, reverse, strict=True)]
            symmetry = 100 * sum(len(a & b) for a, b in sets) / sum(len(a | b) for a, b in sets)
            print_row([
                experiment.size, training,
                *(experiment.aer(aligner, rule) for rule in ("forward", "reverse", "soft-union")),
                f"{experiment.one_to_one(forward, reverse):.1f} ({published[0]})",
                f"{symmetry:.1f} ({published[1]})",
                seconds / experiment.train("independent")[1],
                f"{100 * sum(p.capped for p in aligner.history) / (5 * experiment.size):.2f}",
            ])  # fmt: skip


def liu(experiments: list[Experiment]) -> None:
    print("\nLiu et al. (2015): AER of the two paths, merged by each rule")
    rules = "intersect", "grow-diag-final-and", "union"
    print_header("Pairs", "Training", *rules, "Links of the union that are not one-to-one, %")
    for experiment in experiments:
        for training in ("independent", "hard-matching", "soft-matching", "segmentation"):
            aligner, _ = experiment.train(training)
            paths = [experiment.links(aligner, f"viterbi-{way}") for way in ("forward", "reverse")]
            merged = [
                [symmetrize(a, b, rule) for a, b in zip(*paths, strict=True)] for rule in rules
            ]
            rates = (100 * evaluate(experiment.gold, links).aer for links in merged)
            print_row([experiment.size, training, *rates, 100 - experiment.one_to_one(merged[-1])])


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
