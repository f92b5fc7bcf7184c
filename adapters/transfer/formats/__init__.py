"""Annotated files: which format a file has, and reading and writing it."""

import os
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from align_plugin import AlignWarning, InputError, OutputError
from align_plugin.files import open_output, read_lines

from ..projector import check_length
from ..rules import LAYERS
from ..sentence import Projection, Sentence
from . import conllu, conllu_plus, iob2, text
from .rows import IOB_TAG, Additions, peek
from .text import Split

PathLike = str | os.PathLike[str]

CONLLU, IOB2, DOCBIN, TEXT = "CoNLL-U", "IOB2", "DocBin", "text"
_ENDINGS = {
    ".conllu": CONLLU,
    ".conllup": CONLLU,
    ".iob2": IOB2,
    ".iob": IOB2,
    ".bio": IOB2,
    ".spacy": DOCBIN,
}
_COMPRESSIONS = (".gz", ".bz2", ".xz", ".zst")
_HOLDS = {CONLLU: conllu.LAYERS, IOB2: iob2.LAYERS, DOCBIN: frozenset(LAYERS)}


class Document(NamedTuple):
    """A file that is being read."""

    path: str
    format: str
    found: Iterator[tuple[int, Sentence]]
    """Each sentence after its start: a line, or a Doc's number."""

    def fault(self, problem: str, start: int) -> InputError:
        """Return an error that is located at a sentence."""
        if self.format == DOCBIN:
            return InputError(f"Doc {start}: {problem}", self.path)
        return InputError(problem, self.path, start)

    def sentences(self) -> Iterator[tuple[int, Sentence]]:
        """Yield each sentence after its start, once."""
        for start, sentence in self.found:
            try:
                check_length(sentence)
            except InputError as error:
                raise self.fault(str(error), start) from None
            yield start, sentence


def _named_format(path: PathLike) -> str | None:
    name = PurePath(os.fspath(path).lower())
    if name.suffix in _COMPRESSIONS:
        inner = _ENDINGS.get(PurePath(name.stem).suffix)
        return None if inner == DOCBIN else inner
    return _ENDINGS.get(name.suffix)


def _guess_format(lines: Sequence[str]) -> str:
    rows = [line for line in lines if line.strip() and not line.startswith("#")]

    def mostly(pattern: str) -> bool:
        matching = [row for row in rows if re.fullmatch(pattern, row.strip())]
        return 2 * len(matching) > len(rows)

    number_word_and_tag = rf"[0-9.-]+\t[^\t]+\t({IOB_TAG.pattern})(\t.*)?"
    ten_columns = r"([^\t]*\t){9}[^\t]*"
    number_and_many_columns = r"[0-9.-]+(\t[^\t]*){7,}"
    tag_or_blanks_last = rf"\S.*[ \t]({IOB_TAG.pattern}|_)|[0-9]+\t[^\t]+(\t[_-])+"
    if mostly(number_word_and_tag):
        return CONLLU if mostly(ten_columns) else IOB2  # in CoNLL-U, that O is a lemma
    if mostly(number_and_many_columns):
        return CONLLU
    return IOB2 if mostly(tag_or_blanks_last) else TEXT


def open_document(
    path: PathLike,
    encoding: str | None = None,
    ignore: Collection[str] = (),
    split: Split | None = None,
) -> Document:
    """Start to read a file. The layers in ``ignore`` are neither read nor checked.

    ``split`` tokenises text that is in no other format.
    """
    name, kind = os.fspath(path), _named_format(path)
    if kind == DOCBIN:
        from . import docbin

        return Document(name, kind, docbin.read(name, ignore))
    sample, lines = peek(read_lines(path, encoding), 1000)
    if kind != CONLLU and text.is_tagged(sample):
        return Document(name, IOB2, text.read_tagged(lines, name, ignore))
    if any(map(conllu_plus.DECLARATION.match, sample[:1])):
        kind = CONLLU
    elif kind is None:
        kind = _guess_format(sample)
    if kind == CONLLU:
        return Document(name, kind, conllu.read(lines, name, ignore))
    if kind == IOB2:
        return Document(name, kind, iob2.read(lines, name, ignore))
    text.warn_if_structured(sample, name)
    return Document(name, kind, text.read(lines, split))


