"""An even sample of a corpus, of bounded size."""

from typing import Generic, TypeVar

T = TypeVar("T")

_MOST_WORDS = 60_000
_FEWEST_WORDS = 2_000
"""Nothing is learned from fewer words, so that a short text is projected by its links alone."""
_LONGEST = 100


class Sample(Generic[T]):
    """Keeps every sentence, then every second one, and so on, as the corpus grows."""

    def __init__(self) -> None:
        self._held: list[tuple[T, int]] = []
        self._words = 0
        self._seen = 0
        self._step = 1

    def add(self, item: T, words: int) -> None:
        """Offer a sentence of so many words. An empty or very long one is passed over."""
        if not 0 < words <= _LONGEST:
            return
        if self._seen % self._step == 0:
            self._held.append((item, words))
            self._words += words
        self._seen += 1
        if self._words > _MOST_WORDS:
            self._held = self._held[::2]
            self._words = sum(size for _, size in self._held)
            self._step *= 2

    def items(self) -> list[T]:
        """Return the sentences, or none if they are too few to learn from."""
        if self._words < _FEWEST_WORDS:
            return []
        return [item for item, _ in self._held]
