"""Word frequencies, which turn the aligner's scores into log probabilities."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, repeat

from align_plugin import MAX_TOKENS

Tokens = Sequence[str]


def can_align(source: Tokens, target: Tokens) -> bool:
    """Whether neither side of a pair is empty or too long."""
    return 0 < len(source) <= MAX_TOKENS and 0 < len(target) <= MAX_TOKENS


class Frequencies:
    """The natural logarithm of each token's share of a text."""

    def __init__(self, logs: Mapping[str, float]) -> None:
        self.logs = logs
        self._rarest = min(logs.values(), default=0.0)

    @classmethod
    def of(cls, sentences: Iterable[Tokens]) -> "Frequencies":
        """Count tokens. ``logs`` has the commonest first."""
        return cls.of_counts(Counter(chain.from_iterable(sentences)))

    @classmethod
    def of_counts(cls, counts: Counter[str]) -> "Frequencies":
        """Like ``of``, for tokens that are counted already."""
        total = counts.total()
        return cls({token: math.log(count / total) for token, count in counts.most_common()})

    def log_probability(self, score: float, given: Tokens, generated: Tokens) -> float:
        """Return ln p(generated | given) from a score, which is relative to the frequencies."""
        if not can_align(given, generated):
            return -math.inf
        # An unknown token counts as the rarest. This runs for every token, and map is fastest.
        token_logs = map(self.logs.get, generated, repeat(self._rarest))
        return min(0.0, score + sum(token_logs))
