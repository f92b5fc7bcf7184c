"""Compiled kernels: what names them, where they are kept, and how they are called."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import SAMPLE

from align_plugin import kernels
from align_plugin.kernels.native import cache, loader, sources

SUM = (
    "import numpy as np; from align_plugin import kernels; a, b = np.zeros(6), np.zeros(6); "
    "kernels.table.sum_by_type(np.array([5 << 32 | 5]), np.ones((1, 2), 'f4'), a, b); print(a[5])"
)
ALONE = "from align_plugin.kernels.native import loader; loader.EVERYDAY = ['table.sum_by_type']; "


def run(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr


@pytest.mark.parametrize(
    "line",
    [
        "from align_plugin.model.sizes import SIZE",
        "from align_plugin.model import (\n    other,\n    sizes,\n)",
        "from ..model.sizes import SIZE",
        "import align_plugin.model.sizes",
        "from .middle import SIZE",
        "from . import middle",
    ],
)
def test_the_digest_follows_every_import(tmp_path, monkeypatch, line):
    folder = tmp_path / "align_plugin" / "kernels"
    (model := folder.with_name("model")).mkdir(parents=True)
    folder.mkdir()
    (folder / "top.py").write_text(line + "\n")
    (folder / "middle.py").write_text("from align_plugin.model.sizes import SIZE\n")
    monkeypatch.setattr(sources, "FOLDER", folder)
    digests = []
    for size in (1, 1, 2):
        (model / "sizes.py").write_text(f"SIZE = {size}\n")
        for function in (sources._read, sources._imports):
            function.cache_clear()
        digests.append(sources.digest.__wrapped__("top"))
    assert digests[0] == digests[1] != digests[2]


def test_a_warm_run_imports_neither_numba_nor_scipy(aligner):
    code = f"import sys, align_plugin as a; a.Aligner().fit(a.ParallelText({str(SAMPLE)!r})); "
    assert run(code + "print({'numba', 'scipy'} & set(sys.modules))") == ("set()\n", "")


@pytest.mark.parametrize("keep", [0, 0.5])
def test_a_damaged_file_is_compiled_again(tmp_path, monkeypatch, keep):
    loader.prepare(["table.sum_by_type"])
    code = cache.read("table.sum_by_type")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    cache.write("table.sum_by_type", code)
    assert run(SUM) == ("1.0\n", "")
    (file,) = tmp_path.rglob("*.kernel")
    file.write_bytes(file.read_bytes()[: int(keep * len(code))])
    output, notes = run(ALONE + SUM)
    assert output == "1.0\n" and "compiling" in notes
    assert run(SUM) == ("1.0\n", "")


def test_other_processes_do_the_compiling(tmp_path):
    code = f"{ALONE}{SUM}; import sys; print('numba' in sys.modules)"
    assert run(code, NUMBA_CACHE_DIR=str(tmp_path))[0] == "1.0\nFalse\n"


def test_a_warmed_cache_that_cannot_be_written_is_used(tmp_path, monkeypatch):
    loader.prepare(["table.sum_by_type"])
    code = cache.read("table.sum_by_type")
    monkeypatch.setattr(cache, "folders", lambda: [tmp_path / "warm", tmp_path / "home"])
    cache.write("table.sum_by_type", code)
    monkeypatch.setattr(loader, "_compiled", {})
    monkeypatch.setattr(Path, "write_bytes", None)  # any write would raise
    assert loader.prepare(["table.sum_by_type"]) == 0 and not (tmp_path / "home").exists()


def test_without_other_processes_or_a_cache_folder(tmp_path):
    (blocked := tmp_path / "file").touch()
    output, notes = run(
        "import sys; sys.executable = ''; " + ALONE + SUM, NUMBA_CACHE_DIR=str(blocked)
    )
    assert output == "1.0\n" and "cannot be kept" in notes


def test_a_full_disk_is_noted_and_leaves_nothing(tmp_path, monkeypatch, caplog):
    def fill(path, _data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(Path, "write_bytes", fill)
    cache.write("hmm.infer", b"code")
    assert "No space left" in caplog.text and not list(tmp_path.glob("*/*"))


@pytest.mark.parametrize(
    "counts",
    [np.ones((1, 2)), np.ones(2, "f4"), np.ones((1, 2), "i4"), np.ones((2, 4), "f4")[:, :2], None],
)
def test_a_wrong_array_is_refused(counts):
    with pytest.raises(TypeError, match=r"sum_by_type: arguments\[1\] must be array\(float32, 2d"):
        kernels.table.sum_by_type(np.zeros(1, np.int64), counts, np.zeros(1), np.zeros(1))
