"""The spaCy component ``annotation_projector``."""

import dataclasses
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Self, Unpack

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from align_plugin import InputError, ModelError, OutputError
from align_plugin.files import open_output

from ..spacy import register_extensions, user_data
from ..spacy.extensions import get_links, memory_zone
from .corpus import Survey
from .docs import from_doc, to_doc, word_links
from .links import cells_of
from .projector import Linked, Projector
from .rules import RuleOptions, Rules
from .texts import Text

_FILE = "statistics.json"
_UNFITTED = b"null"


class AnnotationProjector(Pipe):
    """Sets ``doc._.projected`` to a copy of the translation that has the Doc's annotation.

    A Doc may hold any number of sentences, and each sentence of the translation gets its own tree.
    The value is None for a Doc that has no translation or does not pass the filters.

    Args:
        nlp: The pipeline, whose vocabulary serves to read a DocBin.
        name: The component's name in the pipeline.
        **options: Those of ``project``.

    Raises:
        SettingsError: If an option is unknown, or has an impossible value.
    """

    def __init__(
        self, nlp: Language, name: str = "annotation_projector", **options: Unpack[RuleOptions]
    ) -> None:
        self.name = name
        self._rules = Rules.of(options)
        self._vocab = nlp.vocab
        self._fitted: Projector | None = None
        register_extensions()

    def fit(self, docs: Iterable[Doc | Example] | DocBin) -> Self:
        """Learn corpus-wide statistics from annotated, aligned Docs.

        Until then, each Doc is projected with the statistics of that Doc alone.

        Args:
            docs: Docs, Examples or a DocBin. Docs that have no translation are skipped.

        Returns:
            This component.

        Raises:
            InputError: If a Doc cannot be projected, or none has a translation.
        """
        given = docs.get_docs(self._vocab) if isinstance(docs, DocBin) else docs
        pairs = []
        all_layers: frozenset[str] = frozenset()
        for number, item in enumerate(given, 1):
            doc = item.reference if isinstance(item, Example) else item
            try:
                if not isinstance(doc, Doc):
                    raise InputError(f"expected a Doc, not a {type(doc).__name__}; give a list")
                if linked := self._linked(doc):
                    text, layers = linked
                    pairs += text.pairs()
                    all_layers |= layers
            except InputError as error:
                raise InputError(f"Doc {number}: {error}") from None
        if not pairs:
            raise InputError("none of the Docs has a translation; set doc._.translation")
        # What completion needs is always learned, as the config can turn it on after serialization.
        learner = Projector(dataclasses.replace(self._rules, complete=True))
        self._fitted = learner.learn(pairs, all_layers)
        self._fitted.rules = self._rules
        return self

    def __call__(self, doc: Doc) -> Doc:
        """Project one Doc.

        Args:
            doc: An annotated Doc, whose ``doc._.projected`` is replaced.

        Returns:
            The same Doc.

        Raises:
            InputError: If it has a translation but no current links, or the part-of-speech
                filter finds no tags.
        """
        user_data.erase(doc, "projected")
        linked = self._linked(doc)
        if linked is None:
            return doc
        text, layers = linked
        projector = self._fitted
        if projector is None:
            projector = Projector(self._rules).learn(text.pairs(), layers)
        projection = text.project(projector, layers)
        if self._rules.keeps(projection):
            projected = to_doc(projection, doc.vocab, text.starts)
            user_data.write(doc, "projected", user_data.StoredTranslation.of(projected))
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        """Project Docs. One that fails is still yielded if the error handler returns.

        Args:
            stream: The Docs, which are changed in place.
            batch_size: spaCy passes it, and it is not used.

        Yields:
            The same Docs, in order.
        """
        for doc in stream:
            try:
                self(doc)
            except Exception as error:
                self.get_error_handler()(self.name, self, [doc], error)
            yield doc

    def memory_zone(self, mem: object = None) -> AbstractContextManager[None]:
        """Free the words of translations too, when ``nlp.memory_zone`` ends.

        Args:
            mem: The zone's memory pool. spaCy passes it, and it is not used.

        Returns:
            A context manager, which ``nlp.memory_zone`` enters.
        """
        return memory_zone()

    def _linked(self, doc: Doc) -> tuple[Text, frozenset[str]] | None:
        """Return a Doc's pair and the layers to project, if it has a translation."""
        translation = doc._.translation
        if translation is None:
            return None
        links = doc._.alignment
        if links is None:
            raise InputError(
                f"the Doc has a translation but no links; put word_aligner before {self.name!r}, "
                "or set doc._.alignment"
            )
        plain = get_links(user_data.PLAIN_LINKS, doc)
        if plain is not None:
            links = plain
        source = from_doc(doc)
        layers = self._rules.layers_for(Survey([source]).layers)
        target = from_doc(translation, ignore=layers)
        for side, sentence in (("source", source), ("target", target)):
            Survey([sentence]).check_tagged(self._rules, side)
        cells = cells_of(word_links(links, doc, translation))
        return Text.of(Linked(source, target, cells), self._rules.cut), layers

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """Serialise what ``fit`` learned.

        Args:
            exclude: With ``"model"`` in it, the component is saved as if it had not been fitted.

        Returns:
            The statistics as JSON.
        """
        if self._fitted is None or "model" in exclude:
            return _UNFITTED
        return self._fitted.to_bytes()

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        """Read what ``to_bytes`` returned.

        Args:
            bytes_data: The saved statistics.
            exclude: With ``"model"`` in it, nothing is read.

        Returns:
            This component.

        Raises:
            ModelError: If the statistics are damaged or in a newer format.
        """
        if "model" in exclude:
            return self
        if bytes_data == _UNFITTED:
            self._fitted = None
        else:
            self._fitted = Projector(self._rules).from_bytes(bytes_data)
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Write a folder that holds what ``fit`` learned.

        Args:
            path: The folder, which is made if it is missing.
            exclude: With ``"model"`` in it, the component is saved as if it had not been fitted.

        Raises:
            OutputError: If the folder cannot be written.
        """
        try:
            Path(path).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"{path}: {error.strerror}; write elsewhere") from None
        with open_output(Path(path, _FILE)) as file:
            file.write(self.to_bytes(exclude=exclude))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        """Read what ``to_disk`` wrote.

        Args:
            path: The folder.
            exclude: With ``"model"`` in it, nothing is read.

        Returns:
            This component.

        Raises:
            ModelError: If the statistics are missing, damaged or in a newer format.
        """
        try:
            data = b"" if "model" in exclude else Path(path, _FILE).read_bytes()
        except OSError as error:
            raise ModelError(f"{error.filename}: {error.strerror}; save it again") from None
        return self.from_bytes(data, exclude=exclude)
