"""Measure how time and memory scale: with threads, sentence length, pairs and vocabulary.

python benchmarks/scaling.py DATA [PART ...]

DATA holds the sets hansards, hansards-long and en-cs. The parts are threads, latency, length,
repeat, vocabulary and huge, which takes 10 million generated pairs.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from itertools import chain, islice
from pathlib import Path

import numpy as np
import wide
from measure import ALIGN_PLUGIN, machine, print_header, print_row, run, unpack, warm_up

from align_plugin import MAX_TOKENS, Aligner, Corpus, ParallelText
from align_plugin.evaluation import evaluate, read_gold


def _seconds(action: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def _model(data: Path, scratch: Path) -> Path:
    path = scratch / "hansards.model"
    if not path.exists():
        run([*ALIGN_PLUGIN, "train", unpack(data / "hansards", scratch), "-o", path])
    return path


def threads(data: Path, scratch: Path) -> None:
    command = [*ALIGN_PLUGIN, "align", unpack(data / "hansards-long", scratch), "--threads"]
    rounds = [[run([*command, count]).wall for count in (1, 2)] for _ in range(3)]
    one, two = np.median(rounds, axis=0)
    print_header("hansards-long", "1 thread, s", "2 threads, s", "Speed-up")
    print_row(["whole process, median of 3", one, two, f"{one / two:.2f}"])


def latency(data: Path, scratch: Path) -> None:
    path = _model(data, scratch)
    text = ParallelText(unpack(data / "hansards-long", scratch))
    of_25_tokens = ((source, target) for source, target in text if len(source) == len(target) == 25)
    pairs = list(islice(of_25_tokens, 200))
    aligner = Aligner.load(path)
    aligner.align(*pairs[0])
    print_header("With the hansards model", "ms")
    print_row(["`Aligner.load`", 1e3 * _seconds(lambda: Aligner.load(path))])
    first = _seconds(lambda: Aligner.load(path).align(*pairs[0]))
    print_row(["`Aligner.load` and the first `align`, which builds the tables", 1e3 * first])
    each = _seconds(lambda: [aligner.align(*pair) for pair in pairs]) / len(pairs)
    print_row(["`align`, 25 tokens a side", f"{1e3 * each:.3f}"])


def length(data: Path, scratch: Path) -> None:
    aligner = Aligner.load(_model(data, scratch), threads=1)
    lines = list(islice(ParallelText(unpack(data / "hansards", scratch)), 100_000))
    source = list(chain.from_iterable(tokens for tokens, _ in lines))
    target = list(chain.from_iterable(tokens for _, tokens in lines))
    print_header("Tokens a side", "Aligning, ns a cell", "One HMM pass of training, ns a cell")
    for size in (30, 1000):
        pair_count = 25_000_000 // size**2  # each size gets about as many cells
        starts = range(0, size * pair_count, size)
        corpus = Corpus((source[at : at + size], target[at : at + size]) for at in starts)
        trainer = Aligner(threads=1, stages="hmm:1")
        aligning = _seconds(lambda: list(aligner.align_batches(corpus)), repeats=3)  # noqa: B023
        training = _seconds(lambda: trainer.fit(corpus), repeats=1)  # noqa: B023
        cells = len(corpus) * size**2
        print_row([size, 1e9 * aligning / cells, 1e9 * training / cells])
    longest = scratch / "longest.txt"
    longest.write_text(f"{' '.join(source[:MAX_TOKENS])} ||| {' '.join(target[:MAX_TOKENS])}\n")
    print_header(f"One pair of {MAX_TOKENS:,} tokens a side", "Peak MiB")
    for name, flags in (("train and align", []), ("`--model`", ["--model", _model(data, scratch)])):
        print_row([name, round(run([*ALIGN_PLUGIN, "align", longest, *flags]).memory)])


def repeat(data: Path, scratch: Path) -> None:
    once, tenfold = unpack(data / "hansards", scratch), scratch / "tenfold.txt"
    with tenfold.open("wb") as file:
        file.writelines([once.read_bytes()] * 10)
    print_header(
        "hansards", "Once, s", "Ten times, s", "Ratio", "Once, MiB", "Ten times, MiB", "Ratio"
    )
    for name, flags in (("train and align", []), ("`--model`", ["--model", _model(data, scratch)])):
        small = run([*ALIGN_PLUGIN, "align", once, *flags])
        large = run([*ALIGN_PLUGIN, "align", tenfold, *flags])
        memory = round(small.memory), round(large.memory), f"{large.memory / small.memory:.2f}"
        print_row([name, small.wall, large.wall, large.wall / small.wall, *memory])


def _wide(scratch: Path, *sizes: int) -> None:
    print_header("Wide pairs", "Wall s", "CPU s", "Peak MiB")
    for pairs in sizes:
        wide.write(scratch / "wide.txt", pairs)
        cost = run([*ALIGN_PLUGIN, "align", scratch / "wide.txt"])
        print_row([f"{pairs:,}", cost.wall, cost.cpu, round(cost.memory)])


def vocabulary(data: Path, scratch: Path) -> None:
    _wide(scratch, 1_000_000)
    corpus = Corpus(ParallelText(unpack(data / "en-cs", scratch)))
    gold = read_gold(data / "en-cs" / "gold.txt")
    print_header("`--max-vocabulary` on en-cs", "AER")
    for most in (None, 20_000, 10_000, 5000):
        links = Aligner(max_vocabulary=most).fit(corpus).align_many(corpus)
        label = "all" if most is None else most
        print_row([label, 100 * evaluate(gold, links).aer])


def huge(_data: Path, scratch: Path) -> None:
    _wide(scratch, 10_000_000)


def main() -> None:
    parts = {part.__name__: part for part in (threads, latency, length, repeat, vocabulary, huge)}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(parts)} [all but huge]")
    arguments = parser.parse_args()
    default_parts = [name for name in parts if name != "huge"]
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        warm_up(Path(folder))
        for name in arguments.parts or default_parts:
            parts[name](arguments.data, Path(folder))


if __name__ == "__main__":
    main()
