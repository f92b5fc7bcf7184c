"""Training and aligning on a dask.distributed cluster. Needs the ``dask`` extra."""

from .backend import DaskBackend

__all__ = ["DaskBackend"]
