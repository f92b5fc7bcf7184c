"""What all sources of sentence pairs have in common."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from align_plugin.errors import AlignWarning
from align_plugin.parallel import ordered_map

from .shard import MAX_TOKENS, Block, Shard

T = TypeVar("T")
Job = Callable[[], Block]

_NAMED = 5


class Reader(ABC):
    """A source of sentence pairs. Iterating over it gives pairs of token lists."""

    name = "the corpus"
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

    def work(job: Job) -> tuple[Shard, T]:
        block = job()
        return block.shard, function(block)

    empty, too_long = 0, 0
    examples: list[str] = []
    for shard, result in ordered_map(work, reader._jobs(), threads):
        for pair in [] if reader._encoded else np.flatnonzero(shard.cells == 0).tolist():
            longest = max(
                side.offsets[pair + 1] - side.offsets[pair] for side in (shard.source, shard.target)
            )
            if longest > MAX_TOKENS:
                too_long += 1
                if too_long <= 4 * _NAMED:
                    warn_too_long(reader._locate(shard.first + pair), longest)
            else:
                empty += 1
                if empty <= _NAMED:
                    examples.append(reader._locate(shard.first + pair))
        yield result
    if too_long > 4 * _NAMED:
        _warn(f"in all, {too_long} pairs were too long and were left unaligned")
    if empty:
        pairs = "1 pair has an empty side and is" if empty == 1 else (
            f"{empty} pairs have an empty side and are"
        )  # fmt: skip
        _warn(f"{pairs} left unaligned: {'; '.join(examples)}{'; ...' * (empty > _NAMED)}")


def warn_too_long(place: str, tokens: int) -> None:
    """Say that a pair is over the length limit."""
    _warn(
        f"{place}: {tokens} tokens on one side is over the limit of {MAX_TOKENS}, "
        "so the pair is left unaligned; split it into sentences"
    )


def _warn(message: str) -> None:
    warnings.warn(message, AlignWarning, stacklevel=3)
