"""The output of ``align`` when it needs the sentences as well as their links."""

import json
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import BinaryIO

from align_plugin import Alignment, AlignmentBatch, AlignWarning, InputError
from align_plugin.files import read_lines

from .pieces import link_pieces
from .rereading import RereadText, Texts
from .sentence import Sentence, link_characters, link_words


class PieceFiles:
    """Two files with the pieces of each pair's source and target."""

    def __init__(self, paths: Sequence[str], encoding: str | None) -> None:
        self._files: list[tuple[str, Iterator[str]]] = []
        for path in paths:
            file = read_lines(path, encoding)
            first = list(islice(file, 1))  # finds an unreadable file before training starts
            self._files.append((path, chain(first, file)))
        self._line = 0

    def link(self, alignment: Alignment) -> Alignment:
        """Map the next pair's links."""
        self._line += 1
        sides = []
        for path, lines in self._files:
            if (line := next(lines, None)) is None:
                problem = f"there is no line {self._line}; give one line for each pair"
                raise InputError(problem, path)
            sides.append(Sentence.split(line).tokens)
        try:
            return link_pieces(alignment, *sides)
        except InputError as error:
            both = " and ".join(str(path) for path, _ in self._files)
            raise InputError(str(error), both, self._line) from None

    def finish(self) -> None:
        for path, lines in self._files:
            if any(line.strip() for line in lines):
                problem = f"the corpus has only {self._line} pairs; give one line for each pair"
                raise InputError(problem, path, self._line + 1)


def _record(alignment: Alignment, source: Sentence, target: Sentence) -> str:
    spans = link_characters(alignment, source, target)
    links = [
        {"source": left, "target": right, "confidence": round(confidence, 4)}
        for (left, right), confidence in zip(spans, alignment.confidences, strict=True)
    ]
    text = json.dumps(
        {"source": source.text, "target": target.text, "links": links}, ensure_ascii=False
    )
    for breaking in "\x85\u2028\u2029":  # some readers end a line at these
        text = text.replace(breaking, f"\\u{ord(breaking):04x}")
    return text


def _relinked(
    links: Alignment, texts: Texts, corpus: RereadText, unit: str, pieces: PieceFiles | None
) -> str:
    if pieces is not None:
        left, right = (line.split(" ") if line else [] for line in corpus.lines(texts))
        return str(pieces.link(Alignment(links, source=left, target=right)))
    source, target = corpus.tokenizer.source(texts[0]), corpus.tokenizer.target(texts[1])
    if unit == "words":
        return str(link_words(links, source, target))
    return _record(links, source, target)


def lines(
    batches: Iterable[AlignmentBatch],
    corpus: RereadText,
    unit: str,
    pieces: PieceFiles | None,
    token_files: Sequence[BinaryIO],
    fill: bool,
) -> Iterator[bytes]:
    """Yield each batch's lines of links over ``unit`` or ``pieces``, and write its tokens.

    With ``fill``, a pair without links gets 0-0, unless that would lie outside it.
    """
    done = blank = first_blank = 0
    for batch in batches:
        texts = [corpus.take() for _ in range(len(batch))]
        for side, file in enumerate(token_files):
            tokenised = corpus.tokenizer([pair[side] for pair in texts], side)
            file.write("\n".join([*tokenised, ""]).encode())
        if unit == "tokens" and pieces is None:
            made = batch.pharaoh().decode().splitlines()
        else:
            made = [
                _relinked(*each, corpus, unit, pieces) for each in zip(batch, texts, strict=True)
            ]
        for at in [at for at, line in enumerate(made) if fill and not line]:
            if all(corpus.lines(texts[at])):
                made[at] = "0-0"
            else:
                blank, first_blank = blank + 1, first_blank or done + at + 1
        done += len(made)
        yield "\n".join([*made, ""]).encode()
    if pieces is not None:
        pieces.finish()
    if blank:
        warnings.warn(
            f"--no-blank-lines leaves {blank} of {done} lines blank, first line {first_blank}, "
            "since no link fits a pair with an empty side; remove such pairs from the corpus",
            AlignWarning,
            stacklevel=1,
        )
