import os

# Idle BLAS threads spin, which starves the small optimisations that tests run.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from helpers import ROOT, SAMPLE

from align_plugin import Aligner, ParallelText


@pytest.fixture(scope="session")
def sample():
    """The bundled English-French pairs, as token lists."""
    return list(ParallelText(SAMPLE))


@pytest.fixture(scope="session")
def aligner(sample):
    """A default model of the sample. Tests must not retrain it."""
    return Aligner().fit(sample)


@pytest.fixture(scope="session")
def model_file(aligner, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "sample.model"
    aligner.save(path)
    return path


@pytest.fixture(scope="session")
def data():
    """The benchmark data, which is not part of the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip(f"no benchmark data in {folder}")
    return folder


@pytest.fixture
def write(tmp_path):
    """Writes text to a temporary file, and returns its path."""

    def write(text, name="input.txt", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture(scope="session", autouse=True)
def nothing_is_written_into_the_project():
    """Fails if a test leaves a file in the project's top folder."""

    def files():
        return {path.name for path in ROOT.iterdir() if path.is_file()}

    before = files()
    yield
    assert not {name for name in files() - before if not name.startswith(".")}
