"""Progress bars, shown only on request and only on a terminal."""

import sys
from typing import Any, Self


class Progress:
    """A bar on standard error, for use in a ``with`` block."""

    def __init__(self, label: str, total: int | None, show: bool, unit: str = " pairs") -> None:
        self._bar: Any = None
        if show and sys.stderr is not None and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(desc=label, total=total, unit=unit, leave=False, delay=0.2)

    def advance(self, amount: int = 1) -> None:
        if self._bar is not None:
            self._bar.update(amount)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()
