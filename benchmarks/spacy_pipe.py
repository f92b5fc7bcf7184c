"""Pairs a second through the spaCy component, for pairs of exactly 20 tokens a side.

    python benchmarks/spacy_pipe.py DATA/hansards-long

Takes the first 20 tokens of each side of the corpus's longer pairs, and trains on those. Each row
is the median of three runs on fresh Docs. Exits with 1 if ready-made Docs miss the goal.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from typing import Any

import spacy
from measure import machine, print_header, print_row, unpack
from spacy.tokens import Doc

from align_plugin import ParallelText
from align_plugin.adapters.spacy import WordAligner, pair_docs

TOKENS = 20
GOAL = 2000


def read(folder: Path, count: int) -> list[tuple[list[str], list[str]]]:
    """Return the first ``count`` pairs that are long enough, cut to length."""
    with tempfile.TemporaryDirectory() as scratch:
        text = ParallelText(unpack(folder, Path(scratch)))
        cut = ((source[:TOKENS], target[:TOKENS]) for source, target in text)
        return list(islice((pair for pair in cut if min(map(len, pair)) == TOKENS), count))


def rate(prepare: Callable[[], list[Any]], work: Callable[[list[Any]], Iterable[object]]) -> int:
    """Return items a second, leaving out the time to prepare them."""
    rates = []
    for _ in range(3):
        items = prepare()
        start = time.perf_counter()
        deque(work(items), maxlen=0)
        rates.append(len(items) / (time.perf_counter() - start))
    return round(statistics.median(rates))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="a benchmark folder with corpus.txt[.gz]")
    parser.add_argument("--pairs", type=int, default=3000, help="how many pairs [3000]")
    arguments = parser.parse_args()
    pairs = read(arguments.folder, arguments.pairs)
    nlp, french = spacy.blank("en"), spacy.blank("fr")
    component = nlp.add_pipe("word_aligner", config={"target_lang": "fr"})
    assert isinstance(component, WordAligner)
    component.fit(pairs)

    def sides() -> list[list[Doc]]:
        return [
            [Doc(nlp.vocab, words=source), Doc(french.vocab, words=target)]
            for source, target in pairs
        ]

    def strings() -> list[list[str]]:
        return [[" ".join(side) for side in pair] for pair in pairs]

    def paired(items: list[Any]) -> Iterable[Doc]:
        return pair_docs([item[0] for item in items], [item[1] for item in items], nlp)

    def ready_made() -> list[Doc]:
        return list(paired(sides()))

    deque(nlp.pipe(paired(strings()[:100])), maxlen=0)  # loads the kernels and the tokenizer
    print(f"{len(pairs)} pairs; {machine()}")
    print_header("Work", "Pairs a second")
    piped = rate(ready_made, nlp.pipe)
    print_row(["`nlp.pipe`, ready-made Docs", piped])
    print_row(["`nlp.pipe`, with pairing two Docs", rate(sides, lambda x: nlp.pipe(paired(x)))])
    print_row(["`nlp.pipe`, from two strings", rate(strings, lambda x: nlp.pipe(paired(x)))])
    print_row(
        ["`nlp(doc)`, ready-made Docs", rate(lambda: ready_made()[:1000], lambda x: map(nlp, x))]
    )
    if piped < GOAL:
        sys.exit(f"ready-made Docs miss the goal of {GOAL} pairs a second")


if __name__ == "__main__":
    main()
