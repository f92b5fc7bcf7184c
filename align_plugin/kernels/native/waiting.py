"""Waiting for a compiler in a way that Ctrl-C ends, on any thread.

Python raises ``KeyboardInterrupt`` on the main thread alone, and at exit waits for the threads of
every pool. So whoever catches it calls ``interrupt``, and the pools' threads then give up too.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import TypeVar

T = TypeVar("T")

STEP_SECONDS = 0.05
"""The longest wait between two calls of ``check``."""

_interruptions = 0
_thread = threading.local()


def interrupt() -> None:
    """Make the threads of all pools that exist now stop waiting."""
    global _interruptions
    _interruptions += 1


def pool_initializer() -> Callable[[], None]:
    """Return what each thread of a new pool must call, so that ``interrupt`` reaches it."""
    before = _interruptions

    def initialize() -> None:
        _thread.interruptions = before

    return initialize


def check() -> None:
    """Raise ``KeyboardInterrupt`` if this thread's pool has been interrupted."""
    if getattr(_thread, "interruptions", _interruptions) != _interruptions:
        raise KeyboardInterrupt


@contextmanager
def passing_on_interrupts() -> Iterator[None]:
    """Call ``interrupt`` if the main thread is told to stop within this block."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        if threading.current_thread() is threading.main_thread():
            interrupt()
        raise


def take(queue: SimpleQueue[T]) -> T:
    """Wait for a queue's next item."""
    while True:
        check()
        try:
            return queue.get(timeout=STEP_SECONDS)
        except Empty:
            continue
