"""The aligner."""

import dataclasses
import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from numbers import Real
from typing import Any, Self, TypeVar, Unpack

from .alignment import Alignment, AlignmentBatch, Link, Posteriors
from .backend import Backend
from .corpus.checks import warn_too_long
from .corpus.corpus import Corpus
from .corpus.dictionary import Entries, Translation, as_entries
from .corpus.pairs import Pairs, as_reader, check_pair, encode_pairs
from .corpus.shard import MAX_TOKENS, Block
from .corpus.streams import PathLike
from .decoding import decoder
from .decoding.streaming import Function, decoder_for, stream
from .errors import AlignWarning, InputError, ModelError, SettingsError
from .inference.engine import Engine
from .inference.projection import warn_capped
from .model import format as model_format
from .model.model import Model
from .model.translations import translations
from .pair import Constraint, Pair, Tokens
from .parallel import thread_count
from .settings import Options, Settings, changed
from .training.checkpoint import Checkpoint
from .training.loop import PassReport, train
from .training.material import Material

T = TypeVar("T")


class Aligner:
    """Learns to link the words of sentence pairs.

    >>> aligner = Aligner().fit([(["the", "cat"], ["le", "chat"]), (["a", "cat"], ["un", "chat"])])
    >>> print(aligner.align(["the", "cat"], ["le", "chat"]))
    0-0 1-1

    ``options`` are the fields of ``Settings``. ``threads`` defaults to all cores and never
    changes a result. ``progress`` shows bars on standard error, if that is a terminal.

    Wherever ``pairs`` are taken, they can be any iterable of ``(source tokens, target tokens)``
    or of ``Pair``, a ``ParallelText`` or a ``Corpus``. A trained aligner can be shared by threads.
    """

    def __init__(
        self, *, threads: int | None = None, progress: bool = False, **options: Unpack[Options]
    ) -> None:
        thread_count(threads)
        self.threads, self.progress = threads, progress
        self.history: list[PassReport] = []
        """The passes that the last ``fit`` made."""
        self._settings = changed(Settings(), options)
        self._model: Model | None = None
        self._engine: Engine | None = None

    @property
    def settings(self) -> Settings:
        """The settings in force; ``with_options`` changes them."""
        return self._settings

    @property
    def is_trained(self) -> bool:
        """Whether there is a model to align with."""
        return self._model is not None

    @property
    def has_classifier(self) -> bool:
        """Whether tuning gave the model a link classifier, which ``soft-union`` decoding uses."""
        return self._model is not None and self._model.classifier is not None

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
        validate: scores the aligner after each pass of the last stage. Training stops when the
            score no longer rises, and keeps the best pass.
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
        earlier = dataclasses.replace(self._trained(), classifier=None) if warm_start else None
        entries = as_entries(dictionary)
        saver = None if checkpoint is None else Checkpoint(checkpoint)
        weighted = [(pairs, 1.0), *map(_weighted, extra)]
        corpora = [(self._corpus(each, temp_dir), weight) for each, weight in weighted]
        self._model, self.history = train(
            Material(self._settings, corpora, entries, earlier),
            backend or Backend(self.threads),
            saver,
            validate and (lambda model: validate(self._holding(model))),
            self.progress,
        )
        self._engine = None
        return self

    def align(
        self,
        source: Tokens,
        target: Tokens,
        *,
        known: Iterable[Link] = (),
        forbidden: Iterable[Link] = (),
        constraints: Iterable[Constraint] = (),
    ) -> Alignment:
        """Align one pair of token lists. See ``Pair`` for the keywords."""
        pair = Pair(source, target, known=known, forbidden=forbidden, constraints=constraints)
        block, batch = self._one(decoder.decode, pair)
        return next(batch._with_tokens(block.pairs()))

    def align_many(self, pairs: Pairs, *, backend: Backend | None = None) -> Iterator[Alignment]:
        """Yield one alignment for each pair, in order, reading ahead only a few batches."""
        results = self._many(decoder.decode, pairs, backend)
        return (each for block, batch in results for each in batch._with_tokens(block.pairs()))

    def align_batches(
        self, pairs: Pairs, *, backend: Backend | None = None
    ) -> Iterator[AlignmentBatch]:
        """Like ``align_many``, with no Python work for each pair."""
        return (batch for _, batch in self._many(decoder.decode, pairs, backend))

    def align_directions(
        self, pairs: Pairs, *, backend: Backend | None = None
    ) -> Iterator[tuple[AlignmentBatch, AlignmentBatch]]:
        """Like ``align_batches``, but yield the forward and the reverse links apart.

        With Viterbi decoding or a threshold of at least 0.5, each target token has at most one
        forward link and each source token at most one reverse link.
        """
        return (both for _, both in self._many(decoder.decode_directions, pairs, backend))

    def posteriors(self, source: Tokens, target: Tokens) -> Posteriors:
        """Return the probability of every link of one pair."""
        return self._one(decoder.decode_posteriors, Pair(source, target))[1][0]

    def posteriors_many(self, pairs: Pairs) -> Iterator[Posteriors]:
        """Yield the ``posteriors`` of each pair, lazily and in order."""
        results = self._many(decoder.decode_posteriors, pairs, None)
        return (each for _, matrices in results for each in matrices)

    def lexicon(
        self, *, min_count: float = 0.5, min_probability: float = 0.0
    ) -> Iterator[Translation]:
        """Yield the learned translations, by source word and then by falling count.

        Words are case-folded. Both of a translation's probabilities reach ``min_probability``.
        """
        if not (min_count >= 0 and 0 <= min_probability <= 1):
            raise SettingsError(
                "min_count must be a number from 0 up and min_probability one from 0 to 1, "
                f"not {min_count!r} and {min_probability!r}"
            )
        return translations(self._trained(), min_count, min_probability)

    def with_options(self, **options: Unpack[Options]) -> "Aligner":
        """Return a copy with other settings. A trained copy shares this aligner's model."""
        settings = changed(self._settings, options)
        if self._model is None:
            return Aligner(threads=self.threads, progress=self.progress, **_fields(settings))
        free = (*Settings.DECODING_FIELDS, "train_sample", "max_table")
        for name, value in _fields(settings).items():
            if name not in free and value != getattr(self._settings, name):
                raise SettingsError(
                    f"the model was trained with {name}={getattr(self._settings, name)!r}, "
                    f"which cannot change now; train a new one, or set only {', '.join(free)}"
                )
        copy = self._holding(dataclasses.replace(self._model, settings=settings))
        copy.progress = self.progress
        copy._engine = self._engine and dataclasses.replace(self._engine, settings=settings)
        return copy

    def save(self, path: PathLike) -> None:
        """Write the model and its settings to one file, which is whole or absent."""
        model_format.save(self._trained(), path)

    @classmethod
    def load(cls, path: PathLike, *, threads: int | None = None, progress: bool = False) -> Self:
        """Read a model file. Raises ``ModelError`` if it is missing, damaged or too new."""
        return cls(threads=threads, progress=progress)._adopt(model_format.load(path)[0])

    def to_bytes(self) -> bytes:
        """Return what ``save`` would write."""
        file = io.BytesIO()
        model_format.write(self._trained(), file)
        return file.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes, *, threads: int | None = None) -> Self:
        """Read what ``to_bytes`` or ``save`` wrote."""
        return cls(threads=threads)._adopt(model_format.read(io.BytesIO(data), "model data")[0])

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_model": self._model and self.to_bytes(), "_engine": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _model=state["_model"] and self.from_bytes(state["_model"])._model)

    def __repr__(self) -> str:
        defaults = _fields(Settings())
        chosen = [f"{k}={v!r}" for k, v in _fields(self._settings).items() if v != defaults[k]]
        state = "trained" if self.is_trained else "untrained"
        state += ", with a link classifier" if self.has_classifier else ""
        return f"<Aligner({', '.join(chosen)}), {state}>"

    def _adopt(self, model: Model) -> Self:
        self._settings, self._model = model.settings, model
        return self

    def _holding(self, model: Model) -> "Aligner":
        return Aligner(threads=self.threads)._adopt(model)

    def _trained(self) -> Model:
        if self._model is None:
            raise ModelError(
                "this Aligner has no model; call fit(pairs), or use Aligner.load(path)"
            )
        return self._model

    def _ready(self) -> tuple[Model, Engine]:
        model = self._trained()
        if self._engine is None:
            self._engine = Engine.of(model, thread_count(self.threads))
        return model, self._engine

    def _corpus(self, pairs: Pairs, temp_dir: PathLike | None) -> Corpus:
        if isinstance(pairs, Corpus):
            return pairs
        return Corpus(pairs, temp_dir=temp_dir, threads=self.threads, progress=self.progress)

    def _one(self, function: Function[T], pair: Pair) -> tuple[Block, T]:
        checked = check_pair(pair, 0)
        if (longest := max(len(checked.source), len(checked.target))) > MAX_TOKENS:
            warn_too_long("pair 1", longest)
        block = encode_pairs([checked], 0)
        result, capped = function(decoder_for(*self._ready(), block), block.shard)
        warn_capped(capped, self._settings)
        return block, result

    def _many(
        self, function: Function[T], pairs: Pairs, backend: Backend | None
    ) -> Iterator[tuple[Block, T]]:
        reader = as_reader(pairs) if backend is None else self._corpus(pairs, None)
        backend = backend or Backend(self.threads)
        return stream(function, *self._ready(), reader, backend, self.progress)


def _weighted(extra: tuple[Pairs, float]) -> tuple[Pairs, float]:
    if not (isinstance(extra, tuple | list) and len(extra) == 2 and isinstance(extra[1], Real)):
        raise InputError(
            f"extra must list (pairs, weight), as in extra=[(more_pairs, 0.5)], not {extra!r:.60}"
        )
    return extra[0], float(extra[1])


def _fields(settings: Settings) -> dict[str, Any]:
    return dataclasses.asdict(settings)
