"""What a model is trained on: weighted corpora, a dictionary, and an earlier model."""

import dataclasses
import hashlib
import json
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real

import numpy as np

from align_plugin.corpus.embedding import Embedder, Sample
from align_plugin.corpus.encoded import EncodedCorpus
from align_plugin.corpus.pairs import Pairs
from align_plugin.corpus.shard import Shard
from align_plugin.entries import Entry
from align_plugin.errors import AlignWarning, InputError, SettingsError
from align_plugin.inference.hints import check_constrainable
from align_plugin.kernels.layout import COUNT_UNIT, TYPE, pack_key
from align_plugin.model.config import Config
from align_plugin.model.descriptions import Descriptions, describe_sides
from align_plugin.model.factors import locating
from align_plugin.model.model import Model
from align_plugin.model.priors import untrained
from align_plugin.model.recipe import Recipe
from align_plugin.model.vocabulary import Vocabulary
from align_plugin.parallel import for_both_sides

from .statistics import Counts

FEWEST_PAIRS = 25
"""With fewer pairs than this, a model of real text links under half of its words."""


FEWEST_TOKENS_WITH_ENCODER = 2000
"""With fewer tokens on both sides together, a model adds nothing to an encoder."""


def weighted(extra: tuple[Pairs, float]) -> tuple[Pairs, float]:
    """Check one of the further corpora that a user gave."""
    if not (isinstance(extra, tuple | list) and len(extra) == 2 and isinstance(extra[1], Real)):
        raise InputError(
            f"extra must list (pairs, weight), as in extra=[(more_pairs, 0.5)], not {extra!r:.60}"
        )
    return extra[0], float(extra[1])


