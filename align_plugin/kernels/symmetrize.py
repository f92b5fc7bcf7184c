"""Merges two directions' links as Moses' symal and fast_align's atools do.

A pair's links are held as sorted keys (see ``layout.pack_key``), so the work depends on the number
of links and not on their indices. symal's major index is the target, and atools' the source.
"""

from .jit import helper, inline, kernel
from .layout import Floats, IntRows, Ints, LongRows, Longs
from .packing import key_major, key_minor, pack_key
from .scratch import NEIGHBOUR_SLOTS
from .simd import get, put

_FORWARD, _REVERSE, _BOTH, _ACCEPTED, _PENDING = 1, 2, 3, 4, 8
_FIRST = -(1 << 63)  # added to a key, sorts it before all plain keys
# The slots of the neighbours at minor - 1, minor and minor + 1 of the previous and of the next
# major index, a hexadecimal digit each. symal tries the slots in order; 0 to 3 share a side.
_ABOVE, _BELOW, _LEFT, _RIGHT = 0x504, 0x726, 1, 3


@inline
def _key(links: Ints, link: int) -> int:
    return int(pack_key(get(links, 2 * link) + 0, get(links, 2 * link + 1) + 0))


@inline
def _turned(key: int) -> int:
    return int(pack_key(key_minor(key), key_major(key)))


@helper
def sort_keys(keys: Longs, cargo: Longs, size: int) -> None:
    """Shell-sort the first keys, moving their cargo along. Nearly sorted keys are quickest."""
    gap = 1
    while 40 * gap < size:
        gap = 3 * gap + 1
    while gap:
        for start in range(gap, size):
            at, key, load = start, get(keys, start), get(cargo, start)
            while at >= gap and get(keys, at - gap) > key:
                put(keys, at, get(keys, at - gap))
                put(cargo, at, get(cargo, at - gap))
                at -= gap
            put(keys, at, key)
            put(cargo, at, load)
        gap //= 3


@helper
def _find_neighbours(keys: Longs, size: int, neighbours: Longs) -> None:
    for slot in range(NEIGHBOUR_SLOTS * size):
        put(neighbours, slot, -1)
    first = 0
    for link in range(size):
        key = get(keys, link)
        if link and get(keys, link - 1) == key - 1:
            put(neighbours, NEIGHBOUR_SLOTS * link + _LEFT, link - 1)
            put(neighbours, NEIGHBOUR_SLOTS * (link - 1) + _RIGHT, link)
        corner = key - pack_key(1, 1)
        while get(keys, first) < corner:
            first += 1
        other = first
        while get(keys, other) < corner + 3:
            step = get(keys, other) - corner
            put(neighbours, NEIGHBOUR_SLOTS * link + (_ABOVE >> 4 * step & 15), other)
            put(neighbours, NEIGHBOUR_SLOTS * other + (_BELOW >> 4 * (2 - step) & 15), link)
            other += 1


@helper
def _number_tokens(keys: Longs, size: int, tokens: Longs, spare: Longs, order: Longs) -> None:
    """Give each link two numbers below ``size``, for its major and its minor token, in one."""
    for link in range(size):
        same = link > 0 and key_major(get(keys, link)) == key_major(get(keys, link - 1))
        put(tokens, link, get(tokens, link - 1) if same else pack_key(link, 0))
        put(spare, link, key_minor(get(keys, link)))
        put(order, link, link)
    sort_keys(spare, order, size)
    number = 0
    for at in range(size):
        if get(spare, at) != get(spare, number):
            number = at
        put(tokens, get(order, at), get(tokens, get(order, at)) | number)


@inline
def _accept(link: int, needed: int, state: Longs, tokens: Longs, used: Longs) -> bool:
    """Accept a link if at least ``needed`` of its tokens are free."""
    major, minor = key_major(get(tokens, link)), key_minor(get(tokens, link))
    if (get(used, major) & 1) + (get(used, minor) >> 1) > 2 - needed:
        return False
    put(used, major, get(used, major) | 1)
    put(used, minor, get(used, minor) | 2)
    put(state, link, get(state, link) | _ACCEPTED)
    return True


