"""The self-contained page: its template, style and script, with the pairs as JSON."""

import base64
import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from align_plugin.alignment import Link
from align_plugin.drawing.scripts import (
    against_the_flow,
    is_right_to_left,
    printable,
    reading_order,
)

from .sheet import Sheet

_SCRIPTS = ("common.js", "corrections.js", "editing.js", "pair.js", "page.js")
"""They are joined into one, in this order."""


def _asset(name: str) -> str:
    return (files("align_plugin.viewer") / name).read_text("utf-8")


def _names(links: Iterable[Link]) -> list[str]:
    return [f"{i}-{j}" for i, j in sorted(links)]


def _mixed_directions(tokens: Sequence[str]) -> dict[str, Any] | None:
    """Describe a sentence in which some words run the other way."""
    against = against_the_flow(tokens)
    return {"against": against, "places": reading_order(against)} if any(against) else None


def _record(sheet: Sheet) -> dict[str, Any]:
    sides = [list(map(printable, side)) for side in (sheet.source, sheet.target)]
    gold = None
    if sheet.gold is not None:
        sure, possible = _names(sheet.gold.sure), _names(sheet.gold.possible)
        gold = {"sure": sure, "possible": possible, "checked": sheet.gold.checked}
    return {
        "number": sheet.number,
        "sides": sides,
        "directions": ["rtl" if is_right_to_left(side) else "ltr" for side in sides],
        "mixed": list(map(_mixed_directions, sides)),
        "links": sheet.links,
        # Rounded up, a cell exceeds a threshold of whole thousandths just if it did before.
        "cells": [[i, j, math.ceil(1000 * value)] for (i, j), value in sheet.cells.items()],
        "gold": gold,
    }


def _identity(records: Iterable[dict[str, Any]]) -> str:
    """Name the place of a page's corrections in the browser.

    The links play no part, so a page that is made again with a better model finds the work.
    """
    parts = sorted(json.dumps([each["number"], each["sides"], each["gold"]]) for each in records)
    return hashlib.sha256("".join(parts).encode()).hexdigest()


def render(sheets: Sequence[Sheet], threshold: float, title: str) -> str:
    """Return the page, which starts with the worst pairs."""
    pairs = list(map(_record, sorted(sheets, key=Sheet.badness, reverse=True)))
    data = {"threshold": threshold, "identity": _identity(pairs), "pairs": pairs}
    script = "\n".join(map(_asset, _SCRIPTS))
    return Template(_asset("page.html")).substitute(
        title=escape(printable(title)),
        style=_asset("page.css"),
        # Without "<", no text can end the element or open a comment in it.
        data=json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
