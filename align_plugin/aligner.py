"""The aligner."""

import dataclasses
import io
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, islice
from numbers import Real
from typing import Any, Self, TypeVar, Unpack

from numpy.typing import ArrayLike

from .alignment import Alignment, AlignmentBatch, Link, Posteriors, with_tokens
from .backend import Backend
from .corpus.checks import warn_too_long
from .corpus.corpus import Corpus, encoded
from .corpus.embedding import Embedder, Encode, Sample
from .corpus.encoded import EncodedCorpus
from .corpus.pairs import Pairs, as_feed, check_pair, encode_pairs
from .corpus.reading import Feed
from .corpus.shard import Block
from .decoding import decoder, terms
from .decoding.streaming import Function, Trained
from .entries import Translation
from .errors import AlignWarning, InputError, ModelError, SettingsError
from .formats.dictionary import Entries, as_entries
from .formats.text import ParallelText
from .io.streams import PathLike
from .kernels.layout import MAX_TOKENS
from .model.model import Model
from .model.translations import translations
from .pair import Constraint, Pair, Tokens
from .parallel import thread_count
from .settings import Options, Settings, changed, resolve
from .storage import model_file
from .training.checkpoint import Checkpoint
from .training.from_table import blank, from_table
from .training.loop import PassReport, train
from .training.material import Material

T = TypeVar("T")


