import os
import subprocess

import pytest
from helpers import invoke


@pytest.fixture(scope="session")
def fixtures(data):
    """Output of Moses, mgiza and atools."""
    return data / "moses"


@pytest.fixture(scope="session")
def tools(tmp_path_factory):
    folder = tmp_path_factory.mktemp("moses") / "thé tool's"
    invoke("moses", "install-bin", folder)
    return folder


@pytest.fixture
def shell(tools, tmp_path):
    """Runs a command line in tmp_path, with $BIN and without the virtual environment."""
    ours = ("NUMBA", "ALIGN_PLUGIN")
    kept = {name: value for name, value in os.environ.items() if name.startswith(ours)}
    environment = {**kept, "BIN": str(tools), "PATH": os.defpath, "LC_ALL": "C"}

    def run(line, status=0):
        done = subprocess.run(
            line, shell=True, cwd=tmp_path, env=environment, capture_output=True, timeout=600
        )
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        if status == 0:  # Moses' experiment system takes these words for a crash
            for word in ("error", "exception", "abort", "killed", "unknown option", "can't read"):
                assert word not in done.stderr.lower()
        return done

    return run


@pytest.fixture
def stand_in(tmp_path, monkeypatch, capsys):
    """Runs a stand-in in this process and in tmp_path; returns its standard output."""
    from importlib import import_module

    from align_plugin.adapters.moses.install import PROGRAMS

    monkeypatch.chdir(tmp_path)

    def run(line):
        name, *arguments = line.split()
        command = import_module(f"align_plugin.adapters.moses.{PROGRAMS[name]}").command
        capsys.readouterr()
        command.main(arguments, name, standalone_mode=False)
        return capsys.readouterr().out

    return run
