"""Keeps machine code on disk. A file's name says what it was made from, and for which processor."""

import hashlib
import logging
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from . import machine, sources

_CHECKSUM = 32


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
    origin = sources.digest(kernel.partition(".")[0]), machine.describe()
    return f"{kernel}.{hashlib.sha256(repr(origin).encode()).hexdigest()[:16]}.kernel"


def read(kernel: str) -> bytes | None:
    """Return a kernel's code, or None if there is no undamaged file of it."""
    for folder in folders():
        with suppress(OSError):
            stored = (folder / _file_name(kernel)).read_bytes()
            if hashlib.sha256(code := stored[_CHECKSUM:]).digest() == stored[:_CHECKSUM]:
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


@cache
def _note_uncached(folder: Path, cause: str | None) -> None:
    logging.getLogger("align_plugin").warning(
        "compiled kernels cannot be kept in %s (%s), so the next run compiles them again; "
        "free some space, or set NUMBA_CACHE_DIR to a writable folder",
        folder,
        cause,
    )
