"""The one place that reads text files: compression, encoding and line ends."""

import codecs
import io
import os
import re
import select
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from align_plugin.errors import InputError

from .binary import refusal

PathLike = str | os.PathLike[str]

MAX_LINE_BYTES = 16 << 20
_CHUNK = 1 << 20

ZSTD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
_COMPRESSIONS = {
    rb"\x1f\x8b": "gzip",
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": "bz2",
    rb"\xfd7zXZ\x00": "lzma",
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": ZSTD,
}
_DAMAGE = {"LZMAError", "ZstdError"}  # by name: their modules load only when needed
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_XML_ENCODING = re.compile(rb"<\?xml[^>]{0,40} encoding=[\"']([\w.-]{1,40})")
_PO_CHARSET = re.compile(
    rb'(?:(?:#.*|\s*)\n)*+msgid ""\s+msgstr (?:".*"\s+)*?'
    rb'"Content-Type:.*charset=(?!CHARSET)([\w.-]+)'
)


class Piece(NamedTuple):
    """Part of a file."""

    text: bytes
    waiting: bool
    """The file is a pipe with nothing more to read for now."""


class Chunk(NamedTuple):
    """Whole lines of valid UTF-8, each ending in a bare line feed."""

    text: bytes
    first_line: int
    lines: int
    waiting: bool


class _Source(io.RawIOBase):
    """A file or pipe whose first bytes can be looked at before they are read."""

    def __init__(self, file: Any) -> None:
        self.file, self.head = file, b""
        while len(self.head) < 10 and b"\n" not in self.head and (more := file.read(1 << 16)):
            self.head += more

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        if not self.head:
            return bytes(self.file.read(size))
        taken = self.head if size < 0 else self.head[:size]
        self.head = self.head[len(taken) :]
        return taken

    def waiting(self) -> bool:
        """Whether another read would block."""
        try:
            return not self.head and not select.select([self.file], [], [], 0.001)[0]
        except (OSError, ValueError):  # Windows cannot ask this of a pipe
            return not self.file.seekable()


@contextmanager
def open_bytes(path: PathLike) -> Iterator[_Source]:
    """Open a file, decompressing it if its first bytes say so."""
    with ExitStack() as stack:
        if not os.fspath(path):
            raise InputError("the name of an input is empty; give a file's name")
        if os.fspath(path) == "-":
            if sys.stdin is None:
                raise InputError("it is closed; name a file instead", path)
            file = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
        else:
            file = stack.enter_context(Path(path).open("rb", buffering=0))
        source = _Source(file)
        for magic, module in _COMPRESSIONS.items():
            if re.match(magic, source.head):
                source = _Unpacked(stack.enter_context(import_module(module).open(source)))
                break
        yield source


class _Unpacked(_Source):
    def waiting(self) -> bool:
        return False


def _count_lines(text: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == 10))  # quicker than bytes.count


def _encoding_of(head: bytes, given: str | None) -> str:
    """A byte-order mark outranks the user, who outranks what XML or PO declares."""
    marked = [name for mark, name in _MARKS.items() if head.startswith(mark)]
    declared = _XML_ENCODING.match(head) or _PO_CHARSET.match(head)
    if marked:
        name = marked[0]
    elif given:
        name = given
    elif declared:
        name = declared[1].decode()
    else:
        name = "utf-8"
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise LookupError(name) from None
    name = codecs.lookup(name).name
    # A declaration that could be read as ASCII is left over from before a conversion.
    return "utf-8" if name == "utf-8-sig" or (declared and not given and "utf" in name) else name


def _decoded(source: _Source, name: str) -> Iterator[Piece]:
    decoder = None if name == "utf-8" else codecs.getincrementaldecoder(name)()
    while True:
        parts, size, waiting = [], 0, False
        while size < _CHUNK and not waiting and (part := source.read(_CHUNK)):
            parts.append(part)
            size += len(part)
            waiting = source.waiting()
        text = b"".join(parts)
        if decoder is not None:
            try:
                text = decoder.decode(text, final=not parts).encode()
            except UnicodeDecodeError as error:
                # Hand on the lines before the fault, so that it gets its line number.
                sound = error.object[: error.start].decode(name, "ignore")
                yield Piece(sound.encode(), waiting=False)
                raise
        yield Piece(text, waiting)
        if not parts:
            return


