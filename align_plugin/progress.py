"""Progress bars, shown only on request, and only in a terminal or a notebook."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self

_TRAINING_SHARE = 0.7
"""Of the time of training on a corpus and then aligning it."""

_run: ContextVar[list[Any] | None] = ContextVar("run", default=None)
"""Within ``one_progress_bar``: the bar that training has left for aligning, if any."""


@contextmanager
def one_progress_bar() -> Iterator[None]:
    """Within this block, training on a corpus and then aligning it share one progress bar.

    Yields:
        Nothing. Use it as ``with one_progress_bar():``.
    """
    waiting: list[Any] = []
    token = _run.set(waiting)
    try:
        yield
    finally:
        _run.reset(token)
        for bar in waiting:
            bar.close()


def _new_bar(label: str, total: int | None, unit: str) -> Any:
    in_notebook = "ipykernel" in sys.modules
    if not (in_notebook or (sys.stderr is not None and sys.stderr.isatty())):
        return None
    if in_notebook and "ipywidgets" in sys.modules:
        from tqdm.auto import tqdm
    else:
        from tqdm import tqdm
    layout = "{desc}: {n:,} {unit}"
    if total:
        layout = "{l_bar}{bar}| {n:,.0f}/{total:,} {unit}, {remaining} left"
    return tqdm(
        desc=label,
        total=total,
        unit=unit,
        bar_format=layout,
        leave=False,
        delay=0.2,
        smoothing=0.05,
    )


class Progress:
    """A bar that counts pairs or another ``unit``, for use in a ``with`` block."""

    def __init__(
        self,
        label: str,
        total: int | None,
        show: bool,
        first_half: bool = False,
        unit: str = "pairs",
    ) -> None:
        """The ``first_half`` of a run leaves room on its bar for the second."""
        waiting = _run.get()
        self._waiting = waiting if first_half else None
        self._scale = 1.0 if self._waiting is None else _TRAINING_SHARE
        if show and waiting and not first_half and waiting[0].total == total:
            self._bar, self._scale = waiting.pop(), 1 - _TRAINING_SHARE
            self._bar.set_description_str(label)
        else:
            self._bar = _new_bar(label, total, unit) if show else None

    def advance(self, amount: float = 1) -> None:
        bar = self._bar
        if bar is None:
            return
        if bar.total:
            amount = min(amount * self._scale, bar.total - bar.n)
        bar.update(amount)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is None:
            return
        if self._waiting is None:
            self._bar.close()
        else:
            self._waiting.append(self._bar)
