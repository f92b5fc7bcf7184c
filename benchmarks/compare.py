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
from measure import ALIGN_PLUGIN, Cost, machine, print_header, print_row, run, unpack, warm_up

from align_plugin.evaluation import Gold, evaluate, read_gold
from align_plugin.files import read_links
from align_plugin.symmetrization import symmetrize

_HEURISTICS = ("intersect", "grow-diag", "grow-diag-final-and")
_TUNED = ("--source-prefix", "4", "--target-prefix", "4")


def _find(name: str) -> str | None:
    return shutil.which(name, path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def _best_aer(gold: list[Gold], forward: Path, reverse: Path) -> float:
    both = list(islice(zip(read_links(forward), read_links(reverse), strict=True), len(gold)))
    return min(
        evaluate(gold, (symmetrize(*directions, f"atools-{name}") for directions in both)).aer
        for name in _HEURISTICS
    )


def _peers(
    corpus: Path, gold: list[Gold], scratch: Path, skipped: list[str]
) -> Iterator[tuple[str, float, Cost]]:
    lowered, forward, reverse = (scratch / name for name in ("lowered", "forward", "reverse"))
    lowered.write_bytes(corpus.read_bytes().decode().lower().encode())
    if eflomal := _find("eflomal-align"):
        for name, flags in (("eflomal", ()), ("eflomal tuned", _TUNED)):
            if name in skipped:
                continue
            cost = run(
                [eflomal, "-i", lowered, "-f", forward, "-r", reverse, "--overwrite", *flags]
            )
            yield name, _best_aer(gold, forward, reverse), cost
    if "fast_align" not in skipped and (fast_align := _find("fast_align")):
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
    names = arguments.sets or [
        *sorted(p.parent.name for p in arguments.data.glob("*/gold.txt")),
        "wide",
    ]
    print(machine())
    for peer in ("eflomal-align", "fast_align"):
        if not arguments.no_peers and not _find(peer):
            print(f"{peer} is not on PATH, so it is left out")
    print_header("Set", "Aligner", "AER", "Wall s", "CPU s", "Peak MiB", "Wall against ours")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        warm_up(scratch)
        for name in names:
            corpus, links, gold = scratch / "wide.txt", scratch / "links", []
            if name == "wide":
                wide.write(corpus, 100_000)
            else:
                corpus = unpack(arguments.data / name, scratch)
                gold = read_gold(arguments.data / name / "gold.txt")
            command = [*ALIGN_PLUGIN, "align", corpus, "-o", links]
            costs, rows = [run(command), run(command)], []
            for row in () if arguments.no_peers else _peers(corpus, gold, scratch, arguments.skip):
                rows.append(row)
                costs.append(run(command))
            ours = sorted(costs)[len(costs) // 2]
            rows.insert(0, ("align-plugin", evaluate(gold, read_links(links)).aer, ours))
            for aligner, aer, cost in rows:
                print_row(
                    [
                        name,
                        aligner,
                        100 * aer if gold else "",
                        *cost[:2],
                        round(cost.memory),
                        cost.wall / ours.wall,
                    ]
                )


if __name__ == "__main__":
    main()