@dataclass
class TrainingData:
    """The first corpus is the main one."""

    config: Config
    corpora: list[tuple[EncodedCorpus, float]]
    dictionary: list[Entry]
    earlier: Model | None
    encoder: str | None = None
    threads: int = 1

    def __post_init__(self) -> None:
        for corpus, weight in self.corpora:
            if not isinstance(weight, int | float) or not 0 < weight <= 1000:
                raise SettingsError(
                    f"the weight of {corpus.name} must be above 0 and at most 1000, not {weight!r}"
                )
            if not corpus.usable_pairs:
                raise InputError(
                    f"{corpus.name}: there is nothing to train on; "
                    "give at least one pair with tokens on both sides"
                )
            if corpus.constrained:
                check_constrainable(self.config)

    def with_encoder(self, embedder: Embedder, sample: Sample, progress: bool) -> "TrainingData":
        """Return the same data, with the encoder's similarities for the sample's pairs."""
        corpora = [
            (embedder.corpus(corpus, sample, progress, keep=True), weight)
            for corpus, weight in self.corpora
        ]
        return dataclasses.replace(self, corpora=corpora, encoder=embedder.name)

    def recipe_with_encoder(self, classifies: bool) -> Recipe:
        """Return the recipe for a new model that has an encoder."""
        recipe = self.config.recipe
        is_usual = self.config.training == "agreement" and not self.config.classic
        if is_usual and classifies:  # the built-in weights were fitted to such posteriors
            recipe = dataclasses.replace(recipe, decode="classifier")
        if is_usual and not self.dictionary:
            recipe = dataclasses.replace(recipe, fewest_tokens=FEWEST_TOKENS_WITH_ENCODER)
        return recipe

    @property
    def pairs(self) -> int:
        """How many pairs there are to learn from."""
        return sum(min(corpus.usable_pairs, self.sample(corpus)) for corpus, _ in self.corpora)

    def warn_if_too_little(self) -> None:
        """Say so if there is next to nothing to learn from, and nothing else to go by."""
        if self.earlier or self.guided or self.pairs + len(self.dictionary) >= FEWEST_PAIRS:
            return
        pairs = "1 pair is" if self.pairs == 1 else f"{self.pairs} pairs are"
        warnings.warn(
            f"{self.corpora[0][0].name}: {pairs} too little to learn from, so many words will get "
            "no link; add more text (--extra-corpus), use a model trained on more (--model), "
            "or use a pretrained encoder (--encoder)",
            AlignWarning,
            stacklevel=3,
        )

    def sample(self, corpus: EncodedCorpus) -> int:
        """Return how many of a corpus's pairs are trained on."""
        return min(self.config.train_sample or corpus.pairs, corpus.pairs)

    @property
    def cells(self) -> float:
        """How many token pairs a full pass sees."""
        return sum(each.cells * self.sample(each) / each.pairs for each, _ in self.corpora)

    @property
    def guided(self) -> bool:
        """Whether most cells have a similarity."""
        return sum(2 * each.prior_cells - each.cells for each, _ in self.corpora) > 0

    @property
    def earlier_tokens(self) -> float:
        return self.earlier.tokens if self.earlier else 0.0

    def _vocabulary(self, side: int) -> Vocabulary:
        vocabulary = Vocabulary.empty(self.config)
        if self.earlier:
            vocabulary = (self.earlier.source, self.earlier.target)[side]
        for corpus, weight in self.corpora:
            spellings = (corpus.source, corpus.target)[side]
            tokens, frequency = spellings.tokens, spellings.frequency
            if not frequency.all():  # some are only in pairs that are skipped
                tokens, frequency = tokens.take(np.flatnonzero(frequency)), frequency[frequency > 0]
            with locating(corpus.locate, corpus.blocks()):
                most = self.config.max_vocabulary
                vocabulary = vocabulary.extended(tokens, frequency * weight, most)
        if self.dictionary:
            phrases = {
                text: text.split()
                for text in (each.target if side else each.source for each in self._phrases)
            }
            words = [word for each in self._entries(side) for word in phrases.get(each, [each])]
            vocabulary = vocabulary.extended(words, np.zeros(len(words)))
        return vocabulary

    @cached_property
    def _phrases(self) -> list[Entry]:
        """The entries with several words on a side."""
        if not self.config.recipe.phrase_boost:
            return []
        weights = (entry.weight for entry in self.dictionary)
        entries = map(Entry, self._entries(0), self._entries(1), weights)
        phrases = []
        for entry in entries:
            lengths = len(entry.source.split()), len(entry.target.split())
            if min(lengths) > 0 and max(lengths) > 1:
                phrases.append(entry)
        return phrases

    def _entries(self, side: int) -> list[str]:
        words = [entry.target if side else entry.source for entry in self.dictionary]
        return [word.replace("|", "&#124;") for word in words] if self.config.factors else words

    @cached_property
    def start(self) -> Model:
        """The model before the first pass."""
        source, target = for_both_sides(self._vocabulary, self.threads)
        model = self.earlier or untrained(source, target)
        if model.context:
            context = model.context.carried([model.source, model.target], [source, target])
            model = dataclasses.replace(model, context=context)
        return dataclasses.replace(
            model,
            config=self.config,
            source=source,
            target=target,
            phrases=tuple(dict.fromkeys([*model.phrases, *self._phrases])),
            encoder=self.encoder or model.encoder,
        )

    @cached_property
    def base(self) -> Counts:
        """The counts that every pass adds to its own."""
        counts = Counts.saturated(self.start.keys, self.start.counts * COUNT_UNIT)
        if not self.dictionary:
            return counts
        source, target = (
            vocabulary.describe(self._entries(side)).ids[:, TYPE].astype(np.int64)
            for side, vocabulary in enumerate((self.start.source, self.start.target))
        )
        weights = np.array([[entry.weight] * 2 for entry in self.dictionary])
        known = (source > 0) & (target > 0)  # a phrase is a word only if the corpus has it as one
        return counts.plus(Counts.of(pack_key(source, target)[known], weights[known]))

    @cached_property
    def shards(self) -> list[Sequence[Shard]]:
        """Those of each corpus. A backend is given the same object on every pass."""
        return [corpus.for_training() for corpus, _ in self.corpora]

    @cached_property
    def words(self) -> list[tuple[Descriptions, Descriptions]]:
        """The description of each corpus's tokens."""
        return [self._describe(corpus) for corpus, _ in self.corpora]

    def _describe(self, corpus: EncodedCorpus) -> tuple[Descriptions, Descriptions]:
        with locating(corpus.locate, corpus.blocks()):
            tokens = corpus.source.tokens, corpus.target.tokens
            return describe_sides(self.start, tokens, self.threads)

    def fingerprint(self) -> str:
        """Return a digest of everything but the settings."""
        corpora = [(corpus.fingerprint(), weight) for corpus, weight in self.corpora]
        digest = hashlib.sha256(json.dumps([corpora, self.dictionary]).encode())
        if self.earlier:
            digest.update(
                json.dumps([[*self.earlier.source.types], [*self.earlier.target.types]]).encode()
            )
            for array in (self.earlier.keys, self.earlier.counts, self.earlier.jumps):
                digest.update(array.tobytes())
        return digest.hexdigest()
