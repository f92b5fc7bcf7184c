"""One direction of the joint model, in the shape that single-direction aligners give it."""

from collections.abc import Iterator

from align_plugin import Aligner, AlignmentBatch, Corpus
from align_plugin.symmetrization import symmetrize_to_pharaoh

from .frequencies import Frequencies, Tokens


def direction(aligner: Aligner, corpus: Corpus, reverse: bool) -> Iterator[AlignmentBatch]:
    """Yield the links of one direction."""
    return (both[reverse] for both in aligner.align_directions(corpus))


def pharaoh(batch: AlignmentBatch, reverse: bool) -> bytes:
    """Return a direction's links in the order of the generated tokens."""
    return batch.pharaoh() if reverse else symmetrize_to_pharaoh(batch, batch, "tgttosrc")


def scores(batch: AlignmentBatch, reverse: bool) -> list[float]:
    """Return a direction's score for each pair."""
    assert batch.scores is not None
    return list(batch.scores[:, int(reverse)].tolist())


def turned(pair: tuple[Tokens, Tokens], reverse: bool) -> tuple[Tokens, Tokens]:
    """Return a pair's given and generated side."""
    return pair[::-1] if reverse else pair


def generated_frequencies(corpus: Corpus, reverse: bool) -> Frequencies:
    """Count the side that a direction generates."""
    return Frequencies.of(pair[not reverse] for pair in corpus)
