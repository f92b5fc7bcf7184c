"""Accuracy and speed with a pretrained encoder.

    python benchmarks/encoder.py DATA accuracy --encoder NAME [--sets SET...]
    python benchmarks/encoder.py DATA speed [--earlier COMMAND]

Accuracy is without the link classifier, whose built-in weights have seen this gold.
"""

import argparse
import tempfile
import warnings
from itertools import islice
from pathlib import Path

from measure import ALIGN_PLUGIN, Cost, machine, median_cost, print_header, print_row, run, unpack

from align_plugin import Aligner, AlignWarning, ParallelText
from align_plugin.adapters.encoder import Encoder
from align_plugin.adapters.encoder.hub import SHORT_NAMES
from align_plugin.evaluation import evaluate, read_gold

SETS = ("xlwa-bg", "xlwa-es", "xlwa-et", "xlwa-nl", "xlwa-ru", "zh-en", "en-cs", "hansards")
MOST_PAIRS = 3000


def accuracy(data: Path, sets: list[str], name: str, engines: list[str]) -> None:
    print_header(f"AER with {name}", *engines)
    encoders = [Encoder(name, engine=engine) for engine in engines]
    for each in sets:
        pairs = list(islice(ParallelText(data / each / "corpus.txt.gz"), MOST_PAIRS))
        gold = read_gold(data / each / "gold.txt")
        aligners = (
            Aligner(encoder=encoder, decode="soft-union").fit(pairs) for encoder in encoders
        )
        scores = (evaluate(gold, aligner.align_many(pairs[: len(gold)])) for aligner in aligners)
        print_row([each, *(f"{100 * score.aer:.2f}" for score in scores)])


def speed(data: Path, name: str, earlier: str | None, runs: int) -> None:
    """Time whole processes. The commands take turns, after one run each to fill the caches."""
    print_header("Input", "Command", "Seconds", "Peak MiB")
    with tempfile.TemporaryDirectory() as folder:
        corpus, one = unpack(data / "xlwa-es", Path(folder)), Path(folder, "one pair")
        one.write_bytes(corpus.read_bytes().partition(b"\n")[0])
        options = "align", "--encoder", SHORT_NAMES.get(name, name)
        commands = {"ONNX Runtime": [*ALIGN_PLUGIN, *options]}
        if earlier:
            commands["the earlier release"] = [earlier, *options]
        else:
            commands["torch"] = [*ALIGN_PLUGIN, *options, "--encoder-engine", "torch"]
        for command in commands.values():
            run([*command, one])
        for text in (one, corpus):
            costs: dict[str, list[Cost]] = {label: [] for label in commands}
            for _ in range(runs):
                for label, command in commands.items():
                    costs[label].append(run([*command, text]))
            for label, each in costs.items():
                cost = median_cost(each)
                print_row([text.stem, label, cost.wall, round(cost.memory)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("part", choices=["accuracy", "speed"])
    parser.add_argument("--encoder", default="minilm")
    parser.add_argument("--sets", nargs="+", default=list(SETS))
    parser.add_argument("--engines", nargs="+", default=["onnx", "torch"])
    parser.add_argument("--earlier", help="another align-plugin command, which uses torch")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", AlignWarning)
    print(machine())
    if arguments.part == "accuracy":
        accuracy(arguments.data, arguments.sets, arguments.encoder, arguments.engines)
    else:
        speed(arguments.data, arguments.encoder, arguments.earlier, arguments.runs)


if __name__ == "__main__":
    main()
