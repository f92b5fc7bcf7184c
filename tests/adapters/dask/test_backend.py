"""The backend on a real cluster of worker processes."""

import gc
import operator
import os
import time
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pytest
from helpers import SAMPLE, cli, invoke

from align_plugin import Aligner, AlignError, Backend, __version__
from align_plugin.adapters.dask import DaskBackend


class Numbers(Sequence):
    """Shards that count how often they are read."""

    def __init__(self, size):
        self.size, self.reads = size, Counter()

    def __len__(self):
        return self.size

    def __getitem__(self, index):
        self.reads[index] += 1
        return range(self.size)[index]


BRACKET = "({} {})".format


def links(aligner, corpus, backend=None):
    return b"".join(batch.pharaoh() for batch in aligner.align_batches(corpus, backend=backend))


def kill_a_worker(client):
    """Kill the worker that holds most, as a crash would. Its nanny starts another."""
    held = client.has_what()
    victim = max(held, key=lambda worker: len(held[worker]))
    os.kill(client.run(os.getpid, workers=[victim])[victim], 9)


def becomes_empty(client):
    deadline = time.monotonic() + 60
    while any(client.has_what().values()) and time.monotonic() < deadline:
        time.sleep(0.05)
    return not any(client.has_what().values())


@pytest.mark.parametrize("size", [1, 2, 7, 37, 75, 139])
def test_reduction_has_the_local_tree_for_every_group_size(client, size):
    ticks = []
    with DaskBackend(client) as backend:
        found = backend.reduce(operator.add, BRACKET, 0, Numbers(size), lambda: ticks.append(1))
    assert found == Backend.fold(range(size), BRACKET)
    assert len(ticks) == size


def test_shards_are_sent_once_and_freed_with_their_corpus(client):
    shards = Numbers(40)
    with DaskBackend(client) as backend:
        for factor in (1, 2):
            total = backend.reduce(operator.mul, operator.add, factor, shards, lambda: None)
            assert total == 780 * factor
        assert list(backend.map(operator.mul, 3, shards)) == list(range(0, 120, 3))
        assert shards.reads == Counter(range(40))
        assert all(client.has_what().values())
        del shards
        gc.collect()
        assert becomes_empty(client)


def test_shards_are_data_on_workers_and_no_part_of_the_graph(client):
    with DaskBackend(client) as backend:
        assert list(backend.map(operator.add, b"", [b"a", b"b"])) == [b"a", b"b"]
        tasks = list(client.cluster.scheduler.tasks.values())
        parcels = [task for task in tasks if task.key.startswith("Parcel")]
        assert len(parcels) >= 2
        assert all(task.run_spec is None for task in parcels)
    assert becomes_empty(client)
    assert client.status == "running"


def test_map_reads_only_a_little_ahead(client):
    shards = Numbers(1000)
    with DaskBackend(client) as backend:
        assert next(backend.map(operator.add, 5, shards)) == 5
        assert len(shards.reads) <= 32
        assert list(backend.map(operator.add, 5, [])) == []


def test_a_task_error_is_raised_as_it_is(client):
    with DaskBackend(client) as backend:
        with pytest.raises(ZeroDivisionError):
            backend.reduce(operator.truediv, operator.add, 1, Numbers(5), lambda: None)
        with pytest.raises(ZeroDivisionError):
            list(backend.map(operator.truediv, 1, Numbers(5)))


@pytest.mark.parametrize("options", [{}, {"max_table": 2000}, {"training": "bijective"}], ids=str)
def test_model_and_links_equal_the_local_run(client, corpus, options):
    local = Aligner(stages="model1:1,hmm:1", **options).fit(corpus)
    with DaskBackend(client.scheduler.address) as backend:
        remote = Aligner(stages="model1:1,hmm:1", **options).fit(corpus, backend=backend)
        assert len(list(remote.align_batches(corpus))) >= 5
        assert links(remote, corpus, backend) == links(local, corpus)
    assert remote.to_bytes() == local.to_bytes()
    if "max_table" in options:
        assert len(local.to_bytes()) < len(Aligner(stages="model1:1,hmm:1").fit(corpus).to_bytes())


def test_command_line(client, model_file):
    expected, address = invoke("align", SAMPLE), client.scheduler.address
    assert cli("align", SAMPLE, "--scheduler", address).stdout == expected
    assert invoke("align", SAMPLE, "--model", model_file, "--scheduler", address) == expected


def test_training_survives_a_worker_killed_mid_pass(client, corpus, caplog):
    class Unlucky(DaskBackend):
        ticks = 0

        def reduce(self, function, merge, context, shards, done):
            def tick():
                self.ticks += 1
                if self.ticks == len(shards) + 1:
                    kill_a_worker(client)

            return super().reduce(function, merge, context, shards, tick)

    caplog.set_level("INFO", "align_plugin")
    with Unlucky(client) as backend:
        remote = Aligner().fit(corpus, backend=backend)
    assert "worker was lost" in caplog.text
    assert remote.to_bytes() == Aligner().fit(corpus).to_bytes()


def test_map_survives_a_killed_worker_and_sends_only_what_was_lost(client):
    shards, found = Numbers(30), []
    with DaskBackend(client) as backend:
        backend.reduce(operator.add, operator.add, 0, shards, lambda: None)
        for result in backend.map(operator.add, 0, shards):
            found.append(result)
            if result == 3:
                kill_a_worker(client)
    assert found == list(range(30))
    assert set(shards.reads.values()) == {1, 2}


def test_a_closed_backend_says_so(client):
    with DaskBackend(client.cluster) as backend:
        pass
    with pytest.raises(AlignError, match="closed"):
        backend.map(operator.add, 0, [1])


def test_work_that_keeps_failing_like_a_lost_worker_is_given_up(client, tmp_path):
    with DaskBackend(client) as backend, pytest.raises(AlignError, match="lost 5 times"):
        backend.reduce(operator.call, operator.add, os.stat, [tmp_path / "absent"], lambda: None)


def test_tasks_check_the_version_of_workers_that_were_not_asked(client):
    def set_version(version):
        import align_plugin

        align_plugin.__version__ = version

    with DaskBackend(client) as backend:
        client.run(set_version, "0.0.0")
        try:
            with pytest.raises(AlignError, match=r"a worker has align-plugin 0\.0\.0"):
                list(backend.map(operator.add, 0, [1]))
        finally:
            client.run(set_version, __version__)


def test_priors_travel_with_their_shards(client, sample):
    def lengths(sentences):
        return [np.eye(20)[[len(word) for word in words]] for words in sentences]

    backend, local = DaskBackend(client), Aligner(encoder=lengths).fit(sample)
    remote = Aligner(encoder=lengths).fit(sample, backend=backend)
    assert remote.to_bytes() == local.to_bytes() != Aligner().fit(sample).to_bytes()
    assert list(remote.align_many(sample, backend=backend)) == list(local.align_many(sample))
