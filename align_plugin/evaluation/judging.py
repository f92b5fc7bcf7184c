"""Decides which pairs of a corpus are translations."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from align_plugin.aligner import Aligner, decode_many, model_of
from align_plugin.backend import Backend
from align_plugin.corpus.pairs import Pairs
from align_plugin.decoding.decoder import decode
from align_plugin.errors import SettingsError
from align_plugin.io.scratch_file import ScratchFile
from align_plugin.io.streams import PathLike

from .measures import MEASURES, Measurer, Measures
from .norms import Norms, doubts, find_norms

_MOST_SAMPLED = 100_000
_AT_ONCE = 1 << 16
_CERTAIN = 100.0
"""The doubt of a pair that no strictness keeps. It is finite, so that JSON can hold it."""
_REASONS = None, "empty", "too-long", "copy", "partial", "unrelated"
_WELL_LINKED = 0.35
"""If one side has less than this share unlinked, the other holds its translation."""


class Verdict(NamedTuple):
    """The judgement of one pair.

    Args:
        keep: Whether the pair seems to be a translation.
        reason: None if it is kept. Otherwise ``unrelated``; ``partial``, if one side says much
            more; ``copy``, if it is untranslated; ``empty``; or ``too-long``.
        doubt: How unlike the corpus's good pairs it is. It is removed if this, times the
            strictness, is over 1.
    """

    keep: bool
    reason: str | None
    doubt: float


class _Measured:
    """Holds every pair's measures in a temporary file."""

    def __init__(self, temp_dir: PathLike | None) -> None:
        self._file = ScratchFile(temp_dir)
        self.size = 0

    def add(self, measures: Measures) -> None:
        self._file.append(measures)
        self.size += len(measures)

    def __iter__(self) -> Iterator[Measures]:
        for start in range(0, self.size, _AT_ONCE):
            size = min(_AT_ONCE, self.size - start)
            yield self._file.read(start * MEASURES.itemsize, size, MEASURES)

    def sample(self) -> Measures:
        step = max(1, math.ceil(self.size / _MOST_SAMPLED))
        return np.concatenate([np.zeros(0, MEASURES), *(part[::step].copy() for part in self)])


def _verdicts(measures: Measures, norms: Norms, strictness: float) -> Iterator[Verdict]:
    is_aligned = np.isfinite(measures["score"])
    is_weighed = is_aligned & ~measures["is_same"]
    unrelated, partial = np.zeros((2, len(measures)))
    unrelated[is_weighed], partial[is_weighed] = doubts(measures[is_weighed], norms)
    doubt = np.maximum(unrelated, partial).clip(0, _CERTAIN)
    doubt[~is_aligned | measures["is_copy"]] = _CERTAIN
    has_translation = measures["unlinked"].min(1) < _WELL_LINKED
    conditions = {
        "empty": measures["tokens"].min(1) == 0,
        "too-long": ~is_aligned,
        "copy": measures["is_copy"],
        None: doubt * strictness <= 1,
        "partial": (partial * strictness > 1) & (has_translation | (unrelated * strictness <= 1)),
    }
    numbers = [_REASONS.index(reason) for reason in conditions]
    chosen = np.select(list(conditions.values()), numbers, _REASONS.index("unrelated"))
    for number, value in zip(chosen.tolist(), doubt.tolist(), strict=True):
        yield Verdict(number == 0, _REASONS[number], value)


def judge_pairs(
    aligner: Aligner,
    pairs: Pairs,
    *,
    strictness: float = 1.0,
    backend: Backend | None = None,
    temp_dir: PathLike | None = None,
) -> Iterator[Verdict]:
    """Judge each pair against the others, by its score, its links, its lengths and copying.

    All pairs are aligned before the first is judged. Memory does not grow with their number.

    Args:
        aligner: A trained aligner, which may have been trained on these very pairs.
        pairs: The text to judge, which is read once.
        strictness: Above 1, more pairs are removed, and below 1 fewer. Try from 0.5 to 2.
        backend: Where the work runs, if not on this machine's threads.
        temp_dir: Where each pair's measures are kept meanwhile.

    Returns:
        An iterator with one verdict for each pair, in order.

    Raises:
        InputError: If a pair cannot be read.
        ModelError: If the aligner has no model.
        SettingsError: If ``strictness`` is not between 0.1 and 10.

    Example:
        >>> pairs = list(ParallelText("corpus.txt"))
        >>> pairs.append((pairs[0][0], pairs[0][0]))
        >>> *_, last = judge_pairs(Aligner().fit(pairs), pairs)
        >>> last.keep, last.reason
        (False, 'copy')
    """
    if not (isinstance(strictness, int | float) and 0.1 <= strictness <= 10):
        raise SettingsError(f"strictness must be a number from 0.1 to 10, not {strictness!r}")
    measure = Measurer(model_of(aligner))
    measured = _Measured(temp_dir)
    # A classifier also links words that have no counterpart, which would hide what is missing.
    for block, batch in decode_many(aligner.without_classifier(), decode, pairs, backend):
        measured.add(measure(block, batch))
    norms = find_norms(measured.sample())
    return (verdict for part in measured for verdict in _verdicts(part, norms, strictness))
