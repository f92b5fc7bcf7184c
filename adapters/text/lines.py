"""The output of ``align`` when it needs the sentences as well as their links."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import BinaryIO

from align_plugin import Alignment, AlignmentBatch, InputError
from align_plugin.files import read_lines

from .feed import Feed
from .pieces import link_pieces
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


def lines(
    batches: Iterable[AlignmentBatch],
    feed: Feed,
    unit: str,
    pieces: PieceFiles | None,
    token_files: Sequence[BinaryIO],
) -> Iterator[bytes]:
    """Yield each batch's lines of links over ``unit`` or ``pieces``, and write its tokens."""
    for batch in batches:
        made = []
        for links in batch:
            source, target = feed.take()
            for file, sentence in zip(token_files, (source, target), strict=False):
                file.write(f"{' '.join(sentence.tokens)}\n".encode())
            line: object = links
            if pieces is not None:
                line = pieces.link(Alignment(links, source=source.tokens, target=target.tokens))
            elif unit == "words":
                line = link_words(links, source, target)
            elif unit == "characters":
                line = _record(links, source, target)
            made.append(f"{line}\n")
        yield "".join(made).encode()
    if pieces is not None:
        pieces.finish()
