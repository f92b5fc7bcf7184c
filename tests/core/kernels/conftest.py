import os
import shutil
import site
import subprocess
import sys

import pytest
from helpers import ROOT


class Copy:
    """A copy of the core that a test may change, with an empty cache of its own."""

    def __init__(self, folder):
        self.path = folder / "site"
        self.cache = folder / "cache"
        self.kernels = self.path / "align_plugin" / "kernels"
        shutil.copytree(
            ROOT / "align_plugin",
            self.path / "align_plugin",
            ignore=shutil.ignore_patterns("__pycache__"),
        )

    def change(self, name, old, new):
        text = (self.kernels / name).read_text("utf-8")
        assert text.count(old) == 1
        (self.kernels / name).write_text(text.replace(old, new), "utf-8")

    def start(self, code, **variables):
        """Start Python. Without the site module, the editable install is out of its reach."""
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join([str(self.path), *site.getsitepackages()]),
            "NUMBA_CACHE_DIR": str(self.cache),
            "ALIGN_PLUGIN_PLAIN_NUMBA": "0",
        }
        return subprocess.Popen(
            [sys.executable, "-S", "-B", "-c", code],
            cwd=self.cache.parent,
            env=environment | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def run(self, code, **variables):
        process = self.start(code, **variables)
        output, notes = process.communicate()
        assert process.returncode == 0, notes
        return output, notes


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path)
