"""Keeps machine code on disk. A file's name says what it was made from, and for which processor."""

import hashlib
import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from ..catalog import module_of
from . import machine, sources, waiting

_CHECKSUM = 32
_LONGEST_TURN_SECONDS = 120
"""A process that compiles for longer than this has probably been suspended."""


def folders() -> list[Path]:
    """Return the folders to read from, of which the first writable one is written to."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "align-plugin")]
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path.home raises if there is none)
    user = {
        "win32": os.environ.get("LOCALAPPDATA") or home / "AppData" / "Local",
        "darwin": home / "Library" / "Caches",
    }.get(sys.platform, os.environ.get("XDG_CACHE_HOME") or home / ".cache")
    return [sources.FOLDER / "__pycache__", Path(user, "align-plugin")]


def _file_name(kernel: str) -> str:
    origin = sources.digest(module_of(kernel)), machine.describe()
    return f"{kernel}.{hashlib.sha256(repr(origin).encode()).hexdigest()[:16]}.kernel"


def read(kernel: str) -> bytes | None:
    """Return a kernel's code, or None if there is no undamaged file of it."""
    for folder in folders():
        with suppress(OSError):
            stored = (folder / _file_name(kernel)).read_bytes()
            checksum, code = stored[:_CHECKSUM], stored[_CHECKSUM:]
            if hashlib.sha256(code).digest() == checksum:
                return code
    return None


def write(kernel: str, code: bytes) -> None:
    """Store a kernel's code, whole or not at all. Failure is only noted."""
    for folder in folders():
        draft = folder / f".{os.urandom(8).hex()}.part"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(folder / _file_name(kernel))
            return
        except OSError as error:
            cause = error.strerror
        finally:
            with suppress(OSError):
                draft.unlink()
    _note_uncached(folder, cause)


@contextmanager
def turn_to_compile() -> Iterator[None]:
    """Wait while another process compiles into the same folder, so that its work can be used.

    Where nothing can be locked, there is no wait. A lock ends with the process that holds it.
    """
    from filelock import FileLock, Timeout

    deadline = time.monotonic() + _LONGEST_TURN_SECONDS
    with ExitStack() as stack:
        for folder in folders():
            with suppress(OSError, NotImplementedError):
                folder.mkdir(parents=True, exist_ok=True)
                lock = FileLock(folder / "compiling.lock")
                while not lock.is_locked and time.monotonic() < deadline:
                    waiting.check()
                    with suppress(Timeout):
                        lock.acquire(timeout=waiting.STEP_SECONDS)
                stack.callback(lock.release)
                break
        yield


@cache
def _note_uncached(folder: Path, cause: str | None) -> None:
    logging.getLogger("align_plugin").warning(
        "compiled kernels cannot be kept in %s (%s), so the next run compiles them again; "
        "free some space, or set NUMBA_CACHE_DIR to a writable folder",
        folder,
        cause,
    )
