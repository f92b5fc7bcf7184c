"""Finds the source's lone tags that a translation already has, as engines leave them."""

import html
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

from .scanning import Role, Tag, attributes, scan
from .tags import as_text
from .words import Range


def prepare_target(
    target: str, source: str, tags: Sequence[Tag], *, escape: bool, xliff: bool
) -> tuple[str, dict[int, Range]]:
    """Escape a target, apart from the source's lone ``tags``. Return it, and their places."""

    def escaped(text: str) -> str:
        return html.escape(text, quote=False) if escape else as_text(text)

    found = []
    for tag in scan(target, xliff=xliff, lenient=True):
        is_quoted = html.escape(tag.text, quote=False) in source  # the source has it as text
        if tag.role is Role.ALONE and not is_quoted:
            found.append(tag)

    text = ""
    places = {}
    position = 0
    for tag, n in _matches(found, tags, scale=len(source) / max(len(target), 1)):
        text += escaped(target[position : tag.start])
        places[n] = len(text), len(text) + len(tag.text)
        text += tag.text
        position = tag.stop
    return text + escaped(target[position:]), places


def _spelling(tag: Tag) -> Hashable:
    return tag.text


def _identity(tag: Tag) -> Hashable:
    """Return what stays of a tag when a tool writes it anew, with other quotes or spaces."""
    if not tag.name:
        return tag.text
    found = attributes(tag.text)
    if "id" in found:
        return tag.name, found["id"]
    content = "" if tag.text.count("<") == 1 else tag.text
    return tag.name, frozenset(found.items()), content


def _matches(found: list[Tag], tags: Sequence[Tag], scale: float) -> list[tuple[Tag, int]]:
    """Pair tags ``found`` in the target, in order, with the index of their like in the source."""
    matches: dict[Tag, int] = {}
    keys: list[Callable[[Tag], Hashable]] = [_spelling, _identity]
    for key in keys:
        wanted = defaultdict(list)
        for tag in found:
            if tag not in matches:
                wanted[key(tag)].append(tag)
        if not wanted:
            break
        taken = set(matches.values())
        offered = defaultdict(list)
        for n, tag in enumerate(tags):
            if tag.role is Role.ALONE and n not in taken:
                offered[key(tag)].append(n)
        for kind, alike in wanted.items():
            choices = offered[kind]
            for done, tag in enumerate(alike[: len(choices)]):
                # If the target has fewer, it takes the nearest that leaves enough for the rest.
                spare = max(len(choices) - (len(alike) - done), 0)
                distances = [abs(tags[n].start - scale * tag.start) for n in choices[: spare + 1]]
                best = distances.index(min(distances))
                matches[tag] = choices[best]
                choices = choices[best + 1 :]
    return [(tag, matches[tag]) for tag in found if tag in matches]
