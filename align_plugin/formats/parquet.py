"""The records of a Parquet file."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, islice
from typing import IO, Any

from align_plugin.errors import InputError
from align_plugin.io.streams import PathLike

_ROWS = 2048


def _batches(file: IO[bytes], path: PathLike) -> Iterator[Any]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            "this is a Parquet file, which needs pyarrow; install the 'parquet' extra, "
            "as in: pip install '.[parquet]'",
            path,
        ) from None
    try:
        yield from pyarrow.parquet.ParquetFile(file).iter_batches(_ROWS)
    except (pyarrow.ArrowException, OSError) as error:
        problem = f"this is not a whole Parquet file ({error!s:.80}); copy or download it again"
        raise InputError(problem, path) from None


def _values(column: Any) -> list[Any]:
    """Convert a column. One that cannot be text, such as audio or dates, only keeps its place."""
    if re.search("string|null", str(column.type)):
        with suppress(OverflowError, ValueError):
            return list(column.to_pylist(maps_as_pydicts="lossy"))
    return [0] * len(column)


def parquet_records(file: IO[bytes], path: PathLike) -> Iterator[dict[str, Any]]:
    """Yield each row, without the index that pandas adds."""
    for batch in _batches(file, path):
        columns = {
            name: _values(column)
            for name, column in zip(batch.schema.names, batch.columns, strict=True)
            if not name.startswith("__index_level_")
        }
        yield from (
            dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
        )


def copy_rows(file: IO[bytes], path: PathLike, keep: Iterator[bool], out: IO[bytes]) -> None:
    """Write some of the rows, with the same schema."""
    import pyarrow.parquet

    schema = pyarrow.parquet.read_schema(file)
    with pyarrow.parquet.ParquetWriter(out, schema) as writer:
        for batch in _batches(file, path):
            # Slices, since Arrow cannot filter every type of column.
            slices, start = [], 0
            for is_kept, run in groupby(islice(keep, len(batch))):
                size = len(list(run))
                if is_kept:
                    slices.append(batch.slice(start, size))
                start += size
            if slices:
                writer.write_batch(pyarrow.concat_batches(slices))
