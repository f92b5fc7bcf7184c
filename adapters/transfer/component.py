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
from ..spacy.extensions import memory_zone
from .corpus import Survey
from .docs import from_doc, to_doc, word_links
from .links import cells_of
from .projector import Linked, Projector, check_length
from .rules import RuleOptions, Rules

_FILE = "statistics.json"


class AnnotationProjector(Pipe):
    """Sets ``doc._.projected`` to a copy of the translation that has the Doc's annotation.

    ``options`` are those of ``project``. The value is None for a Doc that has no translation or
    does not pass the filters.
    """

    def __init__(
        self, nlp: Language, name: str = "annotation_projector", **options: Unpack[RuleOptions]
    ) -> None:
        self.name, self._rules = name, Rules.of(options)
        self._vocab = nlp.vocab
        self._fitted: Projector | None = None
        register_extensions()

    def fit(self, docs: Iterable[Doc | Example] | DocBin) -> Self:
        """Learn corpus-wide statistics from annotated, aligned Docs, and return this component.

        Until then, each Doc is projected with the statistics of that Doc alone.
        """
        given = docs.get_docs(self._vocab) if isinstance(docs, DocBin) else docs
        found = []
        for number, item in enumerate(given, 1):
            doc = item.reference if isinstance(item, Example) else item
            try:
                if not isinstance(doc, Doc):
                    raise InputError(f"expected a Doc, not a {type(doc).__name__}; give a list")
                if linked := self._linked(doc):
                    found.append(linked)
            except InputError as error:
                raise InputError(f"Doc {number}: {error}") from None
        if not found:
            raise InputError("none of the Docs has a translation; set doc._.translation")
        layers = frozenset[str]().union(*(layers for _, layers in found))
        # What completion needs is always learned, as the config can turn it on after serialization.
        learner = Projector(dataclasses.replace(self._rules, complete=True))
        self._fitted = learner.learn([pair for pair, _ in found], layers)
        self._fitted.rules = self._rules
        return self

    def __call__(self, doc: Doc) -> Doc:
        """Project one Doc, and return it."""
        user_data.erase(doc, "projected")
        if found := self._linked(doc):
            pair, layers = found
            projector = self._fitted or Projector(self._rules).learn([pair], layers)
            [projection] = projector.project([pair], layers)
            if self._rules.keeps(projection):
                projected = user_data.StoredTranslation.of(to_doc(projection, doc.vocab))
                user_data.write(doc, "projected", projected)
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        """Project Docs. One that fails is still yielded if the error handler returns."""
        for doc in stream:
            try:
                self(doc)
            except Exception as error:
                self.get_error_handler()(self.name, self, [doc], error)
            yield doc

    def memory_zone(self, mem: object = None) -> AbstractContextManager[None]:
        """Free the words of translations too, when ``nlp.memory_zone`` ends."""
        return memory_zone()

    def _linked(self, doc: Doc) -> tuple[Linked, frozenset[str]] | None:
        """Return a Doc's pair and the layers to project, if it has a translation."""
        if (translation := doc._.translation) is None:
            return None
        if (links := doc._.alignment) is None:
            raise InputError(
                f"the Doc has a translation but no links; put word_aligner before {self.name!r}, "
                "or set doc._.alignment"
            )
        source = from_doc(doc)
        survey = Survey([source])
        layers = self._rules.layers_for(survey.layers)
        survey.warn_of_several_trees(layers)
        target = from_doc(translation, layers)
        for side, sentence in (("source", source), ("target", target)):
            check_length(sentence)
            Survey([sentence]).check_tagged(self._rules, side)
        return Linked(source, target, cells_of(word_links(links, doc, translation))), layers

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """Return what ``fit`` learned."""
        return b"null" if self._fitted is None or "model" in exclude else self._fitted.to_bytes()

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        """Read what ``to_bytes`` returned."""
        if "model" not in exclude:
            blank = bytes_data == b"null"
            self._fitted = None if blank else Projector(self._rules).from_bytes(bytes_data)
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Write a folder that holds what ``fit`` learned."""
        try:
            Path(path).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"{path}: {error.strerror}; write elsewhere") from None
        with open_output(Path(path, _FILE)) as file:
            file.write(self.to_bytes(exclude=exclude))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        """Read what ``to_disk`` wrote."""
        try:
            data = b"" if "model" in exclude else Path(path, _FILE).read_bytes()
        except OSError as error:
            raise ModelError(f"{error.filename}: {error.strerror}; save it again") from None
        return self.from_bytes(data, exclude=exclude)
