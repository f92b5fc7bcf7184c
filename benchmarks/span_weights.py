"""Estimates the weights of adapters/markup/scoring.py: span_weights.py DATA.

It also fits them without each family of sets in turn, to show how they hold on unseen text.
Each span is placed alone here, and must match its words exactly.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from markup import SETS, read, text_of
from measure import print_header, print_row
from numpy.typing import NDArray
from scipy.optimize import minimize

from align_plugin.adapters.markup.aligning import linked
from align_plugin.adapters.markup.scoring import WEIGHTS, Floats
from align_plugin.adapters.markup.words import split_pair
from align_plugin.adapters.text import PairTokenizer

NOISE = 0.05
"""Added to the gold's probability, so that wrong gold pulls little."""
DECAY = 1.5e-4


class Choices(NamedTuple):
    """The runs of all a set's spans. Those of span n begin at ``firsts[n]``."""

    clues: Floats
    right: NDArray[np.bool_]
    firsts: NDArray[np.int64]

    def spread(self, reduce: np.ufunc, values: Floats) -> Floats:
        """Give each run the sum or the maximum over its span's runs."""
        sizes = np.diff(self.firsts, append=len(values))
        return np.repeat(reduce.reduceat(values, self.firsts), sizes)

    def accuracy(self, weights: Floats) -> float:
        scores = weights @ self.clues
        best = scores == self.spread(np.maximum, scores)
        return 100 * float(np.logical_or.reduceat(best & self.right, self.firsts).mean())


def _spans(data: Path, name: str) -> Iterator[tuple[Floats, list[bool]]]:
    """Yield for each span the clues of its candidate runs, and which of the runs are right."""
    tokenizer = PairTokenizer("en", name[-2:])
    is_markup = not name.startswith("xquad")
    ignores_labels = "eurlex" in name  # EUR-Lex numbers its tags anew in each language
    cases = []
    for source_line, gold_line in read(data, name):
        source, gold = text_of(source_line, name), text_of(gold_line, name)
        cuts = []
        for start, end, _ in source.spans:
            cuts += [start, end]
        words = split_pair(source.text, gold.text, tokenizer, cuts, entities=is_markup)
        needs_links = bool(cuts)
        cases.append(((source.spans, gold.spans), words, needs_links))
    for (spans, gold_spans), (source_words, target_words), scorer in linked(
        cases, None, alone=False
    ):
        for start, end, label in spans:
            first, stop = source_words.within(start, end)
            wanted = {
                target_words.within(gold_start, gold_end)
                for gold_start, gold_end, gold_label in gold_spans
                if ignores_labels or gold_label == label
            }
            if scorer and 0 < stop - first < len(source_words.tokens):
                starts, stops, clues = scorer.clues((first, stop), (0, len(target_words.tokens)))
                yield clues, [run in wanted for run in zip(starts, stops, strict=True)]


def choices(data: Path, name: str) -> Choices:
    """Align a set, and list the runs that today's weights let through."""
    clues, right = zip(*_spans(data, name), strict=True)
    run_counts = [len(runs) for runs in right]
    firsts = np.cumsum([0, *run_counts[:-1]])
    return Choices(np.hstack(clues), np.hstack(right), firsts)


def fit(sets: Sequence[Choices]) -> Floats:
    """Maximise the likelihood of the gold. Each set counts the same."""

    def loss(weights: Floats) -> tuple[float, Floats]:
        value = DECAY * len(sets) * weights @ weights
        slope = 2 * DECAY * len(sets) * weights
        for each in sets:
            scores = weights @ each.clues
            shares = np.exp(scores - each.spread(np.maximum, scores))
            shares /= each.spread(np.add, shares)
            gold = each.spread(np.add, shares * each.right)
            value -= np.log(gold[each.firsts] + NOISE).mean()
            slope += each.clues @ (shares * (gold - each.right) / (gold + NOISE)) / len(each.firsts)
        return float(value), slope

    return np.array(minimize(loss, np.zeros(len(WEIGHTS)), jac=True, method="L-BFGS-B").x)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of benchmark sets")
    data = parser.parse_args().data
    sets = {name: choices(data, name) for name in SETS}
    print_header("Clue", "Weight", "Refitted")
    refitted = fit(list(sets.values())).tolist()
    for (clue, weight), new_weight in zip(WEIGHTS.items(), refitted, strict=True):
        print_row([clue, weight, new_weight])
    current_weights = np.array(list(WEIGHTS.values()))
    print_header("Set", "% right", "With weights from the other families")
    for family in ("eurlex", "help", "xquad"):
        weights = fit([each for name, each in sets.items() if family not in name])
        for name, held_out in sets.items():
            if family in name:
                print_row([name, held_out.accuracy(current_weights), held_out.accuracy(weights)])


if __name__ == "__main__":
    main()
