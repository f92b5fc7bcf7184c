"""Ctrl-C ends a program that waits for the compiler.

Here the compiler never finishes, so a program that ends at all has not waited for it.
"""

import os
import signal
import subprocess

import pytest
from helpers import COMMAND, SAMPLE

HANG = """
import pathlib, time
pathlib.Path({marker!r}).touch()
time.sleep(3600)
"""
ON_THE_MAIN_THREAD = """
import align_plugin
align_plugin.compile_kernels()
"""
ON_A_POOL = """
from align_plugin import kernels
from align_plugin.parallel import ordered_map
list(ordered_map(lambda _: kernels.table.sum_by_type(), range(4), 2))
"""


@pytest.fixture(autouse=True)
def _children_hear_interrupts():
    """A shell makes its background jobs ignore the signal, which children would inherit."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("plain", ["0", "1"])
@pytest.mark.parametrize("code", [ON_THE_MAIN_THREAD, ON_A_POOL], ids=["main", "pool"])
def test_python_ends(copy, tmp_path, code, plain):
    marker = tmp_path / "started"
    (copy.kernels / "native" / "signatures.py").write_text(HANG.format(marker=str(marker)))
    process = copy.start(code, ALIGN_PLUGIN_PLAIN_NUMBA=plain)
    try:
        while not marker.exists():
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.05)
        process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
    finally:
        process.kill()


def test_a_command_ends_before_it_has_compiled_all(tmp_path):
    variables = {"NUMBA_CACHE_DIR": str(tmp_path), "ALIGN_PLUGIN_PLAIN_NUMBA": "0"}
    process = subprocess.Popen(
        [*COMMAND, "align", SAMPLE], env=os.environ | variables, stderr=subprocess.PIPE, text=True
    )
    assert "compiling" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode != 0 and not list(tmp_path.rglob("hmm.infer.*"))
