"""Reads an XML file with the place of each element, and inserts text without touching the rest."""

import bz2
import codecs
import gzip
import lzma
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import NamedTuple, Self
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from align_plugin import InputError

_MAX_DEPTH = 100
_TAG = re.compile(r"""<(?:"[^"]*+"|'[^']*+'|[^>"'])*+>""")
_DECLARED = re.compile(rb"""<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)""")
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_ZSTD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"


@dataclass(slots=True, eq=False)
class Node:
    """An element. It is ``text[start:stop]``, and holds ``text[inner_start:inner_stop]``."""

    name: str
    """Without its namespace."""
    namespace: str
    attributes: dict[str, str]
    line: int
    start: int
    inner_start: int
    inner_stop: int
    stop: int
    children: list["Node"] = field(default_factory=list)

    def named(self, *names: str) -> list["Node"]:
        """Return the children with one of these names, in this element's namespace."""
        return [
            child
            for child in self.children
            if child.name in names and child.namespace == self.namespace
        ]


class Insertion(NamedTuple):
    """Text that goes in before the character at an offset."""

    at: int
    text: str


class _Builder:
    """Receives a parser's events, and makes a tree."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.data_bytes = text.encode()
        self.parser = DefusedXMLParser(target=self, encoding="utf-8")
        self.expat = self.parser.parser
        self.roots: list[Node] = []
        self._open: list[Node] = []
        self._byte = self._offset = 0

    def _tag(self) -> tuple[int, int]:
        """Return the offsets of the tag that the parser is at."""
        byte = self.expat.CurrentByteIndex
        self._offset += len(self.data_bytes[self._byte : byte].decode())
        self._byte = byte
        tag = _TAG.match(self.text, self._offset)
        assert tag is not None
        return tag.span()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) >= _MAX_DEPTH:
            raise InputError(f"elements are nested more than {_MAX_DEPTH} deep; check the export")
        namespace, _, name = tag.rpartition("}")
        start, stop = self._tag()
        line = self.expat.CurrentLineNumber
        node = Node(name, namespace, attributes, line, start, stop, inner_stop=stop, stop=stop)
        siblings = self._open[-1].children if self._open else self.roots
        siblings.append(node)
        self._open.append(node)

    def end(self, _tag: str) -> None:
        node = self._open.pop()
        if not self.text.endswith("/>", node.start, node.inner_start):
            node.inner_stop, node.stop = self._tag()


def parse(text: str, path: str | None = None) -> Node:
    """Return the root element. Nothing is expanded or fetched. Raises ``InputError``."""
    builder = _Builder(text)
    try:
        builder.parser.feed(builder.data_bytes)
        builder.parser.close()
    except DefusedXmlException:
        problem = "the file declares entities, which are never expanded; write their text out"
        raise InputError(problem, path, builder.expat.CurrentLineNumber) from None
    except ParseError as error:
        problem = (
            f"this is not well-formed XML ({str(error).partition(':')[0]}); "
            "mend it here, or export the file again"
        )
        raise InputError(problem, path, error.position[0]) from None
    except InputError as error:
        raise InputError(str(error), path, builder.expat.CurrentLineNumber) from None
    return builder.roots[0]


def _unpacked(data: bytes) -> bytes:
    if data.startswith(b"\x1f\x8b"):
        return gzip.decompress(data)
    if data.startswith(b"BZh"):
        return bz2.decompress(data)
    if data.startswith(b"\xfd7zXZ\x00"):
        return lzma.decompress(data)
    if data.startswith(b"\x28\xb5\x2f\xfd"):
        return bytes(import_module(_ZSTD).decompress(data))
    return data


def _read_bytes(path: str) -> bytes:
    try:
        data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError("no such file; check the path", path) from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path", path) from None
    if data.startswith(b"PK\x03\x04"):
        raise InputError("this is a zip archive; unpack it, and give the XLIFF file in it", path)
    try:
        return _unpacked(data)
    except Exception as error:  # each kind of compression has errors of its own
        problem = f"the compressed data is damaged ({error}); copy or download the file again"
        raise InputError(problem, path) from None


def _encoding_of(data: bytes, given: str | None) -> str:
    """Return a codec that keeps a byte-order mark as a character, and adds none.

    The first bytes outrank the user, who outranks the declaration.
    """
    for name in _WIDE:
        if data.startswith(("\ufeff".encode(name), "<".encode(name))):
            return name
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    declared = _DECLARED.match(data)
    name = given or (declared[1].decode() if declared else "utf-8")
    name = codecs.lookup(name).name
    # A declaration of UTF-16 that could be read as ASCII is left over from before a conversion.
    return "utf-8" if name.startswith(("utf-8", "utf-16", "utf-32")) else name


@dataclass(frozen=True)
class XmlFile:
    """A file's bytes, and the text that they spell with its line ends as they are."""

    path: str
    data: bytes
    encoding: str
    text: str

    @classmethod
    def read(cls, path: str, encoding: str | None) -> Self:
        """Read a file, which may be compressed or standard input. Raises ``InputError``."""
        data = _read_bytes(path)
        try:
            name = _encoding_of(data, encoding)
            return cls(path, data, name, data.decode(name))
        except LookupError as error:
            raise InputError(f"{error}; try --encoding utf-8, cp1252 or gb18030", path) from None
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(name, "replace").count("\n") + 1
            problem = f"this is not valid {name}; name its encoding, as in --encoding cp1252"
            raise InputError(problem, path, line) from None

    def _byte_offsets(self, offsets: Sequence[int]) -> Iterator[int]:
        """Yield the byte at which each of some rising offsets lies."""
        decoder = codecs.getincrementaldecoder(self.encoding)()
        byte = characters = 0
        for offset in offsets:
            while characters < offset:
                step = offset - characters  # a character takes at least one byte
                characters += len(decoder.decode(self.data[byte : byte + step]))
                byte += step
            yield byte

    def with_insertions(self, insertions: Sequence[Insertion]) -> bytes:
        """Return the file's bytes with insertions. Raises ``InputError`` unless that is XML."""
        insertions = sorted(insertions, key=lambda each: each.at)
        byte_offsets = self._byte_offsets([each.at for each in insertions])
        texts = []
        chunks = []
        offset = byte = 0
        for (at, inserted), at_byte in zip(insertions, byte_offsets, strict=True):
            texts += [self.text[offset:at], inserted]
            chunks += [self.data[byte:at_byte], inserted.encode(self.encoding)]
            offset, byte = at, at_byte
        text = "".join(texts) + self.text[offset:]
        data = b"".join(chunks) + self.data[byte:]
        if data.decode(self.encoding, "replace") != text:
            # An encoding with shift states, such as ISO-2022-JP, needs new shifts around a tag.
            data = text.encode(self.encoding)
        try:
            parse(text)
        except InputError as error:
            problem = (
                "with its tags this would not be well-formed XML, so nothing is written; "
                "declare the namespaces of the source's tags on the root element"
            )
            raise InputError(problem, self.path, error.line) from None
        return data