class Aligner:
    """Learns to link the words of sentence pairs.

    >>> aligner = Aligner().fit([(["the", "cat"], ["le", "chat"]), (["a", "cat"], ["un", "chat"])])
    >>> print(aligner.align(["the", "cat"], ["le", "chat"]))
    0-0 1-1

    ``options`` are the fields of ``Settings``. ``threads`` defaults to all cores and never
    changes a result. ``progress`` shows a bar in a terminal or a notebook.

    ``encoder`` maps a list of sentences, each a list of words, to one (words, dimensions) array
    each; ``adapters.encoder`` has one. Similar vectors make links likelier. With an encoder, even
    an untrained aligner aligns, each pair on its own.

    Wherever ``pairs`` are taken, they can be any iterable of ``(source tokens, target tokens)``
    or of ``Pair``, a ``ParallelText`` or a ``Corpus``. A trained aligner can be shared by threads.
    """

    _learned_tokenization = False
    """Whether that setting is the last corpus's, and not the user's."""

    def __init__(
        self,
        *,
        threads: int | None = None,
        progress: bool = False,
        encoder: Encode | None = None,
        **options: Unpack[Options],
    ) -> None:
        thread_count(threads)
        self.threads, self.progress = threads, progress
        self.history: list[PassReport] = []
        """The passes that the last ``fit`` made."""
        self._settings = changed(Settings(), options)
        self._trained: Trained | None = None
        self._blank: Trained | None = None
        self._use(encoder)

    @property
    def settings(self) -> Settings:
        """The settings in force; ``with_options`` changes them."""
        return self._settings

    @property
    def is_trained(self) -> bool:
        """Whether there is a model to align with."""
        return self._trained is not None

    @property
    def encoder(self) -> Encode | None:
        """The encoder in use. It is not saved with the model, which records only its name."""
        return self._embedder.encode if self._embedder else None

    @property
    def has_classifier(self) -> bool:
        """Whether tuning gave the model a link classifier, which ``soft-union`` decoding uses."""
        return self._trained is not None and self._trained.model.classifier is not None

    def fit(
        self,
        pairs: Pairs,
        *,
        extra: Iterable[tuple[Pairs, float]] = (),
        dictionary: Entries | PathLike = (),
        warm_start: bool = False,
        validate: Callable[["Aligner"], float] | None = None,
        checkpoint: PathLike | None = None,
        temp_dir: PathLike | None = None,
        backend: Backend | None = None,
    ) -> Self:
        """Train on ``pairs``, reading them once, and return this aligner.

        extra: further corpora, each with the weight of its counts.
        dictionary: ``(source word, target word[, weight])`` tuples, or a file of them.
        warm_start: add to what the current model has learned, instead of starting afresh.
            A link classifier is dropped, as it was fitted to the old posteriors.
        validate: scores the aligner after each pass of the last stage that sees all the pairs.
            Training stops when the score no longer rises, and keeps the best pass.
        checkpoint: a folder to save to after each pass, and to resume from.
        temp_dir: where a large corpus is kept during training.
        backend: where the work runs, if not on this machine's threads.
        """
        if warm_start and self.has_classifier:
            warnings.warn(
                "further training drops the model's link classifier; tune the new model again",
                AlignWarning,
                stacklevel=2,
            )
        earlier = dataclasses.replace(model_of(self), classifier=None) if warm_start else None
        entries = as_entries(dictionary)
        saver = None if checkpoint is None else Checkpoint(checkpoint)
        weighted = [(pairs, 1.0), *map(_weighted, extra)]
        corpora = [(encoded(self._corpus(each, temp_dir)), weight) for each, weight in weighted]
        if self._learned_tokenization and not warm_start:
            self._settings = dataclasses.replace(self._settings, tokenization=None)
        _check_tokenization(self, tokenization := corpora[0][0].tokenization)
        self._learned_tokenization |= self._settings.tokenization is None
        settings = changed(self._settings, {"tokenization": tokenization} if tokenization else {})
        recipe = earlier.config.recipe if earlier else saver.recipe if saver else None
        material = Material(resolve(settings, recipe), corpora, entries, earlier)
        if embedder := self._embedder:
            sample = Sample(settings.train_sample, settings.encoder_sample)
            corpora = [(embedder.corpus(c, sample, self.progress, True), w) for c, w in corpora]
            material = dataclasses.replace(material, corpora=corpora, encoder=embedder.name)
        model, self.history = train(
            material,
            backend or Backend(self.threads),
            saver,
            validate and (lambda model: validate(self._holding(Trained(model)))),
            self.progress,
        )
        return self._adopt(Trained(model))

    def align(
        self,
        source: Tokens,
        target: Tokens,
        *,
        known: Iterable[Link] = (),
        forbidden: Iterable[Link] = (),
        constraints: Iterable[Constraint] = (),
        similarity: ArrayLike | None = None,
    ) -> Alignment:
        """Align one pair of token lists. See ``Pair`` for the keywords."""
        pair = Pair(
            source,
            target,
            known=known,
            forbidden=forbidden,
            constraints=constraints,
            similarity=similarity,
        )
        block, batch = self._one(decoder.decode, pair)
        return next(with_tokens(batch, block.pairs()))

    def align_many(self, pairs: Pairs, *, backend: Backend | None = None) -> Iterator[Alignment]:
        """Yield one alignment for each pair, in order, reading ahead only a few batches."""
        results = decode_many(self, decoder.decode, pairs, backend)
        return (each for block, batch in results for each in with_tokens(batch, block.pairs()))

    def align_batches(
        self, pairs: Pairs, *, backend: Backend | None = None, read_ahead: bool = True
    ) -> Iterator[AlignmentBatch]:
        """Like ``align_many``, with no Python work for each pair.

        Without ``read_ahead``, each pair of an iterable is answered before the next is asked for.
        """
        results = decode_many(self, decoder.decode, pairs, backend, read_ahead)
        return (batch for _, batch in results)

    def align_directions(
        self, pairs: Pairs, *, backend: Backend | None = None, read_ahead: bool = True
    ) -> Iterator[tuple[AlignmentBatch, AlignmentBatch]]:
        """Like ``align_batches``, but yield the forward and the reverse links apart.

        With Viterbi decoding or a threshold of at least 0.5, each target token has at most one
        forward link and each source token at most one reverse link.
        """
        results = decode_many(self, decoder.decode_directions, pairs, backend, read_ahead)
        return (both for _, both in results)

    def posteriors(self, source: Tokens, target: Tokens) -> Posteriors:
        """Return the probability of every link of one pair."""
        return next(_labelled(*self._one(decoder.decode_posteriors, Pair(source, target))))

    def posteriors_many(self, pairs: Pairs) -> Iterator[Posteriors]:
        """Yield the ``posteriors`` of each pair, lazily and in order."""
        results = decode_many(self, decoder.decode_posteriors, pairs, None)
        return (each for result in results for each in _labelled(*result))

    def lexicon(
        self, *, min_count: float = 0.5, min_probability: float = 0.0, keep_case: bool = False
    ) -> Iterator[Translation]:
        """Yield the learned translations, by source word and then by falling count.

        Words have their commonest spelling, in lower case unless ``keep_case``. Both of a
        translation's probabilities reach ``min_probability``.
        """
        _check_least(min_count, min_probability)
        return translations(model_of(self), min_count, min_probability, keep_case)

    def terms(
        self,
        pairs: Pairs,
        *,
        max_words: int = 4,
        min_count: float = 2,
        min_probability: float = 0.0,
        keep_case: bool = False,
    ) -> Iterator[Translation]:
        """Align ``pairs``, and yield their translations of several words, likeliest terms first.

        A side has at most ``max_words`` words. The other options are as for ``lexicon``.
        """
        _check_least(min_count, min_probability)
        if not (isinstance(max_words, int) and 2 <= max_words <= 10):
            raise SettingsError(f"max_words must be a whole number from 2 to 10, not {max_words!r}")
        model = model_of(self)
        contents = terms.content(model.source), terms.content(model.target)
        found = decode_many(self, partial(terms.find_terms, max_words, contents), pairs)
        parts = (part for _, part in found)
        return terms.ranked(parts, model, contents, (min_count, min_probability), keep_case)

    def with_options(self, **options: Unpack[Options]) -> "Aligner":
        """Return a copy with other settings. A trained copy shares this aligner's model."""
        settings = changed(self._settings, options)
        if self._trained is None:
            return Aligner(
                threads=self.threads,
                progress=self.progress,
                encoder=self.encoder,
                **_fields(settings),
            )
        free = (
            *Settings.DECODING_FIELDS,
            "train_sample",
            "max_table",
            "max_vocabulary",
            "tokenization",
            "encoder_sample",
        )
        for name, value in _fields(settings).items():
            if name not in free and value != getattr(self._settings, name):
                raise SettingsError(
                    f"the model was trained with {name}={getattr(self._settings, name)!r}, "
                    f"which cannot change now; train a new one, or set only {', '.join(free)}"
                )
        config = resolve(settings, self._trained.model.config.recipe)
        copy = self._holding(self._trained.configured(config))
        copy.progress = self.progress
        return copy

    def save(self, path: PathLike) -> None:
        """Write the model and its settings to one file, which is whole or absent."""
        model_file.save(model_of(self), path)

    @classmethod
    def load(
        cls,
        path: PathLike,
        *,
        threads: int | None = None,
        progress: bool = False,
        encoder: Encode | None = None,
    ) -> Self:
        """Read a model file. Raises ``ModelError`` if it is missing, damaged or too new."""
        return cls(threads=threads, progress=progress)._open(model_file.load(path)[0], encoder)

    @classmethod
    def from_table(
        cls,
        table: Entries | PathLike,
        *,
        jumps: tuple[Mapping[int, float], Mapping[int, float]] | None = None,
        threads: int | None = None,
        **options: Unpack[Options],
    ) -> Self:
        """Make a model from another aligner's counts, to align with or to train further.

        table: ``(source word, target word, number of links)``. An empty word stands for null.
        jumps: the forward and the reverse weight of each offset; by default, mostly one step on.
        """
        config = resolve(changed(Settings(), options))
        return cls(threads=threads)._adopt(Trained(from_table(config, as_entries(table), jumps)))

    def to_bytes(self) -> bytes:
        """Return what ``save`` would write."""
        file = io.BytesIO()
        model_file.write(model_of(self), file)
        return file.getvalue()

    @classmethod
    def from_bytes(
        cls, data: bytes, *, threads: int | None = None, encoder: Encode | None = None
    ) -> Self:
        """Read what ``to_bytes`` or ``save`` wrote."""
        model = model_file.read(io.BytesIO(data), "model data")[0]
        return cls(threads=threads)._open(model, encoder)

    def __getstate__(self) -> dict[str, Any]:
        state = vars(self).copy()
        return state | {
            "_model": state.pop("_trained") and self.to_bytes(),
            "_trained": None,
            "_blank": None,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        data, _ = state.pop("_model"), state.pop("_engine", None)
        vars(self).update(
            {"_embedder": None, "_blank": None} | state,
            _trained=data and self.from_bytes(data)._trained,
        )

    def __repr__(self) -> str:
        defaults = _fields(Settings())
        chosen = [f"{k}={v!r}" for k, v in _fields(self._settings).items() if v != defaults[k]]
        state = "trained" if self.is_trained else "untrained"
        state += ", with a link classifier" if self.has_classifier else ""
        return f"<Aligner({', '.join(chosen)}), {state}>"

    def _adopt(self, trained: Trained) -> Self:
        self._settings, self._trained = Settings(**trained.model.config.given), trained
        return self

    def _open(self, model: Model, encoder: Encode | None) -> Self:
        self._adopt(Trained(model))._use(encoder)
        if encoder is not None and self._settings.encoder_sample:  # chosen for another corpus
            self._adopt(self.with_options(encoder_sample=None)._ready())
        return self

    def _use(self, encoder: Encode | None) -> Self:
        if encoder is not None and not callable(encoder):
            raise SettingsError(
                f"encoder must be a function from sentences to word vectors, not {encoder!r:.60}; "
                "for a name or a folder, pass align_plugin.adapters.encoder.Encoder(name)"
            )
        factors = self._settings.factors.split("|") if self._settings.factors else None
        self._embedder = None if encoder is None else Embedder(encoder, factors)
        return self

    def _holding(self, trained: Trained) -> "Aligner":
        other = Aligner(threads=self.threads)._adopt(trained)
        other._embedder = self._embedder
        return other

    def _decoding(self, has_prior: bool = False) -> Trained:
        """Return the model to decode with, having said if its encoder is not the one in use."""
        if self._trained is None and (self._embedder or has_prior):
            self._blank = self._blank or Trained(blank(resolve(self._settings)))
            return self._blank
        self._ready().note_encoder(self._embedder.name if self._embedder else None)
        return self._ready()

    def _ready(self) -> Trained:
        if self._trained is None:
            raise ModelError(
                "this Aligner has no model; call fit(pairs), or use Aligner.load(path)"
            )
        return self._trained

    def _corpus(self, pairs: Pairs, temp_dir: PathLike | None) -> Corpus:
        if isinstance(pairs, Corpus):
            return pairs
        return Corpus(pairs, temp_dir=temp_dir, threads=self.threads, progress=self.progress)

    def _one(self, function: Function[T], pair: Pair) -> tuple[Block, T]:
        checked = check_pair(pair, 0)
        if (longest := max(len(checked.source), len(checked.target))) > MAX_TOKENS:
            warn_too_long("pair 1", longest)
        block = encode_pairs([checked], 0)
        trained = self._decoding(checked.levels is not None)
        if self._embedder:
            block = self._embedder.block(block, not self.is_trained)
        return block, trained.one(function, block, thread_count(self.threads))


def model_of(aligner: Aligner) -> Model:
    """Return an aligner's model. Raises ``ModelError`` if it has none."""
    return aligner._ready().model


def with_model(aligner: Aligner, model: Model) -> Aligner:
    """Return a copy of an aligner that holds another model."""
    return aligner.with_options()._adopt(Trained(model))


def decode_many(
    aligner: Aligner,
    function: Function[T],
    pairs: Pairs,
    backend: Backend | None = None,
    read_ahead: bool = True,
) -> Iterator[tuple[Block, T]]:
    """Apply a decoding function to each block of pairs, lazily and in order."""
    embedder, settings, has_prior = aligner._embedder, aligner.settings, False
    if not (aligner.is_trained or embedder):
        has_prior, pairs = _starts_with_prior(pairs)
    trained = aligner._decoding(has_prior)
    most = settings.encoder_sample if embedder and read_ahead else None
    source: EncodedCorpus | Feed
    if embedder and not aligner.is_trained:
        source = as_feed(pairs, read_ahead).then(partial(embedder.block, singly=True))
    elif backend is not None or isinstance(pairs, Corpus) or most:
        source = encoded(aligner._corpus(pairs, None))
        sample = Sample(most and settings.train_sample, most)
        source = embedder.corpus(source, sample, aligner.progress) if embedder else source
    else:
        source = as_feed(pairs, read_ahead)
        source = source.then(partial(embedder.block, singly=False)) if embedder else source
    _check_tokenization(aligner, source.tokenization)
    results = trained.many(function, source, backend or Backend(aligner.threads), aligner.progress)
    return _warning_if_empty(results, pairs.name) if isinstance(pairs, ParallelText) else results


def _starts_with_prior(pairs: Pairs) -> tuple[bool, Pairs]:
    """Say whether the first pair has a similarity, and return the pairs, all still to be read."""
    if isinstance(pairs, Corpus):
        return encoded(pairs).prior_cells > 0, pairs
    if isinstance(pairs, ParallelText | str) or not isinstance(pairs, Iterable):
        return False, pairs
    first = list(islice(rest := iter(pairs), 1))
    found = any(isinstance(each, Pair) and each.similarity is not None for each in first)
    return found, chain(first, rest)


def _check_least(min_count: float, min_probability: float) -> None:
    if not (min_count >= 0 and 0 <= min_probability <= 1):
        raise SettingsError(
            "min_count must be a number from 0 up and min_probability one from 0 to 1, "
            f"not {min_count!r} and {min_probability!r}"
        )


def _labelled(block: Block, found: list[Posteriors]) -> Iterator[Posteriors]:
    pairs = zip(found, block.pairs(), strict=True)
    return (Posteriors(p.matrix, p.forward, p.reverse, p.scores, tokens) for p, tokens in pairs)


def _check_tokenization(aligner: Aligner, used: str | None) -> None:
    recorded = aligner.settings.tokenization
    if used and recorded not in (None, used):
        warnings.warn(
            f"the model's text was tokenised as {recorded!r}, but this text is as {used!r}; "
            "tokenise both alike, or links will be worse",
            AlignWarning,
            stacklevel=4,
        )


def _warning_if_empty(results: Iterator[T], name: str) -> Iterator[T]:
    if (first := next(results, None)) is None:
        message = f"{name}: there are no pairs to align; check that this is the right input"
        warnings.warn(message, AlignWarning, stacklevel=2)
        return
    yield first
    yield from results


def _weighted(extra: tuple[Pairs, float]) -> tuple[Pairs, float]:
    if not (isinstance(extra, tuple | list) and len(extra) == 2 and isinstance(extra[1], Real)):
        raise InputError(
            f"extra must list (pairs, weight), as in extra=[(more_pairs, 0.5)], not {extra!r:.60}"
        )
    return extra[0], float(extra[1])


def _fields(settings: Settings) -> dict[str, Any]:
    return dataclasses.asdict(settings)
