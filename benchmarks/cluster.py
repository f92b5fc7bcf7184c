"""Measure a run on a local Dask cluster, and estimate the cost of 200M pairs from its rates.

python benchmarks/cluster.py DATA

DATA holds the set hansards-long.
"""

import argparse
import filecmp
import logging
import math
import pickle
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import distributed
from measure import ALIGN_PLUGIN, machine, print_header, print_row, run, unpack, warm_up

from align_plugin import Aligner, Backend, Corpus, ParallelText

PAIRS, WORKERS, THREADS = 200_000_000, 8, 16
BYTES_A_SECOND = 1e9
"""What the network is assumed to carry to and from each machine."""
SHARD_CELLS, SHARDS_A_GROUP = 1 << 24, 8
"""Their sizes in a large corpus."""


class Meter(Backend):
    """Notes what a cluster would have to compute and move."""

    def __init__(self) -> None:
        super().__init__()
        self.wall = self.cpu = 0.0
        self.passes = self.model_bytes = self.count_bytes = self.entries = 0
        self.shards: Sequence[Any] = ()

    def reduce(
        self,
        function: Callable[[Any, Any], Any],
        merge: Callable[[Any, Any], Any],
        context: Any,
        shards: Sequence[Any],
        done: Callable[[], None],
    ) -> Any:
        wall, cpu = time.perf_counter(), time.process_time()
        total = super().reduce(function, merge, context, shards, done)
        self.cpu += time.process_time() - cpu
        self.passes, self.shards, self.entries = self.passes + 1, shards, len(total.counts.keys)
        self.model_bytes, self.count_bytes = _size(context), _size(total)
        self.wall += time.perf_counter() - wall
        return total


def _size(value: object) -> int:
    return len(pickle.dumps(value, 5))


def _peak_mib() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak >> (20 if sys.platform == "darwin" else 10)


def _repeated(corpus: Path, scratch: Path) -> Iterator[tuple[int, Path]]:
    yield 1, corpus
    (scratch / "thrice.txt").write_bytes(corpus.read_bytes() * 3)
    yield 3, scratch / "thrice.txt"


def compare(corpus: Path, scratch: Path) -> None:
    local, remote = scratch / "local.links", scratch / "cluster.links"
    print_header("hansards-long", "Seconds", "Client, peak MiB", "Worker, peak MiB", "Same links")
    cost = run([*ALIGN_PLUGIN, "align", corpus, "--threads", 2], local)
    print_row(["one process, 2 threads", cost.wall, round(cost.memory), "", ""])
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
            same = "yes" if times == 1 and filecmp.cmp(local, remote, False) else "NO"
            name = "2 workers of 1 thread" + f", corpus {times} times" * (times > 1)
            peak = max(client.run(_peak_mib).values())
            print_row([name, cost.wall, round(cost.memory), peak, same if times == 1 else ""])


def estimate(path: Path, scratch: Path) -> None:
    warm = ParallelText(scratch / "warm.txt")  # loads the kernels into this process
    next(Aligner().fit(warm).align_batches(warm)).pharaoh()
    meter, start = Meter(), time.perf_counter()
    corpus = Corpus(ParallelText(path))
    read = time.perf_counter()
    aligner = Aligner().fit(corpus, backend=meter)
    updating = time.perf_counter() - read - meter.wall
    aligner.align(["a"], ["b"])  # builds the tables
    cpu = time.process_time()
    batches = list(aligner.align_batches(corpus))
    aligning, writing = time.process_time() - cpu, time.perf_counter()
    for batch in batches:
        batch.pharaoh()
    writing = time.perf_counter() - writing

    scale, growth = PAIRS / len(corpus), aligner.settings.max_table / meter.entries
    shards, links = scale * sum(map(_size, meter.shards)), scale * sum(map(_size, batches))
    model, counts = growth * meter.model_bytes, growth * meter.count_bytes
    cells = scale * sum(int(shard.cells.sum()) for shard in meter.shards)
    crossing = math.ceil(cells / SHARD_CELLS / SHARDS_A_GROUP / THREADS)
    each_pass = WORKERS * model + crossing * counts
    waiting = (2 * model + counts + each_pass / WORKERS) / BYTES_A_SECOND
    steps = {
        "read and encode (client)": (scale * (read - start), 0.0),
        "send the shards, once": (shards / BYTES_A_SECOND, shards),
        f"count, {meter.passes} passes (workers)": (
            scale * meter.cpu / (WORKERS * THREADS) + meter.passes * waiting,
            meter.passes * each_pass,
        ),
        f"update the model, {meter.passes} times (client)": (growth * updating, 0.0),
        "align (workers) and write (client)": (
            scale * (aligning / (WORKERS * THREADS) + writing) + links / BYTES_A_SECOND,
            WORKERS * model + links,
        ),
    }
    steps["in all"] = sum(s for s, _ in steps.values()), sum(b for _, b in steps.values())
    title = f"Estimate: {PAIRS // 10**6}M pairs, {WORKERS} workers of {THREADS} threads"
    print_header(title, "Minutes", "Traffic, GB")
    for name, (seconds, size) in steps.items():
        print_row([name, seconds / 60, round(size / 1e9)])
    print_header("Estimate: space", "GB")
    print_row(["client's temporary file", shards / 1e9])
    print_row(["each worker's shards", shards / WORKERS / 1e9])
    print_row(["each worker's model and counts", (model + 3 * THREADS * counts) / 1e9])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        warm_up(scratch)
        corpus = unpack(data / "hansards-long", scratch)
        compare(corpus, scratch)
        estimate(corpus, scratch)


if __name__ == "__main__":
    main()
