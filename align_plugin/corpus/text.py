"""Sentence pairs in tokenised text files."""

import os
import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from align_plugin import kernels
from align_plugin.errors import InputError, name_of
from align_plugin.kernels.layout import Bytes, Longs

from .reading import Job, Reader
from .shard import Block, Shard, Side
from .streams import Chunk, PathLike, read_chunks

_NO_SEPARATOR = b"\n"


class ParallelText(Reader):
    """Tokenised text on disk, for use wherever pairs are expected.

    Give one file of ``source ||| target`` or tab-separated lines, or two files with one sentence
    a line. Files may be compressed, and ``-`` is standard input. Nothing is read until needed.
    """

    def __init__(
        self, path: PathLike, target: PathLike | None = None, *, encoding: str | None = None
    ) -> None:
        if target is not None and os.fspath(path) == os.fspath(target) == "-":
            raise InputError("only one of the two files can be standard input")
        self.path, self.target, self.encoding = path, target, encoding
        self.name = " and ".join(name_of(each) for each in (path, target) if each is not None)

    def _locate(self, pair: int) -> str:
        return f"{self.name}, line {pair + 1}"

    def _jobs(self) -> Iterator[Job | None]:
        return self._one_file() if self.target is None else self._two_files(self.target)

    def _one_file(self) -> Iterator[Job | None]:
        separator = None
        for chunk in read_chunks(self.path, self.encoding):
            if separator is None and (first := re.search(rb"[^\n]*[^ \t\n][^\n]*", chunk.text)):
                separator = b"\t" if b"|||" not in first[0] and b"\t" in first[0] else b"|"
            if chunk.lines:
                yield partial(_encode_joined, chunk, separator or b"|", self.path)
            if chunk.waiting:
                yield None

    def _two_files(self, target: PathLike) -> Iterator[Job | None]:
        files = read_chunks(self.path, self.encoding), read_chunks(target, self.encoding)
        held = [Chunk(b"", 1, 0, False)] * 2
        while True:
            for side, file in enumerate(files):
                while not held[side].lines and (chunk := next(file, None)):
                    held[side] = chunk
            lines = min(chunk.lines for chunk in held)
            if not lines:
                break
            (left, held[0]), (right, held[1]) = (_take(chunk, lines) for chunk in held)
            yield partial(_encode_apart, left, right)
            if any(chunk.waiting and not chunk.lines for chunk in held):
                yield None
        counts = [
            chunk.first_line - 1 + chunk.lines + sum(more.lines for more in file)
            for chunk, file in zip(held, files, strict=True)
        ]
        if counts[0] != counts[1]:
            raise InputError(
                f"{name_of(self.path)} has {counts[0]} lines but {name_of(target)} has "
                f"{counts[1]}, so line {min(counts) + 1} has no partner; "
                "give two files whose lines translate each other"
            )


def _take(chunk: Chunk, lines: int) -> tuple[Chunk, Chunk]:
    """Split a chunk after some lines."""
    end = np.flatnonzero(np.frombuffer(chunk.text, np.uint8) == 10)[lines - 1] + 1
    rest = Chunk(chunk.text[end:], chunk.first_line + lines, chunk.lines - lines, chunk.waiting)
    return chunk._replace(text=chunk.text[:end], lines=lines), rest


def _split(chunk: Chunk, separator: bytes, path: PathLike | None = None) -> tuple[Bytes, Longs]:
    text = np.frombuffer(chunk.text + bytes(kernels.tokens.PADDING), np.uint8)
    spans = np.empty((2, chunk.lines, 2), np.int64)
    line, fault = kernels.tokens.split_lines(text, separator[0], spans)
    if fault:
        name = "'|||'" if separator == b"|" else "tab"
        if fault == kernels.tokens.NO_SEPARATOR:
            problem = (
                f"no {name} between source and target; write 'source ||| target' or "
                "'source<TAB>target' on every line, or give the two languages as two files"
            )
        else:
            problem = (
                f"more than one {name}, so the sides are ambiguous; "
                "remove the extra one, or give the two languages as two files"
            )
        raise InputError(problem, path, chunk.first_line + line)
    return text, spans


def _encode_side(text: Bytes, spans: Longs) -> tuple[Side, list[str]]:
    ids, offsets = np.empty(len(text) // 2, np.int32), np.zeros(len(spans) + 1, np.int64)
    spellings = np.empty(len(text), np.uint8)
    slots, count = min(1 << 16, 1 << len(text).bit_length()), -1
    while count < 0:
        table = np.zeros((slots, 2), np.int64)
        count, size = kernels.tokens.number_tokens(text, spans, table, ids, offsets, spellings)
        slots *= 4
    return Side(ids[:count].copy(), offsets), spellings[:size].tobytes().decode().split("\n")[:-1]


def _block(first_line: int, *sides: tuple[Side, list[str]]) -> Block:
    (source, source_spellings), (target, target_spellings) = sides
    return Block(Shard(source, target, first_line - 1), source_spellings, target_spellings)


def _encode_joined(chunk: Chunk, separator: bytes, path: PathLike) -> Block:
    text, spans = _split(chunk, separator, path)
    return _block(chunk.first_line, _encode_side(text, spans[0]), _encode_side(text, spans[1]))


def _encode_apart(*chunks: Chunk) -> Block:
    parts = (_split(chunk, _NO_SEPARATOR) for chunk in chunks)
    return _block(chunks[0].first_line, *(_encode_side(text, spans[0]) for text, spans in parts))