def read_pieces(
    path: PathLike, encoding: str | None = None, binary: tuple[bytes, ...] = ()
) -> Iterator[Piece]:
    """Read a file once, as UTF-8 that is cut anywhere. There is always at least one piece.

    A file that starts with one of ``binary`` is passed on as it is.
    """
    line, name = 1, encoding
    try:
        with open_bytes(path) as source:
            if source.head.startswith(binary):
                name = "utf-8"
            elif problem := refusal(source.head):
                raise InputError(problem, path)
            else:
                name = _encoding_of(source.head, encoding)
            for piece in _decoded(source, name):
                yield piece
                line += _count_lines(piece.text)
    except UnicodeError:
        problem = f"this is not valid {name}; check --encoding, and that the file is complete"
        raise InputError(problem, path, line) from None
    except LookupError as error:
        problem = f"unknown encoding {error.args[0]!r}; try --encoding utf-8, cp1252 or gb18030"
        raise InputError(problem, path) from None
    except FileNotFoundError:
        raise InputError("no such file; check the path", path) from None
    except EOFError:
        problem = f"the compressed data is cut off, after {line - 1} or more lines"
        raise InputError(f"{problem}; copy or download the file again", path) from None
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"cannot be read ({error.strerror}); check the path", path) from None
        if isinstance(error, OSError | zlib.error) or type(error).__name__ in _DAMAGE:
            problem = f"the compressed data is damaged ({error}); copy or download the file again"
            raise InputError(problem, path) from None
        raise


def _whole_lines(pieces: Iterator[Piece]) -> Iterator[tuple[bytes, bool]]:
    """Regroup pieces into lines that end in a bare line feed."""
    rest, ending = b"", None
    for piece, waiting in pieces:
        rest += piece
        if ending is None and (b"\n" in rest or len(rest) > MAX_LINE_BYTES):
            ending = b"\n" if b"\n" in rest else b"\r"
        if ending is None:
            continue
        end = rest.rfind(ending) + 1
        if (rest.find(ending) if end else len(rest)) > MAX_LINE_BYTES:
            raise OverflowError
        text, rest = rest[:end], rest[end:]
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(ending, b"\n")
        yield text, waiting
    if rest.removeprefix(codecs.BOM_UTF8):
        rest = rest.removesuffix(b"\r")
        yield (rest if ending else rest.replace(b"\r", b"\n")) + b"\n", False


def _check(text: bytes, path: PathLike, first_line: int) -> None:
    if (at := text.find(b"\0")) >= 0:
        problem = "found a zero byte, so this is binary data or UTF-16 with no byte-order mark"
        remedy = "give a text file, or pass --encoding utf-16-le or utf-16-be"
    else:
        try:
            if not text.isascii():
                text.decode()
            return
        except UnicodeDecodeError as error:
            at = error.start
            problem = f"byte 0x{text[at]:02x} is not valid UTF-8"
            remedy = "save the file as UTF-8, or name its code page, as in --encoding cp1252"
            if error.end == len(text) - 1 and text[at] >= 0xC2:
                remedy += " (or it was cut off in the middle of a character)"
    raise InputError(f"{problem}; {remedy}", path, first_line + text.count(b"\n", 0, at))


def chunks_of(pieces: Iterator[Piece], path: PathLike) -> Iterator[Chunk]:
    """Regroup a file's pieces into checked lines."""
    line = 1
    try:
        for text, waiting in _whole_lines(pieces):
            if b"\xef" in text:  # files joined with cat keep each part's byte-order mark
                text = text.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
            _check(text, path, line)
            lines = _count_lines(text)
            if lines or waiting:
                yield Chunk(text, line, lines, waiting)
            line += lines
    except OverflowError:
        problem = f"the line is longer than {MAX_LINE_BYTES >> 20} MiB; put one sentence on a line"
        raise InputError(problem, path, line) from None


def read_chunks(path: PathLike, encoding: str | None = None) -> Iterator[Chunk]:
    """Read a text file once, a chunk at a time. ``-`` is standard input."""
    return chunks_of(read_pieces(path, encoding), path)


def lines_of(chunks: Iterable[Chunk]) -> Iterator[str]:
    """Yield the lines of chunks, without their ends."""
    for chunk in chunks:
        yield from chunk.text.decode().split("\n")[:-1]


def read_lines(path: PathLike, encoding: str | None = None) -> Iterator[str]:
    """Read a text file or a pipe. Lines end at LF or CRLF, or at CR in a file with no LF.

    Args:
        path: The file, which may be compressed; ``-`` is standard input.
        encoding: Its encoding, if that is not UTF-8 and it has no byte-order mark.

    Returns:
        An iterator of the lines, without their ends.

    Raises:
        InputError: If the file cannot be read, or is not text in that encoding.
    """
    return lines_of(read_chunks(path, encoding))