@helper
def _grow(
    size: int, symal: bool, reach: int, state: Longs, tokens: Longs, used: Longs, neighbours: Longs
) -> None:
    """Sweep until nothing changes, looking only at links that have a new reason to be looked at.

    symal visits accepted links and accepts their neighbours. atools visits the neighbours.
    """
    low, high = 0, size - 1
    for link in range(size):
        put(used, link, 0)
    for link in range(size):
        if get(state, link) == _BOTH:
            _accept(link, 0, state, tokens, used)
            put(state, link, _BOTH | _ACCEPTED | _PENDING * symal)
    for link in range(0 if symal else size):
        for slot in range(reach):
            other = get(neighbours, NEIGHBOUR_SLOTS * link + slot)
            if other >= 0 and get(state, other) & _ACCEPTED:
                put(state, link, get(state, link) | _PENDING)
    while low <= high:
        link, last, low, high = low - 1, high, size, -1
        while link < last:
            link += 1
            if not get(state, link) & _PENDING:
                continue
            put(state, link, get(state, link) ^ _PENDING)
            if not (symal or _accept(link, 1, state, tokens, used)):
                continue
            for slot in range(reach):
                other = get(neighbours, NEIGHBOUR_SLOTS * link + slot)
                if other >= 0 and (not symal or _accept(other, 1, state, tokens, used)):
                    put(state, other, get(state, other) | _PENDING)
                    if other > link:
                        last = max(last, other)
                    else:
                        low, high = min(low, other), max(high, other)


@kernel
def symmetrize(
    forward: tuple[Longs, IntRows, Floats],
    reverse: tuple[Longs, IntRows, Floats],
    rule: tuple[int, int, int, int, int],
    tool_order: bool,
    scratch: LongRows,
    neighbours: Longs,
    out: tuple[Longs, IntRows, Floats],
) -> None:
    """Fill ``out``, which like the directions is offsets, links and confidences.

    See ``decoding.symmetrization.Rule``. A row of ``scratch`` holds both directions of any pair.
    """
    keep, reach, final, by_target, reverse_first = rule
    keys, cargo, state, tokens = scratch[0], scratch[1], scratch[2], scratch[3]
    used, order, twins = scratch[4], scratch[5], scratch[6]
    written = 0
    for pair in range(len(out[0]) - 1):
        # Merge. The cargo is a forward link's row, or the complement of a reverse link's.
        f, r, count = forward[0][pair], reverse[0][pair], 0
        f_end, r_end = forward[0][pair + 1], reverse[0][pair + 1]
        while f < f_end or r < r_end:
            if r == r_end or (f < f_end and _key(forward[1], f) <= _key(reverse[1], r)):
                key, row, f = _key(forward[1], f), f, f + 1
            else:
                key, row, r = _key(reverse[1], r), ~r, r + 1
            put(keys, count, _turned(key) if by_target else key)
            put(cargo, count, row)
            count += 1
        sort_keys(keys, cargo, count)
        size = 0
        for at in range(count):
            row = get(cargo, at)
            if size == 0 or get(keys, at) != get(keys, size - 1):
                put(keys, size, get(keys, at))
                put(cargo, size, row)
                put(state, size, 0)
                size += 1
            put(twins, size - 1, row)
            put(state, size - 1, get(state, size - 1) | (_FORWARD if row >= 0 else _REVERSE))

        if reach:
            _find_neighbours(keys, size, neighbours)
            _number_tokens(keys, size, tokens, used, order)
            _grow(size, by_target != 0, reach, state, tokens, used, neighbours)
            for direction in range(_FORWARD, _BOTH if final else _FORWARD):
                for link in range(size):
                    if get(state, link) == direction:
                        _accept(link, final, state, tokens, used)

        count = 0
        for link in range(size):
            flags, key = get(state, link), get(keys, link)
            if flags & _ACCEPTED if reach else flags & keep == keep:
                plain = _turned(key) if by_target else key
                if not tool_order or (reverse_first and flags & _REVERSE):
                    key = plain + _FIRST
                put(used, count, key)
                put(order, count, link)
                count += 1
        sort_keys(used, order, count)
        for at in range(count):
            link = get(order, at)
            key = _turned(get(keys, link)) if by_target else get(keys, link)
            put(out[1], 2 * written, key_major(key))
            put(out[1], 2 * written + 1, key_minor(key))
            total = 0.0
            for row in (get(cargo, link), get(twins, link)):
                total += get(forward[2], row) if row >= 0 else get(reverse[2], ~row)
            out[2][written] = total / 2
            written += 1
        out[0][pair + 1] = written
