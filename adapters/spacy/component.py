"""The pipeline component."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from itertools import chain, islice
from numbers import Real
from pathlib import Path
from typing import Any, Self

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example

from align_plugin import (
    MAX_TOKENS,
    Aligner,
    Alignment,
    AlignWarning,
    InputError,
    ModelError,
    SettingsError,
)
from align_plugin.files import read_dictionary

from . import serialization, user_data
from .corpora import PathLike, TrainingReader
from .encoder import open_encoder, prepare_process, with_encoder
from .extensions import get_links, memory_zone, register_extensions
from .factors import Factors
from .languages import ANY_LANGUAGE, check_language
from .pieces import Parallel, Piece
from .scoring import score_alignments


class WordAligner(Pipe):
    """Links the tokens of each Doc to those of ``doc._.translation``.

    target_lang: the language whose tokenizer splits translations that are strings.
    by_sentence: align sentence by sentence where both sides have equally many.
    overwrite: replace links that a Doc already has. Stale links are always replaced.
    factor_attrs: the Token attribute to read for a factor, where its name does not say.
    encoder, encoder_layer, encoder_device: a pretrained encoder, as for ``Encoder``. With one, the
        component aligns even untrained.
    options: fields of ``Settings``. They take precedence over those saved with a model.
    """

    def __init__(
        self,
        nlp: Language,
        name: str = "word_aligner",
        *,
        target_lang: str = ANY_LANGUAGE,
        by_sentence: bool = False,
        overwrite: bool = True,
        factor_attrs: Mapping[str, str] | None = None,
        threads: int | None = None,
        scorer: Callable[..., dict[str, Any]] | None = score_alignments,
        encoder: str | Path | None = None,
        encoder_layer: int | None = None,
        encoder_device: str | None = None,
        **options: Any,
    ) -> None:
        check_language(target_lang)
        self.name, self.scorer = name, scorer
        self.target_lang, self.by_sentence, self.overwrite = target_lang, by_sentence, overwrite
        self._nlp, self._threads, self._options = nlp, threads, options
        self._factor_attrs = dict(factor_attrs or {})
        untrained = Aligner(
            threads=threads, **options
        )  # bad settings are refused before a download
        self._encoder = open_encoder(encoder, encoder_layer, encoder_device)
        self.aligner = untrained
        register_extensions()

    @property
    def aligner(self) -> Aligner:
        """The core's aligner. One that is assigned is copied, with the config's settings."""
        return self._aligner

    @aligner.setter
    def aligner(self, aligner: Aligner) -> None:
        if not isinstance(aligner, Aligner):
            raise SettingsError(f"expected an Aligner, not {aligner!r:.60}; for a file, use load")
        configured = with_encoder(aligner, self._encoder).with_options(**self._options)
        configured.threads = self._threads
        self._factors(configured)  # refuses factors that Tokens cannot supply
        self._aligner = configured

    def load(self, path: PathLike) -> Self:
        """Use a model file, such as ``align-plugin train`` writes."""
        self.aligner = Aligner.load(path, encoder=self._encoder)
        return self

    def fit(
        self,
        pairs: Iterable[Any] | PathLike,
        *,
        extra: Iterable[tuple[Any, float]] = (),
        **keywords: Any,
    ) -> Self:
        """Train, and return this component.

        pairs: ``(source, target)`` as strings, Docs or lists of tokens; Docs or Examples that have
            translations; a DocBin; a ``ParallelText``; or the path of a DocBin or tokenised text.
        extra: further corpora of any of these kinds, each with the weight of its counts.
        keywords: those of ``Aligner.fit``, such as ``dictionary`` and ``warm_start``.
        """
        weighted: list[tuple[Any, Any]] = []
        for each in extra:
            if not (
                isinstance(each, tuple | list) and len(each) == 2 and isinstance(each[1], Real)
            ):
                raise SettingsError(f"extra takes (corpus, weight) tuples, not {each!r:.60}")
            weighted.append((self._reader().pairs(each[0]), each[1]))
        self._aligner.fit(self._reader().pairs(pairs), extra=weighted, **keywords)
        return self

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]] | None = None,
        *,
        nlp: Language | None = None,
        model: str | Path | None = None,
        corpus: str | Path | None = None,
        target: str | Path | None = None,
        tokenize: bool = False,
        encoding: str | None = None,
        format: str | None = None,
        columns: str | list[str] | None = None,
        header: bool | None = None,
        languages: str | list[str] | None = None,
        extra_corpus: list[str | Path | tuple[str | Path, float]] | None = None,
        dictionary: str | Path | None = None,
        checkpoint: str | Path | None = None,
        temp_dir: str | Path | None = None,
    ) -> None:
        """Load ``model``, train on ``corpus``, or with both, train the model further.

        With neither, train on the examples if any has a translation, or else change nothing.

        corpus: a text file, a DocBin or a folder of DocBins; with ``target``, the source side.
        tokenize: the text files are raw text, to be split by the two languages' tokenizers.
        encoding, format, columns, header, languages: as for ``ParallelText``.
        extra_corpus: further files of pairs, each a path or a path and a weight.
        """
        if target is not None and corpus is None:
            raise SettingsError("target is the second file of a corpus; name the first as corpus")
        reading: dict[str, Any] = {
            "tokenize": tokenize, "encoding": encoding, "format": format,
            "columns": columns, "header": header, "languages": languages,
        }  # fmt: skip
        if model is not None:
            self.load(model)
        pairs: Iterable[Any] | None = None
        if corpus is not None:
            pairs = self._reader().open(corpus, target, **reading)
        elif model is None and get_examples is not None:
            pairs = _if_translated(get_examples())
        if pairs is None:
            if extra_corpus or dictionary or checkpoint:
                raise SettingsError(
                    "extra_corpus, dictionary and checkpoint are for training, but there is "
                    f"nothing to train on; set corpus in [initialize.components.{self.name}]"
                )
            return
        extra = [
            (each, 1.0) if isinstance(each, str | Path) else each for each in extra_corpus or ()
        ]
        self.fit(
            pairs,
            extra=[(self._reader().open(path, **reading), weight) for path, weight in extra],
            dictionary=() if dictionary is None else read_dictionary(dictionary, encoding),
            warm_start=model is not None,
            checkpoint=checkpoint,
            temp_dir=temp_dir,
        )

    def __call__(self, doc: Doc) -> Doc:
        """Align one Doc in place, and return it."""
        self._align([doc])
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        """Align Docs in batches.

        A Doc that fails goes to the error handler alone. If that returns, the Doc is yielded
        without new links, so that the output stays in step with the input.
        """
        rest = iter(stream)
        while docs := list(islice(rest, batch_size)):
            yield from self._isolating(docs)

    def memory_zone(self, mem: object = None) -> AbstractContextManager[None]:
        """Free the words of translations too, when ``nlp.memory_zone`` ends."""
        return memory_zone()

    def _isolating(self, docs: list[Doc]) -> Iterator[Doc]:
        """Align a batch, halving it until each failure is down to one Doc."""
        parts: list[list[Doc]] = []
        try:
            self._align(docs)
        except Exception as error:
            if middle := len(docs) // 2:
                parts = [docs[:middle], docs[middle:]]
            else:
                self.get_error_handler()(self.name, self, docs, error)
        yield from chain.from_iterable(map(self._isolating, parts)) if parts else docs

    def _align(self, docs: list[Doc]) -> None:
        factors = self._factors(self._aligner)
        work = [(doc, found) for doc in docs if (found := self._parallel(doc))]
        if not work:
            return
        split = [list(filter(_fits, each.pieces(self.by_sentence, factors))) for _, each in work]
        if factors:
            factors.warn_of_missing()
        results = iter(self._alignments([each.pair for each in chain(*split)]))
        for (doc, parallel), pieces in zip(work, split, strict=True):
            links = parallel.join(zip(pieces, islice(results, len(pieces)), strict=True))
            user_data.write(doc, "alignment", links)

    def _alignments(self, pairs: list[Any]) -> list[Alignment]:
        aligner = self._aligner
        if aligner.encoder is not None:
            prepare_process()
            # A sample is drawn from a corpus to train on, and never from a batch.
            if len(pairs) > (aligner.settings.encoder_sample or len(pairs)):
                aligner = aligner.with_options(encoder_sample=None)
        if len(pairs) == 1 and isinstance(pairs[0], tuple):
            return [aligner.align(*pairs[0])]  # starts no threads
        return list(aligner.align_many(pairs))

    def _parallel(self, doc: Doc) -> Parallel | None:
        """Return a Doc's two sides, if it is to be aligned."""
        stored = user_data.read_translation(doc)
        if stored is None or (not self.overwrite and _has_current_links(doc)):
            return None
        if not self._aligner.is_trained and self._aligner.encoder is None:
            raise ModelError(
                f"the component {self.name!r} is untrained; call nlp.get_pipe({self.name!r})"
                ".fit(pairs) or .load(model_file), or set corpus or model in "
                f"[initialize.components.{self.name}] and call nlp.initialize(), or set encoder "
                "in its config"
            )
        translation = stored.tokenised(self.target_lang)
        if translation is not stored:
            user_data.write(doc, "translation", translation)
        return Parallel.of(doc, translation)

    def _factors(self, aligner: Aligner) -> Factors | None:
        names = aligner.settings.factors
        return None if names is None else Factors(names, self._factor_attrs)

    def _reader(self) -> TrainingReader:
        factors = self._factors(self._aligner)
        return TrainingReader(self._nlp, self.target_lang, self.by_sentence, factors)

    def score(self, examples: Iterable[Example], **keywords: Any) -> dict[str, Any]:
        """Score the examples whose reference has links.

        spaCy's corpus reader makes predicted Docs from the text alone. One that has no translation
        is scored as a copy, aligned here with its reference's translation.
        """
        if self.scorer is None:
            return {}
        scored, copies = [], []
        for example in examples:
            translation = user_data.read_translation(example.reference)
            if (
                translation is not None
                and user_data.read_links(example.reference) is not None
                and user_data.read_translation(example.predicted) is None
            ):
                copies.append(example.predicted.copy())
                user_data.write(copies[-1], "translation", translation)
                example = Example(copies[-1], example.reference)
            scored.append(example)
        list(self.pipe(copies))
        return self.scorer(scored, **keywords)

    def to_disk(self, path: PathLike, *, exclude: Iterable[str] = ()) -> None:
        """Write a folder. Its file ``model`` also serves the command line."""
        serialization.to_disk(self._to_save(exclude), Path(path))

    def from_disk(self, path: PathLike, *, exclude: Iterable[str] = ()) -> Self:
        """Read what ``to_disk`` wrote."""
        if "model" not in exclude:
            self.aligner = serialization.from_disk(Path(path), self._encoder) or Aligner()
        return self

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """Return the component's state."""
        return serialization.to_bytes(self._to_save(exclude))

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        """Read what ``to_bytes`` returned."""
        if "model" not in exclude:
            self.aligner = serialization.from_bytes(bytes_data, self._encoder) or Aligner()
        return self

    def _to_save(self, exclude: Iterable[str]) -> Aligner | None:
        return self._aligner if self._aligner.is_trained and "model" not in exclude else None


def _if_translated(examples: Iterable[Example]) -> Iterable[Example] | None:
    """Return the examples from the first that has a translation, if there is one."""
    rest = iter(examples)
    first = next((each for each in rest if user_data.read_translation(each.reference)), None)
    return None if first is None else chain([first], rest)


def _has_current_links(doc: Doc) -> bool:
    try:
        return get_links("alignment", doc) is not None
    except InputError:
        return False


def _fits(piece: Piece) -> bool:
    if piece.too_long:
        warnings.warn(
            f"a text of {len(piece.source)} and {len(piece.target)} tokens is over the limit of "
            f"{MAX_TOKENS} a side and gets no links; split the Doc, or set by_sentence and mark "
            "equally many sentences on both sides",
            AlignWarning,
            stacklevel=2,
        )
    return not piece.too_long
