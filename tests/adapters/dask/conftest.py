import logging
from contextlib import contextmanager

import pytest

from align_plugin import Corpus

distributed = pytest.importorskip("distributed")


@contextmanager
def _local_client(workers):
    """Start a scheduler and worker processes that listen on loopback only."""
    loopback = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            scheduler_kwargs=loopback,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="package")
def _two_workers():
    with _local_client(2) as client:
        yield client


@pytest.fixture
def client(_two_workers):
    _two_workers.wait_for_workers(2, timeout=120)
    return _two_workers


@pytest.fixture
def idle_client():
    """A scheduler without workers."""
    with _local_client(0) as client:
        yield client


@pytest.fixture(scope="package")
def corpus(sample):
    """Long pairs, so that there are several shards."""
    joined = [
        [sample[(start * step) % len(sample)] for step in range(1, 8)] for start in range(1900)
    ]
    return Corpus(
        tuple([token for pair in pairs for token in pair[side]] for side in (0, 1))
        for pairs in joined
    )
