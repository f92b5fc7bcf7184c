"""Run this version beside another, in turns, and print AER, time, memory and serial work.

    python benchmarks/releases.py DATA PYTHON [SET ...]

PYTHON is the interpreter of an environment that has the other version. DATA is as for compare.py.
The sets wide and wide-400k are generated. The main thread's share of CPU time is the part of the
work that more cores cannot speed up.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import wide
from measure import Cost, machine, median_cost, print_header, print_row, run, unpack

from align_plugin.evaluation import evaluate, read_gold
from align_plugin.files import read_links

_GENERATED = {"wide": 100_000, "wide-400k": 400_000}

# It is run as a file, so that Python does not import the package from the working directory.
_TIMED_COMMAND = """
import atexit, runpy, time
atexit.register(lambda: print(time.thread_time() / time.process_time()))
runpy.run_module("align_plugin.adapters.cli", run_name="__main__")
"""


def _align(python: str, corpus: Path, links: Path) -> tuple[Cost, float]:
    """Return the cost of one run, and its main thread's share of CPU time."""
    script, share = links.with_name("timed_command.py"), links.with_name("share")
    script.write_text(_TIMED_COMMAND)
    cost = run([python, script, "align", corpus, "-o", links], share)
    return cost, float(share.read_text())


def _compare(pythons: dict[str, str], folder: Path, rounds: int, scratch: Path) -> None:
    if folder.name in _GENERATED:
        corpus, gold = scratch / "wide.txt", []
        wide.write(corpus, _GENERATED[folder.name])
    else:
        corpus, gold = unpack(folder, scratch), read_gold(folder / "gold.txt")
    costs: dict[str, list[Cost]] = {version: [] for version in pythons}
    shares = {}
    for _ in range(rounds):
        for version, python in pythons.items():
            cost, shares[version] = _align(python, corpus, scratch / version)
            costs[version].append(cost)
    for version in pythons:
        aer = f"{100 * evaluate(gold, read_links(scratch / version)).aer:.2f}" if gold else ""
        cost = median_cost(costs[version])
        speed = median_cost(costs["other"]).wall / cost.wall
        figures = f"{cost.wall:.2f}", f"{speed:.2f}", round(cost.memory), 100 * shares[version]
        print_row([folder.name, version, aer, *figures])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("python")
    parser.add_argument("sets", nargs="*", default=["en-cs", "hansards-long", "wide"])
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_intermixed_args()
    pythons = {"other": arguments.python, "this": sys.executable}
    print(machine())
    print_header("Set", "Version", "AER", "Wall s", "Times as fast", "Peak MiB", "Main thread, %")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        (scratch / "warm.txt").write_text("a b ||| c d\n" * 60_000)
        for python in pythons.values():  # fills the caches of compiled kernels
            _align(python, scratch / "warm.txt", scratch / "warm")
        for name in arguments.sets:
            _compare(pythons, arguments.data / name, arguments.rounds, scratch)


if __name__ == "__main__":
    main()
