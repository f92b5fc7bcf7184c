"""Compiling ahead of time."""

from .errors import OutputError
from .kernels.native import loader, sources


def compile_kernels() -> int:
    """Compile every kernel that is not in the cache yet, and return how many that were.

    Later runs on this kind of processor then start at once, even if nothing is writable. Raises
    ``OutputError`` if the result cannot be kept.
    """
    from .kernels.native import cache

    count = loader.prepare(names := sources.every_kernel())
    if not all(map(cache.read, names)):
        raise OutputError("the kernels could not be kept; set NUMBA_CACHE_DIR to a writable folder")
    return count
