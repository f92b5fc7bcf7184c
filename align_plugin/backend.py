"""Where the shards of a corpus are processed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from .parallel import MergeTree, ordered_map, thread_count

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
        return self._for_each(lambda number: function(context, shards[number]), len(shards))

    def _for_each(self, function: Callable[[int], R], count: int) -> Iterator[R]:
        """Map over the shards' numbers, so that each thread fetches its own shard from disk."""
        return ordered_map(function, range(count), max(1, min(self.threads, count)))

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

        if getattr(self.map, "__func__", None) is not _LOCAL_MAP:  # the work runs elsewhere
            return self.fold(results(), merge)
        tree = MergeTree(merge, len(shards))

        def work(number: int) -> None:
            tree.add(number, function(context, shards[number]))

        for _ in self._for_each(work, len(shards)):
            done()
        return tree.total()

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


_LOCAL_MAP = Backend.map
