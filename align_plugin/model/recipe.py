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


class Sampling(NamedTuple):
    """A pass, which takes one pair in k: the largest k up to ``widest`` that sees enough cells."""

    stage: str
    cells: float = 1.0
    widest: int = 1
    least_word_count: float = 0.0
    """It does not look up two whole words with a smaller count; their coarser views keep it.

    After a pass with flat posteriors, most counts are of words that met by chance.
    """
    thorough_widest: int = 1
    """Like ``widest``, for the pairs that get the context step and count jumps.

    The others get one forward-backward run, and count only their links.
    """
    keeps_counts: bool = False
    """Whether it may keep the counts of the sampled pass before it, and skip that one's pairs."""


class Schedule(NamedTuple):
    """The passes for a corpus of at least so many cells."""

    cells: float
    passes: tuple[Sampling, ...]


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The defaults are those of newly trained models. The manual explains them.

    A default can be changed freely. A new field needs, in ``storage.recipes``, the value that
    leaves the models of each released format as they were.
    """

    # Words
    views: tuple[View, ...] = (View("prefix", 5, 2), View("prefix", 3, 1), View("suffix", 3, 1))
    """From the finest to the coarsest. The word itself and its factors come before them."""
    word_alpha: float = 20.0
    alpha: float = 7.0
    coarsest_alpha: float = 12.0
    smoothing_grows_from: int = 500_000
    """Beyond so many tokens, the finer alphas grow with their square root. 0 is never."""
    fully_smoothed: int = 500
    """With fewer tokens than this, full smoothing would drown all the evidence there is."""
    block_words: int = 1535
    """The most words in the dense block. Sums there are rounded a little differently."""
    dense_views: int = 2
    """So many of the coarsest views keep their commonest classes' counts in a dense table."""
    max_vocabulary: int = 250_000
    """The default of that setting."""
    phrase_boost: float = 1000.0
    """Times an entry's weight: how much likelier links between its two phrases become."""

    # Cognates
    cognates: bool = True
    unrelated: float = 0.4
    """Words that share no more than this part of their letters are not cognates."""
    shortest_word: int = 3
    """Across languages, matches of shorter words are mostly chance."""
    shortest_fuzzy: int = 4
    """Shorter tokens must be identical."""
    cognate_count: float = 1.0
    """The links that a perfect cognate counts as."""
    first_pass_cognates: float = 20.0
    first_pass_dictionary: bool = False
    """With no other counts, a dictionary's would drown the cognates, through the coarse views."""

    # Null
    null: float | str = 0.08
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
    longest_bundled: int = 80
    """Pairs of up to this length run the HMM eight at a time, which rounds a little differently."""

    # Fertility and arrival
    context: bool = True
    fertility_words: int = 1000
    """This many of the most frequent words get a fertility of their own."""
    fertility_pseudo_counts: float = 10.0
    many_links: float = 0.5
    """Discounts the chance of more than one link, which one direction alone overrates."""
    arrival_pseudo_counts: float = 50.0
    arrival_power: float = 0.5

    # Similarity: a cell's weight is exp(scale * (standardised similarity - offset))
    similarity_scale: float = 4.5
    similarity_offset: float = 0.5
    fewest_tokens: int = 0
    """Given an encoder, a model of fewer tokens than this aligns as an untrained aligner does."""

    # Tags and phrases
    tag_pseudo_counts: float = 20.0
    tag_power: float = 0.5
    """Words already say much of what their tags do, so the tags' evidence is discounted."""
    label_pseudo_counts: float = 20.0

    # Training
    schedules: tuple[Schedule, ...] = (
        Schedule(
            3e6, (Sampling("model1"), Sampling("hmm", least_word_count=0.03), Sampling("hmm"))
        ),
        Schedule(
            16e6,
            (
                Sampling("model1", 1.5e6, 64),
                Sampling("hmm", 4e6, 16, least_word_count=0.03),
                Sampling("hmm", 8e6, 4, least_word_count=0.03),
                Sampling("hmm", 4e6, thorough_widest=4, keeps_counts=True),
            ),
        ),
    )
    """The last that a corpus is large enough for replaces the default stages."""
    sampled_table: int = 1_000_000
    """The most counts that a pass over a sample keeps. Most of its flat posteriors are noise."""
    rescaled_solver: bool = True

    # Defaults of the settings with the same names, which a method may replace
    stages: str = "model1:2,hmm:2"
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
    dense_views=0,
    word_alpha=8.0,
    alpha=8.0,
    smoothing_grows_from=0,
    coarsest_alpha=_UNSMOOTHED,
    fully_smoothed=0,
    cognates=False,
    first_pass_dictionary=True,
    context=False,
    fertility_words=0,
    null="length",
    null_unigram_share=_UNSMOOTHED,
    radius=5,
    jump_words=0,
    uniform_share=0.0,
    stages="model1:5,hmm:5",
    schedules=(),
)
"""The plain model of Liang et al. (2006)."""
