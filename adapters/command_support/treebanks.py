"""Lets any command read its pairs from CoNLL-U, IOB2 or DocBin files, with their own words."""

import re
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from align_plugin import AlignWarning, InputError, ParallelText, Settings
from align_plugin.files import open_output, read_lines

from .loading import load_model, once
from .raw_text import tokenizer
from .shared_options import SharedOptions

if TYPE_CHECKING:
    from ..text import Tokenizer
    from ..transfer.sides import Side

_ENDING = re.compile(r"\.(conllup?|iob2?|bio)(\.(gz|bz2|xz|zst))?$|\.spacy$", re.IGNORECASE)
_ROW = re.compile(
    r"#\s*global\.columns|1(-\d+)?(\t[^\t]+){9}$|(1\t)?\S+([\t ]\S+){0,2}[\t ](O|B-\S+)(\t.*)?$"
)


def _is_annotated(path: str, encoding: str | None) -> bool:
    if _ENDING.search(path):
        return True
    if not Path(path).is_file():  # a pipe cannot be looked at first
        return False
    with suppress(InputError):  # reading it as text will say so again
        if any(map(_ROW.match, islice(read_lines(path, encoding), 30))):
            from ..transfer.formats import TEXT, open_document

            return open_document(path, encoding).format != TEXT
    return False


def are_treebanks(shared: SharedOptions, source: str, target: str | None) -> bool:
    """Whether there are two files, and at least one has a word on each line or is a DocBin."""
    if target is None or shared.format is not None:
        return False
    return any(_is_annotated(path, shared.encoding) for path in (source, target))


def _line(tokens: Sequence[str | tuple[str, ...]]) -> bytes:
    """Join tokens so that they read back one for one."""
    spelt = []
    for token in tokens:
        if not isinstance(token, str):
            token = "|".join(part.replace("|", "&#124;") for part in token)
        spelt.append(re.sub("[ \t\n\r\0]", "\u00a0", token))
    return f"{' '.join(spelt)}\n".encode(errors="replace")


def _paired(shared: SharedOptions, source: str, target: str) -> "tuple[Side, Side]":
    from ..transfer.formats import open_document
    from ..transfer.sides import Side

    used = tokenizer(shared)

    def side(path: str, number: int) -> Side:
        split = None
        if used:
            own = used.target if number else used.source
            split = partial(_spans, own)
        document = open_document(path, shared.encoding, ignore=("edges", "entities"), split=split)
        return Side(document, shared.temp_dir, written=False)

    left, right = side(source, 0), side(target, 1)
    left.pair_with(right)
    return left, right


def _converted(shared: SharedOptions, source: str, target: str) -> ParallelText:
    from ..transfer.links import token_pairs

    left, right = _paired(shared, source, target)
    used = tokenizer(shared)
    factors = load_model(shared).settings.factors if shared.model else shared.factors
    settings = Settings(factors=factors, tokenization=str(used) if used else None)
    folder = Path(tempfile.mkdtemp(dir=shared.temp_dir))
    text = ParallelText(folder / "source", folder / "target", format="text")
    text.name = f"{source} and {target}"
    weakref.finalize(text, shutil.rmtree, folder, ignore_errors=True)
    with open_output(folder / "source") as sources, open_output(folder / "target") as targets:
        for pair in token_pairs(zip(left, right, strict=False), settings):
            sources.write(_line(pair[0]))
            targets.write(_line(pair[1]))
    return text


def _spans(own: "Tokenizer", line: str) -> Sequence[tuple[int, int]]:
    return own(line).spans


def open_treebanks(shared: SharedOptions, source: str, target: str) -> ParallelText:
    """Return the files' words as tokenised text, paired as ``align-plugin project`` pairs them."""
    return once(("treebanks", source, target), lambda: _converted(shared, source, target))


def copy_treebanks(shared: SharedOptions, keep: Sequence[bool], outputs: Sequence[str]) -> int:
    """Write some of the sentences of CORPUS and TARGET, with their annotation. Returns how many."""
    from ..transfer.selection import copy_sentences

    with warnings.catch_warnings(action="ignore", category=AlignWarning):  # said already
        sides = _paired(shared, *shared.corpus_paths())
    for side, output in zip(sides, outputs, strict=True):
        copy_sentences(side, keep, output, shared.encoding)
    return sum(keep)
