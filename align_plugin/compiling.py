"""Compiling ahead of time."""

import logging

from .errors import OutputError
from .kernels.catalog import every_kernel
from .kernels.native import loader


def compile_kernels() -> int:
    """Compile every kernel that is not in the cache yet.

    Later runs on this kind of processor then start at once, even if nothing is writable. If plain
    numba has to stand in for our compiler, the cause is logged.

    Returns:
        How many kernels had to be compiled.

    Raises:
        OutputError: If the result cannot be kept.
    """
    count = loader.prepare(every_kernel())
    if loader.plain_because is not None:
        logging.getLogger("align_plugin").warning("plain numba is used: %s", loader.plain_because)
        return count
    from .kernels.native import cache

    if not all(cache.read(name) for name in every_kernel()):
        raise OutputError("the kernels could not be kept; set NUMBA_CACHE_DIR to a writable folder")
    return count
