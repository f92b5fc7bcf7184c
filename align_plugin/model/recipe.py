"""Every constant that a model's links depend on. It is saved with the model."""

from dataclasses import dataclass, replace
from typing import NamedTuple


class View(NamedTuple):
    """A part of a word that stands in for it, taken after accents are removed."""

    end: str
    """``prefix`` or ``suffix``."""
    letters: int
    characters: int
    """The length to take of Chinese, Japanese and Korean."""


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The defaults are those of newly trained models. ``docs/model.md`` explains them.

    A default can be changed freely. A new field needs, in ``storage.recipes``, the value that
    leaves the models of each released format as they were.
    """

    # Words
    views: tuple[View, ...] = (View("prefix", 5, 2), View("prefix", 3, 1))
    """From the finest to the coarsest. The word itself and its factors come before them."""
    alpha: float = 8.0
    coarsest_alpha: float = 3.0
    fully_smoothed: int = 500
    """With fewer tokens than this, full smoothing would drown all the evidence there is."""
    block_words: int = 1535
    """The most words in the dense block. Sums there are rounded a little differently."""

    # Cognates
    cognates: bool = True
    unrelated: float = 0.4
    """Words that share no more than this part of their letters are not cognates."""
    shortest_word: int = 3
    """Across languages, matches of shorter words are mostly chance."""
    shortest_fuzzy: int = 4
    """Shorter tokens must be identical."""
    first_pass_cognates: float = 20.0

    # Null
    null: float | str = 0.1
    """The default of ``Settings.null_probability``."""
    null_unigram_share: float = 0.1
    tagged_null_by_length: bool = True
    """Whether null can follow the sentence length when it also depends on tags."""

    # Jumps
    radius: int = 7
    """From this offset on, jumps share one bucket."""
    jump_words: int = 100
    """This many of the most frequent words get jump probabilities of their own."""
    jump_pseudo_counts: float = 20.0
    uniform_share: float = 0.2
    """In training, this much of each transition ignores the offset."""

    # Similarity: a cell's weight is exp(scale * (standardised similarity - offset))
    similarity_scale: float = 4.0
    similarity_offset: float = 0.55

    # Tags and phrases
    tag_pseudo_counts: float = 20.0
    tag_power: float = 0.5
    """Words already say much of what their tags do, so the tags' evidence is discounted."""
    label_pseudo_counts: float = 20.0

    # Defaults of the settings with the same names, which a method may replace
    stages: str = "model1:2,hmm:3"
    decode: str = "soft-union"
    slack: float = 0.0
    precision: float = 1e-4
    loss_weight: float = 0.0
    opening: str = "agreement"
    """The method for the stages that come too early for the chosen one."""


_UNSMOOTHED = 1e-7
"""Stands in for no smoothing, so that unseen pairs keep a weight above zero."""

CLASSIC = replace(
    Recipe(),
    views=(),
    alpha=8.0,
    coarsest_alpha=_UNSMOOTHED,
    fully_smoothed=0,
    cognates=False,
    null="length",
    null_unigram_share=_UNSMOOTHED,
    radius=5,
    jump_words=0,
    uniform_share=0.0,
    stages="model1:5,hmm:5",
)
"""The plain model of Liang et al. (2006)."""
