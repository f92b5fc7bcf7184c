"""Finds the tags of a line, and what each does when taken by itself."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from align_plugin import InputError

_NAME = r"[^\W\d][\w:.-]*+"
_NUMBER = r"[0-9]++(?=\s*+/?>)"
"""The name of a numbered tag, which has no attributes."""
_ATTRIBUTES = r"""(?:=\s*+"[^"]*+"|=\s*+'[^']*+'|[^<>])*+"""
TAG = re.compile(
    rf"<(?P<close>/?)(?P<name>{_NAME}|{_NUMBER})(?=[\s/>]){_ATTRIBUTES}>|<!--.*?-->|<\?.*?\?>",
    re.DOTALL,
)
OPENING = re.compile(rf"<(?=[A-Za-z_/!?]|{_NUMBER}|{_NAME}(?:>|[\s/]{_ATTRIBUTES}>))")
"""A ``<`` that starts markup. Any other is text, as it is to a browser."""
_ATTRIBUTE = re.compile(rf"""\s({_NAME})\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s<>]*?)(?=\s|/?>))""")
_SLASH_IN_VALUE = re.compile(r"""=[^\s"'<>=]*/>$""")
"""The end of ``<a href=/cats/>``, which in HTML opens an element."""
_VOID = frozenset(
    ["area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "param", "source",
     "track", "wbr"]
)  # fmt: skip
_CODE = frozenset(["bpt", "ept", "ut", "script", "style"])
"""Elements whose content is not for translation."""
_CODE_ATTRIBUTES = frozenset(["x", "type", "ctype", "assoc", "equiv-text"])
"""Those that ``ph`` has in XLIFF or TMX, but not in DITA."""
_CODE_START = re.compile(r"\s*(?:&lt;|&amp;|&#|<!\[CDATA\[|[\[{%$\\])")
_WHOLLY_CODE = re.compile(
    r"&lt;.*(?:&gt;|>)|&amp;#?\w+;|<!\[CDATA\[.*|[$%]?\{.*\}|\[\S*\]|%\S+|\\.+", re.DOTALL
)


class Role(Enum):
    """Whether a tag opens an element, closes one, or stands alone."""

    OPENS = auto()
    CLOSES = auto()
    ALONE = auto()


class Tag(NamedTuple):
    """A tag as it is written. An empty element, or one of code, counts as one lone tag."""

    text: str
    name: str
    """In lower case. Comments and instructions have none."""
    role: Role
    start: int
    """The offset in the line."""

    @property
    def stop(self) -> int:
        return self.start + len(self.text)


def attributes(tag: str) -> dict[str, str]:
    """Return the attributes that have a value, of the tag with which a text starts."""
    match = TAG.match(tag)
    found = _ATTRIBUTE.findall(match[0]) if match else []
    return {name: "".join(values) for name, *values in found}


def _closing(line: str, name: str, position: int, *, nests: bool) -> re.Match[str] | None:
    """Return the tag that closes an element. Unless it ``nests``, a namesake ends the search."""
    namesake = re.compile(rf"<(/?){re.escape(name)}(?=[\s/>]){_ATTRIBUTES}>", re.IGNORECASE)
    depth = 0
    for match in namesake.finditer(line, position):
        if match[1]:
            if depth == 0:
                return match
            depth -= 1
        elif not nests:
            return None
        elif not match[0].endswith("/>"):
            depth += 1
    return None


def _holds_code(opening: str, content: str) -> bool:
    """Tell a ``ph`` of XLIFF or TMX, which holds code, from DITA's, which holds text."""
    found = attributes(opening)
    if not _CODE_ATTRIBUTES.isdisjoint(found):
        return True
    if "id" in found:
        is_numbered = any(map(str.isdigit, found["id"]))
        return is_numbered or _CODE_START.match(content) is not None
    return _WHOLLY_CODE.fullmatch(content.strip()) is not None


def _role_and_end(line: str, match: re.Match[str], name: str, *, xliff: bool) -> tuple[Role, int]:
    """Return a tag's role, and where it ends."""
    opening, end = match[0], match.end()
    if match["close"]:
        return Role.CLOSES, end
    if not name or (opening.endswith("/>") and not _SLASH_IN_VALUE.search(opening)):
        return Role.ALONE, end
    following = TAG.match(line, end)
    if following and following["close"] and following["name"].lower() == name:
        return Role.ALONE, following.end()
    if name in _VOID or opening.endswith("/>"):
        is_closed = _closing(line, name, end, nests=name not in _VOID) is not None
        return Role.OPENS if is_closed else Role.ALONE, end

    is_code = name in _CODE or (name == "it" and "pos" in opening)  # other ``it`` are italics
    if is_code or name == "ph":
        closing = _closing(line, name, end, nests=True)
        if closing and (is_code or xliff or _holds_code(opening, line[end : closing.start()])):
            return Role.ALONE, closing.end()
    return Role.OPENS, end


def scan(line: str, *, xliff: bool = False, lenient: bool = False) -> Iterator[Tag]:
    """Yield a line's tags. In ``xliff``, every ``ph`` holds code.

    An incomplete tag is passed over if ``lenient``, and otherwise raises ``InputError``.
    """
    position = 0
    while opening := OPENING.search(line, position):
        start = opening.start()
        match = TAG.match(line, start)
        if match is not None:
            name = (match["name"] or "").lower()
            role, position = _role_and_end(line, match, name, xliff=xliff)
            yield Tag(line[start:position], name, role, start)
        elif lenient:
            position = opening.end()
        else:
            raise InputError(
                f"{line[start:][:30]!r} is not a whole tag; "
                "complete it, or write a literal < as &lt;"
            )
