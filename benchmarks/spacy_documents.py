"""AER of the spaCy component on one long Doc, beside the same text pair by pair.

    python benchmarks/spacy_documents.py DATA/xlwa-*

All of a set's gold pairs are joined into one Doc a side, with no sentence marks. Exits with 1 if
a Doc that has its punctuation is more than 1.5 points worse than its pairs.
"""

import argparse
import sys
import time
from collections.abc import Iterable, Sequence
from itertools import accumulate
from pathlib import Path

import spacy
from measure import machine, print_header, print_row
from spacy.language import Language
from spacy.tokens import Doc

from align_plugin import ParallelText
from align_plugin.adapters.spacy import WordAligner
from align_plugin.evaluation import Gold, evaluate, read_gold

GOAL = 1.5
STOPS = {".", "?", "!"}

Pairs = Sequence[tuple[Sequence[str], Sequence[str]]]


def joined(nlp: Language, pairs: Pairs) -> Doc:
    """Return one Doc of all the sources, whose translation is all the targets."""
    doc = Doc(nlp.vocab, words=[word for source, _ in pairs for word in source])
    target_words = [word for _, target in pairs for word in target]
    doc._.translation = Doc(spacy.blank("xx").vocab, words=target_words)
    return doc


def joined_gold(gold: Sequence[Gold], pairs: Pairs) -> Gold:
    """Return the gold links in the indices of ``joined``."""
    rows = accumulate((len(source) for source, _ in pairs), initial=0)
    columns = accumulate((len(target) for _, target in pairs), initial=0)
    sure, possible = [], []
    for each, row, column in zip(gold, rows, columns, strict=False):
        sure += [(row + i, column + j) for i, j in each.sure]
        possible += [(row + i, column + j) for i, j in each.possible]
    return Gold(sure, possible)


def without_stops(pairs: Pairs) -> Pairs:
    """Return pairs that have a comma wherever a sentence could end."""

    def side(words: Iterable[str]) -> list[str]:
        return ["," if word in STOPS else word for word in words]

    return [(side(source), side(target)) for source, target in pairs]


def measure(folder: Path) -> tuple[list[float], float]:
    """Return the AER of each column, and the seconds that aligning the Doc takes."""
    pairs: Pairs = list(ParallelText(next(folder.glob("corpus.txt*"))))
    gold = list(read_gold(folder / "gold.txt"))
    labelled = pairs[: len(gold)]
    nlp = spacy.blank("en")
    component = nlp.add_pipe("word_aligner")
    assert isinstance(component, WordAligner)

    def as_one_doc(text: Pairs) -> float:
        links = nlp(joined(nlp, text))._.alignment
        return 100 * evaluate([joined_gold(gold, text)], [links]).aer

    component.fit(pairs)
    by_pair = 100 * evaluate(gold, list(component.aligner.align_many(labelled))).aer
    unpunctuated = as_one_doc(without_stops(labelled))
    start = time.perf_counter()
    one_doc = as_one_doc(labelled)
    seconds = time.perf_counter() - start
    component.fit([joined(nlp, pairs)])
    return [by_pair, one_doc, as_one_doc(labelled), unpunctuated], seconds


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", type=Path, nargs="+", help="benchmark folders with gold.txt")
    print(machine())
    print_header(
        "Set", "Pair by pair", "One Doc", "Also trained on one Doc", "No full stops", "Seconds"
    )
    worst = 0.0
    for folder in parser.parse_args().folders:
        errors, seconds = measure(folder)
        print_row([folder.name, *(f"{each:.1f}" for each in errors), f"{seconds:.1f}"])
        by_pair, one_doc, trained_on_doc, _ = errors
        worst = max(worst, one_doc - by_pair, trained_on_doc - by_pair)
    if worst > GOAL:
        sys.exit(f"one Doc is {worst:.1f} worse than its pairs, and the goal is {GOAL}")


if __name__ == "__main__":
    main()
