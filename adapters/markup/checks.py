"""Says what will be wrong with a tagged translation, wherever its tags go."""

import html
import re
from html.entities import html5

from .tags import Markup

_OTHER_SYNTAX = [
    # Markdown, reStructuredText and wikis
    r"(?<![\w*])(\*{1,3}|_{1,3})(?![\s*_])[^*]{1,300}?(?<![\s_])\1(?![\w*])|\*\*\w[^*]{0,300}\*\*",
    r"~~[^~]+~~",
    r"`[^`'’]+`",
    r"\[[^\[\]]+\](?:\([^()\s]+(?: \"[^\"]*\")?\)|\[[^\W\d][\w -]*\])",
    r"^#{2,6} (?=\w)|^# (?=[^\Wa-z])",
    r"\[\[[^\[\]]+\]\]|(?<![\w'])''+\w[^']*''",
    # Subtitles, USFM, TeX and RTF
    r"\{\\[^{}]+\}|\\\+?[A-Za-z]+[0-9]*\*?",
    # BBCode and shortcodes, and the tags that translation editors show
    r"\[/[A-Za-z0-9]+\]|\{/\w+\}",
    r"\{\w{1,3}(?:>|&gt;)|\[[0-9]+\}",
    # Tags that were escaped
    r"&lt;/?\w[\w:.-]*(?:\s[^<>=&]*=[^<>]{0,300}?)?\s*/?(?:&gt;|>)",
    # Templates and format strings
    r"\{\{[^{}]+\}\}|\{%[^{}]+%\}|\{[\w.:$!]*\}",
    r"(?<![0-9])(?<![0-9]\s)%(?:[0-9]+\$|\(\w+\))?(?:\.[0-9])?[sdf@](?!\w)",
]
_PATTERNS = [re.compile(pattern) for pattern in _OTHER_SYNTAX]
_SIGN = re.compile(r"[*_~`\[#\\{%]|''|&lt;")
"""Every match of the patterns has one."""
_RESERVED = re.compile(r"&(?:#[0-9]+;|#[xX][0-9a-fA-F]+;|(?P<name>[A-Za-z_][\w.:-]*;))?|<")


def unpaired_tags(markup: Markup) -> list[str]:
    """Return a warning for each tag that lacks a partner."""
    found = []
    crossing = dict(markup.ordered)
    for n, element in enumerate(markup.elements):
        if not element.is_unpaired or n in crossing.values():
            continue
        if n in crossing:
            fault = "crosses another element"
        elif element.opening.startswith("</"):
            fault = "closes nothing"
        else:
            fault = "is never closed"
        found.append(
            f"{element.opening:.60} {fault}, so it is placed as a lone tag and counted doubtful; "
            "open and close each element on one line, inside its parent"
        )
    return found


def other_syntax(source: str, target: str) -> list[str]:
    """Return a warning if the source's text has markup of which the target's has less."""
    if not _SIGN.search(source):
        return []
    for pattern in _PATTERNS:
        marks = [match[0] for match in pattern.finditer(source)]
        if marks and len(marks) > len(pattern.findall(target)):
            lost = next((mark for mark in marks if mark not in target), marks[0])
            return [
                f"'{lost:.60}' looks like markup that the translation lacks, and is not carried "
                "over; write it as HTML or XML tags, or put it in by hand"
            ]
    return []


def _unescaped(text: str) -> list[str]:
    """Return each ``&`` and ``<`` that stands for itself, and each entity that HTML lacks."""
    found = []
    for match in _RESERVED.finditer(text):
        if len(match[0]) == 1 or (match["name"] and match["name"] not in html5):
            found.append(match[0])
    return found


def bare_characters(source: str, target: str) -> list[str]:
    """Return a warning if the target's text is not escaped as the source's is."""
    for bare in _unescaped(target):
        if bare not in _unescaped(source):
            return [
                f"a bare {bare[0]} makes the result ill-formed as XML; "
                f"write it as {html.escape(bare[0])}, or pass --escape if the text is plain"
            ]
    return []
