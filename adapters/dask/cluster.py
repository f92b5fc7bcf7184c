"""The connection to a cluster, and what can go wrong with it."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import dask.config
import dask.utils
import distributed

from align_plugin import AlignError, SettingsError, __version__

from .tasks import Parcel

Future = Any

_ATTEMPTS = 5
_log = logging.getLogger(__name__)


class Lost(Exception):
    """A worker has gone, with data or results that have to be made again."""


def _version_probe() -> Callable[[], str | None]:
    def installed_version() -> str | None:  # nested, so that it can be unpickled without us
        try:
            from align_plugin import __version__
        except ImportError:
            return None
        return __version__

    return installed_version


def _check_version(who: str, found: str | None) -> None:
    if found != __version__:
        problem = "cannot import align-plugin" if found is None else f"has align-plugin {found}"
        raise AlignError(
            f"{who} {problem}; install version {__version__} there, as here, and restart it"
        )


async def _greet(address: str, timeout: float) -> None:
    """Shake hands once. A ``Client`` would wait for ever at a port that is open but silent."""
    untyped: Any = distributed
    security = untyped.Security().get_connection_args("client")
    greeting = untyped.comm.connect(address, timeout, **security)
    connection = await asyncio.wait_for(greeting, timeout)
    await connection.close()


def _connect(address: Any, timeout: float) -> Any:
    is_address = isinstance(address, str) and address != ""
    is_cluster = hasattr(address, "scheduler_address")
    if not is_address and not is_cluster:
        raise SettingsError(
            "expected a scheduler's address, such as 'tcp://host:8786', or a Dask Client or "
            f"cluster, not {address!r:.60}"
        )
    client: Any = distributed.Client
    try:
        if isinstance(address, str):
            # In a notebook, this thread has an event loop already.
            with ThreadPoolExecutor(max_workers=1) as pool:
                pool.submit(asyncio.run, _greet(address, timeout)).result()
        return client(address, timeout=timeout, set_as_default=False)
    except Exception as error:  # whatever else listens there can cause any kind
        cause = str(error) or "no answer"
        raise AlignError(
            f"cannot reach a Dask scheduler at {address} ({cause}); "
            "check that 'dask scheduler' is running, and give the tcp:// address that it prints"
        ) from None


class Cluster:
    """A Dask client whose scheduler and workers are known to run this version of the package."""

    def __init__(self, address_or_client: Any, timeout: float | None) -> None:
        if timeout is None:
            timeout = dask.config.get("distributed.comm.timeouts.connect")
        self._timeout = float(dask.utils.parse_timedelta(timeout))
        self._owned = not isinstance(address_or_client, distributed.Client)
        self.client: Any = address_or_client
        if self._owned:
            self.client = _connect(address_or_client, self._timeout)
        if self.client.status != "running" or self.client.asynchronous:
            raise AlignError("the Dask client is closed or asynchronous; pass an ordinary one")
        self._name = f"the Dask scheduler at {self.client.scheduler.address}"
        self._checked: set[str] = set()
        self._failures = 0
        try:
            while not self._checked:
                with self.surviving():
                    _check_version(self._name, self.client.run_on_scheduler(_version_probe()))
                    self.workers()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if not self._owned:
            return
        # A client that is still trying to reconnect logs a traceback when it is closed.
        logger = logging.getLogger("distributed.client")
        was_disabled = logger.disabled
        logger.disabled = True
        try:
            self.client.close()
        finally:
            logger.disabled = was_disabled

    def workers(self) -> dict[str, int]:
        """Wait for at least one worker, check new ones, and return each one's threads."""
        deadline = time.monotonic() + self._timeout
        threads = self._call("nthreads")
        while not threads:
            if time.monotonic() > deadline:
                raise AlignError(
                    f"{self._name} has had no workers for {self._timeout:g} s; "
                    f"start some with 'dask worker {self.client.scheduler.address}'"
                )
            time.sleep(0.1)
            threads = self._call("nthreads")
        new = sorted(threads.keys() - self._checked)
        if new:
            versions = self._call("run", _version_probe(), workers=new)
            for worker, found in versions.items():
                _check_version(f"the Dask worker at {worker}", found)
            self._checked.update(new)
        return dict(threads)

    def holders(self, futures: list[Future]) -> dict[Future, str]:
        """Return a worker for each future whose value is still on the cluster."""
        finished = [future for future in futures if future.status == "finished"]
        if not finished:
            return {}
        workers_of = self._call("who_has", finished)
        holders = {}
        for future in finished:
            if workers := workers_of.get(future.key):
                holders[future] = min(workers)
        return holders

    def send(self, value: Any, worker: str) -> Future:
        """Put a value in a worker's memory. The scheduler keeps no copy."""
        try:
            return self._call("scatter", Parcel(value), workers=[worker], hash=False, timeout=1)
        except (Lost, MemoryError):
            raise
        except Exception as error:  # Dask reports a failure to unpickle as a bare Exception
            raise AlignError(
                f"the Dask worker at {worker} cannot take its work ({error}); install the same "
                "align-plugin, NumPy and Python there as here, and restart it"
            ) from error

    def submit(
        self, function: Callable[..., Any], *arguments: Any, worker: str, priority: int
    ) -> Future:
        """Run a task, on ``worker`` unless that is gone or others are idle."""
        return self._call(
            "submit",
            function,
            *arguments,
            workers=[worker],
            allow_other_workers=True,
            pure=False,
            priority=priority,
        )

    def result(self, future: Future) -> Any:
        """Wait for a task's value. Raises what the task raised, or ``Lost``."""
        try:
            return future.result().value
        except (CancelledError, distributed.KilledWorker, OSError) as error:
            raise Lost(error) from error
        except Exception:
            self.workers()  # names a newcomer that lacks the package
            raise

    def progressed(self) -> None:
        """Note that some work was done for the first time."""
        self._failures = 0

    @contextmanager
    def surviving(self) -> Iterator[None]:
        """Swallow ``Lost``, so that the caller can try again, unless that is hopeless."""
        try:
            yield
        except Lost as lost:
            self._failures += 1
            time.sleep(0.2 * self._failures)  # lets the scheduler and the client take note
            if self.client.status != "running":
                raise AlignError(
                    f"the connection to {self._name} is lost; restart it and run again "
                    "(with --checkpoint, training resumes at the last pass)"
                ) from None
            if self._failures >= _ATTEMPTS:
                self._failures = 0
                raise AlignError(
                    f"the same work was lost {_ATTEMPTS} times on the Dask cluster ({lost}); see "
                    "the workers' logs, and if memory ran out, give them more or lower --max-table"
                ) from lost
            _log.info("a Dask worker was lost; its share of the work is being redone")

    def _call(self, method: str, *arguments: Any, **keywords: Any) -> Any:
        if self.client.status != "running":
            raise Lost("the client is not connected")
        try:
            return getattr(self.client, method)(*arguments, **keywords)
        except (CancelledError, KeyError, OSError) as error:  # KeyError: no such worker any more
            raise Lost(error) from error
