"""The aligner."""

import dataclasses
import io
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, Self, TypeVar, Unpack

from numpy.typing import ArrayLike

from .alignment import Alignment, AlignmentBatch, Link, Posteriors, with_tokens
from .backend import Backend
from .corpus.checks import check_tokenization
from .corpus.corpus import as_corpus, encoded
from .corpus.embedding import Embedder, Encode, Sample
from .corpus.pairs import Pairs
from .corpus.shard import Block
from .decoding import decoder, terms
from .decoding.routing import Router
from .decoding.streaming import Function, Trained
from .entries import Translation
from .errors import AlignWarning, SettingsError
from .formats.dictionary import Entries, as_entries
from .io.streams import PathLike
from .model.model import Model
from .model.translations import translations
from .pair import Constraint, Pair, Tokens
from .parallel import thread_count
from .settings import Options, Settings, changed, check_changeable, resolve
from .storage import model_file
from .training.checkpoint import Checkpoint
from .training.from_table import from_table
from .training.loop import PassReport, train
from .training.training_data import TrainingData, weighted

T = TypeVar("T")


class Aligner:
    """Learns to link the words of sentence pairs.

    Wherever ``pairs`` are taken, they can be any iterable of ``(source tokens, target tokens)``
    or of ``Pair``, a ``ParallelText`` or a ``Corpus``. A trained aligner can be shared by threads.

    Args:
        threads: How many threads to use; all cores by default. It never changes a result.
        progress: Whether to show a bar in a terminal or a notebook.
        encoder: A function from a list of sentences, each a list of words, to one
            (words, dimensions) array each; ``adapters.encoder`` has one. Similar vectors make
            links likelier. With an encoder, even an untrained aligner aligns, each pair on its own.
        **options: The fields of ``Settings``.

    Raises:
        SettingsError: If an option is unknown, or has an impossible value.

    Example:
        >>> aligner = Aligner().fit(ParallelText("corpus.txt"))
        >>> print(aligner.align("the black cat".split(), "le chat noir".split()))
        0-0 1-2 2-1
    """

    def __init__(
        self,
        *,
        threads: int | None = None,
        progress: bool = False,
        encoder: Encode | None = None,
        **options: Unpack[Options],
    ) -> None:
        thread_count(threads)  # refuses a bad number now
        self.threads = threads
        self.progress = progress
        self.history: list[PassReport] = []
        """The passes that the last ``fit`` made."""
        settings = changed(Settings(), options)
        self._router = Router(settings, embedder=Embedder.of(encoder, settings.factors))
        self._learned_tokenization = False
        """Whether that setting describes earlier training text, and is not the user's choice."""

    @property
    def settings(self) -> Settings:
        """The settings in force; ``with_options`` changes them."""
        return self._router.settings

    @property
    def is_trained(self) -> bool:
        """Whether there is a model to align with."""
        return self._router.trained is not None

    @property
    def encoder(self) -> Encode | None:
        """The encoder in use. It is not saved with the model, which records only its name."""
        embedder = self._router.embedder
        return embedder.encode if embedder else None

    @property
    def has_classifier(self) -> bool:
        """Whether tuning gave the model a link classifier of its own."""
        return self.is_trained and model_of(self).is_tuned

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
        """Train a model. Warns if there are too few pairs to learn from.

        Args:
            pairs: The text to train on, which is read once.
            extra: Further corpora, each with the weight of its counts.
            dictionary: ``(source word, target word[, weight])`` tuples, or a file of them.
            warm_start: Add to what the current model has learned, instead of starting afresh.
                A tuned link classifier is dropped, as it was fitted to the old posteriors.
            validate: Scores the aligner after each pass of the last stage that sees all the pairs.
                Training stops when the score no longer rises, and keeps the best pass.
            checkpoint: A folder to save to after each pass, and to resume from.
            temp_dir: Where a large corpus is kept during training.
            backend: Where the work runs, if not on this machine's threads.

        Returns:
            This aligner.

        Raises:
            InputError: If the text cannot be read, or has no pair to train on.
            ModelError: If ``warm_start`` finds no model, or the checkpoint is of another run.
            OutputError: If a checkpoint or a temporary file cannot be written.
        """
        earlier = None
        if warm_start:
            if self.has_classifier:
                warnings.warn(
                    "further training drops the model's link classifier; tune the new model again",
                    AlignWarning,
                    stacklevel=2,
                )
            earlier = model_of(self).untuned()
        entries = as_entries(dictionary)
        saver = None if checkpoint is None else Checkpoint(checkpoint)
        suited = _suited(self.encoder, saver.encoder if saver else None)
        if suited is not self.encoder:
            self._router.embedder = Embedder.of(suited, self.settings.factors)
        corpora = [
            (encoded(as_corpus(each, temp_dir, self.threads, self.progress)), weight)
            for each, weight in [(pairs, 1.0), *map(weighted, extra)]
        ]
        main_corpus, _ = corpora[0]

        settings = self.settings
        if self._learned_tokenization and not warm_start:
            settings = dataclasses.replace(settings, tokenization=None)
        learns_tokenization = self._learned_tokenization or settings.tokenization is None
        check_tokenization(settings.tokenization, main_corpus.tokenization)
        if main_corpus.tokenization:
            settings = dataclasses.replace(settings, tokenization=main_corpus.tokenization)

        recipe = None
        if earlier:
            recipe = earlier.config.recipe
        elif saver:
            recipe = saver.recipe
        backend = backend or Backend(self.threads)
        config = resolve(settings, recipe)
        data = TrainingData(config, corpora, entries, earlier, threads=backend.threads)
        if embedder := self._router.embedder:
            sample = Sample(among=settings.train_sample, most=settings.encoder_sample)
            data = data.with_encoder(embedder, sample, self.progress)
            if recipe is None:
                recipe = data.recipe_with_encoder(self._router.classifies)
                data = dataclasses.replace(data, config=resolve(settings, recipe))
        data.warn_if_too_little()

        def judge(model: Model) -> float:
            assert validate is not None
            return validate(self._copy_with(Trained(model)))

        model, self.history = train(
            data, backend, saver, judge if validate else None, self.progress
        )
        self._learned_tokenization = learns_tokenization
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
        """Align one pair.

        Args:
            source: The source sentence's tokens.
            target: The target sentence's tokens.
            known: Links that must be made. Their tokens take no other link.
            forbidden: Links that must not be made.
            constraints: Linear constraints that each direction's posterior must obey.
            similarity: A (source length, target length) prior for links, on any scale.

        Returns:
            The links, with their confidences and the tokens.

        Raises:
            InputError: If a side is not a list of tokens, or a link lies outside the pair.
            ModelError: If there is no model, and neither an encoder nor a similarity.
        """
        pair = Pair(
            source,
            target,
            known=known,
            forbidden=forbidden,
            constraints=constraints,
            similarity=similarity,
        )
        block, batch = self._router.one(decoder.decode, pair, self.threads)
        return next(with_tokens(batch, block.pairs()))

    def align_many(self, pairs: Pairs, *, backend: Backend | None = None) -> Iterator[Alignment]:
        """Align any number of pairs, reading ahead only a few batches.

        Args:
            pairs: The text to align.
            backend: Where the work runs, if not on this machine's threads.

        Returns:
            An iterator with one alignment for each pair, in order.

        Raises:
            InputError: If a pair cannot be read.
            ModelError: If there is no model, and neither an encoder nor similarities.

        Example:
            >>> aligner = Aligner().fit(ParallelText("corpus.txt"))
            >>> pairs = [(["the", "cat"], ["le", "chat"]), (["the", "dog"], ["le", "chien"])]
            >>> [str(alignment) for alignment in aligner.align_many(pairs)]
            ['0-0 1-1', '0-0 1-1']
        """
        results = decode_many(self, decoder.decode, pairs, backend)
        return (each for block, batch in results for each in with_tokens(batch, block.pairs()))

    def align_batches(
        self, pairs: Pairs, *, backend: Backend | None = None, read_ahead: bool = True
    ) -> Iterator[AlignmentBatch]:
        """Like ``align_many``, with no Python work for each pair.

        Args:
            pairs: The text to align.
            backend: Where the work runs, if not on this machine's threads.
            read_ahead: If false, each pair of an iterable is answered before the next is asked for.

        Returns:
            An iterator of batches, which together hold all the pairs in order.

        Raises:
            InputError: If a pair cannot be read.
            ModelError: If there is no model, and neither an encoder nor similarities.
        """
        results = decode_many(self, decoder.decode, pairs, backend, read_ahead)
        return (batch for _, batch in results)

    def align_directions(
        self, pairs: Pairs, *, backend: Backend | None = None, read_ahead: bool = True
    ) -> Iterator[tuple[AlignmentBatch, AlignmentBatch]]:
        """Like ``align_batches``, but keep the forward and the reverse links apart.

        With Viterbi decoding or a threshold of at least 0.5, each target token has at most one
        forward link and each source token at most one reverse link. The exception is a pair's
        known links, all of which are in both directions, so that any heuristic keeps them.

        Args:
            pairs: The text to align.
            backend: Where the work runs, if not on this machine's threads.
            read_ahead: If false, each pair of an iterable is answered before the next is asked for.

        Returns:
            An iterator of a forward and a reverse batch at a time.

        Raises:
            InputError: If a pair cannot be read.
            ModelError: If there is no model, and neither an encoder nor similarities.
        """
        results = decode_many(self, decoder.decode_directions, pairs, backend, read_ahead)
        return (both for _, both in results)

    def posteriors(self, source: Tokens, target: Tokens) -> Posteriors:
        """Work out the probability of every link of one pair.

        Args:
            source: The source sentence's tokens.
            target: The target sentence's tokens.

        Returns:
            Each direction's matrix, and the confidences that the decoder makes of them.

        Raises:
            InputError: If a side is not a list of tokens.
            ModelError: If there is neither a model nor an encoder.
        """
        pair = Pair(source, target)
        block, found = self._router.one(decoder.decode_posteriors, pair, self.threads)
        return next(_labelled(block, found))

    def posteriors_many(self, pairs: Pairs) -> Iterator[Posteriors]:
        """Work out the ``posteriors`` of any number of pairs, lazily.

        Args:
            pairs: The text to align.

        Returns:
            An iterator with the posteriors of each pair, in order.

        Raises:
            InputError: If a pair cannot be read.
            ModelError: If there is no model, and neither an encoder nor similarities.
        """
        results = decode_many(self, decoder.decode_posteriors, pairs)
        return (each for block, found in results for each in _labelled(block, found))

    def lexicon(
        self, *, min_count: float = 0.5, min_probability: float = 0.0, keep_case: bool = False
    ) -> Iterator[Translation]:
        """List the word translations that the model has learned.

        Args:
            min_count: Leave out pairs of words that were linked less often.
            min_probability: Leave out pairs of words with either probability lower.
            keep_case: Give words their commonest spelling as it is, and not in lower case.

        Returns:
            An iterator of translations, by source word and then by falling count.

        Raises:
            ModelError: If there is no model.
            SettingsError: If a cutoff is out of range.

        Example:
            >>> aligner = Aligner().fit(ParallelText("corpus.txt"))
            >>> next(each.target for each in aligner.lexicon() if each.source == "cat")
            'chat'
        """
        terms.check_cutoffs(min_count, min_probability)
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
        """Align a text, and list its translations of several words.

        Args:
            pairs: The text to find terms in.
            max_words: The most words on a side, from 2 to 10.
            min_count: Leave out terms that were linked less often.
            min_probability: Leave out terms with either probability lower.
            keep_case: Give each term the capitals that it most often has in the text.

        Returns:
            An iterator of translations, with the likeliest terms first.

        Raises:
            InputError: If a pair cannot be read.
            ModelError: If there is no model.
            SettingsError: If an option is out of range.
        """
        terms.check_cutoffs(min_count, min_probability)
        if not (isinstance(max_words, int) and 2 <= max_words <= 10):
            raise SettingsError(f"max_words must be a whole number from 2 to 10, not {max_words!r}")
        model = model_of(self)
        # Terms are made of the model's words, so even a tiny model must do the aligning.
        by_model = with_trained(self, self._router.require_trained().with_recipe(fewest_tokens=0))
        contents = terms.content(model.source), terms.content(model.target)
        corpus = as_corpus(pairs, None, self.threads, self.progress)  # numbers each spelling once
        found = decode_many(by_model, partial(terms.find_terms, max_words, contents), corpus)
        parts = (part for _, part in found)
        inside = encoded(corpus)
        spellings = (inside.source.tokens, inside.target.tokens) if keep_case else None
        return terms.ranked(parts, model, contents, (min_count, min_probability), spellings)

    def with_options(self, **options: Unpack[Options]) -> "Aligner":
        """Make a copy with other settings.

        Args:
            **options: The fields of ``Settings`` to change.

        Returns:
            A new aligner. If this one is trained, the two share their model.

        Raises:
            SettingsError: If an option is unknown, impossible, or was fixed by training.
        """
        settings = changed(self.settings, options)
        trained = self._router.trained
        if trained is None:
            fields = dataclasses.asdict(settings)
            copy = Aligner(threads=self.threads, encoder=self.encoder, **fields)
        else:
            check_changeable(self.settings, settings)
            config = resolve(settings, trained.model.config.recipe)
            copy = self._copy_with(trained.configured(config))
        copy.progress = self.progress
        copy._router.classifies = self._router.classifies
        copy._learned_tokenization = self._learned_tokenization and "tokenization" not in options
        return copy

    def without_classifier(self) -> "Aligner":
        """Make a copy whose links come from the two directions' posteriors alone.

        A link classifier, built in or tuned, learns to link as annotators do, and so ties a word
        such as an article to its noun's translation. That lowers AER, but spoils the projection of
        annotation, which needs each word's own counterpart.

        Returns:
            A new aligner that shares this one's model and encoder. If ``decode="classifier"`` was
            asked for by name, it keeps that.
        """
        if self.settings.decode == "classifier":
            return self.with_options()
        copy = self.with_options()
        copy._router = self._router.without_classifier()
        return copy

    def save(self, path: PathLike) -> None:
        """Write the model and its settings to one file, which is whole or absent.

        Args:
            path: The file's name, or ``-`` for standard output.

        Raises:
            ModelError: If there is no model.
            OutputError: If the file cannot be written.
        """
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
        """Read a model file of this or any earlier release.

        Args:
            path: What ``save`` wrote. It may be compressed, and ``-`` is standard input.
            threads: How many threads to use; all cores by default.
            progress: Whether to show a bar in a terminal or a notebook.
            encoder: The encoder to align with. The file holds none, so pass the one that the model
                was trained with.

        Returns:
            A trained aligner with the saved settings.

        Raises:
            ModelError: If the file is missing, damaged, or from a later release.

        Example:
            >>> Aligner(threshold=0.4).fit(ParallelText("corpus.txt")).save("en-fr.model")
            >>> Aligner.load("en-fr.model")
            <Aligner(threshold=0.4), trained>
        """
        model, _ = model_file.load(path)
        return cls(threads=threads, progress=progress)._open(model, encoder)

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

        Args:
            table: ``(source word, target word, number of links)`` tuples, or a file of them. An
                empty word stands for null.
            jumps: The forward and the reverse weight of each offset; by default, mostly one step
                on.
            threads: How many threads to use; all cores by default.
            **options: The fields of ``Settings``.

        Returns:
            A trained aligner.

        Raises:
            InputError: If the table links no two words, or a weight is not a number from 0 up.
            SettingsError: If the options ask for factors, or for a last stage other than the HMM.
        """
        config = resolve(changed(Settings(), options))
        return cls(threads=threads)._adopt(Trained(from_table(config, as_entries(table), jumps)))

    def to_bytes(self) -> bytes:
        """Serialise the model and its settings.

        Returns:
            What ``save`` would write.

        Raises:
            ModelError: If there is no model.
        """
        file = io.BytesIO()
        model_file.write(model_of(self), file)
        return file.getvalue()

    @classmethod
    def from_bytes(
        cls, data: bytes, *, threads: int | None = None, encoder: Encode | None = None
    ) -> Self:
        """Read a model from memory.

        Args:
            data: What ``to_bytes`` or ``save`` wrote.
            threads: How many threads to use; all cores by default.
            encoder: The encoder to align with, as for ``load``.

        Returns:
            A trained aligner with the saved settings.

        Raises:
            ModelError: If the data is damaged, or from a later release.
        """
        model, _ = model_file.read(io.BytesIO(data), "model data")
        return cls(threads=threads)._open(model, encoder)

    def __getstate__(self) -> dict[str, Any]:
        state = vars(self).copy()
        router = state.pop("_router")
        state["_settings"] = router.settings
        state["_embedder"] = router.embedder
        state["_classifies"] = router.classifies
        state["_model"] = self.to_bytes() if self.is_trained else None
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name in ("_engine", "_trained", "_blank"):  # earlier releases stored these, empty
            state.pop(name, None)
        data = state.pop("_model")
        trained = self.from_bytes(data)._router.trained if data else None
        self._router = Router(state.pop("_settings"), trained, state.pop("_embedder", None))
        self._router.classifies = state.pop("_classifies", False)  # as earlier releases did not
        self._learned_tokenization = False
        vars(self).update(state)

    def __repr__(self) -> str:
        defaults = dataclasses.asdict(Settings())
        chosen = [
            f"{name}={value!r}"
            for name, value in dataclasses.asdict(self.settings).items()
            if value != defaults[name]
        ]
        state = "trained" if self.is_trained else "untrained"
        if self.has_classifier:
            state += ", with a link classifier"
        return f"<Aligner({', '.join(chosen)}), {state}>"

    def _adopt(self, trained: Trained) -> Self:
        """Take a model, with its settings."""
        settings = Settings(**trained.model.config.given)
        self._router = Router(settings, trained, self._router.embedder, self._router.classifies)
        return self

    def _open(self, model: Model, encoder: Encode | None) -> Self:
        """Take a stored model, and the encoder to use with it."""
        self._adopt(Trained(model))
        self._learned_tokenization = True
        self._router.embedder = Embedder.of(_suited(encoder, model.encoder), self.settings.factors)
        if encoder is not None and self.settings.encoder_sample:  # chosen for another corpus
            self._router = self.with_options(encoder_sample=None)._router
        return self

    def _copy_with(self, trained: Trained) -> "Aligner":
        copy = Aligner(threads=self.threads)._adopt(trained)
        copy._router.embedder = self._router.embedder
        return copy


def _suited(encoder: Encode | None, recorded: str | None) -> Encode | None:
    """Let an encoder that can run in several ways choose the one that a stored model had."""
    for_model = getattr(encoder, "for_model", None)
    return for_model(recorded) if for_model and recorded else encoder


def model_of(aligner: Aligner) -> Model:
    """Return an aligner's model. Raises ``ModelError`` if it has none."""
    return aligner._router.require_trained().model


def router_of(aligner: Aligner) -> Router:
    """Return what an aligner aligns with."""
    return aligner._router


def with_trained(aligner: Aligner, trained: Trained) -> Aligner:
    """Return a copy of an aligner that holds another model."""
    return aligner.with_options()._adopt(trained)


def decode_many(
    aligner: Aligner,
    function: Function[T],
    pairs: Pairs,
    backend: Backend | None = None,
    read_ahead: bool = True,
) -> Iterator[tuple[Block, T]]:
    """Apply a decoding function to each block of pairs, lazily and in order."""
    return aligner._router.many(
        function,
        pairs,
        backend=backend,
        read_ahead=read_ahead,
        threads=aligner.threads,
        progress=aligner.progress,
    )


def _labelled(block: Block, found: list[Posteriors]) -> Iterator[Posteriors]:
    """Give posteriors their tokens, for display in a notebook."""
    for each, tokens in zip(found, block.pairs(), strict=True):
        yield Posteriors(each.matrix, each.forward, each.reverse, each.scores, tokens)
