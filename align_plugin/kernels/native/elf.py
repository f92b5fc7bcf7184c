"""Loads an x86-64 ELF object file on Linux, which spares a run the time and memory of LLVM.

LLVM compiles kernels for its large code model, so all that has to be filled in is whole addresses.
A file that asks for anything else is left to LLVM.
"""

import ctypes
import mmap
import struct
import sys
from typing import NamedTuple

_HEADER = struct.Struct("<16sHH20xQ12xH2x")
_SECTION = struct.Struct("<4xIQ8xQQIIQ8x")
_SYMBOL = struct.Struct("<I2xHQ8x")
_RELOCATION = struct.Struct("<QIIq")

_MAGIC = b"\x7fELF\x02\x01"  # of a 64-bit, little-endian file
_OBJECT_FILE, _X86_64 = 1, 62
_CONTENT, _SYMBOLS, _RELOCATIONS, _UNWINDING = 1, 2, 4, 0x70000001
"""Kinds of section."""
_WRITABLE, _IN_MEMORY = 1, 2
"""Flags of a section."""
_WHOLE_ADDRESS = 1
"""The kind of relocation that is called R_X86_64_64."""


class UnsupportedError(Exception):
    """This system or file needs a full linker."""


class _Section(NamedTuple):
    kind: int
    flags: int
    start: int
    size: int
    names: int
    """Of symbols: the number of the section that has their names."""
    applies_to: int
    """Of relocations: the number of the section that they change."""
    alignment: int

    def content(self, code: bytes) -> bytes:
        return code[self.start : self.start + self.size]


class _Symbol(NamedTuple):
    name: str
    section: int
    """0 if it is not defined in the file."""
    offset: int


def _sections(code: bytes) -> list[_Section]:
    magic, kind, processor, start, count = _HEADER.unpack_from(code)
    if not magic.startswith(_MAGIC) or (kind, processor) != (_OBJECT_FILE, _X86_64):
        raise UnsupportedError("not an object file for x86-64")
    table = code[start : start + count * _SECTION.size]
    return [_Section(*fields) for fields in _SECTION.iter_unpack(table)]


def _symbols(code: bytes, sections: list[_Section]) -> list[_Symbol]:
    (table,) = (section for section in sections if section.kind == _SYMBOLS)
    names = sections[table.names].content(code)
    return [
        _Symbol(names[start : names.index(0, start)].decode(), section, offset)
        for start, section, offset in _SYMBOL.iter_unpack(table.content(code))
    ]


def _lay_out(code: bytes, sections: list[_Section]) -> tuple[bytearray, dict[int, int]]:
    """Join the code and the constants; return them, and where each section starts."""
    image, starts = bytearray(), {}
    for number, section in enumerate(sections):
        if not section.flags & _IN_MEMORY or section.kind == _UNWINDING:  # kernels never throw
            continue
        if section.kind != _CONTENT or section.flags & _WRITABLE:
            raise UnsupportedError("the file has variables")
        image += bytes(-len(image) % max(section.alignment, 1))
        starts[number] = len(image)
        image += section.content(code)
    return image, starts


def _address_in_process(name: str) -> int:
    """Find a function of Python or of the C library."""
    try:
        function = ctypes.pythonapi[name]
    except AttributeError:
        raise UnsupportedError(f"this process has no {name}") from None
    return ctypes.cast(function, ctypes.c_void_p).value or 0


def _make_executable(address: int, size: int) -> None:
    protection = mmap.PROT_READ | mmap.PROT_EXEC
    if ctypes.CDLL(None).mprotect(ctypes.c_void_p(address), ctypes.c_size_t(size), protection):
        raise UnsupportedError("memory cannot be made executable")


def load(code: bytes) -> dict[str, int]:
    """Put an object file in memory for good; return the address of each thing that it defines."""
    if sys.platform != "linux":
        raise UnsupportedError("not Linux")
    sections = _sections(code)
    symbols = _symbols(code, sections)
    image, starts = _lay_out(code, sections)
    pages = mmap.mmap(-1, len(image), mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS)
    base = ctypes.addressof(ctypes.c_char.from_buffer(pages))
    addresses = {}
    for number, symbol in enumerate(symbols):
        if symbol.section in starts:
            addresses[number] = base + starts[symbol.section] + symbol.offset
        elif symbol.name and not symbol.section:
            addresses[number] = _address_in_process(symbol.name)
    for section in sections:
        if section.kind != _RELOCATIONS or section.applies_to not in starts:
            continue
        for offset, kind, number, addend in _RELOCATION.iter_unpack(section.content(code)):
            if kind != _WHOLE_ADDRESS or number not in addresses:
                raise UnsupportedError(f"a relocation of kind {kind}")
            place = starts[section.applies_to] + offset
            struct.pack_into("<Q", image, place, addresses[number] + addend)
    pages.write(image)
    _make_executable(base, len(image))
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(pages))  # threads may still run it at exit
    return {symbols[n].name: address for n, address in addresses.items() if symbols[n].section}
