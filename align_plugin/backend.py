"""Where the shards of a corpus are processed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

from .parallel import ordered_map, thread_count

S = TypeVar("S")
R = TypeVar("R")


class Backend:
    """Runs work on this machine's threads. Subclass it to run the same work elsewhere.

    Functions, contexts, shards and results can all be pickled. The same ``shards`` object is
    passed on every pass over a corpus, so a subclass can leave its items where they are used.
    """

    def __init__(self, threads: int | None = None) -> None:
        self.threads = thread_count(threads)

    def map(
        self, function: Callable[[S, Any], R], context: S, shards: Sequence[Any]
    ) -> Iterator[R]:
        """Yield ``function(context, shard)`` for each shard, lazily and in order."""
        return ordered_map(partial(function, context), shards, min(self.threads, len(shards)) or 1)

    def reduce(
        self,
        function: Callable[[S, Any], R],
        merge: Callable[[R, R], R],
        context: S,
        shards: Sequence[Any],
        done: Callable[[], None],
    ) -> R:
        """Return the ``fold`` of what ``map`` would yield. Calls ``done`` once for each shard."""

        def results() -> Iterator[R]:
            for result in self.map(function, context, shards):
                done()
                yield result

        return self.fold(results(), merge)

    @staticmethod
    def fold(items: Iterable[R], merge: Callable[[R, R], R]) -> R:
        """Merge one or more items as a binary tree whose shape depends only on their number.

        Merging may prune, so every backend must use this tree to get the same model.
        """
        stack: list[R] = []
        for number, item in enumerate(items, 1):
            stack.append(item)
            while number % 2 == 0:
                stack[-2:] = [merge(*stack[-2:])]
                number //= 2
        while len(stack) > 1:
            stack[-2:] = [merge(*stack[-2:])]
        return stack[0]
