"""The spaCy component ``annotation_projector``."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Self, Unpack

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc

from align_plugin import InputError, ModelError, OutputError, SettingsError
from align_plugin.files import open_output

from ..spacy import register_extensions
from .corpus import check_tagged, warn_of_several_trees
from .docs import from_doc, to_doc, word_links
from .projector import Linked, Options, Projector, Rules, check_length

# Shaped like a Doc extension's key, so that Span.as_doc does not copy it to a part of the Doc.
_KEY: Any = ("._.", "align_plugin.projected", None, None)
_FILE = "statistics.json"


def _get_projected(doc: Doc) -> Doc | None:
    translation = doc._.translation if _KEY in doc.user_data else None
    if translation is None:
        return None
    projected = Doc(translation.vocab).from_bytes(doc.user_data[_KEY])
    return projected if projected.text == translation.text else None


class AnnotationProjector(Pipe):
    """Sets ``doc._.projected`` to a copy of the translation that has the Doc's annotation.

    ``options`` are those of ``project``. The value is None for a Doc that has no translation or
    does not pass the filters.
    """

    def __init__(
        self, nlp: Language, name: str = "annotation_projector", **options: Unpack[Options]
    ) -> None:
        self.name, self._rules = name, Rules.of(options)
        self._fitted: Projector | None = None
        register_extensions()
        if not Doc.has_extension("projected"):
            Doc.set_extension("projected", getter=_get_projected)
        elif getattr(Doc.get_extension("projected")[2], "__module__", None) != __name__:
            raise SettingsError(
                "other code has registered the extension Doc._.projected, which "
                "annotation_projector needs; rename it, or undo it with remove_extension"
            )

    def fit(self, docs: Iterable[Doc]) -> Self:
        """Learn corpus-wide statistics from annotated, aligned Docs, and return this component.

        Until then, each Doc is projected with the statistics of that Doc alone.
        """
        found = [each for each in map(self._linked, docs) if each]
        if not found:
            raise InputError("none of the Docs has a translation; set doc._.translation")
        layers = frozenset[str]().union(*(layers for _, layers in found))
        self._fitted = Projector(self._rules).learn([pair for pair, _ in found], layers)
        return self

    def __call__(self, doc: Doc) -> Doc:
        """Project one Doc, and return it."""
        doc.user_data.pop(_KEY, None)
        if found := self._linked(doc):
            pair, layers = found
            projector = self._fitted or Projector(self._rules).learn([pair], layers)
            if self._rules.keeps(projection := projector.project(pair, layers)):
                projected = to_doc(projection, doc.vocab)
                doc.user_data[_KEY] = projected.to_bytes(exclude=["tensor", "user_hooks"])
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        """Project Docs. One that fails is still yielded if the error handler returns."""
        for doc in stream:
            try:
                self(doc)
            except Exception as error:
                self.get_error_handler()(self.name, self, [doc], error)
            yield doc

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
        layers = self._rules.layers_for([source])
        warn_of_several_trees([source], layers)
        target = from_doc(translation, layers)
        for side, sentence in (("source", source), ("target", target)):
            check_length(sentence)
            check_tagged(self._rules, [sentence], side)
        return Linked(source, target, word_links(links, doc, translation)), layers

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
