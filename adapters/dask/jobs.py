"""One pass over a corpus on the cluster. After a loss, each job redoes only what is missing."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import distributed

from align_plugin import Backend, __version__

from . import tasks
from .cluster import Cluster, Future
from .placement import Placement


@dataclass
class Job:
    """A function of a shard, and the shards to apply it to."""

    cluster: Cluster
    placement: Placement
    function: Callable[[Any], Any]
    shards: Sequence[Any]

    def start(self, stack: ExitStack) -> Future:
        """Send the function, with the model that it holds, to one worker; the others copy it."""
        self.placement.refresh()
        work = self.cluster.send((__version__, self.function), self.placement.freest())
        stack.callback(work.release)
        return work

    def map(self) -> Iterator[Any]:
        """Yield each shard's result in order. Those made in advance wait on the workers."""
        cluster, placement = self.cluster, self.placement
        given = 0
        while given < len(self.shards):
            with cluster.surviving(), ExitStack() as stack:
                work = self.start(stack)
                running: deque[Future] = deque()
                stack.callback(running.clear)
                while given < len(self.shards):
                    ahead = 2 * placement.threads * placement.size
                    stop = min(given + ahead, len(self.shards))
                    for index in range(given + len(running), stop):
                        number, place = divmod(index, placement.size)
                        group, worker = placement.locate(number, self.shards)
                        running.append(
                            cluster.submit(
                                tasks.map_shard, work, group, place, worker=worker, priority=-index
                            )
                        )
                    result = cluster.result(running.popleft())
                    cluster.progressed()
                    given += 1
                    yield result


@dataclass(eq=False)
class _Node:
    """The result of a group, or of merging two nodes. ``group`` is the first group under it."""

    group: int
    children: tuple["_Node", ...] = ()
    future: Future | None = None

    def walk(self) -> Iterator["_Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def drop(self) -> None:
        if self.future is not None:
            self.future.release()
            self.future = None


def _parent_of(left: _Node, right: _Node) -> _Node:
    return _Node(left.group, children=(left, right))


class Reduction:
    """Merges a job's results on the workers. Only the total comes to the client."""

    def __init__(
        self, job: Job, merge: Callable[[Any, Any], Any], done: Callable[[], None]
    ) -> None:
        self._job = job
        self._merge = merge
        self._done = done
        leaves = [_Node(group) for group in range(len(job.placement.groups))]
        self._root = Backend.fold(leaves, _parent_of)
        self._unreported = dict(enumerate(job.placement.groups))

    def result(self) -> Any:
        try:
            while True:
                with self._job.cluster.surviving(), ExitStack() as stack:
                    return self._attempt(self._job.start(stack))
        finally:
            for node in self._root.walk():
                node.drop()

    def _attempt(self, work: Future) -> Any:
        job = self._job
        nodes = list(self._root.walk())
        kept = job.cluster.holders([node.future for node in nodes if node.future is not None])
        for node in nodes:
            if node.future not in kept:
                node.drop()
        # Nothing starts before all is sent, or results would pile up with nobody to release them.
        for number in range(len(job.placement.groups)):
            job.placement.locate(number, job.shards)
        self._launch(self._root, work)
        running = {node.future: node for node in nodes if node.future is not None}
        completed: Any = distributed.as_completed
        for future in completed(list(running), loop=job.cluster.client.loop):
            node = running.pop(future)
            if node.future is None:  # its parent was announced first
                continue
            if future.status != "finished":
                job.cluster.result(future)  # raises what went wrong
            for child in node.children:
                child.drop()
            if node is self._root:
                break
            if node.children:
                for child in node.children:
                    self._report(child.group)
            else:
                self._report(node.group)
        total = job.cluster.result(self._root.future)
        for number in list(self._unreported):
            self._report(number)
        return total

    def _launch(self, node: _Node, work: Future) -> Future:
        if node.future is None:
            job = self._job
            group, worker = job.placement.locate(node.group, job.shards)
            if node.children:  # merging comes first, since it frees memory
                left, right = [self._launch(child, work) for child in node.children]
                node.future = job.cluster.submit(
                    tasks.merge_results, left, right, self._merge, worker=worker, priority=1
                )
            else:
                node.future = job.cluster.submit(
                    tasks.fold_group, work, group, self._merge, worker=worker, priority=-node.group
                )
        return node.future

    def _report(self, group: int) -> None:
        """Report each shard of a group as done, unless that has happened."""
        for _ in self._unreported.pop(group, ()):
            self._job.cluster.progressed()
            self._done()
