"""Pairs of phrases that are consistent with the links, ranked by how much like terms they are."""

import re
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from align_plugin.corpus.shard import Shard, Side
from align_plugin.entries import Translation
from align_plugin.errors import SettingsError
from align_plugin.inference.phrase_prior import extend_hash
from align_plugin.kernels.layout import VIEWS, Doubles, Ints, Longs, sum_by_group
from align_plugin.model.factors import words_of
from align_plugin.model.model import Model
from align_plugin.model.translations import spelt
from align_plugin.model.vocabulary import Vocabulary
from align_plugin.strings import Strings

from .decoder import Decoder, decode_run

MOST_TERMS = 500_000
"""Beyond twice this many, the rarest are dropped, and any later count of them starts afresh."""
_COMMON = 0.004
"""A word with this share of all tokens is half taken for a function word."""
_UNLINKED = 1 << 30
_PUNCTUATION = re.compile(r"(&(?!apos)\w+;|&#\d+;|[^\w'’&@‐-])+")


def check_cutoffs(min_count: float, min_probability: float) -> None:
    """Refuse impossible cutoffs for an exported lexicon."""
    if not (min_count >= 0 and 0 <= min_probability <= 1):
        raise SettingsError(
            "min_count must be a number from 0 up and min_probability one from 0 to 1, "
            f"not {min_count!r} and {min_probability!r}"
        )


class Terms(NamedTuple):
    """Distinct pairs of phrases."""

    hashes: Longs
    counts: Longs
    words: Ints
    """(terms, 2, longest): the word classes of each side, then zeros."""
    tokens: Ints
    """The same as the corpus's tokens, then -1. Each spelling of a term is counted apart."""

    @staticmethod
    def merged(parts: list["Terms"], most: int) -> "Terms":
        hashes, counts, words, tokens = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(hashes)
        starts = np.flatnonzero(np.diff(hashes[order], prepend=hashes[order[:1]] - 1))
        counts, firsts = np.add.reduceat(counts[order], starts), order[starts]
        if len(counts) > most:
            kept = np.argsort(-counts, kind="stable")[:most]
            counts, firsts = counts[kept], firsts[kept]
        return Terms(hashes[firsts], counts, words[firsts], tokens[firsts])

    def by_words(self) -> "Terms":
        """Merge the spellings of each term, under the commonest."""
        order = np.lexsort((self.hashes, -self.counts))
        hashes, firsts, groups = np.unique(
            _hashed(self.words[order]), return_index=True, return_inverse=True
        )
        counts = sum_by_group(groups, self.counts[order]).astype(np.int64)
        return Terms(hashes, counts, self.words[order[firsts]], self.tokens[order[firsts]])


def _reach(own: Longs, other: Longs, size: int) -> tuple[Ints, Ints]:
    """Return the first and the last partner of each token."""
    first, last = np.full(size, _UNLINKED, np.int32), np.full(size, -1, np.int32)
    np.minimum.at(first, own, other.astype(np.int32))
    np.maximum.at(last, own, other.astype(np.int32))
    return first, last


def _consistent(
    sides: tuple[Side, Side],
    rows: Longs,
    columns: Longs,
    ends: list[NDArray[np.bool_]],
    longest: int,
) -> Iterator[tuple[Longs, Longs]]:
    """Yield (2, phrases) starts and lengths of spans that no link leaves, and that may end so."""
    first, last = _reach(rows, columns, len(sides[0].ids) + longest)
    back_first, back_last = _reach(columns, rows, len(sides[1].ids))
    stops = sides[0].offsets[1:].repeat(sides[0].lengths)
    starts = np.flatnonzero((last[: len(stops)] >= 0) & ends[0])
    low, high = first[starts], last[starts]
    for size in range(1, longest + 1):
        end = starts + size - 1
        low, high = np.minimum(low, first[end]), np.maximum(high, last[end])
        going = (end < stops[starts]) & (high - low < longest)
        starts, end, low, high = starts[going], end[going], low[going], high[going]
        fits = (last[end] >= 0) & ends[0][end] & ends[1][low] & ends[1][high]
        fits &= high - low + size > 1
        start, end, left, right = starts[fits], end[fits], low[fits], high[fits]
        fits = np.ones(len(start), bool)
        for step in range(longest):
            token = np.minimum(left + step, right)
            fits &= (back_first[token] >= start) & (back_last[token] <= end)
        yield np.stack([start, left])[:, fits], np.stack([end - start, right - left])[:, fits] + 1


def _hashed(words: Ints) -> Longs:
    hashes = np.zeros(len(words), np.int64)
    if not len(words):
        return hashes
    for column in words.reshape(len(words), -1).T:
        hashes = extend_hash(hashes, column + 1)
    return hashes


