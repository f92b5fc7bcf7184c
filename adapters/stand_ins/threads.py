"""The limits on threads that other aligners obey."""

import os


def thread_limit(value: str) -> int | None:
    """Read a number of threads, up to that of the cores. Zero or any other text sets no limit."""
    is_number = value.isascii() and value.isdigit() and len(value) < 6
    if not is_number or int(value) == 0:
        return None
    return min(int(value), os.cpu_count() or 1)


def threads() -> int | None:
    """Return the number of threads that OpenMP would have limited the original program to."""
    return thread_limit(os.environ.get("OMP_NUM_THREADS", ""))
