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

    Args:
        threads: How many threads to use; all cores by default.

    Raises:
        SettingsError: If that is not a whole number from 1 up.
    """

    def __init__(self, threads: int | None = None) -> None:
        self.threads = thread_count(threads)

    def map(
        self, function: Callable[[S, Any], R], context: S, shards: Sequence[Any]
    ) -> Iterator[R]:
        """Apply a function to each shard, lazily.

        Args:
            function: Takes the context and one shard.
            context: What every call needs, such as the model.
            shards: The parts of the corpus.

        Returns:
            An iterator of the results, in the order of the shards.
        """
        threads = max(1, min(self.threads, len(shards)))
        return ordered_map(partial(function, context), shards, threads)

    def reduce(
        self,
        function: Callable[[S, Any], R],
        merge: Callable[[R, R], R],
        context: S,
        shards: Sequence[Any],
        done: Callable[[], None],
    ) -> R:
        """Apply a function to each shard, and merge the results.

        Args:
            function: Takes the context and one shard.
            merge: Makes one result of two.
            context: What every call needs, such as the model.
            shards: The parts of the corpus.
            done: Is called once for each finished shard, to show progress.

        Returns:
            The ``fold`` of what ``map`` would yield.
        """

        def results() -> Iterator[R]:
            for result in self.map(function, context, shards):
                done()
                yield result

        return self.fold(results(), merge)

    @staticmethod
    def fold(items: Iterable[R], merge: Callable[[R, R], R]) -> R:
        """Merge one or more items as a binary tree whose shape depends only on their number.

        Merging may prune, so every backend must use this tree to get the same model.

        Args:
            items: The results to merge, in order.
            merge: Makes one result of two.

        Returns:
            The one result that is left.
        """
        stack: list[R] = []

        def merge_last_two() -> None:
            right = stack.pop()
            stack.append(merge(stack.pop(), right))

        for number, item in enumerate(items, 1):
            stack.append(item)
            while number % 2 == 0:
                merge_last_two()
                number //= 2
        while len(stack) > 1:
            merge_last_two()
        return stack[0]
