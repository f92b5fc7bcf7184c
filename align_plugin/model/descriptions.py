"""What a model knows of a corpus's tokens: worked out once if they are few, else shard by shard."""

from typing import NamedTuple

import numpy as np

from align_plugin.corpus.shard import Shard, Side
from align_plugin.kernels.layout import Longs, Words
from align_plugin.strings import Strings

from .vocabulary import Vocabulary

_FEW = 1 << 16


class Deferred(NamedTuple):
    """Tokens that would take 80 bytes each to describe all at once."""

    vocabulary: Vocabulary
    tokens: Strings


Descriptions = Words | Deferred


def describe_tokens(vocabulary: Vocabulary, tokens: Strings) -> Descriptions:
    """Prepare to describe the sides whose ids index ``tokens``."""
    # Factors are split in Python, and a fault in them must be found where its place is known.
    if len(tokens) <= _FEW or vocabulary.config.factors:
        return vocabulary.describe(tokens)
    return Deferred(vocabulary, tokens)


def _localise_side(known: Descriptions, side: Side, pairs: Longs) -> tuple[Side, Words]:
    if isinstance(known, Words):
        return side, known
    ids = side.ids
    if len(pairs) < len(side.lengths):
        chosen = np.zeros(len(side.lengths), bool)
        chosen[pairs] = True
        ids = np.where(chosen.repeat(side.lengths), ids, 0)
    ordered = np.sort(ids)
    distinct = ordered[np.diff(ordered, prepend=-1) > 0]
    places = np.empty(len(known.tokens), np.int32)
    places[distinct] = np.arange(len(distinct))
    words = known.vocabulary.describe(known.tokens.take(distinct))
    return Side(places.take(ids), side.offsets), words


def localise(
    known: tuple[Descriptions, Descriptions], shard: Shard, pairs: Longs
) -> tuple[Shard, tuple[Words, Words]]:
    """Return a shard whose ids, in the chosen pairs, index the words returned with it."""
    source, source_words = _localise_side(known[0], shard.source, pairs)
    target, target_words = _localise_side(known[1], shard.target, pairs)
    return shard._replace(source=source, target=target), (source_words, target_words)
