"""The limits on threads that other aligners obey."""

import os
from collections.abc import Mapping


def threads(settings: Mapping[str, str] = os.environ, name: str = "OMP_NUM_THREADS") -> int | None:
    """Return the number of threads that the original program would have been limited to."""
    value = settings.get(name, "")
    if not (value.isascii() and value.isdigit() and len(value) < 6):
        return None
    return min(int(value), os.cpu_count() or 1) or None
