"""Several numbers in one integer. Each width follows from a limit in ``layout``."""

from . import layout
from .jit import inline
from .layout import LANES, MAX_TOKENS, MAX_VIEWS

_POSITION_BITS = (MAX_TOKENS + LANES - 1).bit_length()
"""A token's place in its sentence, padding included."""
_POSITION_MASK = (1 << _POSITION_BITS) - 1
_VIEW_BITS = (MAX_VIEWS - 1).bit_length()
_CELL_BITS = 2 * _POSITION_BITS
_LOOKUP_BITS = _CELL_BITS + _VIEW_BITS
assert _CELL_BITS < 32, "a cell must fit an int32"
assert _LOOKUP_BITS + 31 < 64, "a look-up and its slot must fit an int64"

NEXT_COLUMN, NEXT_ROW, NEXT_VIEW = 1, 1 << _POSITION_BITS, 1 << _CELL_BITS
"""Added to a cell or a look-up, these move it on by one."""

pack_key = inline(layout.pack_key)
key_major = inline(layout.key_major)
key_minor = inline(layout.key_minor)


@inline
def pack_cell(row: int, column: int) -> int:
    """Join a source and a target position. With multiples of NEXT_VIEW, this is a *look-up*."""
    return row << _POSITION_BITS | column


@inline
def unpack_cell(packed: int) -> tuple[int, int]:
    """Return the row and the column of a cell or a look-up."""
    return packed >> _POSITION_BITS & _POSITION_MASK, packed & _POSITION_MASK


@inline
def view_of(lookup: int) -> int:
    """Return the view of a look-up."""
    return lookup >> _CELL_BITS & (1 << _VIEW_BITS) - 1


@inline
def with_slot(lookup: int, slot: int) -> int:
    """Add to a look-up the slot, below ``2**31``, at which its search begins."""
    return slot << _LOOKUP_BITS | lookup


@inline
def slot_of(lookup: int) -> int:
    """Return what ``with_slot`` added."""
    return lookup >> _LOOKUP_BITS


@inline
def first_lanes(count: int) -> int:
    """Return a bit mask of the first lanes."""
    return (1 << min(count, LANES)) - 1
