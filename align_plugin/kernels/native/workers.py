"""Compiles in other processes: numba uses one core, and keeps the memory that it took."""

import os
import subprocess
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

from . import sources

_MOST_WORKERS = 4
"""More would only wait for the slowest kernel."""
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from align_plugin.kernels.native.compiler import serve; serve()"
)


def _work(waiting: deque[str], results: SimpleQueue[tuple[str, bytes] | None]) -> None:
    """Feed names to one process until none is left, or the process fails."""
    # numba need not optimise each function on its own: ``compiler`` does the whole kernel once.
    environment = os.environ | {"NUMBA_OPT": "0", "NUMBA_DISABLE_JIT": "0"}
    environment["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads would spin as NumPy loads
    path = [*sys.path, str(sources.FOLDER.parent.parent)]
    try:
        with (
            suppress(OSError, IndexError),
            subprocess.Popen(
                [sys.executable, "-c", _START, *path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=environment,
            ) as process,
        ):
            assert process.stdin and process.stdout
            while True:
                name = waiting.popleft()
                process.stdin.write(f"{name}\n".encode())
                process.stdin.flush()
                while (line := process.stdout.readline()) and not line.startswith(b"code "):
                    pass  # whatever the interpreter printed as it started
                if not line.endswith(b"\n"):
                    return
                results.put((name, bytes.fromhex(line[5:].decode())))
    finally:
        results.put(None)


def compile_all(names: Sequence[str]) -> Iterator[tuple[str, bytes]]:
    """Yield each kernel's machine code. What no other process delivers is compiled in this one."""
    waiting, left = deque(names), list(names)
    results: SimpleQueue[tuple[str, bytes] | None] = SimpleQueue()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = min(cores or 1, len(names), _MOST_WORKERS)
    # In an application that embeds Python, the executable is that application.
    if Path(sys.executable or "").name.lower().startswith("python"):
        with ThreadPoolExecutor(workers) as pool:
            try:
                for _ in range(workers):
                    pool.submit(_work, waiting, results)
                for _ in range(workers):
                    for name, code in iter(results.get, None):
                        left.remove(name)
                        yield name, code
            finally:
                waiting.clear()
    for name in left:
        from .compiler import compile_kernel

        yield name, compile_kernel(name)
