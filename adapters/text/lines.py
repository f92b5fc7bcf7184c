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
            line = next(lines, None)
            if line is None:
                problem = f"there is no line {self._line}; give one line for each pair"
                raise InputError(problem, path)
            sides.append(Sentence.split(line).tokens)
        source_pieces, target_pieces = sides
        try:
            return link_pieces(alignment, source_pieces, target_pieces)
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
        source_tokens, target_tokens = corpus.tokens(texts)
        return str(pieces.link(Alignment(links, source=source_tokens, target=target_tokens)))
    source_text, target_text = texts
    source = corpus.tokenizer.source(source_text)
    target = corpus.tokenizer.target(target_text)
    if unit == "words":
        return str(link_words(links, source, target))
    return _record(links, source, target)


def _as_bytes(lines: list[str]) -> bytes:
    """Encode lines, with a line break after each."""
    if not lines:
        return b""
    return ("\n".join(lines) + "\n").encode()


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
            file.write(_as_bytes(tokenised))
        if unit == "tokens" and pieces is None:
            made = batch.pharaoh().decode().splitlines()
        else:
            made = [
                _relinked(links, pair, corpus, unit, pieces)
                for links, pair in zip(batch, texts, strict=True)
            ]
        if fill:
            unlinked = [at for at, line in enumerate(made) if not line]
            for at in unlinked:
                source_line, target_line = corpus.lines(texts[at])
                if source_line and target_line:
                    made[at] = "0-0"
                else:
                    if blank == 0:
                        first_blank = done + at + 1
                    blank += 1
        done += len(made)
        yield _as_bytes(made)
    if pieces is not None:
        pieces.finish()
    if blank:
        warnings.warn(
            f"--no-blank-lines leaves {blank} of {done} lines blank, first line {first_blank}, "
            "since no link fits a pair with an empty side; remove such pairs from the corpus",
            AlignWarning,
            stacklevel=1,
        )
