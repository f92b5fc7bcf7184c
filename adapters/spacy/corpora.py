"""Turns whatever the component is trained on into the core's pairs."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example

from align_plugin import Aligner, AlignWarning, Corpus, InputError, Pair, ParallelText

from . import user_data
from .factors import Factors
from .languages import make_doc, vocab_of
from .pieces import Parallel
from .sides import Side
from .splitting import needs_splitting, pieces_to_train_on

PathLike = str | os.PathLike[str]

_WORDS_AT_ONCE = 500_000
"""The sentences of so much text are paired together, which bounds the Docs held in memory."""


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
    aligner: Aligner
    evidence: Mapping[str, Any]
    """These two pair the sentences of long Docs; see ``pieces_to_train_on``."""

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
        return self._pairs(self._read(data))

    def _pairs(self, items: Iterable[Any]) -> Iterator[Any]:
        """Yield the core's pairs in order. From a Doc that needs splitting on, items are held."""
        held: list[Any] = []
        words = 0
        for item in items:
            is_parallel = isinstance(item, Parallel)
            if held or (is_parallel and needs_splitting(item, by_sentence=self.by_sentence)):
                held.append(item)
                words += (
                    item.size
                    if is_parallel
                    else len(item.source if isinstance(item, Pair) else item[0])
                )
            elif is_parallel:
                yield from map(item.pair, item.whole())
            else:
                yield item
            if words > _WORDS_AT_ONCE:
                yield from self._split(held)
                held, words = [], 0
        yield from self._split(held)

    def _split(self, items: list[Any]) -> Iterator[Any]:
        parallels = [item for item in items if isinstance(item, Parallel)]
        pieces = iter(
            pieces_to_train_on(
                parallels, self.aligner, by_sentence=self.by_sentence, **self.evidence
            )
        )
        for item in items:
            if isinstance(item, Parallel):
                yield from map(item.pair, next(pieces))
            else:
                yield item

    def _read(self, items: Iterable[Any]) -> Iterator[Any]:
        number = untranslated = 0
        for number, item in enumerate(items, 1):
            try:
                pair = self._pair_in(item.reference if isinstance(item, Example) else item)
            except InputError as error:
                raise InputError(f"pair {number}: {error}") from None
            if pair is None:
                untranslated += 1
            else:
                yield pair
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

    def _pair_in(self, item: Any) -> Any:
        """Return a ``Parallel``, a pair that is the core's already, or None if it has no target."""
        if isinstance(item, Doc):
            translation = user_data.read_translation(item)
            if translation is None:
                return None
            return Parallel.of(item, translation.tokenised(self.target_lang), self.factors)
        if isinstance(item, Pair):
            return item
        if not isinstance(item, tuple | list) or len(item) != 2:
            raise InputError(
                f"expected (source, target) or a Doc with a translation, not {item!r:.60}"
            )
        if all(isinstance(side, tuple | list) for side in item):
            return item
        source, target = self._side(item[0], lang=None), self._side(item[1], self.target_lang)
        return Parallel(source, target, self.factors)

    def _side(self, text: object, lang: str | None) -> Side:
        """Make one side of a pair. With no ``lang``, the pipeline's tokenizer splits a string."""
        if isinstance(text, str):
            return Side(self.nlp.make_doc(text) if lang is None else make_doc(lang, text))
        if isinstance(text, Doc | Span):
            return Side(text.as_doc() if isinstance(text, Span) else text)
        raise InputError(
            f"both sides must be strings or Docs, or both lists of tokens; one is {text!r:.60}"
        )
