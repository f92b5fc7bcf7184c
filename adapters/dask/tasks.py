"""What travels to the workers, and what they run."""

import pickle
from collections.abc import Callable
from typing import Any, SupportsIndex

import align_plugin
from align_plugin import AlignError, Backend


class Parcel:
    """A value that Dask moves and measures without looking inside.

    Dask's own serialisation may leave arrays read-only or misaligned, which the kernels reject.
    """

    def __init__(self, value: Any) -> None:
        self.value = value

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        data = pickle.dumps(self.value, protocol=5)
        if int(protocol) >= 5:
            return _unpack, (pickle.PickleBuffer(data),)
        return _unpack, (data,)

    def __sizeof__(self) -> int:
        arrays: list[pickle.PickleBuffer] = []
        rest = pickle.dumps(self.value, protocol=5, buffer_callback=arrays.append)
        return len(rest) + sum(memoryview(array).nbytes for array in arrays)


def _unpack(data: bytes | memoryview) -> Parcel:
    return Parcel(pickle.loads(data))


def _bound(work: Parcel) -> Callable[[Any], Any]:
    version, function = work.value
    if version != align_plugin.__version__:  # this worker joined after the others were checked
        raise AlignError(f"a worker has align-plugin {align_plugin.__version__}, not {version}")
    return function  # type: ignore[no-any-return]


def map_shard(work: Parcel, group: Parcel, index: int) -> Parcel:
    """Process one shard of a group."""
    function = _bound(work)
    return Parcel(function(group.value[index]))


def fold_group(work: Parcel, group: Parcel, merge: Callable[[Any, Any], Any]) -> Parcel:
    """Process and merge all shards of a group."""
    results = map(_bound(work), group.value)
    return Parcel(Backend.fold(results, merge))


def merge_results(left: Parcel, right: Parcel, merge: Callable[[Any, Any], Any]) -> Parcel:
    """Merge the results of two neighbouring stretches of shards."""
    return Parcel(merge(left.value, right.value))
