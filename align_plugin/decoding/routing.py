"""Takes pairs of any origin to a model, past the encoder if there is one."""

import dataclasses
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import TypeVar

from align_plugin.backend import Backend
from align_plugin.corpus.checks import check_tokenization, warn_too_long
from align_plugin.corpus.corpus import Corpus, as_corpus, encoded
from align_plugin.corpus.embedding import Embedder, Sample
from align_plugin.corpus.encoded import EncodedCorpus
from align_plugin.corpus.pairs import Pairs, as_feed, check_pair, encode_pairs
from align_plugin.corpus.reading import Feed
from align_plugin.corpus.shard import Block
from align_plugin.errors import AlignWarning, ModelError
from align_plugin.formats.text import ParallelText
from align_plugin.kernels.layout import MAX_TOKENS
from align_plugin.pair import Pair
from align_plugin.parallel import thread_count
from align_plugin.settings import Settings, resolve
from align_plugin.training.from_table import blank

from .streaming import Function, Trained

T = TypeVar("T")


@dataclass(eq=False)
class Router:
    """What an ``Aligner`` aligns with: a model, an encoder, or both."""

    settings: Settings
    trained: Trained | None = None
    embedder: Embedder | None = None
    classifies: bool = True
    """Whether an encoder brings the built-in classifier with it, unless a rule is chosen."""
    _blank: Trained | None = None

    def require_trained(self) -> Trained:
        """Return the trained model, or raise ``ModelError``."""
        if self.trained is None:
            raise ModelError(
                "this Aligner has no model; call fit(pairs), or use Aligner.load(path)"
            )
        return self.trained

    def without_classifier(self) -> "Router":
        """Return a copy that shares the encoder's results and the model's tables."""
        trained = self.trained.without_classifier() if self.trained else None
        return Router(self.settings, trained, self.embedder, classifies=False)

    @property
    def _goes_by_encoder(self) -> bool:
        """Whether there is an encoder, and no model that has learned enough to help it."""
        if self.embedder is None or self.trained is None:
            return self.embedder is not None
        model = self.trained.model
        return model.tokens < model.config.recipe.fewest_tokens

    def _make_blank(self) -> Trained:
        config = resolve(self.settings)
        if self.trained:
            config = self.trained.model.config
        elif self.embedder and self.classifies and config.recipe.decode == "soft-union":
            config = resolve(self.settings, dataclasses.replace(config.recipe, decode="classifier"))
        model = blank(config)
        if self.trained:
            model = dataclasses.replace(model, classifier=self.trained.model.classifier)
        return Trained(model)

    def _model_for(self, has_similarity: bool) -> Trained:
        """Return the trained model or, where similarities can do without one, a blank one."""
        if self.trained:
            self.trained.note_encoder(self.embedder)
        if self._goes_by_encoder or (self.trained is None and has_similarity):
            if self._blank is None:
                self._blank = self._make_blank()
            return self._blank
        return self.require_trained()

    def one(self, function: Function[T], pair: Pair, threads: int | None) -> tuple[Block, T]:
        """Apply a decoding function to one pair."""
        checked = check_pair(pair, 0)
        longest = max(len(checked.source), len(checked.target))
        if longest > MAX_TOKENS:
            warn_too_long("pair 1", longest)
        block = encode_pairs([checked], 0)
        model = self._model_for(has_similarity=checked.levels is not None)
        if self.embedder:
            block = self.embedder.block(block, singly=self.trained is None)
        return block, model.one(function, block, thread_count(threads))

    def many(
        self,
        function: Function[T],
        pairs: Pairs,
        *,
        backend: Backend | None,
        read_ahead: bool,
        threads: int | None,
        progress: bool,
    ) -> Iterator[tuple[Block, T]]:
        """Apply a decoding function to each block of pairs, lazily and in order."""
        has_similarity = False
        if self.trained is None and self.embedder is None:
            has_similarity, pairs = _starts_with_similarity(pairs)
        model = self._model_for(has_similarity)
        source: EncodedCorpus | Feed
        if self._needs_whole_corpus(pairs, backend, read_ahead):
            source = encoded(as_corpus(pairs, None, threads, progress))
            if self.embedder:
                source = self.embedder.corpus(source, self._sample(read_ahead), progress)
        else:
            source = as_feed(pairs, read_ahead)
            if self.embedder:
                source = source.then(partial(self.embedder.block, singly=self.trained is None))
        check_tokenization(self.settings.tokenization, source.tokenization)
        results = model.many(function, source, backend or Backend(threads), progress)
        if isinstance(pairs, ParallelText):
            return _warning_if_empty(results, pairs.name)
        return results

    def _needs_whole_corpus(self, pairs: Pairs, backend: Backend | None, read_ahead: bool) -> bool:
        """Whether to read all pairs first, to send them to a backend or to draw a sample."""
        if self.embedder and self.trained is None:  # each pair is then encoded on its own
            return False
        is_sampled = self._sample(read_ahead).most is not None
        return backend is not None or isinstance(pairs, Corpus) or is_sampled

    def _sample(self, read_ahead: bool) -> Sample:
        """Return the pairs that the encoder is to see."""
        if self.embedder and read_ahead and self.settings.encoder_sample:
            return Sample(among=self.settings.train_sample, most=self.settings.encoder_sample)
        return Sample()


def _starts_with_similarity(pairs: Pairs) -> tuple[bool, Pairs]:
    """Say whether the first pair has a similarity, and return the pairs, all still to be read."""
    if isinstance(pairs, Corpus):
        return encoded(pairs).prior_cells > 0, pairs
    if isinstance(pairs, ParallelText | str) or not isinstance(pairs, Iterable):
        return False, pairs
    rest = iter(pairs)
    first = list(islice(rest, 1))
    found = any(isinstance(each, Pair) and each.similarity is not None for each in first)
    return found, chain(first, rest)


def _warning_if_empty(results: Iterator[T], name: str) -> Iterator[T]:
    first = next(results, None)
    if first is None:
        message = f"{name}: there are no pairs to align; check that this is the right input"
        warnings.warn(message, AlignWarning, stacklevel=2)
        return
    yield first
    yield from results
