"""What the benchmarks share: running a process, scoring its links, and printing tables."""

import gzip
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

ALIGN_PLUGIN = [sys.executable, "-m", "align_plugin.adapters.cli"]

# A child's peak memory starts from that of its parent, so a small process starts each command.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[2:]).pid, 0)
unit = 1 << (20 if sys.platform == "darwin" else 10)
cost = time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / unit
with open(sys.argv[1], "w") as file:
    print(*cost, file=file)
sys.exit(status != 0)
"""


class Cost(NamedTuple):
    """Seconds and MiB of a process with its children."""

    wall: float
    cpu: float
    memory: float

    def then(self, other: "Cost") -> "Cost":
        """Return the cost of running one after the other."""
        return Cost(self.wall + other.wall, self.cpu + other.cpu, max(self.memory, other.memory))


def median_cost(costs: Iterable[Cost]) -> Cost:
    """Return the cost with the median wall time, or the slower of the two in the middle."""
    ordered = sorted(costs)
    return ordered[len(ordered) // 2]


def run(command: Sequence[object], output: Path | None = None) -> Cost:
    """Run a command, with its standard output going to a file."""
    with tempfile.NamedTemporaryFile("r") as report, Path(output or os.devnull).open("wb") as file:
        launch = [sys.executable, "-S", "-c", _LAUNCHER, report.name, *map(str, command)]
        done = subprocess.run(launch, stdout=file, stderr=subprocess.PIPE, check=False)
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr.decode()[-2000:]}")
        wall, cpu, memory = map(float, report.read().split())
        return Cost(wall, cpu, memory)


def unpack(folder: Path, scratch: Path) -> Path:
    """Return a benchmark folder's corpus as a plain file."""
    if (folder / "corpus.txt").exists():
        return folder / "corpus.txt"
    plain = scratch / f"{folder.name}.txt"
    with gzip.open(folder / "corpus.txt.gz") as packed, plain.open("wb") as file:
        shutil.copyfileobj(packed, file)
    return plain


def warm_up(scratch: Path, *prefix: str) -> Cost:
    """Fill the cache of compiled kernels."""
    (scratch / "warm.txt").write_text("a b ||| c d\n" * 60_000)
    return run([*prefix, *ALIGN_PLUGIN, "align", scratch / "warm.txt"])


def machine() -> str:
    """Describe the hardware."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def print_header(*names: str) -> None:
    """Start a Markdown table."""
    titles = " | ".join(names)
    rule = "---|" * len(names)
    print(f"\n| {titles} |\n|{rule}", flush=True)


def print_row(cells: Iterable[object]) -> None:
    """Print a row of a Markdown table, with one decimal for real numbers."""
    shown = (f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(shown)} |", flush=True)
