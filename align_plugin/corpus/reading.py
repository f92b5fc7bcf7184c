"""What all sources of sentence pairs have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from align_plugin.parallel import staged_map

from .checks import Inspector
from .shard import Block

T = TypeVar("T")
Job = Callable[[], Block]


class Feed(NamedTuple):
    """A ``Reader`` as the inside sees it."""

    name: str
    jobs: Callable[[], Iterator[Job | None]]
    """Yields functions that any thread may call, and None before waiting for input."""
    locate: Callable[[int], str]
    """Names the place of a pair."""
    inspected: bool = False
    """Whether the pairs were read, and warned of, before."""
    tokenization: str | None = None
    """The name of the tokeniser, if the reader has one."""

    def then(self, function: Callable[[Block], Block]) -> "Feed":
        """Return a feed whose blocks have been through a function."""

        def jobs() -> Iterator[Job | None]:
            for job in self.jobs():
                yield None if job is None else partial(_apply, function, job)

        return self._replace(jobs=jobs)


def _apply(function: Callable[[Block], Block], job: Job) -> Block:
    return function(job())


class Reader(ABC):
    """A source of sentence pairs. Iterating over it gives pairs of token lists."""

    name = "the corpus"

    @abstractmethod
    def _feed(self) -> Feed: ...

    def __iter__(self) -> Iterator[tuple[list[str], list[str]]]:
        for job in self._feed().jobs():
            if job is not None:
                yield from job().pairs()


def feed_of(reader: Reader) -> Feed:
    """Return the inside of a reader."""
    return reader._feed()


def map_blocks(
    feed: Feed,
    function: Callable[[Block], T],
    threads: int,
    stages: Sequence[Callable[[T], T]] = (),
) -> Iterator[T]:
    """Apply ``function`` to each block in order, and warn of pairs that cannot be aligned.

    Its results go through the ``stages`` as in ``staged_map``.
    """
    inspector = Inspector(feed.name, feed.locate, feed.tokenization is not None)

    def work(job: Job) -> tuple[Block, T]:
        block = job()
        return block, function(block)

    def compare_lengths(both: tuple[Block, T]) -> tuple[Block, T]:
        if not feed.inspected:
            inspector.compare_lengths(both[0])
        return both

    def advance(stage: Callable[[T], T], both: tuple[Block, T]) -> tuple[Block, T]:
        block, result = both
        return block, stage(result)

    steps: list[Callable[[tuple[Block, T]], tuple[Block, T]]]
    steps = [partial(advance, stage) for stage in stages]
    steps.append(compare_lengths)
    for block, result in staged_map(work, steps, feed.jobs(), threads):
        if not feed.inspected:
            inspector.inspect(block)
        yield result
    inspector.finish()
