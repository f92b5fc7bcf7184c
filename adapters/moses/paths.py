"""Small file operations, with our own errors."""

from collections.abc import Iterable
from pathlib import Path

from align_plugin import OutputError


def is_stream(path: str) -> bool:
    """Whether a path is a standard stream, an open descriptor, a pipe or a device."""
    if path == "-" or path.startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/")):
        return True
    return Path(path).is_fifo() or Path(path).is_char_device()


def make_folder(folder: Path) -> None:
    """Make a folder and its parents, unless it exists."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(
            f"{folder}: cannot make this folder ({error.strerror}); choose another"
        ) from None


def remove(paths: Iterable[Path]) -> None:
    """Remove those of the files that exist."""
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise OutputError(
                f"{path}: cannot be replaced ({error.strerror}); remove it or write elsewhere"
            ) from None