def read_sentences(path: PathLike, *, encoding: str | None = None) -> list[Sentence]:
    """Read CoNLL-U, IOB2 columns, a DocBin or tokenised text.

    Args:
        path: The file. Its format is that of its extension or, failing that, of its content.
        encoding: The encoding of a file that is not a DocBin.

    Returns:
        The sentences, with the annotation that the file has.

    Raises:
        InputError: If the file cannot be read or is malformed, or a sentence is too long.

    Example:
        >>> from align_plugin.adapters.transfer import read_sentences
        >>> sentence = read_sentences("projection/en.conllu")[0]
        >>> sentence.words
        ('Marie', 'lives', 'in', 'Paris', '.')
        >>> sentence.tags
        ('PROPN', 'VERB', 'ADP', 'PROPN', 'PUNCT')
    """
    return [sentence for _, sentence in open_document(path, encoding).sentences()]


def output_format(path: PathLike) -> str | None:
    """Return the format that an output's name asks for, or None for standard output."""
    kind = None if ".conllup" in PurePath(path).suffixes else _named_format(path)
    if kind is None and not re.fullmatch(r"-|/dev/(stdout|null|fd/\d+)", os.fspath(path)):
        raise OutputError(
            f"{os.fspath(path)}: the extension names no format; end it in .conllu or .iob2 "
            "(which may be compressed, as in .conllu.gz) or .spacy"
        )
    return kind


def choose_format(path: PathLike, layers: frozenset[str]) -> str:
    """Return an output's format. Raises ``OutputError`` if it can hold none of the layers."""
    kind = output_format(path)
    if kind is None:
        kind = IOB2 if layers == iob2.LAYERS else CONLLU
    if layers and not layers & _HOLDS[kind]:
        endings = ".conllu or .spacy" if layers & conllu.LAYERS else ".spacy"
        raise OutputError(
            f"{os.fspath(path)}: {kind} cannot hold {' or '.join(sorted(layers))}; "
            f"write a {endings} file"
        )
    return kind


def write_projections(path: PathLike, projections: Iterable[Projection]) -> None:
    """Write projected sentences to a file, which is then whole or absent.

    Warns of layers and of empty sentences that the format cannot hold.

    Args:
        path: A ``.conllu``, ``.iob2`` or ``.spacy`` file, or ``-`` for standard output. The first
            two may be compressed, as in ``.conllu.gz``.
        projections: What ``project`` returned.

    Raises:
        InputError: If a DocBin is to hold a tag that is not a universal part of speech.
        OutputError: If the extension names no format, the format holds none of the projected
            layers, or the file cannot be written.

    Example:
        >>> from align_plugin.adapters.transfer import Sentence, project
        >>> from align_plugin.adapters.transfer import read_sentences, write_projections
        >>> source = Sentence(["black", "cat"], tags=["ADJ", "NOUN"])
        >>> projections = project([source], [["chat", "noir"]], links=[[(0, 1), (1, 0)]])
        >>> write_projections("fr.conllu", projections)
        >>> read_sentences("fr.conllu")[0].tags
        ('NOUN', 'ADJ')
    """
    held = list(projections)
    layers: set[str] = set()
    for projection in held:
        layers.update(projection.layers)
    write_layers(path, ((each, Additions()) for each in held), frozenset(layers))


def write_layers(
    path: PathLike, projections: Iterable[tuple[Projection, Additions]], layers: frozenset[str]
) -> None:
    """Like ``write_projections``, but write each as it comes, since the layers are known."""
    kind = choose_format(path, layers)
    empty = 0
    lost = sorted(layers - _HOLDS[kind])
    if lost:
        _warn(f"{kind} cannot hold {' or '.join(lost)}; write a .spacy file to keep every layer")
    with open_output(path) as file:
        if kind == DOCBIN:
            from . import docbin

            file.write(docbin.to_bytes(projection for projection, _ in projections))
            return
        write = conllu.format_sentence if kind == CONLLU else iob2.format_sentence
        for projection, additions in projections:
            if projection.sentence.words:
                file.write(write(projection, additions).encode())
            else:
                empty += 1
    if empty:
        _warn(f"{kind} cannot hold sentences with no words, so {empty} are left out")


def _warn(message: str) -> None:
    warnings.warn(message, AlignWarning, stacklevel=4)
