"""Spreading work over threads, and combining results in a fixed order."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from numbers import Integral
from typing import TypeVar

from .errors import SettingsError
from .kernels.native import waiting

T = TypeVar("T")
R = TypeVar("R")


def thread_count(threads: int | None) -> int:
    """Check a number of threads; None means every core that this process may use."""
    if threads is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not isinstance(threads, Integral) or threads < 1:
        raise SettingsError(f"threads must be a whole number from 1 up, not {threads!r}")
    return int(threads)


def ordered_map(function: Callable[[T], R], items: Iterable[T | None], threads: int) -> Iterator[R]:
    """Map lazily and in order. An item of None hands over all results so far.

    The pool lives for one call, so a process can fork safely between calls.
    """
    if threads == 1:
        yield from (function(item) for item in items if item is not None)
        return
    pool = ThreadPoolExecutor(threads, initializer=waiting.pool_initializer())
    running: deque[Future[R]] = deque()
    try:
        with waiting.passing_on_interrupts():
            for item in items:
                if item is not None:
                    running.append(_submit(pool, function, item))
                ahead = 0 if item is None else 2 * threads
                while len(running) > ahead:
                    yield _first_result(running)
            while running:
                yield _first_result(running)
    finally:
        pool.shutdown(wait=not running, cancel_futures=True)


def _submit(pool: ThreadPoolExecutor, function: Callable[[T], R], item: T) -> Future[R]:
    try:
        return pool.submit(function, item)
    except RuntimeError as error:
        if "start new thread" in str(error):  # no room for its stack
            raise MemoryError(f"{error}; use fewer threads") from None
        raise


def _first_result(running: deque[Future[R]]) -> R:
    """Wait for the first task. It counts as running until it has ended well."""
    result = running[0].result()
    running.popleft()
    return result
