"""Compiles in other processes: numba uses one core, and keeps the memory that it took."""

import marshal
import os
import subprocess
import sys
import threading
from collections.abc import Generator, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from . import snapshot, sources, waiting

_MOST_WORKERS = 4
"""More would only wait for the slowest kernel."""
_RUN_STANDARD_INPUT = "import marshal, sys; exec(marshal.load(sys.stdin.buffer))"

_Result = tuple[str, bytes] | Exception


def _environment() -> dict[str, str]:
    others = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    return {
        **others,
        **sources.NUMBA_SETTINGS,  # those that the cache's names stand for
        "NUMBA_OPT": "0",  # ``compiler`` optimises the whole kernel once
        "OPENBLAS_NUM_THREADS": "1",  # its idle threads would spin as NumPy loads
    }


def _start() -> subprocess.Popen[bytes]:
    # In an application that embeds Python, the executable is that application.
    if not Path(sys.executable or "").name.lower().startswith("python"):
        raise OSError(f"{sys.executable!r} is not a Python that could compile")
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _RUN_STANDARD_INPUT],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=_environment(),
        cwd=Path(sys.executable).anchor or None,  # away from any .numba_config.yaml
        start_new_session=True,  # Ctrl-C is for the caller, which then ends its workers
    )


def _greeting() -> bytes:
    """Return a worker's main program, and what that reads first."""
    program = snapshot.code_of(*sources.FILES[snapshot.__name__])
    path = [str(Path(entry).absolute()) for entry in sys.path]
    return marshal.dumps(program) + marshal.dumps((path, sources.FILES))


def _receive(process: subprocess.Popen[bytes]) -> bytes:
    """Return the next kernel's code, or raise with the last thing that the worker said."""
    assert process.stdout
    said = "nothing"
    for line in process.stdout:
        if line.startswith(b"code ") and line.endswith(b"\n"):
            return bytes.fromhex(line.removeprefix(b"code ").decode())
        said = line.decode(errors="replace").strip() or said
    raise ChildProcessError(f"a worker ended with status {process.wait()}, saying: {said:.500}")


def _feed(
    process: subprocess.Popen[bytes], names: SimpleQueue[str], results: SimpleQueue[_Result]
) -> None:
    """Give names to one process until none is left, or the process fails."""
    assert process.stdin
    try:
        with process:
            message = _greeting()
            while True:
                name = names.get_nowait()
                message += f"{name}\n".encode()
                with suppress(BrokenPipeError):  # its output tells why
                    process.stdin.write(message)
                    process.stdin.flush()
                results.put((name, _receive(process)))
                message = b""
    except Empty:
        pass
    except Exception as error:
        results.put(error)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def compile_all(kernels: Sequence[str]) -> Generator[tuple[str, bytes], None, None]:
    """Yield each kernel's name and machine code as it is ready. Raises if a worker fails."""
    names: SimpleQueue[str] = SimpleQueue()
    results: SimpleQueue[_Result] = SimpleQueue()
    for name in kernels:
        names.put(name)
    processes = []
    try:
        for _ in range(min(_cores(), len(kernels), _MOST_WORKERS)):
            process = _start()
            processes.append(process)
            threading.Thread(target=_feed, args=(process, names, results), daemon=True).start()
        for _ in kernels:
            result = waiting.take(results)
            if isinstance(result, Exception):
                raise result
            yield result
    finally:
        for process in processes:
            process.kill()
