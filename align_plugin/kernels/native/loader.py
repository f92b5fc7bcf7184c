"""Makes kernels callable: from the cache, from the workers, or else through plain numba."""

import logging
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from .. import catalog
from . import sources, waiting  # noqa: F401 (sources takes its snapshot on import)

_log = logging.getLogger("align_plugin")
_lock = threading.RLock()
_loaded: dict[str, Callable[..., Any]] = {}
_compiled: dict[str, bytes] = {}
"""Code from this process's workers, in case no folder could take it."""

plain_because: str | None = None
"""Why this process uses ``plain`` for the kernels that it has not loaded yet, if it does."""
if os.environ.get("ALIGN_PLUGIN_PLAIN_NUMBA", "") not in ("", "0"):
    plain_because = "ALIGN_PLUGIN_PLAIN_NUMBA is set"


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


class Kernel:
    """An entry point, which is loaded on its first call. Calls release the GIL."""

    def __init__(self, name: str, function: Callable[..., Any] | None = None) -> None:
        self.name = name
        self.function = function

    def __call__(self, *arguments: Any) -> Any:
        if self.name not in _loaded:
            _load(self.name)
        return _loaded[self.name](*arguments)


@contextmanager
def _one_thread_at_a_time() -> Iterator[None]:
    lock = _lock  # which a fork would replace
    with waiting.passing_on_interrupts():
        while not lock.acquire(timeout=waiting.STEP_SECONDS):
            waiting.check()
        try:
            yield
        finally:
            lock.release()


@contextmanager
def _or_plain_numba() -> Iterator[None]:
    """Turn to ``plain`` if the block fails, for whatever reason a new numba or system may have."""
    global plain_because
    try:
        yield
    except Exception as error:
        plain_because = f"{type(error).__name__}: {error}"
        _log.warning(
            "our compiler does not work here, so plain numba takes over: the links are the same, "
            "but runs are slower; 'align-plugin compile' shows the cause"
        )


def _code(name: str) -> bytes | None:
    from . import cache

    return _compiled.get(name) or cache.read(name)


def _compile_missing(names: Sequence[str]) -> int:
    if all(map(_code, names)):
        return 0
    from tqdm import tqdm

    from . import cache
    from .workers import compile_all

    with cache.turn_to_compile():
        missing = [name for name in names if not _code(name)]
        if not missing:  # another process has made them meanwhile
            return 0
        kernels = "1 kernel" if len(missing) == 1 else f"{len(missing)} kernels"
        _log.warning("compiling %s for this machine; later runs reuse the result", kernels)
        hidden = None if sys.stderr else True  # None leaves it to whether that is a terminal
        bar = tqdm(
            total=len(missing), desc="compiling", unit=" kernels", leave=False, disable=hidden
        )
        with bar, closing(compile_all(missing)) as results:
            for name, code in results:
                _compiled[name] = code
                cache.write(name, code)
                bar.update()
    return len(missing)


def _load(name: str) -> None:
    with _one_thread_at_a_time():
        if name not in _loaded and plain_because is None:
            with _or_plain_numba():
                _loaded[name] = _load_machine_code(name)
        if name not in _loaded:
            from . import plain

            _loaded[name] = plain.load(name)


def _load_machine_code(name: str) -> Callable[..., Any]:
    from .linking import link

    code = _code(name)
    if code is None:
        siblings = catalog.kernels_of(catalog.module_of(name))
        _compile_missing(catalog.EVERYDAY if name in catalog.EVERYDAY else siblings)
        code = _code(name)
    assert code is not None
    return link(name, code)


def prepare(names: Sequence[str]) -> int:
    """Load the kernels, compiling together those that are not in the cache. Count those.

    With plain numba, which does not tell, all are counted.
    """
    count = 0
    with _one_thread_at_a_time():
        if plain_because is None:
            with _or_plain_numba():
                count = _compile_missing(names)
        for name in names:
            _load(name)
    return count if plain_because is None else len(names)
