"""Training examples in which a missing head is unknown."""

from typing import Any

import numpy as np
from spacy.pipeline import Sentencizer
from spacy.tokens import Doc
from spacy.training import Example

from .holes import filled, without_crossings

_FULL_STOPS = frozenset(Sentencizer.default_punct_chars)
_UNSCORED_LABEL = "p"
"""spaCy's scorer takes this for punctuation, and skips the word."""


def has_holes(doc: Doc) -> bool:
    """Say whether some of a Doc's words have heads, and others have none."""
    return doc.has_annotation("DEP") and not doc.has_annotation("DEP", require_complete=True)


def _whole_trees(partial: Doc) -> tuple[Doc, list[int]]:
    """Return a Doc with projective trees, and the words whose heads in it are placeholders.

    spaCy needs whole trees to count labels, and to find sentences: it starts one at the first word
    that hangs on a root, even if holes come before that word.
    """
    known = without_crossings([token.head.i if token.has_head() else None for token in partial])
    heads = filled(known, {token.i for token in partial if token.text in _FULL_STOPS})
    labels = [token.dep_ for token in partial]
    holes = [word for word, head in enumerate(known) if head is None]
    for word in holes:
        labels[word] = "ROOT" if heads[word] == word else "dep"
    words = [token.text for token in partial]
    spaces = [bool(token.whitespace_) for token in partial]
    return Doc(partial.vocab, words=words, spaces=spaces, heads=heads, deps=labels), holes


class PartialExample(Example):
    """A copy of an example with holes, whose placeholder heads are hidden from the oracle."""

    def __init__(self, example: Example) -> None:
        reference, self._holes = _whole_trees(example.reference)
        super().__init__(example.predicted.copy(), reference)

    def _predicted_holes(self) -> list[int]:
        """Return the holes as tokens of the predicted Doc, which may be split differently."""
        to_predicted = self.alignment.y2x
        return [int(token) for word in self._holes for token in to_predicted[word]]

    def get_aligned_parse(self, projectivize: bool = True) -> Any:
        """Return the heads and labels for the oracle, with each hole as its own head.

        The oracle counts only the arcs between two words that a move loses, so such a word may
        hang anywhere. None would not do: the oracle stores it as 0, and then rewards an arc from
        the first word.
        """
        heads, labels = super().get_aligned_parse(projectivize=False)  # type: ignore[no-untyped-call]
        misaligned = [token for token, head in enumerate(heads) if head is None]
        for token in self._predicted_holes() + misaligned:
            heads[token] = token
            labels[token] = None
        return heads, labels

    def for_training(self) -> Example:
        """Forbid new sentences inside the true ones, so that a hole cannot stay a root."""
        true_starts = self.get_aligned_sent_starts()  # type: ignore[no-untyped-call]
        inside = np.array([start is False for start in true_starts])
        starts: Any = self.predicted.to_array("SENT_START").astype(np.int64)
        starts[inside & (starts == 0)] = -1
        self.predicted.from_array(["SENT_START"], starts.astype(np.uint64))
        return self

    def for_scoring(self) -> Example:
        """Hide the holes from spaCy's scorer.

        It skips a missing head by itself, but then also that position in every later Doc.
        """
        for word in self._holes:
            self.reference[word].dep_ = _UNSCORED_LABEL
        for token in self._predicted_holes():
            self.predicted[token].dep_ = _UNSCORED_LABEL
        return self
