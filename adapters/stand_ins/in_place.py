"""Output for callers that already hold the file open, and would not see it replaced."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from align_plugin import OutputError
from align_plugin.files import open_output


def is_stream(path: str) -> bool:
    """Whether a path is a standard stream, an open descriptor, a pipe or a device."""
    if path == "-" or path.startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/")):
        return True
    return Path(path).is_fifo() or Path(path).is_char_device()


def _copy(drafts: dict[str, Path]) -> None:
    """Fill each file from its draft. If one fails, those already touched are emptied."""
    with ExitStack() as undo:
        for path, draft in drafts.items():
            try:
                with draft.open("rb") as source, Path(path).open("wb") as target:
                    undo.callback(_empty, path)
                    shutil.copyfileobj(source, target)
            except OSError as error:
                raise OutputError(
                    f"{path}: cannot be written ({error.strerror}); free space or write elsewhere"
                ) from None
        undo.pop_all()


def _empty(path: str) -> None:
    with suppress(OSError):
        os.truncate(path, 0)


@contextmanager
def open_in_place(paths: Sequence[str]) -> Iterator[list[BinaryIO]]:
    """Like ``open_output`` for each path, but a file that exists stays the same file.

    Its content changes only once the ``with`` block has succeeded.
    """
    drafts = {}
    for path in paths:
        if not is_stream(path) and Path(path).is_file():
            name = f".{os.urandom(4).hex()}.{Path(path).name[-40:]}"  # the ending may compress
            drafts[path] = Path(path).resolve().with_name(name)
    try:
        with ExitStack() as new_files:  # these take their names last
            with ExitStack() as draft_files:
                files = []
                for path in paths:
                    if path in drafts:
                        files.append(draft_files.enter_context(open_output(drafts[path])))
                    else:
                        files.append(new_files.enter_context(open_output(path)))
                yield files
            _copy(drafts)
    except OutputError as error:
        message = str(error)
        for path, draft in drafts.items():
            message = message.replace(str(draft), path)
        raise OutputError(message) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
