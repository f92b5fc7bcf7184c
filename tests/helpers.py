"""What tests of every part share."""

import contextlib
import io
import subprocess
import sys
from pathlib import Path

from align_plugin.adapters.cli.program import program

ROOT = Path(__file__).resolve().parent.parent
SAMPLE = ROOT / "examples" / "sample.en-fr.txt"
COMMAND = [sys.executable, "-m", "align_plugin.adapters.cli"]


def cli(*arguments, stdin=b"", status=0, **popen):
    """Run the command line as a process, check its status, and return the decoded result."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], input=stdin, capture_output=True, timeout=600, **popen
    )
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def invoke(*arguments):
    """Run a command in this process, which is much quicker; return its standard output.

    Errors and warnings are raised as in Python.
    """
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as output:
        program.main([*map(str, arguments)], "align-plugin", standalone_mode=False)
    output.flush()
    return output.buffer.getvalue().decode()
