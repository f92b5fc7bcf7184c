"""Which worker holds which shards."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from .cluster import Cluster, Future

_LARGEST_GROUP = 8
_GROUPS_PER_THREAD = 8


def _power_of_two(most: int) -> int:
    """Return the largest power of two up to ``most``, and at least 1."""
    exponent = max(most.bit_length() - 1, 0)
    return 1 << exponent


class Placement:
    """One corpus on the cluster, in groups of consecutive shards.

    The size of a group is a power of two, which makes each group a subtree of ``Backend.fold``.
    """

    def __init__(self, cluster: Cluster, shards: int) -> None:
        self._cluster = cluster
        self._threads = cluster.workers()
        fitting = min(shards // (_GROUPS_PER_THREAD * self.threads), _LARGEST_GROUP)
        self.size = _power_of_two(fitting)
        self.groups = [range(at, min(at + self.size, shards)) for at in range(0, shards, self.size)]
        self._held: dict[int, tuple[Future, str]] = {}
        self._load: Counter[str] = Counter()

    @property
    def threads(self) -> int:
        return sum(self._threads.values())

    def refresh(self) -> None:
        """Learn of workers that came or went, and of groups that moved or were lost."""
        self._threads = self._cluster.workers()
        holders = self._cluster.holders([future for future, _ in self._held.values()])
        self._held = {
            number: (future, holders[future])
            for number, (future, _) in self._held.items()
            if future in holders
        }
        self._load = Counter(holders.values())

    def freest(self) -> str:
        """Return the worker with the fewest groups for its threads."""
        return min(self._threads, key=lambda each: (self._load[each] + 1) / self._threads[each])

    def locate(self, number: int, shards: Sequence[Any]) -> tuple[Future, str]:
        """Return a group and its worker, reading and sending it first if none has it."""
        if number not in self._held:
            # Neighbours share a worker, one for each thread, so most merges need no transfer.
            neighbours = _power_of_two(min(self._threads.values()))
            joins_previous = number % neighbours > 0
            if joins_previous and number - 1 in self._held:
                _, worker = self._held[number - 1]
            else:
                worker = self.freest()
            group = [shards[index] for index in self.groups[number]]
            self._held[number] = self._cluster.send(group, worker), worker
            self._load[worker] += 1
        return self._held[number]

    def release(self) -> None:
        for future, _ in self._held.values():
            future.release()
        self._held = {}
