"""Measure the first run, which compiles, and a warm run on one pair: medians of three rounds.

    python benchmarks/startup.py [COMMAND]

COMMAND is the align-plugin program of another installation, to measure beside this one.
"""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from measure import ALIGN_PLUGIN, Cost, machine, print_header, print_row, run

SAMPLE = Path(__file__).parent.parent / "examples" / "sample.en-fr.txt"


def _measure(program: Sequence[str]) -> tuple[Cost, Cost]:
    with tempfile.TemporaryDirectory() as folder:
        model, pair = Path(folder, "model"), Path(folder, "pair.txt")
        pair.write_text("the cat sleeps . ||| le chat dort .\n")
        command = ["env", f"NUMBA_CACHE_DIR={folder}", *program, "align"]
        first = run([*command, SAMPLE, "--save-model", model])
        return first, sorted(run([*command, pair, "--model", model]) for _ in range(3))[1]


def main() -> None:
    print(machine())
    programs = {"this one": ALIGN_PLUGIN, **{each: [each] for each in sys.argv[1:]}}
    rounds = [[_measure(program) for program in programs.values()] for _ in range(3)]
    print_header("Program", "First `align`, s", "One pair with `--model`, s", "Its peak MiB")
    for name, costs in zip(programs, zip(*rounds, strict=True), strict=True):
        first, warm = (sorted(each)[1] for each in zip(*costs, strict=True))
        print_row([name, first.wall, f"{warm.wall:.2f}", round(warm.memory)])


if __name__ == "__main__":
    main()
