"""Measure accuracy and speed with a pretrained encoder, beside SimAlign if that is installed.

    python benchmarks/encoder.py DATA ENCODER [accuracy] [speed]

SimAlign gets the same encoder and layer, and uses its argmax rule.
"""

import argparse
import sys
import tempfile
import warnings
from importlib.util import find_spec
from itertools import islice
from pathlib import Path

from measure import ALIGN_PLUGIN, machine, print_header, print_row, run, unpack, warm_up

from align_plugin import Aligner, AlignWarning, ParallelText
from align_plugin.adapters.encoder import Encoder
from align_plugin.evaluation import evaluate, read_gold, tune
from align_plugin.files import read_links

SETS = {
    "xlwa-bg": None,
    "xlwa-es": None,
    "xlwa-et": None,
    "xlwa-nl": None,
    "xlwa-ru": None,
    "zh-en": None,
    "en-cs": 2500,
    "hansards": 3000,
}
"""How many of each set's pairs are used. None stands for all."""
LAYER = 7
ALONE = 120

_SIMALIGN = f"""
import sys, simalign
aligner = simalign.SentenceAligner(sys.argv[1], matching_methods="a", layer={LAYER})
for line in open(sys.argv[2], encoding="utf-8"):
    links = aligner.get_word_aligns(*(side.split() for side in line.split("|||")))["inter"]
    print(*(f"{{i}}-{{j}}" for i, j in links))
"""


def accuracy(data: Path, folder: str) -> None:
    encoder = Encoder(folder, layer=LAYER)
    print_header(
        "Set", "No encoder", "With it", "That model without it", f"First {ALONE} pairs, each alone",
        "Tuned on a third of the gold, on the rest",
    )  # fmt: skip
    for name, size in SETS.items():
        pairs = list(islice(ParallelText(data / name / "corpus.txt.gz"), size))
        gold = read_gold(data / name / "gold.txt")
        aligner = Aligner(encoder=encoder).fit(pairs)
        third = len(gold) // 3
        runs = [  # each aligner, and the start and stop of the pairs that judge it
            (Aligner().fit(pairs), 0, len(gold)),
            (aligner, 0, len(gold)),
            (Aligner.from_bytes(aligner.to_bytes()), 0, len(gold)),
            (Aligner(encoder=encoder), 0, ALONE),
            (tune(aligner, pairs, gold[:third]).aligner, third, len(gold)),
        ]
        row = [f"{name}, first {size:,}" if size else name]
        for judged, start, stop in runs:
            score = evaluate(gold[start:stop], judged.align_many(pairs[start:stop]))
            row.append(f"{100 * score.aer:.2f}")
        print_row(row)


def speed(data: Path, folder: str) -> None:
    print_header("xlwa-es, whole process", "AER", "Wall s", "Pairs a second", "Peak MiB")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        warm_up(scratch)
        corpus, links = unpack(data / "xlwa-es", scratch), scratch / "links"
        ours = [*ALIGN_PLUGIN, "align", corpus]
        commands = {"align-plugin": ours, "align-plugin `--encoder`": [*ours, "--encoder", folder]}
        if find_spec("simalign"):
            commands["SimAlign"] = [sys.executable, "-c", _SIMALIGN, folder, corpus]
        for label, command in commands.items():
            cost = run(command, links)
            found = list(read_links(links))
            aer = 100 * evaluate(read_gold(data / "xlwa-es" / "gold.txt"), found).aer
            print_row([label, aer, cost.wall, round(len(found) / cost.wall), round(cost.memory)])
    print_header("Set", "AER as by default", "AER in float32")
    for name in ("xlwa-es", "zh-en"):
        pairs = list(ParallelText(data / name / "corpus.txt.gz"))
        gold = read_gold(data / name / "gold.txt")
        row = [name]
        for exact in (False, True):
            aligner = Aligner(encoder=Encoder(folder, exact=exact)).fit(pairs)
            score = evaluate(gold, aligner.align_many(pairs))
            row.append(f"{100 * score.aer:.2f}")
        print_row(row)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("encoder")
    parser.add_argument("parts", nargs="*", default=["accuracy", "speed"])
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", AlignWarning)
    print(machine())
    parts = {"accuracy": accuracy, "speed": speed}
    for name in arguments.parts:
        parts[name](arguments.data, arguments.encoder)


if __name__ == "__main__":
    main()
