"""Converts the offsets of spans between units, and checks them against a span's own text."""

from collections.abc import Sequence
from typing import NamedTuple

from align_plugin import InputError

from .words import Range


class _Unit(NamedTuple):
    name: str
    encoding: str
    width: int
    """The bytes that make one unit."""


CODE_POINTS = "code-points"
UNITS = {
    CODE_POINTS: _Unit("code point", "utf-32-le", width=4),
    "utf-16": _Unit("UTF-16", "utf-16-le", width=2),
    "bytes": _Unit("UTF-8 byte", "utf-8", width=1),
}


class GivenSpan(NamedTuple):
    """A span as a record has it."""

    start: int
    end: int
    text: str | None


def offset_in(unit: str, text: str, position: int) -> int:
    """Return a position in a text, which counts code points, in another unit."""
    if unit == CODE_POINTS:
        return position
    return len(text[:position].encode(UNITS[unit].encoding)) // UNITS[unit].width


def _position(unit: str, text: str, offset: int) -> int | None:
    """Return an offset in code points, or None if it is outside the text or inside a character."""
    if not 0 <= offset <= offset_in(unit, text, len(text)):
        return None
    if unit == CODE_POINTS:
        return offset
    _, encoding, width = UNITS[unit]
    try:
        return len(text.encode(encoding)[: offset * width].decode(encoding))
    except UnicodeDecodeError:
        return None


def _range(unit: str, text: str, span: GivenSpan) -> Range | None:
    start, end = _position(unit, text, span.start), _position(unit, text, span.end)
    if start is None or end is None or start > end:
        return None
    return start, end


def _all_fit(unit: str, text: str, spans: Sequence[GivenSpan]) -> bool:
    for span in spans:
        found = _range(unit, text, span)
        if found is None or span.text not in (None, text[slice(*found)]):
            return False
    return True


def _remedy(unit: str, text: str, spans: Sequence[GivenSpan]) -> str:
    """Return which other way of counting would fit all the spans of a record."""
    fitting = [other for other in UNITS if _all_fit(other, text, spans)]
    if fitting:
        names = " or ".join(UNITS[other].name for other in fitting)
        flags = " or ".join(f"--offsets {other}" for other in fitting)
        return f"{names} offsets would fit, so pass {flags} if that is what the file counts"
    if all(span.text is not None for span in spans):
        for to_start, to_end, remedy in [
            (0, 1, "the ends seem to be inclusive, so add 1 to each"),
            (-1, -1, "the offsets seem to count from 1, so subtract 1 from each"),
            (-1, 0, "the offsets seem to count from 1, so subtract 1 from each start"),
        ]:
            shifted = [GivenSpan(start + to_start, end + to_end, own) for start, end, own in spans]
            if _all_fit(unit, text, shifted):
                return remedy
    return (
        "count from 0 in the text as it stands here, and leave out the character at the end offset"
    )


def checked_ranges(unit: str, text: str, spans: Sequence[GivenSpan]) -> list[Range]:
    """Return the spans in code points. Raises ``InputError`` if one does not fit the text."""
    ranges = []
    for span in spans:
        found = _range(unit, text, span)
        if found is None:
            length = offset_in(unit, text, len(text))
            problem = f"does not fit a text whose {UNITS[unit].name} offsets end at {length}"
            if 0 <= span.start <= span.end <= length:
                problem = "starts or ends inside a character"
        elif span.text not in (None, covered := text[slice(*found)]):
            problem = f'covers {covered!r:.60}, but its "text" is {span.text!r:.60}'
        else:
            ranges.append(found)
            continue
        raise InputError(
            f"the span from {span.start} to {span.end} {problem}; {_remedy(unit, text, spans)}"
        )
    return ranges
