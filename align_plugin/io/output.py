"""Writes files so that they are whole or absent."""

import errno
import gzip
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

from align_plugin.errors import InputError, OutputError

from .streams import ZSTD, PathLike

_COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma", ".zst": ZSTD}


def write_failure(path: PathLike, error: OSError) -> OutputError:
    """Explain why ``path`` could not be written."""
    if not os.fspath(path):
        return OutputError("the name of an output is empty; give a file's name")
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return OutputError(f"{path}: the disk is full; free some space or write elsewhere")
    if error.errno == errno.ENOENT:
        return OutputError(f"{path}: its folder does not exist; create it or write elsewhere")
    return OutputError(f"{path}: cannot be written ({error.strerror or error}); write elsewhere")


def _is_stream(path: PathLike) -> bool:
    """Whether a path is a device, pipe or open descriptor, which must be written in place."""
    if os.fspath(path).startswith(("/dev/fd/", "/dev/std", "/proc/self/fd/")):
        return True
    return Path(path).exists() and not (Path(path).is_file() or Path(path).is_dir())


def _standard_output() -> BinaryIO:
    if sys.stdout is None:
        raise OSError(errno.EBADF, "it is closed")
    return sys.stdout.buffer


def _names(path: PathLike) -> tuple[Path, Path]:
    """Return the file that a path stands for, and a name for its draft."""
    final = Path(os.path.realpath(path))
    if final.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    if final.exists() and not os.access(final, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    return final, final.with_name(f".{final.name[:40]}.{os.urandom(4).hex()}.part")


def _identity(path: PathLike, descriptor: int) -> object:
    """Return something that is equal for two names of one regular file or standard stream."""
    try:
        status = os.fstat(descriptor) if os.fspath(path) == "-" else Path(path).stat()
    except OSError:
        return os.path.realpath(path)
    if stat.S_ISREG(status.st_mode):
        return status.st_dev, status.st_ino
    return descriptor if os.fspath(path) == "-" else object()


def check_outputs(
    outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None] = ()
) -> None:
    """Check, before any work is done, that its results can be written.

    Args:
        outputs: The files to write. None is skipped.
        inputs: The files to read. None is skipped.

    Raises:
        InputError: If several inputs are standard input.
        OutputError: If an output is unwritable, repeated or one of the inputs.
    """
    sources = [os.fspath(path) for path in inputs if path is not None]
    if sources.count("-") > 1:
        raise InputError("only one input can be standard input; name a file for the others")
    taken = {_identity(path, descriptor=0): "an input" for path in sources if path}
    for path in outputs:
        if path is None:
            continue
        identity = _identity(path, descriptor=1)
        name = "standard output" if os.fspath(path) == "-" else path
        if identity in taken:
            raise OutputError(f"{name}: this is also {taken[identity]}; choose another name")
        taken[identity] = "another output"
        try:
            if os.fspath(path) == "-":
                _standard_output()
            elif not _is_stream(path):
                _, draft = _names(path)
                draft.touch(exist_ok=False)
                draft.unlink()
        except OSError as error:
            raise write_failure(name, error) from None


@contextmanager
def _replacing(path: PathLike) -> Iterator[BinaryIO]:
    final, draft = _names(path)
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if final.exists():
            draft.chmod(stat.S_IMODE(final.stat().st_mode))
        draft.replace(final)
    finally:
        with suppress(OSError):
            draft.unlink()


def _compressing(file: BinaryIO, module: str) -> Any:
    if module == "gzip":  # which would record the time and the draft's name
        return gzip.GzipFile("", "wb", fileobj=file, mtime=0)
    return import_module(module).open(file, "wb")


@contextmanager
def open_output(path: PathLike, *, compress: bool = True) -> Iterator[BinaryIO]:
    """Open a file that takes its name only if the ``with`` block succeeds.

    Args:
        path: The file's name, or ``-`` for standard output.
        compress: Whether the endings .gz, .bz2, .xz and .zst select a compression.

    Yields:
        A binary file to write to.

    Raises:
        OutputError: If the file cannot be written.
        BrokenPipeError: If it is a pipe whose reader has gone.
    """
    try:
        with ExitStack() as stack:
            if os.fspath(path) == "-":
                file = _standard_output()
            elif _is_stream(path):
                file = stack.enter_context(Path(path).open("ab"))
            else:
                file = stack.enter_context(_replacing(path))
            if compress and (module := _COMPRESSORS.get(Path(path).suffix.lower())):
                file = stack.enter_context(_compressing(file, module))
            yield file
            file.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise write_failure("standard output" if os.fspath(path) == "-" else path, error) from None
