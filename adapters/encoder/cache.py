"""Keeps what is slow to work out from an encoder's files, whole or not at all."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from align_plugin import OutputError
from align_plugin.files import open_output

_CHECKSUM_BYTES = 32


def _folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(home, "align-plugin", "encoders")


def cached(key: object, make: Callable[[], bytes]) -> bytes:
    """Return the bytes that are stored for a key. If they are absent or damaged, make them."""
    path = _folder() / hashlib.sha256(repr(key).encode()).hexdigest()[:32]
    with suppress(OSError), path.open("rb") as stored:
        checksum, content = stored.read(_CHECKSUM_BYTES), stored.read()
        if hashlib.sha256(content).digest() == checksum:
            return content
    content = make()
    with suppress(OSError, OutputError):  # then the next run makes them again
        path.parent.mkdir(parents=True, exist_ok=True)
        with open_output(path) as file:
            file.writelines([hashlib.sha256(content).digest(), content])
    return content
