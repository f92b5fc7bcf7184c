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

    address_or_client: a scheduler's address, a cluster, or a ``Client``, which is left open.
    threads: for the work that stays on this machine; all cores by default.
    timeout: seconds to wait for the scheduler and for a first worker; by default Dask's
        ``distributed.comm.timeouts.connect``.

    Raises ``AlignError`` if the cluster cannot be used.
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
        """Yield ``function(context, shard)`` for each shard, lazily and in order."""
        return self._job(partial(function, context), shards).map()

    def reduce(
        self,
        function: Callable[[S, Any], R],
        merge: Callable[[R, R], R],
        context: S,
        shards: Sequence[Any],
        done: Callable[[], None],
    ) -> R:
        """Return the ``fold`` of what ``map`` would yield, merging on the workers."""
        from .jobs import Reduction

        total: R = Reduction(self._job(partial(function, context), shards), merge, done).result()
        return total

    def close(self) -> None:
        """Free the workers' memory and disconnect. The cluster keeps running."""
        self._closed = True
        while self._placements:
            self._placements.popitem()[1][0].release()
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
        key, placements = id(shards), self._placements
        while key not in placements:
            try:
                anchor: object = weakref.ref(shards, lambda _: placements.pop(key, None))
            except TypeError:  # a plain list, which must live on so that its id is not reused
                anchor = shards
            with self._cluster.surviving():
                placements[key] = Placement(self._cluster, len(shards)), anchor
        return Job(self._cluster, placements[key][0], function, shards)
