"""Precision, recall and alignment error rate (Och and Ney 2003)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from align_plugin.alignment import Link
from align_plugin.errors import InputError, SettingsError
from align_plugin.gold import Gold


@dataclass(frozen=True)
class Score:
    """Counts over a corpus, and the rates that follow from them as fractions of 1.

    Args:
        pairs: How many pairs were judged.
        links: How many links they were given.
        sure: How many sure links the gold has.
        sure_found: How many of the links are sure in the gold.
        possible_found: How many are sure or possible.
    """

    pairs: int
    links: int
    sure: int
    sure_found: int
    possible_found: int

    @property
    def precision(self) -> float:
        return self.possible_found / max(self.links, 1)

    @property
    def recall(self) -> float:
        return self.sure_found / max(self.sure, 1)

    @property
    def aer(self) -> float:
        total = self.links + self.sure
        return 1 - (self.sure_found + self.possible_found) / total if total else 0.0

    def f_measure(self, alpha: float = 0.5) -> float:
        """Combine precision and recall.

        Args:
            alpha: The weight of precision.

        Returns:
            1 / (alpha / precision + (1 - alpha) / recall).

        Raises:
            SettingsError: If ``alpha`` is not from 0 to 1.
        """
        if not 0 <= alpha <= 1:
            raise SettingsError(f"alpha must be a number from 0 to 1, not {alpha!r}")
        if alpha in (0, 1):
            return self.precision if alpha else self.recall
        weighted = alpha * self.recall + (1 - alpha) * self.precision
        return self.precision * self.recall / weighted if weighted else 0.0

    def __str__(self) -> str:
        return (
            f"precision {100 * self.precision:.1f} recall {100 * self.recall:.1f} "
            f"AER {100 * self.aer:.1f}"
        )


def evaluate(gold: Iterable[Gold], alignments: Iterable[Iterable[Link]]) -> Score:
    """Score links against gold.

    Args:
        gold: The reference links of the first pairs. Those that are not labelled are skipped.
        alignments: The links of at least as many pairs.

    Returns:
        The counts, from which precision, recall and AER follow.

    Raises:
        InputError: If there are fewer alignments than gold.

    Example:
        >>> print(evaluate([Gold([(0, 0), (1, 1)])], [[(0, 0), (1, 2)]]))
        precision 50.0 recall 50.0 AER 50.0
    """
    pairs = links = sure = sure_found = possible_found = 0
    for reference, alignment in labelled_links(list(gold), alignments):
        found = set(alignment)
        pairs += 1
        links += len(found)
        sure += len(reference.sure)
        sure_found += len(found & reference.sure)
        possible_found += len(found & reference.possible)
    return Score(pairs, links, sure, sure_found, possible_found)


def labelled_links(
    gold: list[Gold], alignments: Iterable[Iterable[Link]]
) -> Iterator[tuple[Gold, Iterable[Link]]]:
    """Yield each labelled pair's gold and links. Raises if the links end before the gold."""
    seen = 0
    for reference, alignment in zip(gold, alignments, strict=False):
        seen += 1
        if reference.labelled:
            yield reference, alignment
    if seen < len(gold):
        raise InputError(
            f"there are links for {seen} pairs but gold for {len(gold)}; "
            "align a corpus that starts with all the gold pairs"
        )
