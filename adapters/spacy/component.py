"""The pipeline component."""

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

from align_plugin import Aligner, Alignment, ModelError, SettingsError
from align_plugin.files import read_dictionary

from . import serialization, user_data
from .corpora import PathLike, TrainingReader
from .encoder import before_training, open_encoder, prepare_process, with_encoder
from .extensions import has_current_links, memory_zone, register_extensions
from .factors import Factors
from .languages import ANY_LANGUAGE, spacy_language
from .pieces import Parallel
from .scoring import score_alignments
from .splitting import pieces_to_align


class WordAligner(Pipe):
    """Links the tokens of each Doc to those of ``doc._.translation``.

    Make one with ``nlp.add_pipe("word_aligner")``. It sets ``doc._.alignment``, and leaves a Doc
    that has no translation as it is.

    Args:
        nlp: The pipeline, whose tokenizer splits the sources that are trained on as strings.
        name: The component's name in the pipeline.
        target_lang: The language whose tokenizer splits translations that are strings.
        by_sentence: Pair the sentences of every Doc before aligning or training. Without it, that
            is done only for long Docs.
        overwrite: Replace links that a Doc already has. Stale links are always replaced.
        factor_attrs: The Token attribute to read for a factor, where its name does not say.
        threads: How many threads to use; all cores by default.
        scorer: The function that ``score`` calls, or None for no scores.
        encoder: The name or folder of a pretrained encoder, as for ``Encoder``. With one, the
            component aligns even untrained.
        encoder_layer: The layer of the encoder whose vectors are used.
        encoder_device: Where the encoder runs; ``"cpu"`` by default.
        **options: The fields of ``Settings``. They take precedence over those saved with a model.

    Raises:
        SettingsError: If the language, an option or a factor's attribute is unknown, or an option
            has an impossible value.

    Example:
        >>> import spacy
        >>> nlp = spacy.blank("en")
        >>> component = nlp.add_pipe("word_aligner", config={"target_lang": "fr"})
        >>> component = component.fit("corpus.txt")
        >>> doc = nlp.make_doc("the black cat")
        >>> doc._.translation = "le chat noir"
        >>> doc = nlp(doc)
        >>> print(doc._.alignment)
        0-0 1-2 2-1
        >>> doc[1]._.aligned
        [noir]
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
        target_lang = spacy_language(target_lang)
        self.name = name
        self.scorer = scorer
        self.target_lang = target_lang
        self.by_sentence = by_sentence
        self.overwrite = overwrite
        self._nlp = nlp
        self._threads = threads
        self._options = options
        self._factor_attrs = dict(factor_attrs or {})
        # The aligner comes first, so that bad settings are refused before a download.
        untrained = Aligner(threads=threads, **options)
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
        """Use a model file, such as ``align-plugin train`` writes.

        Args:
            path: The model file.

        Returns:
            This component.

        Raises:
            ModelError: If the file is missing, damaged or unsuitable.
            SettingsError: If the component's options do not suit the model, or Tokens cannot
                supply its factors.
        """
        self.aligner = Aligner.load(path, encoder=self._encoder)
        return self

    def fit(
        self,
        pairs: Iterable[Any] | PathLike,
        *,
        extra: Iterable[tuple[Any, float]] = (),
        **keywords: Any,
    ) -> Self:
        """Train a model.

        Args:
            pairs: ``(source, target)`` as strings, Docs or lists of tokens; Docs or Examples that
                have translations; a DocBin; a ``ParallelText``; or the path of a DocBin or of
                tokenised text.
            extra: Further corpora of any of these kinds, each with the weight of its counts.
            **keywords: Those of ``Aligner.fit``, such as ``dictionary`` and ``warm_start``.

        Returns:
            This component.

        Raises:
            InputError: If the pairs cannot be read, or none of the Docs has a translation.
            SettingsError: If an item of ``extra`` is not a corpus and a weight.
        """
        if isinstance(keywords.get("dictionary"), Iterator):  # the reader needs it too
            keywords["dictionary"] = list(keywords["dictionary"])
        reader = self._reader(keywords)
        weighted: list[tuple[Any, Any]] = []
        for each in extra:
            has_two_parts = isinstance(each, tuple | list) and len(each) == 2
            if not has_two_parts or not isinstance(each[1], Real):
                raise SettingsError(f"extra takes (corpus, weight) tuples, not {each!r:.60}")
            corpus, weight = each
            weighted.append((reader.pairs(corpus), weight))
        self._aligner.fit(reader.pairs(pairs), extra=weighted, **keywords)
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

        Args:
            get_examples: Returns the training examples. spaCy passes it.
            nlp: The pipeline. spaCy passes it, and it is not used.
            model: A model file.
            corpus: A text file, a DocBin or a folder of DocBins; with ``target``, the source side.
            target: The target side, if it has a file of its own.
            tokenize: The text files are raw text, to be split by the two languages' tokenizers.
            encoding: The encoding of the text files and the dictionary.
            format: The format of the text files, as for ``ParallelText``.
            columns: The columns to read from a table, as for ``ParallelText``.
            header: Whether a table starts with a header, as for ``ParallelText``.
            languages: The two languages to read, as for ``ParallelText``.
            extra_corpus: Further files of pairs, each a path or a path and a weight.
            dictionary: A file of words and their translations.
            checkpoint: A folder to save to after each pass, and to resume from.
            temp_dir: Where a large corpus is kept during training.

        Raises:
            InputError: If a corpus or the dictionary cannot be read.
            ModelError: If the model cannot be loaded.
            SettingsError: If ``target`` comes without ``corpus``, or ``extra_corpus``,
                ``dictionary`` or ``checkpoint`` comes with nothing to train on.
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
        extra = []
        for each in extra_corpus or ():
            path, weight = (each, 1.0) if isinstance(each, str | Path) else each
            extra.append((self._reader().open(path, **reading), weight))
        self.fit(
            pairs,
            extra=extra,
            dictionary=() if dictionary is None else read_dictionary(dictionary, encoding),
            warm_start=model is not None,
            checkpoint=checkpoint,
            temp_dir=temp_dir,
        )

    def __call__(self, doc: Doc) -> Doc:
        """Align one Doc in place.

        Args:
            doc: A Doc. If it has no translation, it is left as it is.

        Returns:
            The same Doc.

        Raises:
            InputError: If its known or forbidden links are stale or impossible, or its stored
                translation is damaged.
            ModelError: If the component has neither a model nor an encoder.
        """
        self._align([doc])
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        """Align Docs in batches.

        A Doc that fails goes to the error handler alone. If that returns, the Doc is yielded
        without new links, so that the output stays in step with the input.

        Args:
            stream: The Docs, which are changed in place.
            batch_size: How many Docs are aligned together.

        Yields:
            The same Docs, in order.
        """
        rest = iter(stream)
        while docs := list(islice(rest, batch_size)):
            yield from self._isolating(docs)

    def memory_zone(self, mem: object = None) -> AbstractContextManager[None]:
        """Free the words of translations too, when ``nlp.memory_zone`` ends.

        Args:
            mem: The zone's memory pool. spaCy passes it, and it is not used.

        Returns:
            A context manager, which ``nlp.memory_zone`` enters.
        """
        return memory_zone()

    def _isolating(self, docs: list[Doc]) -> Iterator[Doc]:
        """Align a batch, halving it until each failure is down to one Doc."""
        halves: list[list[Doc]] = []
        try:
            self._align(docs)
        except Exception as error:
            if len(docs) > 1:
                middle = len(docs) // 2
                halves = [docs[:middle], docs[middle:]]
            else:
                self.get_error_handler()(self.name, self, docs, error)
        if halves:
            for half in halves:
                yield from self._isolating(half)
        else:
            yield from docs

    def _align(self, docs: list[Doc]) -> None:
        if self._aligner.encoder is not None:
            prepare_process()
        factors = self._factors(self._aligner)
        work = []
        for doc in docs:
            parallel = self._parallel(doc, factors)
            if parallel is not None:
                pieces = pieces_to_align(parallel, self._aligner, by_sentence=self.by_sentence)
                work.append((doc, parallel, pieces))
        if not work:
            return
        if factors:
            factors.warn_of_missing()
        pairs = [parallel.pair(piece) for _, parallel, pieces in work for piece in pieces]
        for name, aligner in self._aligners().items():
            results = iter(self._alignments(aligner, pairs))
            for doc, parallel, pieces in work:
                user_data.write(doc, name, parallel.join(pieces, islice(results, len(pieces))))

    def _aligners(self) -> dict[str, Aligner]:
        """Return what makes each set of links. Projection needs those without a classifier."""
        aligner = self._aligner
        by_default = aligner.encoder is not None and aligner.settings.decode is None
        if aligner.settings.decode != "classifier" and (by_default or aligner.has_classifier):
            return {"alignment": aligner, user_data.PLAIN_LINKS: aligner.without_classifier()}
        return {"alignment": aligner}

    @staticmethod
    def _alignments(aligner: Aligner, pairs: list[Any]) -> list[Alignment]:
        if aligner.encoder is not None:
            # A sample is drawn from a corpus to train on, and never from a batch.
            sample_size = aligner.settings.encoder_sample
            if sample_size and len(pairs) > sample_size:
                aligner = aligner.with_options(encoder_sample=None)
        if len(pairs) == 1 and isinstance(pairs[0], tuple):
            return [aligner.align(*pairs[0])]  # starts no threads
        return list(aligner.align_many(pairs))

    def _parallel(self, doc: Doc, factors: Factors | None) -> Parallel | None:
        """Return a Doc's two sides, if it is to be aligned."""
        stored = user_data.read_translation(doc)
        if stored is None:
            return None
        if not self.overwrite and has_current_links(doc):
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
        return Parallel.of(doc, translation, factors)

    def _factors(self, aligner: Aligner) -> Factors | None:
        names = aligner.settings.factors
        return None if names is None else Factors(names, self._factor_attrs)

    def _reader(self, training: Mapping[str, Any] | None = None) -> TrainingReader:
        """Return a reader that pairs sentences by what these keywords of ``fit`` let it know."""
        training = training or {}
        evidence = {key: training[key] for key in ("dictionary", "temp_dir") if key in training}
        aligner = before_training(self._aligner, warm_start=bool(training.get("warm_start")))
        factors = self._factors(self._aligner)
        return TrainingReader(
            self._nlp, self.target_lang, self.by_sentence, factors, aligner, evidence
        )

    def score(self, examples: Iterable[Example], **keywords: Any) -> dict[str, Any]:
        """Score the examples whose reference has links.

        spaCy's corpus reader makes predicted Docs from the text alone. One that has no translation
        is scored as a copy, aligned here with its reference's translation.

        Args:
            examples: Predicted Docs with their references.
            **keywords: Passed on to the scorer.

        Returns:
            What the scorer returns, or an empty dict if there is none. The default scorer gives
            ``align_p``, ``align_r`` and ``align_aer`` as fractions, or as None if no reference
            has links.

        Raises:
            InputError: If links are stale, or a predicted Doc and its reference differ in their
                text or translation.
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
                predicted = example.predicted.copy()
                user_data.write(predicted, "translation", translation)
                copies.append(predicted)
                example = Example(predicted, example.reference)
            scored.append(example)
        list(self.pipe(copies))  # aligns them in place
        return self.scorer(scored, **keywords)

    def to_disk(self, path: PathLike, *, exclude: Iterable[str] = ()) -> None:
        """Write a folder. Its file ``model`` also serves the command line.

        Args:
            path: The folder, which is made if it is missing.
            exclude: With ``"model"`` in it, the component is saved as if untrained.

        Raises:
            OutputError: If the folder cannot be written.
        """
        serialization.to_disk(self._to_save(exclude), Path(path))

    def from_disk(self, path: PathLike, *, exclude: Iterable[str] = ()) -> Self:
        """Read what ``to_disk`` wrote.

        Args:
            path: The folder.
            exclude: With ``"model"`` in it, nothing is read.

        Returns:
            This component.

        Raises:
            ModelError: If the folder is missing, damaged or in a newer format.
        """
        if "model" not in exclude:
            saved = serialization.from_disk(Path(path), self._encoder)
            self.aligner = Aligner() if saved is None else saved
        return self

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """Serialise the component's state.

        Args:
            exclude: With ``"model"`` in it, the component is saved as if untrained.

        Returns:
            A header, followed by the model if there is one.
        """
        return serialization.to_bytes(self._to_save(exclude))

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        """Read what ``to_bytes`` returned.

        Args:
            bytes_data: The saved state.
            exclude: With ``"model"`` in it, nothing is read.

        Returns:
            This component.

        Raises:
            ModelError: If the data is damaged or in a newer format.
        """
        if "model" not in exclude:
            saved = serialization.from_bytes(bytes_data, self._encoder)
            self.aligner = Aligner() if saved is None else saved
        return self

    def _to_save(self, exclude: Iterable[str]) -> Aligner | None:
        if self._aligner.is_trained and "model" not in exclude:
            return self._aligner
        return None


def _if_translated(examples: Iterable[Example]) -> Iterable[Example] | None:
    """Return the examples from the first that has a translation, if there is one."""
    rest = iter(examples)
    for example in rest:
        if user_data.read_translation(example.reference) is not None:
            return chain([example], rest)
    return None
