"""Word frequencies, which turn the aligner's scores into log probabilities."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, repeat

from align_plugin import MAX_TOKENS

Tokens = Sequence[str]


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
        if not (0 < len(given) <= MAX_TOKENS and 0 < len(generated) <= MAX_TOKENS):
            return -math.inf
        return min(0.0, score + sum(map(self.logs.get, generated, repeat(self._rarest))))
