"""One direction of the joint model, in the shape that single-direction aligners give it."""

from collections.abc import Iterator
from typing import TypeVar

from align_plugin import Aligner, AlignmentBatch, Corpus
from align_plugin.symmetrization import symmetrize_to_pharaoh

from .frequencies import Frequencies, Tokens

T = TypeVar("T")


def choose(both: tuple[T, T], *, reverse: bool) -> T:
    """Return one of a forward and a reverse value."""
    forward_value, reverse_value = both
    return reverse_value if reverse else forward_value


def direction(aligner: Aligner, corpus: Corpus, *, reverse: bool) -> Iterator[AlignmentBatch]:
    """Yield the links of one direction."""
    return (choose(both, reverse=reverse) for both in aligner.align_directions(corpus))


def pharaoh(batch: AlignmentBatch, *, reverse: bool) -> bytes:
    """Return a direction's links in the order of the generated tokens."""
    if reverse:
        return batch.pharaoh()
    # Merging the links with themselves changes nothing but their order.
    return symmetrize_to_pharaoh(batch, batch, "tgttosrc")


def scores(batch: AlignmentBatch, *, reverse: bool) -> list[float]:
    """Return a direction's score for each pair."""
    assert batch.scores is not None
    column = 1 if reverse else 0
    return list(batch.scores[:, column].tolist())


def given_and_generated(pair: tuple[Tokens, Tokens], *, reverse: bool) -> tuple[Tokens, Tokens]:
    """Return a pair's given and generated side."""
    source, target = pair
    return (target, source) if reverse else (source, target)


def generated_sentences(corpus: Corpus, *, reverse: bool) -> Iterator[Tokens]:
    """Yield the side of each pair that a direction generates."""
    for source, target in corpus:
        yield source if reverse else target


def generated_frequencies(corpus: Corpus, *, reverse: bool) -> Frequencies:
    """Count the side that a direction generates."""
    return Frequencies.of(generated_sentences(corpus, reverse=reverse))
