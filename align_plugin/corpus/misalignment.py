"""Finds where the two sides of a corpus stop being translations, from their lengths in bytes.

A sentence's size predicts its translation's, so in a run of pairs the two are correlated. After
a lost or added line they are not, except at a shift.
"""

from typing import NamedTuple

import numpy as np

from align_plugin.kernels.layout import Doubles, Longs

_WINDOW, _LEAST = 100, 30
_SHIFTS = [sign * size for size in range(1, 9) for sign in (1, -1)]
_RELATED, _UNRELATED = 0.65, 0.3
"""Correlations of log lengths."""
_BEYOND_CHANCE = 5
"""Standard errors of a correlation."""
_VARIED, _WIDELY = 0.1, 0.25
"""Deviations of log lengths. Among sentences of like length, even translations correlate little."""
_MUCH, _LONG_RUN = 0.2, 500


class Misalignment(NamedTuple):
    """A finding."""

    start: int
    """About the first pair of the longest doubtful stretch."""
    pairs: int
    """About how many pairs are doubtful in all."""


def _correlations(source: Doubles, target: Doubles) -> Doubles:
    source, target = (side - side.mean(-1, keepdims=True) for side in (source, target))
    spread = np.sqrt(np.square(source).sum(-1) * np.square(target).sum(-1))
    return np.asarray((source * target).sum(-1) / np.maximum(spread, 1e-9))


def _doubts(windows: Doubles) -> list[float]:
    """Judge (2, windows, pairs) log lengths: 1 for doubtful, less if unsure, and -1 for sound."""
    direct = _correlations(*windows)
    beside = [_correlations(windows[0], np.roll(windows[1], n, -1)) for n in _SHIFTS[:2]]
    doubts = np.full(len(direct), -1.0)
    weak = direct < np.maximum(np.maximum(*beside), _RELATED)
    if weak.any():
        (source, target), direct = windows[:, weak], direct[weak]
        shifted = np.max([_correlations(source, np.roll(target, n, -1)) for n in _SHIFTS], 0)
        spread = np.minimum(source.std(1), target.std(1))
        sentences = np.minimum(source.mean(1), target.mean(1)) > np.log(12)
        unrelated = sentences & (direct < _UNRELATED) & (source.shape[1] >= _WINDOW)
        beyond_chance = shifted > _BEYOND_CHANCE / np.sqrt(source.shape[1])
        slipped = beyond_chance & (shifted > direct + _UNRELATED)
        doubts[weak] = np.select(
            [slipped, unrelated & (spread > _WIDELY), unrelated & (spread > _VARIED)], [1, 1, 0.4]
        )
    return list(doubts)


def _turning_point(lengths: Doubles) -> int:
    """Return where the two rows stop matching."""
    source, target = lengths - lengths.mean(1, keepdims=True)
    gap = np.abs(source - target)
    shifted = [np.abs(source - np.roll(target, n)) for n in _SHIFTS]
    other = min(shifted, key=lambda each: each[len(each) // 2 :].mean())
    if other[len(other) // 2 :].mean() > 0.85 * gap[len(gap) // 2 :].mean():  # no one shift fits
        other = np.full_like(gap, 0.6 * np.mean(shifted))
    return int(np.argmax(np.append(0, np.cumsum(other - gap))))


class MisalignmentDetector:
    """Watches pairs go by, in constant memory."""

    def __init__(self) -> None:
        self._pairs = self._judged = self._doubtful = self._start = 0
        self._weight = self._run = self._longest = 0.0
        self._run_start: int | None = None
        self._held = self._before = np.zeros((3, 0))
        """Rows of log source length, log target length and pair number."""

    def skip(self, pairs: int) -> None:
        """Let some pairs pass without judging them."""
        self._pairs += pairs

    def add(self, source: Longs, target: Longs) -> None:
        kept = np.flatnonzero((source > 0) & (target > 0))
        rows = np.stack([np.log(source[kept]), np.log(target[kept]), kept + self._pairs])
        self._pairs += len(source)
        self._held = np.hstack([self._held, rows])
        if whole := self._held.shape[1] // _WINDOW * _WINDOW:
            windows, self._held = np.hsplit(self._held, [whole])
            self._judge(windows.reshape(3, -1, _WINDOW))

    def _judge(self, windows: Doubles) -> None:
        for number, doubt in enumerate(_doubts(windows[:2])):
            window = windows[:, number]
            if doubt < 0:
                self._run, self._run_start = 0, None
            elif self._run_start is None:
                both = np.hstack([self._before, window])
                self._run_start = int(both[2, min(_turning_point(both[:2]), both.shape[1] - 1)])
            if self._run_start is not None:
                self._run += window.shape[1] * doubt
                self._weight += window.shape[1] * doubt
                self._doubtful += window.shape[1]
                if self._run > self._longest:
                    self._longest, self._start = self._run, self._run_start
            self._judged += window.shape[1]
            self._before = window

    def finish(self, expected: bool = False) -> Misalignment | None:
        """Return a finding if much is doubtful or, if one is ``expected``, if anything is."""
        if self._held.shape[1] >= _LEAST:
            self._judge(self._held[:, None])
        self._held = self._held[:, :0]
        much = self._weight >= _MUCH * self._judged or self._longest >= _LONG_RUN
        if self._weight and (much or expected):
            return Misalignment(self._start, self._doubtful)
        return None
