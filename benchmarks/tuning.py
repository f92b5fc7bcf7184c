"""Measures what tuning gains, and what the link classifier costs: tuning.py DATA.

Each set's model is tuned on the first third of its gold and judged on the rest.
"""

import argparse
import time
from itertools import islice
from pathlib import Path
from statistics import mean

from measure import machine, print_header, print_row

from align_plugin import Aligner, Corpus, ParallelText
from align_plugin.evaluation import evaluate, gold_pairs, read_gold, tune

SETS = ("xlwa-bg", "xlwa-es", "xlwa-et", "xlwa-nl", "xlwa-ru", "zh-en", "en-cs", "hansards")
TIMED = ("xlwa-ru", "zh-en", "en-cs")
TIMED_PAIRS = 20_000


def decoding_seconds(aligners: list[Aligner], corpus: Corpus) -> list[float]:
    """Return each aligner's best time on one thread, taking turns."""
    best = [float("inf")] * len(aligners)
    for _ in range(5):
        for number, aligner in enumerate(aligners):
            aligner.threads = 1
            start = time.process_time()
            for _ in aligner.align_batches(corpus):
                pass
            best[number] = min(best[number], time.process_time() - start)
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of benchmark sets")
    parser.add_argument("--sets", nargs="+", default=SETS)
    arguments = parser.parse_args()
    print(machine())
    print_header("Set", "Tuning pairs", "Untuned", "`--no-classifier`", "Tuned", "Kept")
    xlwa_errors = []
    costs = []
    for name in arguments.sets:
        corpus = Corpus(ParallelText(arguments.data / name / "corpus.txt.gz"))
        gold = read_gold(arguments.data / name / "gold.txt")
        pairs = gold_pairs(corpus, gold)
        third = len(gold) // 3
        aligner = Aligner().fit(corpus)
        threshold = tune(aligner, pairs, gold[:third], classifier=False)
        start = time.perf_counter()
        tuning = tune(aligner, pairs, gold[:third])
        seconds = time.perf_counter() - start
        errors = [
            100 * evaluate(gold[third:], each.align_many(pairs[third:])).aer
            for each in (aligner, threshold.aligner, tuning.aligner)
        ]
        print_row([name, third, *errors, tuning.kept])
        if name.startswith("xlwa-"):
            xlwa_errors.append(errors)
        if name in TIMED and tuning.aligner.has_classifier:
            text = list(islice(corpus, TIMED_PAIRS))
            timed = Corpus(text * (TIMED_PAIRS // len(text)))
            plain, tuned = decoding_seconds([aligner, tuning.aligner], timed)
            costs.append([name, seconds, f"{tuned / plain:.2f}"])
    if xlwa_errors:
        means = [mean(column) for column in zip(*xlwa_errors, strict=True)]
        print_row(["mean of `xlwa-*`", "", *means, ""])
    print_header("Set", "Seconds to tune", "Decoding time, tuned over untuned")
    for row in costs:
        print_row(row)


if __name__ == "__main__":
    main()
