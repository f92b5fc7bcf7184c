"""Reads a line of inline markup as its text and a tree of elements, and keeps tags verbatim."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, Self

from align_plugin import InputError

_NAME = r"[^\W\d][\w:.-]*+"
_ATTRIBUTES = r"""(?:=\s*+"[^"]*+"|=\s*+'[^']*+'|[^<>])*+"""
_TAG = re.compile(
    rf"<(?P<close>/?)(?P<name>{_NAME})(?=[\s/>]){_ATTRIBUTES}>|<!--.*?-->|<\?.*?\?>", re.DOTALL
)
_OPENING = re.compile(rf"<(?=[A-Za-z_/!?]|{_NAME}(?:>|[\s/]{_ATTRIBUTES}>))")
"""A ``<`` that starts markup. Any other is text, as it is to a browser."""
_VOID = frozenset(
    ["area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "param", "source",
     "track", "wbr"]
)  # fmt: skip
_CODE = frozenset(["bpt", "ept", "it", "ut", "script", "style"])
"""Elements whose content is not for translation."""
_PLACEHOLDER = re.compile(r"<ph\s[^>]*\b(?:id|x|type)\s*=[^>]*>(?:&lt;|&amp;|[{%$\\])")
"""XLIFF's and TMX's ``ph`` holds code, but DITA's holds text."""
_STARTS, _ENDS = ("bx", "bpt", "sc"), ("ex", "ept", "ec")
"""The lone tags that start a range, and those that end one."""
_KEYS = [re.compile(rf"""\s{name}\s*=\s*["']([^"']*)""") for name in ("rid", "startRef", "i", "id")]


@dataclass(slots=True)
class Element:
    """Covers ``text[start:stop]``. A lone tag has no ``closing``."""

    opening: str
    closing: str
    start: int
    stop: int
    parent: int
    """An index among the line's elements, which are in the order of their opening tags."""

    @classmethod
    def root(cls, text: str) -> Self:
        """Return the element that stands for a whole line."""
        return cls(opening="", closing="", start=0, stop=len(text), parent=-1)

    @property
    def is_range(self) -> bool:
        """Whether its ends are lone tags, such as ``bx`` and ``ex``."""
        return bool(self.closing) and not self.closing.startswith("</")


class Markup(NamedTuple):
    """A line without its tags. The first element stands for the line itself."""

    text: str
    elements: list[Element]
    ordered: list[tuple[int, int]]
    """Lone tags that start and end a range, such as ``bx`` and ``ex``, which cross other tags."""


class _Role(Enum):
    """Whether a tag opens an element, closes one, or stands alone."""

    OPENS = auto()
    CLOSES = auto()
    ALONE = auto()


class _Tag(NamedTuple):
    text: str
    name: str
    role: _Role
    at: int
    """The offset in the text without tags."""


def as_text(text: str) -> str:
    """Escape each ``<`` that would start markup."""
    return _OPENING.sub("&lt;", text) if "<" in text else text


def strip_tags(line: str) -> str:
    """Return the text of a line, even of a malformed one."""
    return _TAG.sub("", line)


def _role_and_end(line: str, match: re.Match[str], name: str) -> tuple[_Role, int]:
    """Return a tag's role, and where it ends. An element of code counts as one lone tag."""
    end = match.end()
    if match["close"]:
        return _Role.CLOSES, end
    if not name or match[0].endswith("/>"):
        return _Role.ALONE, end
    is_code = name in _CODE or (name == "ph" and _PLACEHOLDER.match(line, match.start()))
    if not is_code and name not in _VOID:
        return _Role.OPENS, end

    namesake = re.compile(rf"<(?P<close>/?){name}(?:\s[^<>]*)?>", re.IGNORECASE).search(line, end)
    if namesake is None or not namesake["close"]:  # nothing closes it
        role = _Role.OPENS if is_code else _Role.ALONE
        return role, end
    is_italics = name == "it" and "pos" not in match[0]
    if is_code and not is_italics:
        return _Role.ALONE, namesake.end()
    return _Role.OPENS, end


def _scan(line: str) -> tuple[str, list[_Tag]]:
    """Return a line's text without tags, and the tags."""
    parts = []
    tags = []
    position = 0
    text_length = 0
    while opening := _OPENING.search(line, position):
        match = _TAG.match(line, opening.start())
        if match is None:
            raise InputError(
                f"{line[opening.start() :][:30]!r} is not a whole tag; "
                "complete it, or write a literal < as &lt;"
            )
        text = line[position : match.start()]
        parts.append(text)
        text_length += len(text)
        name = (match["name"] or "").lower()  # comments and instructions have none
        role, position = _role_and_end(line, match, name)
        tags.append(_Tag(line[match.start() : position], name, role, at=text_length))
    parts.append(line[position:])
    return "".join(parts), tags


def _key(tag: _Tag) -> str:
    """Return the attribute's value that pairs the start of a range with its end."""
    for key in _KEYS:
        if match := key.search(tag.text):
            return match[1]
    return ""


def _ranges(tags: list[_Tag]) -> Iterator[tuple[int, int, bool]]:
    """Yield the lone tags that start and end each range, and whether they nest like an element."""
    started: dict[str, int] = {}
    stack: list[int] = []
    for n, tag in enumerate(tags):
        if tag.role is _Role.OPENS:
            stack.append(n)
        elif tag.role is _Role.CLOSES:
            # Ranges that started inside the element can no longer nest.
            while stack and tags[stack[-1]].role is _Role.ALONE:
                stack.pop()
            if stack:
                stack.pop()
        elif tag.name in _STARTS:
            started[_key(tag)] = n
            stack.append(n)
        elif tag.name in _ENDS:
            start = started.pop(_key(tag), None)
            if start is None:
                continue
            nests = False
            if start in stack:
                depth = stack.index(start)
                nests = all(tags[inner].role is _Role.ALONE for inner in stack[depth:])
                if nests:
                    del stack[depth:]
            yield start, n, nests


def parse(line: str) -> Markup:
    """Read a line's text and elements. Raises ``InputError`` if the line is malformed."""
    text, tags = _scan(line)
    crossing = []
    for start, end, nests in list(_ranges(tags)):
        if nests:
            tags[start] = tags[start]._replace(role=_Role.OPENS)
            tags[end] = tags[end]._replace(role=_Role.CLOSES, name=tags[start].name)
        else:
            crossing.append((start, end))

    elements = [Element.root(text)]
    names = [""]
    stack = [0]
    element_of_tag = {}
    for n, tag in enumerate(tags):
        if tag.role is not _Role.CLOSES:
            element_of_tag[n] = len(elements)
            elements.append(
                Element(opening=tag.text, closing="", start=tag.at, stop=tag.at, parent=stack[-1])
            )
            names.append(tag.name)
            if tag.role is _Role.OPENS:
                stack.append(element_of_tag[n])
        elif names[stack[-1]] == tag.name:
            element = elements[stack.pop()]
            element.closing = tag.text
            element.stop = tag.at
        elif any(names[outer] == tag.name for outer in stack):
            inner = elements[stack[-1]].opening
            raise InputError(f"{tag.text} comes while {inner:.60} is open; close that first")
        else:
            raise InputError(f"{tag.text} closes nothing; open the element on the same line")
    if len(stack) > 1:
        raise InputError(
            f"{elements[stack[-1]].opening:.60} is never closed; "
            "close it on the same line, or end it with /> if it stands alone"
        )
    ordered = [(element_of_tag[start], element_of_tag[end]) for start, end in crossing]
    return Markup(text, elements, ordered)
