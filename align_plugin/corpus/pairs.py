"""Sentence pairs given as Python objects."""

import os
from collections.abc import Iterable, Iterator, Sequence, Sized
from functools import partial
from itertools import accumulate, chain, islice
from typing import Any, NamedTuple

import numpy as np

from align_plugin.errors import InputError
from align_plugin.kernels.layout import Bytes
from align_plugin.pair import Hints, Pair, Tokens, check_hints
from align_plugin.similarity import levels_of
from align_plugin.strings import Strings

from .reading import Feed, Job, Reader, feed_of
from .shard import FACTOR_SEPARATOR, Block, Prior, Shard, Side

Pairs = Iterable[tuple[Tokens, Tokens] | Pair]

_FIRST_BLOCK, _LARGEST_BLOCK = 16, 4096


class _Objects:
    """Can be read once."""

    def __init__(self, pairs: Pairs, read_ahead: bool) -> None:
        self._pairs, self._read_ahead = pairs, read_ahead

    def jobs(self) -> Iterator[Job | None]:
        if not self._read_ahead:
            size = 1
        elif isinstance(self._pairs, Sized):
            size = _LARGEST_BLOCK // 4
        else:  # start small, so that the first results of a slow generator come early
            size = _FIRST_BLOCK
        numbered = enumerate(self._pairs)
        self._pairs = ()  # a Corpus must not keep them alive
        first = 0
        while taken := [check_pair(pair, number) for number, pair in islice(numbered, size)]:
            yield partial(encode_pairs, taken, first)
            if size <= _FIRST_BLOCK:
                yield None
            first += len(taken)
            if self._read_ahead:
                size = min(2 * size, _LARGEST_BLOCK)


def _by_number(pair: int) -> str:
    return f"pair {pair + 1}"


def as_feed(pairs: Pairs, read_ahead: bool = True) -> Feed:
    """Wrap pairs of token lists, unless they come from a reader. Warnings use their ``name``."""
    if isinstance(pairs, Reader):
        return feed_of(pairs)
    if isinstance(pairs, str | bytes | os.PathLike) or not isinstance(pairs, Iterable):
        raise InputError(
            f"expected pairs of token lists, not {pairs!r:.60}; "
            "to read a file, pass ParallelText(path)"
        )
    jobs = _Objects(pairs, read_ahead).jobs
    name = getattr(pairs, "name", None)
    return Feed(name if isinstance(name, str) else Reader.name, jobs, _by_number)


class Checked(NamedTuple):
    """A private copy of a pair."""

    source: Tokens
    target: Tokens
    hints: Hints | None
    levels: Bytes | None


def check_pair(pair: tuple[Tokens, Tokens] | Pair, number: int) -> Checked:
    """Copy a pair, or explain what is wrong with it."""
    try:
        source, target = pair
        if isinstance(source, str | bytes) or isinstance(target, str | bytes):
            raise InputError(
                "a side is a string, not a list of tokens; split it first, as in text.split()"
            )
        source, target = tuple(source), tuple(target)
        shape = len(source), len(target)
        hints = levels = None
        if isinstance(pair, Pair):
            hints = check_hints(pair, shape)
            levels = None if pair.similarity is None else levels_of(pair.similarity, shape)
    except InputError as error:
        raise InputError(f"pair {number + 1}: {error}") from None
    except (AttributeError, TypeError, ValueError):
        expected = "expected (source tokens, target tokens) or a Pair"
        raise InputError(f"pair {number + 1}: {expected}, not {pair!r:.80}") from None
    return Checked(source, target, hints, levels)


def _spelling(token: object, pair: int) -> str:
    if isinstance(token, str):
        return str(token)
    if isinstance(token, tuple) and all(isinstance(part, str) for part in token):
        return FACTOR_SEPARATOR.join(token)
    raise InputError(
        f"pair {pair}: a token must be a string, or a tuple of strings if it has factors, "
        f"not {type(token).__name__} ({token!r:.40})"
    )


def encode_side(sentences: list[Tokens], first: int) -> tuple[Side, Strings]:
    """Number the tokens of sentences, of which the first has the number ``first``."""
    tokens: list[Any] = list(chain.from_iterable(sentences))
    if not set(map(type, tokens)) <= {str}:
        numbered = enumerate(sentences, first + 1)
        tokens = [_spelling(token, pair) for pair, sentence in numbered for token in sentence]
    spellings = list(dict.fromkeys(tokens))
    index = dict(zip(spellings, range(len(spellings)), strict=True))
    ids = np.fromiter(map(index.__getitem__, tokens), np.int32, len(tokens))
    offsets = np.array([0, *accumulate(map(len, sentences))], np.int64)
    return Side(ids, offsets), Strings.of(spellings)


def encode_pairs(pairs: Sequence[Checked], first: int) -> Block:
    """Number the tokens of checked pairs."""
    source, source_spellings = encode_side([pair.source for pair in pairs], first)
    target, target_spellings = encode_side([pair.target for pair in pairs], first)
    hints = {number: pair.hints for number, pair in enumerate(pairs, first) if pair.hints}
    prior = Prior.of([pair.levels for pair in pairs])
    return Block(
        Shard(source, target, first, hints or None, prior), source_spellings, target_spellings
    )
