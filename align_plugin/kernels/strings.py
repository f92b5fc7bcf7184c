"""Many strings in one array of UTF-8: numbering them, and taking parts of them.

A *span* is a start and a stop in such an array.
"""

from .jit import inline, kernel
from .layout import KEY_MASK, MAX_LETTERS, ByteRows, Bytes, Ints, Longs
from .packing import key_major, key_minor, pack_key
from .simd import get, prefetch, put

_LF = 10
_AHEAD = 8


@inline
def _hash(text: Bytes, start: int, stop: int) -> int:
    """Return 31 bits."""
    hashed = 0
    for at in range(start, stop):
        hashed = (hashed + get(text, at) + 1) * 0x2545F4914F6CDD1D
    return int(key_major((hashed ^ key_major(hashed)) * -0x61C8864680B583EB) & KEY_MASK >> 1)


@inline
def _append(text: Bytes, start: int, stop: int, data: Bytes, at: int) -> int:
    for place in range(stop - start):
        put(data, at + place, get(text, start + place))
    put(data, at + stop - start, _LF)
    return at + stop - start + 1


@kernel
def number(
    text: Bytes, starts: Longs, stops: Longs, slots: Longs, data: Bytes, offsets: Longs,
    size: int, adding: bool, out: Ints,
) -> int:  # fmt: skip
    """Find each span among ``size`` strings, or else add it or give -1; return the new size.

    ``slots`` (a power of two) has 0, or a key of a string's hash and its number from 1. If
    ``adding``, there is room in all three arrays for every span.
    """
    mask = len(slots) - 1
    for span in range(len(starts)):
        put(out, span, _hash(text, get(starts, span), get(stops, span)))
    for span in range(len(starts)):
        prefetch(slots, get(out, min(span + _AHEAD, len(starts) - 1)) & mask)
        start, stop, hashed = get(starts, span), get(stops, span), get(out, span) + 0
        slot, found = hashed & mask, -1
        while found < 0 and get(slots, slot):
            other = key_minor(get(slots, slot)) - 1
            if key_major(get(slots, slot)) == hashed:
                known, place = get(offsets, other), 0
                if get(offsets, other + 1) - known - 1 == stop - start:
                    while place < stop - start and get(data, known + place) == get(
                        text, start + place
                    ):
                        place += 1
                    found = other if place == stop - start else -1
            slot = slot + 1 & mask
        if found < 0 and adding:
            put(offsets, size + 1, _append(text, start, stop, data, get(offsets, size)))
            found, size = size, size + 1
            put(slots, slot, pack_key(hashed, size))
        put(out, span, found)
    return size


@kernel
def rehash(old: Longs, slots: Longs) -> None:
    """Move the keys of ``number`` to larger, zeroed slots."""
    for key in old:
        slot = key_major(key) & len(slots) - 1
        while key and get(slots, slot):
            slot = slot + 1 & len(slots) - 1
        if key:
            put(slots, slot, key)


@kernel
def copy(text: Bytes, starts: Longs, stops: Longs, data: Bytes) -> None:
    """Write each span and a line feed."""
    at = 0
    for span in range(len(starts)):
        at = _append(text, get(starts, span), get(stops, span), data, at)


@inline
def _continues(text: Bytes, at: int) -> bool:
    return bool(0x80 <= get(text, at) < 0xC0)


@inline
def _starts_in_cjk(text: Bytes, at: int) -> bool:
    """Whether a character is kana, hangul or an ideograph."""
    lead = get(text, at) + 0
    if lead < 0xE3:
        return False
    code = lead % 16
    for place in range(at + 1, at + (3 if lead < 0xF0 else 4)):
        code = 64 * code + get(text, place) % 64
    return bool(
        (0x3040 <= code <= 0x30FF) | (0x3400 <= code <= 0x9FFF) | (0xAC00 <= code <= 0xD7AF)
        | (0xF900 <= code <= 0xFAFF) | (0x20000 <= code <= 0x3FFFF)
    )  # fmt: skip


@kernel
def narrow(
    text: Bytes, starts: Longs, stops: Longs, letters: int, characters: int, suffix: bool
) -> None:
    """Cut each span to its first or last letters, or to fewer characters if it starts in CJK."""
    for span in range(len(starts)):
        start, stop = get(starts, span), get(stops, span)
        left = characters if _starts_in_cjk(text, start) else letters
        at = stop if suffix else start
        while left and (at > start if suffix else at < stop):
            at += -1 if suffix else 1
            left -= not _continues(text, at)
        put(starts if suffix else stops, span, at)


@kernel
def spell(
    text: Bytes, offsets: Longs, codes: Bytes, shortest: int, letters: ByteRows, lengths: Ints
) -> None:
    """Write ASCII words in ``codes`` (256,). One of under ``shortest`` letters has length 0."""
    for word in range(len(lengths)):
        start, alphabetic = get(offsets, word), True
        length = min(get(offsets, word + 1) - 1 - start, MAX_LETTERS)
        for place in range(length):
            byte = get(text, start + place)
            put(letters, word * MAX_LETTERS + place, get(codes, byte + 0))
            alphabetic &= (97 <= byte <= 122) | (65 <= byte <= 90)
        put(lengths, word, 0 if alphabetic and length < shortest else length)
