"""What a model knows of a corpus's tokens: worked out once if they are few, else shard by shard."""

from typing import NamedTuple

import numpy as np

from align_plugin.corpus.shard import Shard, Side
from align_plugin.kernels.layout import Ints, Longs, Words
from align_plugin.parallel import for_both_sides
from align_plugin.strings import Strings

from .model import Model
from .vocabulary import Vocabulary

_FEW = 1 << 16


class Deferred(NamedTuple):
    """Tokens that would take 80 bytes each to describe all at once."""

    vocabulary: Vocabulary
    tokens: Strings
    numbers: Ints
    """What ``Vocabulary.find`` says of them."""


Descriptions = Words | Deferred


def describe_tokens(vocabulary: Vocabulary, tokens: Strings) -> Descriptions:
    """Prepare to describe the sides whose ids index ``tokens``."""
    # Factors are split in Python, and a fault in them must be found where its place is known.
    if len(tokens) <= _FEW or vocabulary.config.factors:
        return vocabulary.describe(tokens)
    return Deferred(vocabulary, tokens, vocabulary.find(tokens))


def describe_sides(
    model: Model, tokens: tuple[Strings, Strings], threads: int
) -> tuple[Descriptions, Descriptions]:
    """Prepare to describe the source and the target."""
    vocabularies = model.source, model.target
    if max(map(len, tokens)) <= _FEW:  # not worth starting a thread for
        threads = 1
    return for_both_sides(lambda side: describe_tokens(vocabularies[side], tokens[side]), threads)


def _localise_side(known: Descriptions, side: Side, pairs: Longs) -> tuple[Side, Words]:
    if isinstance(known, Words):
        return side, known
    ids = side.ids
    if len(pairs) < len(side.lengths):
        chosen = np.zeros(len(side.lengths), bool)
        chosen[pairs] = True
        ids = ids[chosen.repeat(side.lengths)]
    is_used = np.zeros(len(known.tokens), bool)
    is_used[ids] = True
    is_used[0] = True  # it stands for the tokens of the other pairs
    distinct = np.flatnonzero(is_used)
    places = np.zeros(len(known.tokens), np.int32)
    places[distinct] = np.arange(len(distinct))
    words = known.vocabulary.describe_found(
        known.numbers.take(distinct), lambda unseen: known.tokens.take(distinct[unseen])
    )
    return Side(places.take(side.ids), side.offsets), words


def localise(
    known: tuple[Descriptions, Descriptions], shard: Shard, pairs: Longs
) -> tuple[Shard, tuple[Words, Words]]:
    """Return a shard whose ids, in the chosen pairs, index the words returned with it."""
    source, source_words = _localise_side(known[0], shard.source, pairs)
    target, target_words = _localise_side(known[1], shard.target, pairs)
    return shard._replace(source=source, target=target), (source_words, target_words)
