"""Align a set's gold pairs alone, with priors made from its other pairs.

    python benchmarks/eflomal_priors.py DATA [SET]

The real eflomal-align and eflomal-makepriors must be on PATH. AER is after grow-diag-final-and.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from measure import ALIGN_PLUGIN, machine, print_header, print_row, run, unpack, warm_up

from align_plugin.evaluation import evaluate, read_gold
from align_plugin.files import read_links


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("set", nargs="?", default="en-cs", help="a folder of DATA [en-cs]")
    arguments = parser.parse_args()
    real = shutil.which("eflomal-align")
    if real is None:
        parser.error("eflomal-align is not on PATH; install eflomal")
    gold = read_gold(arguments.data / arguments.set / "gold.txt")
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        warm_up(scratch)
        corpus = unpack(arguments.data / arguments.set, scratch)
        lines = corpus.read_bytes().splitlines(keepends=True)
        new, old = scratch / "new", scratch / "old"
        forward, reverse, both = scratch / "f", scratch / "r", scratch / "both"
        new.write_bytes(b"".join(lines[: len(gold)]))
        old.write_bytes(b"".join(lines[len(gold) :]))
        run([*ALIGN_PLUGIN, "moses", "install-bin", scratch / "bin"])
        folders = {"eflomal": Path(real).parent, "align-plugin": scratch / "bin"}
        links = ["-f", forward, "-r", reverse]
        for name, tools in folders.items():
            run([tools / "eflomal-align", "-i", old, *links, "--overwrite"])
            run([tools / "eflomal-makepriors", "-i", old, *links, "-p", scratch / name])
        print_header("Priors from", "Aligned by", "AER", "CPU s")
        for maker in ("none", *folders):
            priors = ["-p", scratch / maker] if maker in folders else []
            for name, tools in folders.items():
                cost = run([tools / "eflomal-align", "-i", new, *links, "--overwrite", *priors])
                run([*ALIGN_PLUGIN, "symmetrize", forward, reverse, "-o", both])
                print_row([maker, name, 100 * evaluate(gold, read_links(both)).aer, cost.cpu])


if __name__ == "__main__":
    main()
