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
from typing import Any, NamedTuple

import distributed
from measure import ALIGN_PLUGIN, machine, print_header, print_row, run, unpack, warm_up

from align_plugin import Aligner, Backend, Corpus, ParallelText

PAIRS = 200_000_000
WORKERS = 8
THREADS = 16
BYTES_A_SECOND = 1e9
"""What the network is assumed to carry to and from each machine."""
SHARD_CELLS, SHARDS_A_GROUP = 1 << 24, 8
"""Their sizes in a large corpus."""


class Step(NamedTuple):
    """What one step of the estimated run costs."""

    seconds: float
    traffic: float
    """In bytes."""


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
        self.passes += 1
        self.shards = shards
        self.entries = len(total.counts.keys)
        self.model_bytes = _size(context)
        self.count_bytes = _size(total)
        self.wall += time.perf_counter() - wall
        return total


def _size(value: object) -> int:
    return len(pickle.dumps(value, protocol=5))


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
            name = "2 workers of 1 thread"
            if times == 1:
                same = "yes" if filecmp.cmp(local, remote, shallow=False) else "NO"
            else:
                name += f", corpus {times} times"
                same = ""
            peak = max(client.run(_peak_mib).values())
            print_row([name, cost.wall, round(cost.memory), peak, same])


def estimate(path: Path, scratch: Path) -> None:
    warm = ParallelText(scratch / "warm.txt")  # loads the kernels into this process
    next(Aligner().fit(warm).align_batches(warm)).pharaoh()
    meter = Meter()

    start = time.perf_counter()
    corpus = Corpus(ParallelText(path))
    reading_seconds = time.perf_counter() - start

    start = time.perf_counter()
    aligner = Aligner().fit(corpus, backend=meter)
    updating_seconds = time.perf_counter() - start - meter.wall

    aligner.align(["a"], ["b"])  # builds the tables
    start = time.process_time()
    batches = list(aligner.align_batches(corpus))
    aligning_cpu_seconds = time.process_time() - start

    start = time.perf_counter()
    for batch in batches:
        batch.pharaoh()
    writing_seconds = time.perf_counter() - start

    # The text grows with the number of pairs, and the model until its table is full.
    scale = PAIRS / len(corpus)
    growth = aligner.settings.max_table / meter.entries
    shard_bytes = scale * sum(map(_size, meter.shards))
    link_bytes = scale * sum(map(_size, batches))
    model_bytes = growth * meter.model_bytes
    count_bytes = growth * meter.count_bytes
    cells = scale * sum(int(shard.cells.sum()) for shard in meter.shards)
    count_transfers = math.ceil(cells / SHARD_CELLS / SHARDS_A_GROUP / THREADS)
    pass_traffic = WORKERS * model_bytes + count_transfers * count_bytes
    pass_waiting = (2 * model_bytes + count_bytes + pass_traffic / WORKERS) / BYTES_A_SECOND
    all_threads = WORKERS * THREADS
    output_seconds = scale * (aligning_cpu_seconds / all_threads + writing_seconds)
    steps = {
        "read and encode (client)": Step(seconds=scale * reading_seconds, traffic=0.0),
        "send the shards, once": Step(seconds=shard_bytes / BYTES_A_SECOND, traffic=shard_bytes),
        f"count, {meter.passes} passes (workers)": Step(
            seconds=scale * meter.cpu / all_threads + meter.passes * pass_waiting,
            traffic=meter.passes * pass_traffic,
        ),
        f"update the model, {meter.passes} times (client)": Step(
            seconds=growth * updating_seconds, traffic=0.0
        ),
        "align (workers) and write (client)": Step(
            seconds=output_seconds + link_bytes / BYTES_A_SECOND,
            traffic=WORKERS * model_bytes + link_bytes,
        ),
    }
    steps["in all"] = Step(
        seconds=sum(step.seconds for step in steps.values()),
        traffic=sum(step.traffic for step in steps.values()),
    )
    title = f"Estimate: {PAIRS // 10**6}M pairs, {WORKERS} workers of {THREADS} threads"
    print_header(title, "Minutes", "Traffic, GB")
    for name, step in steps.items():
        print_row([name, step.seconds / 60, round(step.traffic / 1e9)])
    print_header("Estimate: space", "GB")
    print_row(["client's temporary file", shard_bytes / 1e9])
    print_row(["each worker's shards", shard_bytes / WORKERS / 1e9])
    print_row(["each worker's model and counts", (model_bytes + 3 * THREADS * count_bytes) / 1e9])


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
