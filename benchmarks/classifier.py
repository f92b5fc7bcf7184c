"""Fit the built-in link classifier, and measure it on gold that it has not seen.

    python benchmarks/classifier.py DATA --encoder NAME [--write FILE] [--other-encoder NAME SET...]

DATA has a folder for each set, with ``corpus.txt`` or ``corpus.txt.gz``, and a ``gold.txt`` for its
first lines. Sets whose names agree up to the first hyphen are a family. ``--write`` saves weights
that are fitted on all sets; the package reads them from ``align_plugin/model/classifier.npy``.
"""

import argparse
import dataclasses
import hashlib
import pickle
import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from measure import ALIGN_PLUGIN, print_header, print_row, run

from align_plugin import Aligner, AlignWarning, Pair, ParallelText
from align_plugin.adapters.encoder import Encoder
from align_plugin.aligner import decode_many
from align_plugin.decoding.classifying import Candidates
from align_plugin.decoding.decoder import decode_candidates
from align_plugin.evaluation import Gold, evaluate, read_gold
from align_plugin.evaluation.curves import Cells
from align_plugin.evaluation.learning import Examples, Schedule, fit_classifier, predict
from align_plugin.kernels.layout import Floats
from align_plugin.kernels.network import BIAS, FEATURES
from align_plugin.model.classifier import HALF, KINDS, mirrored
from align_plugin.similarity import cosines

SCHEDULE = Schedule(steps=4000, batch=256, rate=0.01, word_rate=0, decay=0.1, mirrored=True)
MOST_PAIRS, MOST_ENCODED = 12_000, 3000


class Judged(NamedTuple):
    """The gold pairs of a set, as one kind of aligner sees them."""

    candidates: list[Candidates]
    cells: list[Cells]
    sure: int
    soft_union: float
    """The AER without a classifier."""

    def aer(self, weights: Floats) -> float:
        """Return the AER with these weights."""
        linked = np.concatenate([predict(weights, each) for each in self.candidates]) > 0.5
        _, sure, possible = Cells.join(self.cells)
        right = sure[linked].sum() + possible[linked].sum()
        return float(100 * (1 - right / (linked.sum() + self.sure)))


def family(folder: Path) -> str:
    return folder.name.partition("-")[0]


def find_sets(data: Path) -> list[Path]:
    """Return the folders with gold. Of those with the same gold, take the first."""
    found: dict[bytes, Path] = {}
    for gold in sorted(data.glob("*/gold.txt"), key=lambda path: path.parent.name):
        found.setdefault(gold.read_bytes(), gold.parent)
    return list(found.values())


def read_pairs(folder: Path, most: int) -> list[Pair]:
    text = ParallelText(min(folder.glob("corpus.txt*")))
    return [Pair(source, target) for source, target in islice(text, most)]


@cache
def encoded_pairs(folder: Path, name: str, kept_in: Path | None) -> list[Pair]:
    """Return a set's first pairs with their similarities, which a folder may keep between runs."""
    pairs = read_pairs(folder, MOST_ENCODED)
    kept = None
    if kept_in:
        kept = kept_in / f"{folder.name}-{hashlib.sha256(name.encode()).hexdigest()[:8]}.pickle"
    if kept and kept.exists():
        matrices = pickle.loads(kept.read_bytes())
    else:
        encoder, matrices = Encoder(name), []
        for start in range(0, len(pairs), 500):
            sides = [list(map(str, side)) for pair in pairs[start : start + 500] for side in pair]
            vectors = encoder(sides)
            matrices += map(cosines, vectors[::2], vectors[1::2])
        if kept:
            kept.write_bytes(pickle.dumps(matrices))
    return [dataclasses.replace(p, similarity=m) for p, m in zip(pairs, matrices, strict=True)]


def judge(aligner: Aligner, pairs: list[Pair], gold: list[Gold]) -> Judged:
    pairs = pairs[: len(gold)]
    parts = decode_many(aligner.with_options(decode="classifier"), decode_candidates, pairs)
    found = [each for _, some in parts for each in some]
    cells = [
        Cells.at(each.places[:, :2], np.zeros(len(each.places), np.float32), reference)
        for each, reference in zip(found, gold, strict=True)
    ]
    score = evaluate(gold, aligner.align_many(pairs))
    return Judged(found, cells, score.sure, 100 * score.aer)


