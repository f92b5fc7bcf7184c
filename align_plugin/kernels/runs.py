"""Model 1 scores of runs of sentences, from one look at each pair of sentences in a band."""

import math

from .chain import padded
from .jit import inline, kernel
from .lattice import LONGEST_RUN, Band, RunScores, Sums
from .layout import LANES, Batch, Floats, Longs
from .simd import get, load, put, splat, store

_FOLDED_AT = 1e100
"""Factors are multiplied, which spares most logarithms, until their product is this far from 1."""


@kernel
def add_emissions(
    batch: Batch,
    rows: Longs,
    band: Band,
    target: Longs,
    owners: Longs,
    first_owned: int,
    sums: Sums,
    scratch: Floats,
) -> None:
    """Add a batch to ``sums``. Each pair is a source sentence and some of its row's target tokens.

    ``rows`` has each pair's row. ``target`` has the offsets of the document's target sentences, and
    ``owners`` the sentence of each token from ``first_owned`` on. ``scratch`` holds a vector.
    """
    for pair in range(len(batch.shape)):
        _, height, first_token, columns, cells = batch.shape[pair]
        row, width = rows[pair], padded(columns)
        start = band.starts[row]
        at = sums.forward_offsets[row - sums.first_row] + first_token - target[start]
        for column in range(0, columns, LANES):
            total = splat(0)
            for token in range(height):
                total = total + load(batch.forward, cells + token * width + column)
            store(scratch, 0, total)
            for lane in range(min(LANES, columns - column)):
                put(sums.forward, at + column + lane, get(scratch, lane))
        for column in range(columns):
            sentence = owners[first_token + column - first_owned]
            at = sums.reverse_offsets[row - sums.first_row] + (sentence - start) * height
            for token in range(height):
                value = get(batch.reverse, cells + token * width + column)
                put(sums.reverse, at + token, get(sums.reverse, at + token) + value)


@inline
def _log_ratio(totals: Floats, size: int, given: int, null: float) -> float:
    """Score tokens, each of which has the sum of its emission weights over ``given`` others."""
    scale, product, score = (1 - null) / max(given, 1), 1.0, 0.0
    for token in range(size):
        product *= null + scale * get(totals, token)
        if not 1 / _FOLDED_AT < product < _FOLDED_AT:
            score += math.log(product)
            product = 1.0
    return score + math.log(product)


@inline
def _accumulate(totals: Floats, values: Floats, start: int, size: int, is_first: bool) -> None:
    for token in range(size):
        before = 0.0 if is_first else get(totals, token)
        put(totals, token, before + get(values, start + token))


@kernel
def score(
    sums: Sums,
    stop_row: int,
    band: Band,
    source: Longs,
    target: Longs,
    null: float,
    weight: float,
    totals: Floats,
    out: RunScores,
) -> None:
    """Add ``weight`` times the score of each run that starts in a row before ``stop_row``.

    ``sums`` has the later rows of those runs too. ``source`` and ``target`` are the sentences'
    offsets, and ``totals`` has room for any sentence's tokens.
    """
    sources, targets = len(source) - 1, len(target) - 1
    for i in range(sums.first_row, stop_row):
        height, stop = source[i + 1] - source[i], min(band.stops[i], targets)
        for j in range(band.starts[i], stop):
            cell = band.offsets[i] + j - band.starts[i]
            width = target[j + 1] - target[j]
            for more in range(min(LONGEST_RUN, sources - i)):
                start = band.starts[i + more]
                if j < start:
                    break
                at = sums.forward_offsets[i + more - sums.first_row] + target[j] - target[start]
                _accumulate(totals, sums.forward, at, width, more == 0)
                given = source[i + more + 1] - source[i]
                out[cell, 0, more] += weight * _log_ratio(totals, width, given, null)
            for more in range(min(LONGEST_RUN, stop - j)):
                at = sums.reverse_offsets[i - sums.first_row] + (j + more - band.starts[i]) * height
                _accumulate(totals, sums.reverse, at, height, more == 0)
                given = target[j + more + 1] - target[j]
                out[cell, 1, more] += weight * _log_ratio(totals, height, given, null)


@kernel
def allow_parts(band: Band, scores: RunScores) -> None:
    """Give each run the score of its best part.

    Model 1 spreads a word's chances over the whole run, which would count against large groups.
    """
    for more in range(1, LONGEST_RUN):
        for i in range(len(band.starts) - 1):
            for j in range(band.starts[i], band.stops[i] - 1):
                cell = band.offsets[i] + j - band.starts[i]
                if j >= band.starts[i + 1]:
                    below = band.offsets[i + 1] + j - band.starts[i + 1]
                    part = max(scores[cell, 0, more - 1], scores[below, 0, more - 1])
                    scores[cell, 0, more] = max(scores[cell, 0, more], part)
                part = max(scores[cell, 1, more - 1], scores[cell + 1, 1, more - 1])
                scores[cell, 1, more] = max(scores[cell, 1, more], part)
