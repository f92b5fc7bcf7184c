import os

import pytest


@pytest.fixture
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def sides(sample):
    """The sample's source lines and target lines."""
    return [[" ".join(tokens) for tokens in side] for side in zip(*sample, strict=True)]


@pytest.fixture(scope="session")
def need():
    """Imports another program. With CI set, a test fails rather than skip for want of it."""
    return __import__ if os.environ.get("CI") else pytest.importorskip