def describe(folder: Path, kind: str, encoder: str, kept_in: Path | None) -> Judged:
    """Align a set as the weights of one kind expect."""
    if kind == "plain":
        pairs = read_pairs(folder, MOST_PAIRS)
    else:
        pairs = encoded_pairs(folder, encoder, kept_in)
    aligner = Aligner() if kind == "untrained" else Aligner().fit(pairs)
    return judge(aligner, pairs, read_gold(folder / "gold.txt", skip_blank=False))


def fit(sets: dict[Path, Judged]) -> Floats:
    """Return half of the weights, as they are stored. Every set counts the same."""
    random = np.random.default_rng(0)
    order, first = [], 0
    for judged in sets.values():
        size = len(Examples.of(judged.candidates, judged.cells).labels)
        order.append(random.integers(first, first + size, 100_000))
        first += size
    candidates = [each for judged in sets.values() for each in judged.candidates]
    examples = Examples.of(candidates, [each for judged in sets.values() for each in judged.cells])
    half = random.normal(0, 0.1, (FEATURES + 3, HALF)).astype(np.float32)
    half[:FEATURES][~examples.candidates.features.any(axis=0)] = 0  # features that it never sees
    half[[FEATURES, FEATURES + 2]] = 0  # the two biases
    weights = fit_classifier(mirrored(half), examples, SCHEDULE, np.concatenate(order))
    return (
        np.vstack([weights[:FEATURES], weights[BIAS:]])[:, :HALF]
        .astype(np.float16)
        .astype(np.float32)
    )


def fit_without(sets: dict[Path, Judged], left_out: Iterable[Path]) -> Floats:
    return mirrored(fit({folder: sets[folder] for folder in sets if folder not in left_out}))


def print_scores(name: str, sets: Sequence[Judged], weights: Sequence[Floats]) -> None:
    before = np.mean([each.soft_union for each in sets])
    after = np.mean([each.aer(own) for each, own in zip(sets, weights, strict=True)])
    print_row([name, f"{before:.2f}", f"{after:.2f}"])


def measure(kind: str, sets: dict[Path, Judged], others: dict[Path, Judged]) -> None:
    """Score each family by weights fitted without it. ``others`` have another encoder."""
    print_header(f"{kind}: AER", "soft-union", "classifier")
    for name in dict.fromkeys(map(family, sets)):
        members = [folder for folder in sets if family(folder) == name]
        if len(members) == len(sets):
            continue
        weights = fit_without(sets, members)
        for folder in members:
            print_scores(folder.name, [sets[folder]], [weights])
            if folder in others:
                print_scores(f"{folder.name}, other encoder", [others[folder]], [weights])
        if len(members) > 1:
            judged = [sets[folder] for folder in members]
            print_scores(f"mean of {name}", judged, [weights] * len(members))
            if kind == "plain":
                each_left_out = [fit_without(sets, [folder]) for folder in members]
                print_scores("the same, leaving out one set at a time", judged, each_left_out)


def print_times(data: Path, names: list[str]) -> None:
    """Time whole runs with no encoder, taking the best of three."""
    print_header("Seconds", "soft-union", "classifier")
    for name in names:
        command = [*ALIGN_PLUGIN, "align", min((data / name).glob("corpus.txt*")), "--decode"]
        runs = [
            [run([*command, rule]).wall for rule in ("soft-union", "classifier")] for _ in range(3)
        ]
        print_row([name, *(f"{seconds:.2f}" for seconds in np.min(runs, axis=0))])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--encoder", default="minilm")
    parser.add_argument("--other-encoder", nargs="+", default=[], metavar="NAME SET")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the similarities")
    parser.add_argument("--write", type=Path)
    parser.add_argument("--time", nargs="+", metavar="SET", help="only time these sets")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", AlignWarning)
    if arguments.time:
        print_times(arguments.data, arguments.time)
        return
    halves = []
    for kind in KINDS:
        sets = {
            folder: describe(folder, kind, arguments.encoder, arguments.cache)
            for folder in find_sets(arguments.data)
        }
        others = {
            folder: describe(folder, kind, arguments.other_encoder[0], arguments.cache)
            for folder in sets
            if folder.name in arguments.other_encoder[1:] and kind != "plain"
        }
        measure(kind, sets, others)
        if arguments.write:
            halves.append(fit(sets))
    if arguments.write:
        np.save(arguments.write, np.array(halves, np.float16))


if __name__ == "__main__":
    main()
