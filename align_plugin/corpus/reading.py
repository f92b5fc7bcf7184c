"""What all sources of sentence pairs have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import TypeVar

from align_plugin.parallel import ordered_map

from .checks import Inspector
from .shard import Block

T = TypeVar("T")
Job = Callable[[], Block]


class Reader(ABC):
    """A source of sentence pairs. Iterating over it gives pairs of token lists."""

    name = "the corpus"
    _evidence = 1
    _encoded = False
    """Whether the pairs were read, and warned of, before."""

    @abstractmethod
    def _jobs(self) -> Iterator[Job | None]:
        """Yield functions that any thread may call, and None before waiting for input."""

    def _locate(self, pair: int) -> str:
        return f"pair {pair + 1}"

    def __iter__(self) -> Iterator[tuple[list[str], list[str]]]:
        for job in self._jobs():
            if job is not None:
                yield from job().pairs()


def map_blocks(reader: Reader, function: Callable[[Block], T], threads: int) -> Iterator[T]:
    """Apply ``function`` to each block in order, and warn of pairs that cannot be aligned."""

    def work(job: Job) -> tuple[Block, T]:
        block = job()
        return block, function(block)

    inspector = Inspector(reader.name, reader._locate, reader._evidence)
    for block, result in ordered_map(work, reader._jobs(), threads):
        if not reader._encoded:
            inspector.inspect(block)
        yield result
    inspector.finish()
