import numpy as np
import pytest

from align_plugin import Aligner, Posteriors

WORDS = {
    "the": "le", "black": "noir", "cat": "chat", "sees": "voit", "a": "un", "dog": "chien",
    "red": "rouge", "and": "et", "café": "bistrot", "water": "eau",
}  # fmt: skip


class Lookup(Aligner):
    """Links the words of a small dictionary and copies, so that tests do not depend on a model."""

    is_trained = True

    def posteriors_many(self, pairs):
        for source, target in pairs:
            matrix = np.array(
                [[t.lower() in (s.lower(), WORDS.get(s.lower())) for t in target] for s in source],
                np.float32,
            )
            forward = matrix / np.maximum(matrix.sum(axis=0), 1)
            reverse = matrix / np.maximum(matrix.sum(axis=1, keepdims=True), 1)
            yield Posteriors((forward + reverse) / 2, forward, reverse, (0, 0))


@pytest.fixture(scope="session")
def lookup():
    return Lookup()
