"""Measure the first run, which compiles, and a warm run on one pair: medians of three rounds.

    python benchmarks/startup.py [COMMAND]

COMMAND is the align-plugin program of another installation, to measure beside this one.
"""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from measure import ALIGN_PLUGIN, Cost, machine, median_cost, print_header, print_row, run

SAMPLE = Path(__file__).parent.parent / "examples" / "sample.en-fr.txt"


def _measure(program: Sequence[str]) -> tuple[Cost, Cost]:
    with tempfile.TemporaryDirectory() as folder:
        model, pair = Path(folder, "model"), Path(folder, "pair.txt")
        pair.write_text("the cat sleeps . ||| le chat dort .\n")
        command = ["env", f"NUMBA_CACHE_DIR={folder}", *program, "align"]
        first = run([*command, SAMPLE, "--save-model", model])
        warm = median_cost(run([*command, pair, "--model", model]) for _ in range(3))
        return first, warm


def main() -> None:
    print(machine())
    programs = {"this one": ALIGN_PLUGIN}
    for path in sys.argv[1:]:
        programs[path] = [path]
    first_costs: dict[str, list[Cost]] = {name: [] for name in programs}
    warm_costs: dict[str, list[Cost]] = {name: [] for name in programs}
    for _ in range(3):
        for name, program in programs.items():
            first, warm = _measure(program)
            first_costs[name].append(first)
            warm_costs[name].append(warm)
    print_header("Program", "First `align`, s", "One pair with `--model`, s", "Its peak MiB")
    for name in programs:
        first = median_cost(first_costs[name])
        warm = median_cost(warm_costs[name])
        print_row([name, first.wall, f"{warm.wall:.2f}", round(warm.memory)])


if __name__ == "__main__":
    main()
