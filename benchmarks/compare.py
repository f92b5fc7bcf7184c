"""Run align-plugin beside eflomal and fast_align, and print AER, time and memory.

    python benchmarks/compare.py DATA [SET ...]

DATA has one folder for each set, with corpus.txt[.gz] and gold.txt. The set named wide is
generated: 100,000 pairs with a large vocabulary and no gold. Peers are used if they are
on PATH or beside this Python. They get lowercased text, and the best of three symmetrisations
for each set; symmetrising is not counted in their time. Ours is the median of two runs before
the peers and one after each, since a shared machine's speed drifts.
"""

import argparse
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import wide
from measure import (
    ALIGN_PLUGIN,
    Cost,
    machine,
    median_cost,
    print_header,
    print_row,
    run,
    unpack,
    warm_up,
)

from align_plugin.evaluation import Gold, evaluate, read_gold
from align_plugin.files import read_links
from align_plugin.symmetrization import symmetrize

_HEURISTICS = ("intersect", "grow-diag", "grow-diag-final-and")
_TUNED = ("--source-prefix", "4", "--target-prefix", "4")


def _find(name: str) -> str | None:
    return shutil.which(name, path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def _best_aer(gold: list[Gold], forward: Path, reverse: Path) -> float:
    directions = zip(read_links(forward), read_links(reverse), strict=True)
    with_gold = list(islice(directions, len(gold)))
    rates = []
    for name in _HEURISTICS:
        merged = (symmetrize(*both, f"atools-{name}") for both in with_gold)
        rates.append(evaluate(gold, merged).aer)
    return min(rates)


def _peers(
    corpus: Path, gold: list[Gold], scratch: Path, skipped: list[str]
) -> Iterator[tuple[str, float, Cost]]:
    lowered, forward, reverse = (scratch / name for name in ("lowered", "forward", "reverse"))
    lowered.write_bytes(corpus.read_bytes().decode().lower().encode())
    eflomal = _find("eflomal-align")
    if eflomal:
        for name, flags in (("eflomal", ()), ("eflomal tuned", _TUNED)):
            if name in skipped:
                continue
            cost = run(
                [eflomal, "-i", lowered, "-f", forward, "-r", reverse, "--overwrite", *flags]
            )
            yield name, _best_aer(gold, forward, reverse), cost
    fast_align = _find("fast_align")
    if fast_align and "fast_align" not in skipped:
        command = [fast_align, "-i", lowered, "-d", "-o", "-v"]
        cost = run(command, forward).then(run([*command, "-r"], reverse))
        yield "fast_align", _best_aer(gold, forward, reverse), cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    parser.add_argument(
        "sets", nargs="*", help="folders of DATA [all that have gold.txt, and wide]"
    )
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--skip", action="append", default=[], metavar="PEER")
    arguments = parser.parse_intermixed_args()
    names = arguments.sets
    if not names:
        names = sorted(path.parent.name for path in arguments.data.glob("*/gold.txt"))
        names.append("wide")
    print(machine())
    for peer in ("eflomal-align", "fast_align"):
        if not arguments.no_peers and not _find(peer):
            print(f"{peer} is not on PATH, so it is left out")
    print_header("Set", "Aligner", "AER", "Wall s", "CPU s", "Peak MiB", "Wall against ours")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        warm_up(scratch)
        for name in names:
            links = scratch / "links"
            if name == "wide":
                corpus = scratch / "wide.txt"
                wide.write(corpus, 100_000)
                gold = []
            else:
                corpus = unpack(arguments.data / name, scratch)
                gold = read_gold(arguments.data / name / "gold.txt")
            command = [*ALIGN_PLUGIN, "align", corpus, "-o", links]
            our_costs = [run(command), run(command)]
            rows = []
            if not arguments.no_peers:
                for row in _peers(corpus, gold, scratch, arguments.skip):
                    rows.append(row)
                    our_costs.append(run(command))
            ours = median_cost(our_costs)
            rows.insert(0, ("align-plugin", evaluate(gold, read_links(links)).aer, ours))
            for aligner, aer, cost in rows:
                shown_aer = 100 * aer if gold else ""
                memory = round(cost.memory)
                ratio = cost.wall / ours.wall
                print_row([name, aligner, shown_aer, cost.wall, cost.cpu, memory, ratio])


if __name__ == "__main__":
    main()
