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


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _read_file(name: str) -> bytes | None:
    for folder in folders():
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            checksum, content = stored[:_CHECKSUM], stored[_CHECKSUM:]
            if hashlib.sha256(content).digest() == checksum:
                return content
    return None


def _write_file(folder: Path, name: str, content: bytes) -> None:
    """Write a file whole or not at all."""
    draft = folder / f".{os.urandom(8).hex()}.part"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(folder / name)
    finally:
        with suppress(OSError):
            draft.unlink()


@cache
def _processor() -> str:
    """Return ``machine.describe`` as text. The answer is kept, since LLVM is slow to load."""
    fingerprint = machine.fingerprint()
    if fingerprint is None:
        return repr(machine.describe())
    name = f"{_digest(fingerprint + sources.digest('jit'))}.processor"
    if known := _read_file(name):
        return known.decode()
    description = repr(machine.describe())
    for folder in folders():
        with suppress(OSError):
            _write_file(folder, name, description.encode())
            break
    return description


def _file_name(kernel: str) -> str:
    return f"{kernel}.{_digest(sources.digest(module_of(kernel)) + _processor())}.kernel"


def read(kernel: str) -> bytes | None:
    """Return a kernel's code, or None if there is no undamaged file of it."""
    return _read_file(_file_name(kernel))


def write(kernel: str, code: bytes) -> None:
    """Store a kernel's code. Failure is only noted."""
    for folder in folders():
        try:
            _write_file(folder, _file_name(kernel), code)
            return
        except OSError as error:
            cause = error.strerror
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
