"""Measure how time and memory scale: with threads, sentence length, pairs and vocabulary.

python benchmarks/scaling.py DATA [PART ...]

DATA holds the sets hansards and hansards-long. The parts are threads, latency, length, repeat
and vocabulary.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from itertools import chain, islice
from pathlib import Path

import numpy as np
from measure import ALIGN_PLUGIN, machine, print_header, print_row, run, unpack, warm_up

from align_plugin import Aligner, Corpus, ParallelText


def _seconds(action: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def _model(data: Path, scratch: Path) -> Path:
    if not (path := scratch / "hansards.model").exists():
        run([*ALIGN_PLUGIN, "train", unpack(data / "hansards", scratch), "-o", path])
    return path


def threads(data: Path, scratch: Path) -> None:
    command = [*ALIGN_PLUGIN, "align", unpack(data / "hansards-long", scratch), "--threads"]
    rounds = [[run([*command, count]).wall for count in (1, 2)] for _ in range(3)]
    one, two = np.median(rounds, 0)
    print_header("hansards-long", "1 thread, s", "2 threads, s", "Speed-up")
    print_row(["whole process, median of 3", one, two, f"{one / two:.2f}"])


def latency(data: Path, scratch: Path) -> None:
    path, text = _model(data, scratch), ParallelText(unpack(data / "hansards-long", scratch))
    pairs = list(islice((pair for pair in text if len(pair[0]) == len(pair[1]) == 25), 200))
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
    source, target = (list(chain.from_iterable(side)) for side in zip(*lines, strict=True))
    print_header("Tokens a side", "Aligning, ns a cell", "One HMM pass of training, ns a cell")
    for size in (30, 1000):
        starts = range(0, size * (25_000_000 // size**2), size)
        corpus = Corpus((source[at : at + size], target[at : at + size]) for at in starts)
        trainer = Aligner(threads=1, stages="hmm:1")
        times = [
            _seconds(lambda: list(aligner.align_batches(corpus)), 3),  # noqa: B023
            _seconds(lambda: trainer.fit(corpus), 1),  # noqa: B023
        ]
        print_row([size, *(1e9 * seconds / (len(corpus) * size**2) for seconds in times)])


def repeat(data: Path, scratch: Path) -> None:
    once, tenfold = unpack(data / "hansards", scratch), scratch / "tenfold.txt"
    with tenfold.open("wb") as file:
        file.writelines([once.read_bytes()] * 10)
    print_header(
        "hansards", "Once, s", "Ten times, s", "Ratio", "Once, MiB", "Ten times, MiB", "Ratio"
    )
    for name, flags in (("train and align", []), ("`--model`", ["--model", _model(data, scratch)])):
        small, large = (run([*ALIGN_PLUGIN, "align", path, *flags]) for path in (once, tenfold))
        memory = round(small.memory), round(large.memory), f"{large.memory / small.memory:.2f}"
        print_row([name, small.wall, large.wall, large.wall / small.wall, *memory])


def _generate(path: Path, pairs: int) -> int:
    """Write word-for-word translations with Zipfian words; return how many words there are."""
    random, words = np.random.default_rng(0), np.zeros(0, np.int64)
    with path.open("w") as file:
        for _ in range(pairs // 10_000):
            ranks = random.zipf(1.3, (10_000, 12)) % 2**40
            words = np.union1d(words, ranks)
            for row in ranks.tolist():
                source = " ".join(f"{rank * 0x9E3779B97F4B % 16**10:x}" for rank in row)
                target = " ".join(f"{rank * 0xC2B2AE3D27D5 % 16**10:o}" for rank in row)
                file.write(f"{source} ||| {target}\n")
    return len(words)


def vocabulary(_data: Path, scratch: Path) -> None:
    corpus, model = scratch / "generated.txt", scratch / "generated.model"
    print_header(
        "Generated pairs", "Words a side", "`--max-table`", "Training, s", "Peak MiB", "Model, MiB"
    )
    for pairs in (200_000, 2_000_000):
        words = _generate(corpus, pairs)
        for table in (8_000_000, 100_000):
            cost = run([*ALIGN_PLUGIN, "train", corpus, "-o", model, "--max-table", table])
            print_row(
                [pairs, words, table, cost.wall, round(cost.memory), model.stat().st_size >> 20]
            )


def main() -> None:
    parts = {part.__name__: part for part in (threads, latency, length, repeat, vocabulary)}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(parts)} [all]")
    arguments = parser.parse_args()
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        warm_up(Path(folder))
        for name in arguments.parts or parts:
            parts[name](arguments.data, Path(folder))


if __name__ == "__main__":
    main()
