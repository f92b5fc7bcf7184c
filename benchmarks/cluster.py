"""Measure a run on a local Dask cluster, beside one process.

python benchmarks/cluster.py DATA

DATA holds the set hansards-long.
"""

import argparse
import filecmp
import logging
import resource
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import distributed
from measure import ALIGN_PLUGIN, machine, print_header, print_row, run, unpack, warm_up


def _peak_mib() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    units_in_a_mib = 2**20 if sys.platform == "darwin" else 2**10  # bytes or KiB
    return peak // units_in_a_mib


def _repeated(corpus: Path, scratch: Path) -> Iterator[tuple[int, Path]]:
    yield 1, corpus
    (scratch / "thrice.txt").write_bytes(corpus.read_bytes() * 3)
    yield 3, scratch / "thrice.txt"


def compare(corpus: Path, scratch: Path) -> None:
    local, remote = scratch / "local.links", scratch / "cluster.links"
    print_header(
        "Run", "Seconds", "Relative time", "Client, peak MiB", "Worker, peak MiB", "Same links"
    )
    alone = run([*ALIGN_PLUGIN, "align", corpus, "--threads", 2], local)
    print_row(["one process, 2 threads", alone.wall, 1.0, round(alone.memory), "", ""])
    dask: Any = distributed
    with (
        dask.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.ERROR,
        ) as cluster,
        dask.Client(cluster) as client,
    ):
        command = [*ALIGN_PLUGIN, "align", "--scheduler", cluster.scheduler_address]
        run([*command, scratch / "warm.txt"])
        for times, path in _repeated(corpus, scratch):
            cost = run([*command, path], remote)
            name = "2 workers of 1 thread"
            if times == 1:
                same = "yes" if filecmp.cmp(local, remote, shallow=False) else "NO"
            else:
                name += f", corpus {times} times"
                same = ""
            peak = max(client.run(_peak_mib).values())
            print_row([name, cost.wall, cost.wall / alone.wall, round(cost.memory), peak, same])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        warm_up(scratch)
        compare(unpack(data / "hansards-long", scratch), scratch)


if __name__ == "__main__":
    main()
