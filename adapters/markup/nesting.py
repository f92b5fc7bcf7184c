"""Finds which of a line's tags belong together. Tags are known by their index in the line."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from .scanning import Role, Tag, attributes

_END_OF = {
    "bx": "ex",
    "bpt": "ept",
    "sc": "ec",
    "sm": "em",
    "w:bookmarkstart": "w:bookmarkend",
    "w:commentrangestart": "w:commentrangeend",
}
"""The lone tags that start a range, and those that end it."""
RANGE_ENDS = frozenset([*_END_OF, *_END_OF.values()])
_KEYS = ("rid", "startRef", "i", "id", "w:id")

_BLOCKS = frozenset(
    ["address", "article", "aside", "blockquote", "dd", "details", "div", "dl", "dt", "fieldset",
     "figcaption", "figure", "footer", "form", "h1", "h2", "h3", "h4", "h5", "h6", "header", "hr",
     "li", "main", "menu", "nav", "ol", "p", "pre", "section", "table", "ul"]
)  # fmt: skip
_SECTIONS = frozenset(["thead", "tbody", "tfoot"])
_CELLS = _SECTIONS | {"tr", "td", "th"}
_ENDED_BY: dict[str, Container[str]] = {
    "p": _BLOCKS | _CELLS,
    "li": {"li"},
    "dt": {"dt", "dd"},
    "dd": {"dt", "dd"},
    "rt": {"rt", "rp"},
    "rp": {"rt", "rp"},
    "option": {"option", "optgroup"},
    "optgroup": {"optgroup"},
    "caption": _CELLS | {"colgroup"},
    "colgroup": _CELLS | {"colgroup"},
    "thead": _SECTIONS,
    "tbody": _SECTIONS,
    "tfoot": _SECTIONS,
    "tr": _SECTIONS | {"tr"},
    "td": _CELLS,
    "th": _CELLS,
    "head": {"body"},
    "body": (),
    "html": (),
}
"""HTML's elements whose end tag is optional, with the start tags that end them."""
_SCOPES = frozenset(["ul", "ol", "menu", "dl", "table", "select", "ruby"])
"""A start tag inside one of these ends nothing outside it."""


class Pairs(NamedTuple):
    """How a line's tags make elements."""

    closed: dict[int, int]
    """For an opening tag, its closing tag."""
    implied: dict[int, int]
    """For one whose end tag is left out, the tag before which it ends, or the number of tags."""
    unpaired: list[int]
    ordered: list[tuple[int, int]]
    """Starts and ends that belong together, but do not nest like an element."""


def pair(tags: Sequence[Tag], fixed: Container[int]) -> Pairs:
    """Pair the tags. Lone tags that are ``fixed`` in the target stay lone."""
    pairs = _elements(tags)
    for start, end in _ranges(tags):
        if start not in fixed and end not in fixed and _nests(start, end, pairs):
            pairs.closed[start] = end
        else:
            pairs.ordered.append((start, end))

    waiting: dict[str, int] = {}
    for n in pairs.unpaired:
        if tags[n].role is Role.OPENS:
            waiting[tags[n].name] = n
        elif tags[n].name in waiting:  # an element that crosses another
            pairs.ordered.append((waiting.pop(tags[n].name), n))
    return pairs


def _elements(tags: Sequence[Tag]) -> Pairs:
    """Pair opening tags with closing tags."""
    pairs = Pairs(closed={}, implied={}, unpaired=[], ordered=[])
    opened = Counter(tag.name for tag in tags if tag.role is Role.OPENS)
    unclosed = opened - Counter(tag.name for tag in tags if tag.role is Role.CLOSES)
    # Where all of a name's end tags are written, they alone count, as in XML.
    optional = unclosed.keys() & _ENDED_BY.keys()
    stack: list[int] = []

    def abandon(depth: int, before: int) -> None:
        for inner in stack[depth:]:
            if tags[inner].name in optional:
                pairs.implied[inner] = before
            else:
                pairs.unpaired.append(inner)
        del stack[depth:]

    for n, tag in enumerate(tags):
        if tag.role is Role.CLOSES:
            depths = (at for at in reversed(range(len(stack))) if tags[stack[at]].name == tag.name)
            depth = next(depths, None)
            if depth is None:
                pairs.unpaired.append(n)
            else:
                abandon(depth + 1, before=n)
                pairs.closed[stack.pop()] = n
            continue
        if optional:
            names = [tags[outer].name for outer in stack]
            abandon(_depth_after(tag.name, names, unclosed), before=n)
        if tag.role is Role.OPENS:
            stack.append(n)
    abandon(0, before=len(tags))
    pairs.unpaired.sort()
    return pairs


def _depth_after(name: str, open_names: list[str], unclosed: Container[str]) -> int:
    """Return how many of the open elements stay open when another starts."""
    depth = len(open_names)
    for at, outer in reversed(list(enumerate(open_names))):
        if outer in _SCOPES or outer not in unclosed:
            break
        if name in _ENDED_BY.get(outer, ()):
            depth = at
    return depth


def _key(tag: Tag) -> str:
    """Return the attribute's value that pairs the start of a range with its end."""
    found = attributes(tag.text)
    return next((found[key] for key in _KEYS if key in found), "")


def _ranges(tags: Sequence[Tag]) -> Iterator[tuple[int, int]]:
    """Yield the lone tags that start and end each range."""
    started: dict[tuple[str, str], int] = {}
    for n, tag in enumerate(tags):
        if tag.role is not Role.ALONE or tag.name not in RANGE_ENDS:
            continue
        if tag.name in _END_OF:
            started[_END_OF[tag.name], _key(tag)] = n
        elif (tag.name, _key(tag)) in started:
            yield started.pop((tag.name, _key(tag))), n


def _nests(start: int, end: int, pairs: Pairs) -> bool:
    """Return whether a range crosses no element."""
    last_tags = pairs.closed | {opening: before - 1 for opening, before in pairs.implied.items()}
    for first, last in last_tags.items():
        if first < start <= last < end or start < first < end <= last:
            return False
    return True
