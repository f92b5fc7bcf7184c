"""Inline tags and placeholders, which stay single tokens."""

import re

_NAME = r"[A-Za-z_][A-Za-z0-9_:.-]*+"
_VALUED = rf"""\s++{_NAME}\s*+=\s*+(?:"[^"]*+"|'[^']*+'|[^\s"'<>=]++)"""
_BARE = rf"\s++{_NAME}(?!\s*+=)"
_FLAG = r"\s++(?:checked|controls|disabled|download|hidden|open|readonly|required|selected)"
_FIELD = r"\$?\w[\w.\[\]-]*+"
_PRINTF = r"[-+#0]{0,3}(?:[0-9]{1,3}|\*)?(?:\.(?:[0-9]{1,3}|\*))?(?:hh?|ll?|[Ljzt])?"
_CONVERSION = "[diouxXeEfgGcspr@]"

_PATTERNS = [
    # Without an attribute that has a value, "a<b and c>d" would be a tag.
    rf"</?{_NAME}(?:(?:{_BARE})*+{_VALUED}(?:{_VALUED}|{_BARE})*+|(?:{_FLAG})*+)\s*+/?>",
    r"</?[0-9]{1,3}/?>",
    r"<!--[^<>]*-->",
    r"\{\{\{[^{}]{1,80}\}\}\}|\$?\{\{[^{}]{1,80}\}\}",
    rf"[$%]?\{{(?:{_FIELD})?(?:![rsa])?(?::[^\s{{}}]{{0,30}})?\}}",
    rf"\{{\s\${_FIELD}\s\}}",
    rf"\{{{_FIELD},\s?(?:number|date|time)(?:,[^{{}}]{{1,30}})?\}}",
    rf"%(?:[0-9]{{1,2}}\$|\(\w+\)){_PRINTF}{_CONVERSION}",
    r"%[A-Z_]{3,40}%",
    # After a number, or before a word or a hexadecimal byte, % is seldom a placeholder.
    rf"(?<![0-9])%{_PRINTF}{_CONVERSION}(?![A-Za-z0-9])",
    r"(?<![0-9])(?<![0-9]\s)%(?:s|d(?![0-9a-f]))",
]
_NUMBERED = r"(?<![0-9])%[1-9](?![.,]?[0-9]|[A-Fa-f])"
_SIGN_BEFORE_NUMBER = ("az", "eu", "ku", "tr")
"""Languages in which %5 is a percentage."""


def pattern(language: str) -> re.Pattern[str]:
    """Return a pattern with one group, for ``split``. Each match has one of ``<{%``."""
    patterns = list(_PATTERNS)
    if language not in _SIGN_BEFORE_NUMBER:
        patterns.append(_NUMBERED)
    alternatives = "|".join(patterns)
    return re.compile("(?=[<{%$])(" + alternatives + ")")
