"""Word translations: given in a dictionary, or learned."""

from typing import NamedTuple


class Entry(NamedTuple):
    """A translation, which counts as ``weight`` links."""

    source: str
    target: str
    weight: float


class Translation(NamedTuple):
    """A pair of words that a model has linked. It serves as a dictionary entry too.

    Args:
        source: The source word or term.
        target: The target word or term.
        links: The expected number of links between the two in the training text.
        forward: The probability of the target word, given that the source word is linked.
        reverse: The probability of the source word, given that the target word is linked.
    """

    source: str
    target: str
    links: float
    forward: float
    reverse: float
