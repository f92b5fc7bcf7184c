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
        full = ((source, target) for source, target in cut if len(source) == len(target) == TOKENS)
        return list(islice(full, count))


def consume(results: Iterable[object]) -> None:
    """Run a lazy computation to its end, and keep nothing."""
    for _ in results:
        pass


def rate(prepare: Callable[[], list[Any]], work: Callable[[list[Any]], Iterable[object]]) -> int:
    """Return items a second, leaving out the time to prepare them."""
    rates = []
    for _ in range(3):
        items = prepare()
        start = time.perf_counter()
        consume(work(items))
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
        sources = [source for source, _ in items]
        targets = [target for _, target in items]
        return pair_docs(sources, targets, nlp)

    def ready_made() -> list[Doc]:
        return list(paired(sides()))

    def pair_and_pipe(items: list[Any]) -> Iterable[Doc]:
        return nlp.pipe(paired(items))

    def one_at_a_time(docs: list[Doc]) -> Iterable[Doc]:
        return map(nlp, docs)

    consume(pair_and_pipe(strings()[:100]))  # loads the kernels and the tokenizer
    print(f"{len(pairs)} pairs; {machine()}")
    print_header("Work", "Pairs a second")
    piped = rate(ready_made, nlp.pipe)
    print_row(["`nlp.pipe`, ready-made Docs", piped])
    print_row(["`nlp.pipe`, with pairing two Docs", rate(sides, pair_and_pipe)])
    print_row(["`nlp.pipe`, from two strings", rate(strings, pair_and_pipe)])
    print_row(["`nlp(doc)`, ready-made Docs", rate(lambda: ready_made()[:1000], one_at_a_time)])
    if piped < GOAL:
        sys.exit(f"ready-made Docs miss the goal of {GOAL} pairs a second")


if __name__ == "__main__":
    main()
