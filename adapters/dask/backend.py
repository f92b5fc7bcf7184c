"""The backend that ``Aligner`` is given."""

import weakref
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Self, TypeVar

from align_plugin import AlignError, Backend, SettingsError

if TYPE_CHECKING:
    from distributed import Client
    from distributed.deploy.cluster import Cluster

    from .jobs import Job
    from .placement import Placement

S = TypeVar("S")
R = TypeVar("R")


class DaskBackend(Backend):
    """Runs training and aligning on a Dask cluster, with the same results as on one machine.

    Pass it as ``backend`` to ``Aligner.fit``, ``align_many`` and the like. A ``Corpus`` is sent
    once, and stays on the workers until it is deleted or this backend is closed.

    Args:
        address_or_client: A scheduler's address, a cluster, or a ``Client``, which is left open.
        threads: How many threads do the work that stays on this machine; all cores by default.
        timeout: Seconds to wait for the scheduler and for a first worker; by default Dask's
            ``distributed.comm.timeouts.connect``.

    Raises:
        AlignError: If Dask is not installed, or the cluster cannot be reached, has no workers or
            runs another version of this package.
        SettingsError: If an argument has an impossible value.
    """

    def __init__(
        self,
        address_or_client: "str | Client | Cluster",
        *,
        threads: int | None = None,
        timeout: float | None = None,
    ) -> None:
        super().__init__(threads)
        if timeout is not None and not (isinstance(timeout, int | float) and timeout > 0):
            raise SettingsError(f"timeout must be a number of seconds above 0, not {timeout!r}")
        try:
            from . import cluster
        except ImportError as error:
            raise AlignError(
                f"running on a cluster needs Dask ({error}); install the 'dask' extra, "
                "as in: pip install 'align-plugin[dask]'"
            ) from None
        self._cluster = cluster.Cluster(address_or_client, timeout)
        self._placements: dict[int, tuple[Placement, object]] = {}
        self._closed = False

    def map(
        self, function: Callable[[S, Any], R], context: S, shards: Sequence[Any]
    ) -> Iterator[R]:
        """Apply a function to each shard, on the workers.

        Args:
            function: Is called as ``function(context, shard)``.
            context: What all shards need, such as the model.
            shards: The parts of a corpus. They stay on the workers for later calls with the same
                object.

        Returns:
            An iterator of the results, in order. The workers compute only a limited number ahead.

        Raises:
            AlignError: If this backend is closed, or the cluster can no longer do the work.
        """
        return self._job(partial(function, context), shards).map()

    def reduce(
        self,
        function: Callable[[S, Any], R],
        merge: Callable[[R, R], R],
        context: S,
        shards: Sequence[Any],
        done: Callable[[], None],
    ) -> R:
        """Apply a function to each shard and merge the results, all on the workers.

        Args:
            function: Is called as ``function(context, shard)``.
            merge: Combines the results of two neighbouring stretches of shards.
            context: What all shards need, such as the model.
            shards: The parts of a corpus, as for ``map``.
            done: Is called on this machine once for each shard, to report progress.

        Returns:
            The ``fold`` of what ``map`` would yield.

        Raises:
            AlignError: If this backend is closed, or the cluster can no longer do the work.
        """
        from .jobs import Reduction

        job = self._job(partial(function, context), shards)
        total: R = Reduction(job, merge, done).result()
        return total

    def close(self) -> None:
        """Free the workers' memory and disconnect. The cluster keeps running."""
        self._closed = True
        while self._placements:
            _, (placement, _) = self._placements.popitem()
            placement.release()
        self._cluster.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _job(self, function: Callable[[Any], Any], shards: Sequence[Any]) -> "Job":
        from .jobs import Job
        from .placement import Placement

        if self._closed:
            raise AlignError("this DaskBackend is closed; use its results inside the 'with' block")
        key = id(shards)
        placements = self._placements  # the callback below must not keep this backend alive
        while key not in placements:
            try:
                anchor: object = weakref.ref(shards, lambda _: placements.pop(key, None))
            except TypeError:  # a plain list, which must live on so that its id is not reused
                anchor = shards
            with self._cluster.surviving():
                placements[key] = Placement(self._cluster, len(shards)), anchor
        placement, _ = placements[key]
        return Job(self._cluster, placement, function, shards)