def find_terms(
    longest: int, contents: tuple[Doubles, Doubles], decoder: Decoder, shard: Shard
) -> tuple[Terms, int]:
    """Align a shard and count its pairs of phrases; a decoding function, given the first two."""
    run = decoder.run(shard)
    batch, capped = decode_run(decoder, run)
    sides = run.shard.source, run.shard.target
    classes = [words.ids[side.ids, VIEWS] for side, words in zip(sides, run.words, strict=True)]
    spelt_as = shard.source.ids, shard.target.ids
    sizes, places = np.diff(batch.offsets), np.arange(longest)
    rows, columns = (s.offsets[:-1].repeat(sizes) + batch.links[:, n] for n, s in enumerate(sides))
    ends = [contents[n][classes[n]] > 0 for n in (0, 1)]
    parts = []
    for starts, lengths in _consistent(sides, rows, columns, ends, longest):
        inside = places < lengths[..., None]
        found = [classes[n].take(starts[n, :, None] + places, mode="clip") for n in (0, 1)]
        words = np.stack([found[n] * inside[n] for n in (0, 1)], 1)
        ids = [spelt_as[n].take(starts[n, :, None] + places, mode="clip") for n in (0, 1)]
        tokens = np.stack([np.where(inside[n], ids[n], -1) for n in (0, 1)], 1)
        usable = np.count_nonzero(words, (1, 2)) == lengths.sum(0)  # no unknown word
        for side in (0, 1):
            usable &= (contents[side][words[:, side]] >= 0).all(1)
        words, tokens = words[usable], tokens[usable]
        parts.append(Terms(_hashed(tokens), np.ones(len(words), np.int64), words, tokens))
    return Terms.merged(parts, len(sides[0].ids) * longest), capped


def content(vocabulary: Vocabulary) -> Doubles:
    """Return for each class how well it can begin or end a term.

    Numbers and joining marks have 0. Other punctuation has -1, and is in no term.
    """
    weights, frequency = np.zeros(vocabulary.classes), vocabulary.class_frequency
    names = spelt(vocabulary, keep_case=True).items()
    words = [
        each
        for each, word in names
        if not _PUNCTUATION.fullmatch(word) and any(map(str.isalpha, word))
    ]
    weights[[each for each, word in names if _PUNCTUATION.fullmatch(word)]] = -1
    weights[words] = 1 / (1 + (frequency[words] / vocabulary.frequency.sum() / _COMMON) ** 2)
    return weights


def _nested(words: Ints, counts: Longs) -> Doubles:
    """Return the share of each phrase's occurrences that one longer phrase accounts for."""
    distinct, groups = np.unique(_hashed(words), return_inverse=True)
    within, sizes = np.zeros(len(distinct), np.int64), np.count_nonzero(words, 1)
    for start, stop in combinations(range(words.shape[1] + 1), 2):
        longer = np.flatnonzero((sizes >= stop) & (sizes > stop - start) & (counts > 1))
        part = np.zeros((len(longer), words.shape[1]), np.int32)
        part[:, : stop - start] = words[longer, start:stop]
        hashes = _hashed(part)
        places = distinct.searchsorted(hashes).clip(max=len(distinct) - 1)
        found = distinct[places] == hashes
        np.maximum.at(within, places[found], counts[longer[found]])
    return np.asarray(np.minimum(within[groups] / counts, 1))


def _untranslated(words: Ints, model: Model) -> NDArray[np.bool_]:
    """Say which terms are the same in both languages, as most names are."""
    targets = {word: each for each, word in spelt(model.target, keep_case=False).items()}
    same = np.zeros(model.source.classes, np.int32)
    for each, word in spelt(model.source, keep_case=False).items():
        same[each] = targets.get(word, -1)
    return np.asarray((same[words[:, 0]] == words[:, 1]).all(1))


def ranked(
    parts: Iterable[Terms],
    model: Model,
    contents: tuple[Doubles, Doubles],
    least: tuple[float, float],
    spellings: tuple[Strings, Strings] | None,
) -> Iterator[Translation]:
    """Merge shards' terms, and yield those with the ``least`` count and probability, best first.

    Terms are in lower case, unless the corpus's ``spellings`` are given.
    """
    held: list[Terms] = []
    for part in parts:
        held.append(part)
        if sum(len(each.counts) for each in held) > 2 * MOST_TERMS:
            held = [Terms.merged(held, MOST_TERMS)]
    if not held:
        return
    _, counts, words, tokens = Terms.merged(held, 2 * MOST_TERMS).by_words()
    shares = []
    score = np.sqrt(counts)
    cohesion = np.zeros(len(counts))
    for side, vocabulary in enumerate((model.source, model.target)):
        groups = np.unique(_hashed(words[:, side]), return_inverse=True)[1]
        shares.append(counts / sum_by_group(groups, counts)[groups])
        sizes = np.count_nonzero(words[:, side], 1)
        ends = np.stack([words[:, side, 0], words[np.arange(len(words)), side, sizes - 1]])
        score *= contents[side][ends].prod(0) * np.sqrt(shares[-1]) * np.where(sizes > 1, 1, 0.3)
        cohesion += counts / np.maximum(vocabulary.class_frequency[ends].min(0), counts)
    score *= np.sqrt(cohesion) * (1 - 0.8 * _nested(words[:, 0], counts) ** 2)
    score[_untranslated(words, model)] *= 0.2
    kept = np.flatnonzero((counts >= least[0]) & (np.minimum(*shares) >= least[1]))
    tie_breakers = words[kept].reshape(len(kept), 2 * words.shape[2]).T
    kept = kept[np.lexsort((*tie_breakers, -score[kept]))]
    names = spelt(model.source, keep_case=False), spelt(model.target, keep_case=False)

    def phrase(term: int, side: int) -> str:
        if spellings is None:
            return " ".join([names[side][word] for word in words[term, side].tolist() if word])
        ids = tokens[term, side]
        return " ".join(words_of(spellings[side].take(ids[ids >= 0]), model.config))

    for term in kept.tolist():
        source, target = phrase(term, 0), phrase(term, 1)
        yield Translation(source, target, *(float(each[term]) for each in (counts, *shares)))
