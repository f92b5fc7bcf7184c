"""Turns whatever the component is trained on into the core's pairs."""

import os
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example

from align_plugin import AlignWarning, Corpus, InputError, Pair, ParallelText

from . import user_data
from .factors import Factors
from .languages import make_doc, vocab_of
from .pieces import Parallel, Side

PathLike = str | os.PathLike[str]


def _is_docbin(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".spacy" or Path(path).is_dir()


def _read_docbins(path: PathLike, lang: str) -> Iterator[Doc]:
    """Read a DocBin file, or those under a folder in the order of their names."""
    files = sorted(Path(path).rglob("*.spacy")) if Path(path).is_dir() else [Path(path)]
    if not files:
        raise InputError("this folder has no .spacy files; name a corpus file instead", path)
    for file in files:
        try:
            yield from DocBin().from_bytes(file.read_bytes()).get_docs(vocab_of(lang))
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}); check the path", file) from None
        except Exception as error:  # spaCy checks nothing, so damage shows as any exception
            problem = "not a DocBin, or a damaged one; write it again with DocBin.to_disk"
            raise InputError(problem, file) from error


@dataclass(frozen=True)
class TrainingReader:
    """Reads training data the way its component reads the Docs that it aligns."""

    nlp: Language
    target_lang: str
    by_sentence: bool
    factors: Factors | None

    def open(
        self,
        path: PathLike,
        target: PathLike | None = None,
        *,
        tokenize: bool = False,
        **reading: Any,
    ) -> Iterable[Any]:
        """Return what is in one file of pairs, or in a file for each language."""
        if target is not None and _is_docbin(path) != _is_docbin(target):
            raise InputError(f"only one of {path} and {target} is a DocBin; give two of one kind")
        if not _is_docbin(path):
            text = ParallelText(path, target, **reading)
            return text.texts() if tokenize else text
        if target is None:
            return _read_docbins(path, self.nlp.lang or "")
        return self._two_docbins(path, target)

    def _two_docbins(self, path: PathLike, target: PathLike) -> Iterator[tuple[Doc, Doc]]:
        sources = _read_docbins(path, self.nlp.lang or "")
        targets = _read_docbins(target, self.target_lang)
        source_count = target_count = 0
        for source_doc, target_doc in zip_longest(sources, targets):
            if source_doc is not None:
                source_count += 1
            if target_doc is not None:
                target_count += 1
            if source_doc is not None and target_doc is not None:
                yield source_doc, target_doc
        if source_count != target_count:
            raise InputError(
                f"{path} has {source_count} Docs but {target} has {target_count}; "
                "give two files whose Docs translate each other"
            )

    def pairs(self, data: Any) -> Iterable[Any]:
        """Return pairs of token lists for anything that ``WordAligner.fit`` accepts."""
        if isinstance(data, str | os.PathLike):
            data = self.open(data)
        if isinstance(data, ParallelText | Corpus):
            return data
        if isinstance(data, DocBin):
            data = data.get_docs(self.nlp.vocab)
        if isinstance(data, Doc) or not isinstance(data, Iterable):
            raise InputError(
                f"expected a list or stream of pairs or Docs, not a {type(data).__name__}"
            )
        return self._pairs(data)

    def _pairs(self, items: Iterable[Any]) -> Iterator[Any]:
        number = untranslated = 0
        for number, item in enumerate(items, 1):
            try:
                pairs = self._pairs_in(item.reference if isinstance(item, Example) else item)
            except InputError as error:
                raise InputError(f"pair {number}: {error}") from None
            if pairs is None:
                untranslated += 1
            else:
                yield from pairs
        if number > 0 and untranslated == number:
            raise InputError(
                f"none of the {number} Docs has a translation; set doc._.translation, "
                "and save Docs with DocBin(store_user_data=True)"
            )
        if untranslated:
            message = f"{untranslated} of {number} Docs have no translation and were not trained on"
            warnings.warn(message, AlignWarning, stacklevel=2)
        if self.factors:
            self.factors.warn_of_missing()

    def _pairs_in(self, item: Any) -> list[Any] | None:
        """Return the core's pairs for one item, or None for a Doc with no translation."""
        if isinstance(item, Doc):
            translation = user_data.read_translation(item)
            if translation is None:
                return None
            parallel = Parallel.of(item, translation.tokenised(self.target_lang))
        elif isinstance(item, Pair):
            return [item]
        elif not isinstance(item, tuple | list) or len(item) != 2:
            raise InputError(
                f"expected (source, target) or a Doc with a translation, not {item!r:.60}"
            )
        elif all(isinstance(side, tuple | list) for side in item):
            return [item]
        else:
            source, target = item
            parallel = Parallel(self._side(source, lang=None), self._side(target, self.target_lang))
        return [piece.pair for piece in parallel.pieces(self.by_sentence, self.factors)]

    def _side(self, text: object, lang: str | None) -> Side:
        """Make one side of a pair. With no ``lang``, the pipeline's tokenizer splits a string."""
        if isinstance(text, str):
            return Side(self.nlp.make_doc(text) if lang is None else make_doc(lang, text))
        if isinstance(text, Doc | Span):
            return Side(text.as_doc() if isinstance(text, Span) else text)
        raise InputError(
            f"both sides must be strings or Docs, or both lists of tokens; one is {text!r:.60}"
        )
