"""Brings gold together with the pairs and links that it is about, and notices misfits."""

import warnings
from collections.abc import Iterable, Sequence

from align_plugin.alignment import Link
from align_plugin.corpus.corpus import Corpus, encoded
from align_plugin.corpus.pairs import Pairs, as_feed, check_pair
from align_plugin.errors import AlignWarning
from align_plugin.gold import Gold, check_fit, labelled_only, misreadings
from align_plugin.pair import Pair, Tokens
from align_plugin.similarity import matrix_of

from .scores import evaluate

_TELLING_GAIN = 0.1
_ENOUGH_LINKS = 10
_EMPTY_PAIR: tuple[Tokens, Tokens] = (), ()


def gold_pairs(pairs: Pairs, gold: Sequence[Gold]) -> list[tuple[Tokens, Tokens]]:
    """Take from a corpus the pairs that some gold is about.

    Args:
        pairs: A text that starts with the gold pairs.
        gold: Their reference links.

    Returns:
        The source and target tokens of the first pairs, one for each gold. Where the gold is not
        labelled both are empty, so that a few checked pairs of a large corpus take little memory.

    Raises:
        InputError: If the gold does not fit them. The message names the likely cause.
    """
    as_feed(pairs)  # refuses a path or a string
    first = [
        check_pair(pair, number)[:2] if each.labelled else _EMPTY_PAIR
        for number, (each, pair) in enumerate(zip(gold, pairs, strict=False))
    ]
    check_fit(gold, [(len(source), len(target)) for source, target in first])
    return first


def judged_pairs(pairs: Pairs, gold: Sequence[Gold]) -> list[Pair]:
    """Return the labelled pairs, with their similarity. Known links would give the gold away."""
    as_feed(pairs)
    if isinstance(pairs, Corpus):
        stored = (each for block in encoded(pairs).blocks() for each in block.shard.levels())
        levels = labelled_only(gold, stored)
    else:
        both = zip(gold, pairs, strict=False)
        pairs = [pair if each.labelled else _EMPTY_PAIR for each, pair in both]
        numbered = labelled_only(gold, enumerate(pairs))
        levels = [check_pair(pair, number).levels for number, pair in numbered]
    tokens = labelled_only(gold, gold_pairs(pairs, gold))
    return [
        Pair(source, target, similarity=matrix_of(each, (len(source), len(target))))
        for (source, target), each in zip(tokens, levels, strict=True)
    ]


def warn_if_misread(gold: Sequence[Gold], alignments: Sequence[Iterable[Link]]) -> None:
    """Say so if the links agree far better with another reading of the gold's indices."""
    score = evaluate(gold, alignments)
    aer, advice = min((evaluate(other, alignments).aer, why) for other, why in misreadings(gold))
    if aer < score.aer - _TELLING_GAIN and score.links >= _ENOUGH_LINKS:
        warnings.warn(
            f"AER would be {100 * aer:.1f} instead of {100 * score.aer:.1f} with the indices "
            f"read another way: probably the gold {advice}",
            AlignWarning,
            stacklevel=3,
        )
