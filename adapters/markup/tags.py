"""Reads a line of inline markup as its text and a tree of elements, and keeps tags verbatim."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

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


class _Tag(NamedTuple):
    text: str
    name: str
    step: int
    """1 opens an element, -1 closes one, and 0 stands alone."""
    at: int
    """The offset in the text without tags."""


def as_text(text: str) -> str:
    """Escape each ``<`` that would start markup."""
    return _OPENING.sub("&lt;", text) if "<" in text else text


def strip_tags(line: str) -> str:
    """Return the text of a line, even of a malformed one."""
    return _TAG.sub("", line)


def _scan(line: str) -> tuple[str, list[_Tag]]:
    parts, tags, at, length = [], [], 0, 0
    while opening := _OPENING.search(line, at):
        if not (match := _TAG.match(line, opening.start())):
            raise InputError(
                f"{line[opening.start() :][:30]!r} is not a whole tag; "
                "complete it, or write a literal < as &lt;"
            )
        parts.append(line[at : match.start()])
        length, at = length + len(parts[-1]), match.end()
        name = (match["name"] or "").lower()
        step = -1 if match["close"] else int(bool(name) and not match[0].endswith("/>"))
        code = name in _CODE or (name == "ph" and _PLACEHOLDER.match(line, match.start()))
        if step == 1 and (code or name in _VOID):
            found = re.compile(rf"<(/?){name}(?:\s[^<>]*)?>", re.IGNORECASE).search(line, at)
            if not (found and found[1]):
                step = 1 if code else 0
            elif code and (name != "it" or "pos" in match[0]):  # a plain <it> is italics
                at, step = found.end(), 0
        tags.append(_Tag(line[match.start() : at], name, step, length))
    return "".join([*parts, line[at:]]), tags


def _key(tag: _Tag) -> str:
    return next((match[1] for key in _KEYS if (match := key.search(tag.text))), "")


def _ranges(tags: list[_Tag]) -> Iterator[tuple[int, int, bool]]:
    """Yield the lone tags that start and end each range, and whether they nest like an element."""
    started: dict[str, int] = {}
    stack: list[int] = []
    for n, tag in enumerate(tags):
        if tag.step == 1:
            stack.append(n)
        elif tag.step == -1:
            while stack and not tags[stack.pop()].step:
                pass
        elif tag.name in _STARTS:
            started[_key(tag)] = n
            stack.append(n)
        elif tag.name in _ENDS and (start := started.pop(_key(tag), None)) is not None:
            nests = start in stack and not any(tags[m].step for m in stack[stack.index(start) :])
            if nests:
                del stack[stack.index(start) :]
            yield start, n, nests


def parse(line: str) -> Markup:
    """Raises ``InputError`` if the line is malformed."""
    text, tags = _scan(line)
    crossing = []
    for start, end, nests in list(_ranges(tags)):
        if nests:
            tags[start] = tags[start]._replace(step=1)
            tags[end] = tags[end]._replace(step=-1, name=tags[start].name)
        else:
            crossing.append((start, end))
    elements, names, stack, numbers = [Element("", "", 0, len(text), -1)], [""], [0], {}
    for n, tag in enumerate(tags):
        if tag.step >= 0:
            numbers[n] = len(elements)
            elements.append(Element(tag.text, "", tag.at, tag.at, stack[-1]))
            names.append(tag.name)
            stack += [numbers[n]] * tag.step
        elif names[stack[-1]] == tag.name:
            element = elements[stack.pop()]
            element.closing, element.stop = tag.text, tag.at
        elif any(names[m] == tag.name for m in stack):
            inner = elements[stack[-1]].opening
            raise InputError(f"{tag.text} comes while {inner:.60} is open; close that first")
        else:
            raise InputError(f"{tag.text} closes nothing; open the element on the same line")
    if stack[-1]:
        raise InputError(
            f"{elements[stack[-1]].opening:.60} is never closed; "
            "close it on the same line, or end it with /> if it stands alone"
        )
    return Markup(text, elements, [(numbers[start], numbers[end]) for start, end in crossing])
