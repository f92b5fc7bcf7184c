"""Turns lines of tokenised text into blocks."""

from collections.abc import Callable, Iterator

import numpy as np

from align_plugin import kernels
from align_plugin.corpus.shard import Block, Shard, Side
from align_plugin.errors import InputError
from align_plugin.io.streams import Chunk, PathLike, lines_of
from align_plugin.kernels.layout import Bytes, Longs
from align_plugin.kernels.scratch import NO_SEPARATOR, PADDING
from align_plugin.strings import Strings

_ONE_SIDE = b"\n"

Tokenize = Callable[[list[str], int], list[str]]


def _split(chunk: Chunk, separator: bytes, path: PathLike | None = None) -> tuple[Bytes, Longs]:
    text = np.frombuffer(chunk.text + bytes(PADDING), np.uint8)
    spans = np.empty((2, chunk.lines, 2), np.int64)
    line, fault = kernels.tokens.split_lines(text, separator[0], spans)
    if fault:
        name = "'|||'" if separator == b"|" else "tab"
        if fault == NO_SEPARATOR:
            problem = (
                f"no {name} between source and target; write 'source ||| target' or "
                "'source<TAB>target' on every line, give the two languages as two files, "
                "or name another --format"
            )
        elif b"\r" in chunk.text.split(b"\n", line + 1)[line]:
            problem = (
                f"more than one {name}, and a CR, which ends no line in a file that has LF; "
                "if it should, convert the line ends to LF, or else remove the extra separator"
            )
        else:
            remedy = "choose two columns, as in --columns 2,3"
            if separator == b"|":
                remedy = "give the two languages as two files"
            problem = (
                f"more than one {name}, so the sides are ambiguous; "
                f"remove the extra one, or {remedy}"
            )
        raise InputError(problem, path, chunk.first_line + line)
    return text, spans


def _encode_side(text: Bytes, spans: Longs) -> tuple[Side, Strings]:
    ids, offsets = np.empty(len(text) // 2, np.int32), np.zeros(len(spans) + 1, np.int64)
    spellings = np.empty(len(text), np.uint8)
    slots = min(1 << 16, 1 << len(text).bit_length())
    count = -1
    while count < 0:  # the table was too small
        table = np.zeros((slots, 2), np.int64)
        count, size = kernels.tokens.number_tokens(text, spans, table, ids, offsets, spellings)
        slots *= 4
    return Side(ids[:count].copy(), offsets), Strings(spellings[:size].copy())


def _block(first_line: int, *sides: tuple[Side, Strings]) -> Block:
    (source, source_spellings), (target, target_spellings) = sides
    return Block(Shard(source, target, first_line - 1), source_spellings, target_spellings)


def encode_joined(
    chunk: Chunk, separator: bytes, path: PathLike, tokenizer: Tokenize | None
) -> Block:
    """Encode lines that hold both sides."""
    if tokenizer:
        sides = zip(*split_texts(chunk, separator, path), strict=True)
        return _encode_raw(tokenizer, chunk, *map(list, sides))
    text, spans = _split(chunk, separator, path)
    return _block(chunk.first_line, _encode_side(text, spans[0]), _encode_side(text, spans[1]))


def encode_apart(tokenizer: Tokenize | None, *chunks: Chunk) -> Block:
    """Encode a chunk of source lines and one of target lines."""
    if tokenizer:
        return _encode_raw(tokenizer, chunks[0], *(list(lines_of([each])) for each in chunks))
    parts = (_split(chunk, _ONE_SIDE) for chunk in chunks)
    return _block(chunks[0].first_line, *(_encode_side(text, spans[0]) for text, spans in parts))


def _encode_raw(tokenizer: Tokenize, place: Chunk, *sides: list[str]) -> Block:
    texts = ["\n".join([*tokenizer(lines, side), ""]) for side, lines in enumerate(sides)]
    if any(text.count("\n") != place.lines for text in texts):
        raise InputError("a tokenizer must return one line of tokens for each text")
    return encode_apart(None, *(place._replace(text=text.encode()) for text in texts))


def split_texts(chunk: Chunk, separator: bytes, path: PathLike) -> Iterator[tuple[str, str]]:
    """Yield the two sides of each line, without the spaces around the separator."""
    sources, targets = _split(chunk, separator, path)[1].tolist()
    for source, target in zip(sources, targets, strict=True):
        left, right = chunk.text[slice(*source)].decode(), chunk.text[slice(*target)].decode()
        yield (left.rstrip(" \t"), right.lstrip(" \t")) if separator == b"|" else (left, right)
