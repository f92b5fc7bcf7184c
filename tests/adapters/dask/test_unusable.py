"""Clusters that cannot be used."""

import operator
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest
from helpers import SAMPLE

from align_plugin import AlignError, SettingsError, __version__
from align_plugin.adapters.dask import DaskBackend

WORKER = """
import asyncio, sys, distributed
async def work():
    loopback = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with distributed.Worker(sys.argv[1], nthreads=1, **loopback) as worker:
        await worker.finished()
asyncio.run(work())
"""


@contextmanager
def worker_process(client, prelude=""):
    command = [sys.executable, "-c", prelude + WORKER, client.scheduler.address]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            client.wait_for_workers(1, timeout=120)
            yield process
        finally:
            process.kill()


def test_missing_extra():
    code = "import sys; sys.modules['distributed'] = None; import align_plugin.adapters.cli as c"
    command = [sys.executable, "-c", f"{code}; c.main()", "align", SAMPLE, "--scheduler", "unused"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 1
    assert done.stderr.startswith("align-plugin: error: running on a cluster needs Dask")
    assert "[dask]" in done.stderr


@pytest.mark.parametrize("listening", [False, True])
def test_unreachable_scheduler(listening):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(AlignError, match=f"cannot reach a Dask scheduler at {address}"):
            DaskBackend(address, timeout=0.5)


@pytest.mark.parametrize("address", [None, "", 8786])
def test_not_an_address(address):
    with pytest.raises(SettingsError, match="scheduler's address"):
        DaskBackend(address)


def test_no_workers(idle_client):
    with pytest.raises(AlignError, match=r"no workers for 0\.3 s; start some with 'dask worker"):
        DaskBackend(idle_client, timeout=0.3)


@pytest.mark.parametrize(
    ("prelude", "problem"),
    [
        ("import sys; sys.modules['align_plugin'] = None", "cannot import align-plugin"),
        ("import align_plugin; align_plugin.__version__ = '0.0.0'", "has align-plugin 0.0.0"),
    ],
    ids=["missing", "other version"],
)
def test_unsuitable_worker(idle_client, prelude, problem):
    message = f"worker at tcp://127.* {problem}; install version {__version__}"
    with worker_process(idle_client, prelude), pytest.raises(AlignError, match=message):
        DaskBackend(idle_client)


def test_worker_with_other_code_under_the_same_version(idle_client, aligner, sample):
    prelude = "import align_plugin.corpus.shard as module, align_plugin; del module.Side"
    with (
        worker_process(idle_client, prelude),
        DaskBackend(idle_client) as backend,
        pytest.raises(AlignError, match=r"cannot take its work .*Side"),
    ):
        list(aligner.align_many(sample, backend=backend))


def test_losing_the_last_worker_and_then_the_connection(idle_client):
    with worker_process(idle_client) as process, DaskBackend(idle_client, timeout=0.5) as backend:
        results = backend.map(operator.add, 0, range(50))
        assert next(results) == 0
        process.kill()
        with pytest.raises(AlignError, match="no workers"):
            list(results)
        idle_client.close()
        with pytest.raises(AlignError, match=r"connection to .* is lost"):
            list(backend.map(operator.add, 0, range(50)))
