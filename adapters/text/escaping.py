"""Moses' escaping of the characters that mean something to it."""

import re

_ESCAPES = {
    "&": "&amp;", "|": "&#124;", "<": "&lt;", ">": "&gt;",
    "'": "&apos;", '"': "&quot;", "[": "&#91;", "]": "&#93;",
}  # fmt: skip
_TABLE = str.maketrans(_ESCAPES)
_CHARACTERS = {escaped: plain for plain, escaped in _ESCAPES.items()}
_CHARACTERS |= {"&bar;": "|", "&bra;": "[", "&ket;": "]"}  # from older versions of Moses
_CHARACTERS["&#32;"] = " "
_ESCAPED = re.compile("|".join(_CHARACTERS))


def escape(text: str) -> str:
    return text.translate(_TABLE)


def escape_token(text: str) -> str:
    """Escape spaces too, such as those inside a tag."""
    return re.sub(r"\s", "&#32;", escape(text))


def unescape(text: str) -> str:
    return _ESCAPED.sub(lambda match: _CHARACTERS[match[0]], text)
