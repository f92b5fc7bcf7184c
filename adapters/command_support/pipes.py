"""Copies of piped input, for commands that read their corpus twice."""

import dataclasses
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import click

from .shared_options import SharedOptions
from .workflow import is_piped


@contextmanager
def _rereadable(path: str, folder: str | None) -> Iterator[str]:
    """Give the path of a file, or of a copy of what a pipe brings."""
    unreadable = not Path(path).exists() or Path(path).is_dir()  # the reader will say so
    if path != "-" and (unreadable or not is_piped(path)):
        yield path
        return
    with tempfile.TemporaryDirectory(dir=folder) as scratch, click.open_file(path, "rb") as pipe:
        copy = Path(scratch, "standard input" if path == "-" else Path(path).name)
        with copy.open("wb") as file:
            shutil.copyfileobj(pipe, file)
        yield str(copy)


@contextmanager
def rereadable(shared: SharedOptions) -> Iterator[SharedOptions]:
    """Give options whose CORPUS and TARGET are no pipes."""
    with ExitStack() as stack:
        paths = [
            stack.enter_context(_rereadable(path, shared.temp_dir))
            for path in shared.corpus_paths()
        ]
        target = paths[1] if len(paths) == 2 else None
        yield dataclasses.replace(shared, corpus=paths[0], target=target)
