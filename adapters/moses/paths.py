"""Making folders and removing files, with our own errors."""

from collections.abc import Iterable
from pathlib import Path

from align_plugin import OutputError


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
