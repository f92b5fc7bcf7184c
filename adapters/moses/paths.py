"""Small file operations, with our own errors."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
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


@contextmanager
def _replacing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"{path}: cannot be replaced ({error.strerror}); remove it or write elsewhere"
        ) from None


def remove(paths: Iterable[Path]) -> None:
    """Remove those of the files that exist."""
    for path in paths:
        with _replacing(path):
            path.unlink(missing_ok=True)


@contextmanager
def set_aside(paths: Sequence[str]) -> Iterator[list[str]]:
    """Hide those of the files that exist, and yield the names to write to.

    They get their own names back only on success, so not even a killed process leaves one.
    """
    existing = [path for path in map(Path, paths) if path.is_file()]
    hidden = {path: path.with_name(f".{path.name}.aside") for path in existing}
    try:
        for path, aside in hidden.items():
            with _replacing(path):
                path.replace(aside)
        yield [str(hidden.get(Path(path), path)) for path in paths]
        for path, aside in hidden.items():
            with _replacing(path):
                aside.replace(path)
    finally:
        for aside in hidden.values():
            with suppress(OSError):
                aside.unlink()
