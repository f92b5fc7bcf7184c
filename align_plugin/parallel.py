"""Spreading work over threads, and combining results in a fixed order."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from numbers import Integral
from typing import Generic, TypeVar

from .errors import SettingsError
from .kernels.native import waiting

T = TypeVar("T")
R = TypeVar("R")
Turns = list[threading.Event]
"""For each stage of a ``staged_map``, whether it is done with some item."""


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


def for_both_sides(function: Callable[[int], R], threads: int) -> tuple[R, R]:
    """Call a function with 0 for the source and with 1 for the target, at the same time."""
    source, target = ordered_map(function, (0, 1), threads)
    return source, target


def staged_map(
    function: Callable[[T], R],
    stages: Sequence[Callable[[R], R]],
    items: Iterable[T | None],
    threads: int,
) -> Iterator[R]:
    """Like ``ordered_map``, but each result then goes through some stages.

    A stage takes one result at a time, in order, so it may keep state. Meanwhile the other stages
    work on other results.
    """

    def with_turns() -> Iterator[tuple[T, Turns, Turns] | None]:
        previous = [threading.Event() for _ in stages]
        for turn in previous:
            turn.set()
        for item in items:
            if item is None:
                yield None
                continue
            own = [threading.Event() for _ in stages]
            yield item, previous, own
            previous = own

    def work(task: tuple[T, Turns, Turns]) -> R:
        item, previous, own = task
        try:
            result = function(item)
            for stage, before, done in zip(stages, previous, own, strict=True):
                before.wait()  # a pool starts its tasks in order, so that one is running
                result = stage(result)
                done.set()
            return result
        finally:  # after a failure, later items must not wait for ever
            for before, done in zip(previous, own, strict=True):
                before.wait()
                done.set()

    return ordered_map(work, with_turns(), threads)


class MergeTree(Generic[R]):
    """Merges numbered results in the tree of ``Backend.fold``, on the threads that bring them."""

    def __init__(self, merge: Callable[[R, R], R], size: int) -> None:
        self._merge = merge
        self._size = size
        self._waiting: dict[tuple[int, int], R] = {}
        """The merged results of some runs of numbers, by each run's start and length."""
        self._lock = threading.Lock()

    def add(self, number: int, result: R) -> None:
        """Take a result, and make every merge that was waiting for it alone."""
        start, length = number, 1
        while length < self._size:
            sibling = start ^ length
            if sibling < self._size:
                with self._lock:
                    if (sibling, length) not in self._waiting:
                        self._waiting[start, length] = result
                        return
                if sibling < start:
                    result = self._merge(self._waiting.pop((sibling, length)), result)
                else:
                    result = self._merge(result, self._waiting.pop((sibling, length)))
            start, length = min(start, sibling), 2 * length
        self._waiting[0, length] = result

    def total(self) -> R:
        """Return the merge of all results, once each has been added."""
        (result,) = self._waiting.values()
        return result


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
