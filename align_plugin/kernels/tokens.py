"""Splits UTF-8 lines into sides and tokens. The text ends in a line feed and PADDING bytes."""

from typing import Annotated

from .jit import inline, kernel
from .layout import Bytes, Ints, LongRows, Longs
from .packing import key_major, key_minor, pack_key
from .scratch import MANY_SEPARATORS, NO_SEPARATOR
from .simd import get, get_word, lowest_bit, put

_TAB, _LF, _SPACE, _PIPE = 9, 10, 32, 124
_ONES, _HIGH_BITS = 0x0101010101010101, -0x7F7F7F7F7F7F7F80
_LENGTH_BITS = 4


@inline
def _pack_entry(place: int, number: int, length: int) -> int:
    """Join the place of a token's spelling, its number below ``2**27`` and its length up to 8."""
    return int(pack_key(place, number << _LENGTH_BITS | length))


@inline
def _unpack_entry(entry: int) -> tuple[int, int, int]:
    return key_major(entry), key_minor(entry) >> _LENGTH_BITS, entry & (1 << _LENGTH_BITS) - 1


@inline
def _has_byte(word: int, byte: int) -> int:
    """Flag the bytes of a little-endian word that equal ``byte``; the lowest flag is exact."""
    difference = word ^ _ONES * byte
    return (difference - _ONES) & ~difference & _HIGH_BITS


@inline
def _find(text: Bytes, at: int, byte: int) -> int:
    """Return the first place from ``at`` that holds ``byte`` or a line feed."""
    while True:
        word = get_word(text, at)
        found = _has_byte(word, byte) | _has_byte(word, _LF)
        if found:
            return int(at + (lowest_bit(found) >> 3))
        at += 8


@inline
def _is_blank(text: Bytes, start: int, end: int) -> bool:
    while start < end and (get(text, start) == _SPACE or get(text, start) == _TAB):
        start += 1
    return start == end


@kernel
def split_lines(text: Bytes, separator: int, spans: Annotated[Longs, 3]) -> tuple[int, int]:
    """Fill ``spans`` (2, lines, 2) with where each side starts and ends.

    ``separator`` is the byte of a tab, of ``|`` (which must come three times) or of a line feed
    (the line is one side). Returns the first faulty line and its fault, or (0, 0).
    """
    start, size = 0, 3 if separator == _PIPE else 1
    for line in range(spans.shape[1]):
        middle, extra = -1, -1
        at = _find(text, start, separator)
        while get(text, at) != _LF:
            if size == 1 or (get(text, at + 1) == _PIPE and get(text, at + 2) == _PIPE):
                if middle < 0:
                    middle = at
                elif extra < 0:
                    extra = at
            at = _find(text, at + 1, separator)
        if extra >= 0 and not _is_blank(text, extra, at):
            return line, MANY_SEPARATORS
        if middle < 0 and separator != _LF and not _is_blank(text, start, at):
            return line, NO_SEPARATOR
        spans[0, line, 0], spans[0, line, 1] = start, at if middle < 0 else middle
        spans[1, line, 0], spans[1, line, 1] = at if middle < 0 else middle + size, at
        start = at + 1
    return 0, 0


@kernel
def number_tokens(
    text: Bytes, spans: LongRows, slots: LongRows, ids: Ints, offsets: Longs, spellings: Bytes
) -> tuple[int, int]:
    """Number the tokens in ``spans`` by first appearance.

    ``slots`` (a power of two, 2) is a zeroed hash table. ``spellings`` gets each distinct token
    and a line feed. Returns the number of tokens and of such bytes, or (-1, 0) if ``slots``
    proves too small.
    """
    count = distinct = written = 0
    mask = len(slots) - 1
    for line in range(len(spans)):
        at, end = spans[line, 0], spans[line, 1]
        while at < end:
            start, hashed, length = at, 0, 8
            while length == 8:
                word = get_word(text, at)
                found = _has_byte(word, _SPACE) | _has_byte(word, _TAB)
                length = min(lowest_bit(found) >> 3, end - at)
                word &= (1 << 4 * length << 4 * length) - 1
                hashed = (hashed ^ hashed >> 29 ^ word) * -0x61C8864680B583EB
                at += length
            length = at - start
            at += 1
            if length == 0:
                continue
            # Below 8 bytes the hash is one-to-one, so equal hashes and lengths are equal tokens.
            slot, short = hashed >> 36 & mask, min(length, 8)
            while True:
                entry = get(slots, 2 * slot + 1)
                if entry == 0:
                    entry = _pack_entry(written, distinct, short)
                    put(slots, 2 * slot, hashed)
                    put(slots, 2 * slot + 1, entry)
                    for place in range(length):
                        put(spellings, written + place, get(text, start + place))
                    put(spellings, written + length, _LF)
                    written += length + 1
                    distinct += 1
                    if 2 * distinct > mask:
                        return -1, 0
                    break
                if get(slots, 2 * slot) == hashed and _unpack_entry(entry)[2] == short:
                    if length < 8:
                        break
                    known, place = _unpack_entry(entry)[0], 0
                    while place < length and get(spellings, known + place) == get(
                        text, start + place
                    ):
                        place += 1
                    if place == length and get(spellings, known + length) == _LF:
                        break
                slot = slot + 1 & mask
            put(ids, count, _unpack_entry(entry)[1])
            count += 1
        offsets[line + 1] = count
    return count, written
