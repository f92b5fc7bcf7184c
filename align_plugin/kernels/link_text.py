"""From Pharaoh and GIZA A3 text to links. The text ends in a line feed."""

from .jit import helper, inline, kernel
from .layout import Bytes, IntRows, LongRows, Longs
from .packing import key_major, key_minor, pack_key
from .scratch import BAD_POSITION, NO_HEADER, NO_LIST
from .simd import get, put
from .symmetrize import sort_keys

_TAB, _LF, _SPACE, _HASH, _DASH, _ZERO = 9, 10, 32, 35, 45, 48
_OPEN, _CLOSE = 40 << 8 | 123, 125 << 8 | 41  # "({" and "})"
_MOST_DIGITS = 9


@inline
def _skip_blanks(text: Bytes, at: int) -> int:
    while get(text, at) == _SPACE or get(text, at) == _TAB:
        at += 1
    return at


@inline
def _token_end(text: Bytes, at: int) -> int:
    while get(text, at) != _SPACE and get(text, at) != _TAB and get(text, at) != _LF:
        at += 1
    return at


@inline
def _number(text: Bytes, at: int) -> tuple[int, int]:
    """Return the number that starts at a place, or -1, and where it ends."""
    start, number = at, 0
    while at - start < _MOST_DIGITS and _ZERO <= get(text, at) < _ZERO + 10:
        number = 10 * number + get(text, at) - _ZERO
        at += 1
    return number if at > start else -1, at


@inline
def _is_bracket(text: Bytes, at: int, bracket: int) -> bool:
    return bool(
        get(text, at) == bracket >> 8
        and get(text, at + 1) == bracket & 255
        and _token_end(text, at) == at + 2
    )


@helper
def _emit(scratch: LongRows, count: int, links: IntRows, size: int) -> int:
    """Append the distinct keys of ``scratch[0]`` as sorted links; return how many there now are."""
    sort_keys(scratch[0], scratch[1], count)
    for at in range(count):
        key = get(scratch, at)
        if at == 0 or key != get(scratch, at - 1):
            put(links, 2 * size, key_major(key))
            put(links, 2 * size + 1, key_minor(key))
            size += 1
    return size


@kernel
def read_pharaoh(text: Bytes, scratch: LongRows, offsets: Longs, links: IntRows) -> bool:
    """Parse lines of plain ``i-j`` links; return False at anything else.

    ``links`` and both rows of ``scratch`` have room for a link for each dash of the text.
    """
    at = 0
    for line in range(len(offsets) - 1):
        count, at = 0, _skip_blanks(text, at)
        while get(text, at) != _LF:
            source, at = _number(text, at)
            if source < 0 or get(text, at) != _DASH:
                return False
            target, at = _number(text, at + 1)
            if target < 0 or _token_end(text, at) != at:
                return False
            put(scratch, count, pack_key(source, target))
            count, at = count + 1, _skip_blanks(text, at)
        offsets[line + 1] = _emit(scratch, count, links, offsets[line])
        at += 1
    return True


@kernel
def read_a3(
    text: Bytes, reverse: bool, scratch: LongRows, offsets: Longs, links: IntRows, lengths: LongRows
) -> tuple[int, int]:
    """Parse records of three lines; return the first faulty line and its fault, or (0, 0).

    ``lengths`` gets each pair's numbers of source and target tokens. ``links`` and both rows of
    ``scratch`` have room for a link for every two bytes of the text.
    """
    at, owners = 0, scratch[1]
    for pair in range(len(offsets) - 1):
        if get(text, _skip_blanks(text, at)) != _HASH:
            return 3 * pair, NO_HEADER
        while get(text, at) != _LF:
            at += 1
        generated, at = 0, _skip_blanks(text, at + 1)
        while get(text, at) != _LF:
            put(owners, generated, -1)
            generated, at = generated + 1, _skip_blanks(text, _token_end(text, at))
        owner, at = -1, _skip_blanks(text, at + 1)  # the first list is NULL's
        while owner < 0 or get(text, at) != _LF:
            at = _skip_blanks(text, _token_end(text, at))
            if not _is_bracket(text, at, _OPEN):
                return 3 * pair + 2, NO_LIST
            at = _skip_blanks(text, at + 2)
            while not _is_bracket(text, at, _CLOSE):
                position, at = _number(text, at)
                if position < 0 or _token_end(text, at) != at:
                    return 3 * pair + 2, NO_LIST
                if not 1 <= position <= generated:
                    return 3 * pair + 2, BAD_POSITION
                put(owners, position - 1, owner)
                at = _skip_blanks(text, at)
            owner, at = owner + 1, _skip_blanks(text, at + 2)
        count = 0
        for position in range(generated):
            given = get(owners, position)
            if given >= 0:
                put(
                    scratch,
                    count,
                    pack_key(position, given) if reverse else pack_key(given, position),
                )
                count += 1
        offsets[pair + 1] = _emit(scratch, count, links, offsets[pair])
        lengths[pair, 0] = generated if reverse else owner
        lengths[pair, 1] = owner if reverse else generated
        at += 1
    return 0, 0
