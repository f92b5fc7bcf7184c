"""The figures by which a pair is judged."""

import numpy as np
from numpy.typing import NDArray

from align_plugin.alignment import AlignmentBatch
from align_plugin.corpus.shard import Block, Side
from align_plugin.kernels.layout import Longs
from align_plugin.model.factors import words_of
from align_plugin.model.model import Model
from align_plugin.strings import Strings

from .copies import CopyJudge, plain
from .coverage import linked_tokens, longest_unlinked, scores_of, sum_by_sentence

MEASURES = np.dtype(
    [
        ("score", np.float32),
        ("tokens", np.float32, 2),
        ("characters", np.float32, 2),
        ("unlinked", np.float32, 2),  # the share of the characters
        ("stretch", np.float32, 2),  # the most unlinked tokens in a row
        ("is_same", np.bool_),  # the sides have nearly the same tokens
        ("is_copy", np.bool_),  # and those should have been translated
    ]
)
Measures = NDArray[np.void]

_SAME = 0.85
"""The share of each side's characters that must recur on the other, for the two to be the same."""
_MIXER = 0x5851F42D4C957F2D


class _Tokens:
    """One side's distinct tokens."""

    def __init__(self, spellings: Strings, model: Model) -> None:
        self.spellings = spellings
        self.words = words_of(spellings, model.config)
        texts = [plain(word) for word in self.words]
        self.lengths = np.array([len(text) for text in texts], np.int64)
        # Two tokenisers may put an apostrophe on different sides of a cut.
        self.keys = np.array([hash(text.casefold().strip("'’.")) for text in texts], np.int64)

    def keys_by_sentence(self, side: Side) -> Longs:
        """Return numbers that are equal for equal tokens of the same pair."""
        sentences = np.arange(len(side.lengths)).repeat(side.lengths)
        return np.asarray(self.keys[side.ids] + sentences * _MIXER)


class Measurer:
    """Measures aligned blocks, one after another."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._copies = CopyJudge(model)
        self._tokens: list[_Tokens] = []

    def _tokens_of(self, block: Block) -> list[_Tokens]:
        """Describe a block's tokens. The blocks of a ``Corpus`` share theirs."""
        if not self._tokens or self._tokens[0].spellings is not block.source_spellings:
            self._tokens = [_Tokens(spellings, self._model) for _, spellings in block.sides]
        return self._tokens

    def __call__(self, block: Block, batch: AlignmentBatch) -> Measures:
        shard, tokens = block.shard, self._tokens_of(block)
        sides = shard.source, shard.target
        measures = np.zeros(shard.size, MEASURES)
        measures["score"] = scores_of(shard, batch)
        measures["is_same"] = shard.cells > 0
        keys = [own.keys_by_sentence(side) for own, side in zip(tokens, sides, strict=True)]
        for column, linked in enumerate(linked_tokens(shard, batch)):
            side = sides[column]
            lengths = tokens[column].lengths[side.ids]
            characters = np.maximum(sum_by_sentence(side, lengths), 1)
            measures["tokens"][:, column] = side.lengths
            measures["characters"][:, column] = characters
            measures["unlinked"][:, column] = sum_by_sentence(side, lengths * ~linked) / characters
            measures["stretch"][:, column] = longest_unlinked(side, linked)
            recurs = np.isin(keys[column], keys[1 - column])
            measures["is_same"] &= sum_by_sentence(side, lengths * recurs) >= _SAME * characters
        for pair in np.flatnonzero(measures["is_same"]).tolist():
            source, target = (side.cut(pair, pair + 1).ids for side in sides)
            measures["is_copy"][pair] = self._copies.is_untranslated(
                tokens[0].spellings.take(source).tolist(),
                tokens[0].words.take(source).tolist(),
                tokens[1].words.take(target).tolist(),
            )
        return measures
