"""The self-contained page: its template, style and script, with the pairs as JSON."""

import base64
import hashlib
import json
import math
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from align_plugin.drawing.scripts import is_right_to_left, printable

from .sheet import Sheet


def _asset(name: str) -> str:
    return (files("align_plugin.viewer") / name).read_text("utf-8")


def _record(sheet: Sheet) -> dict[str, Any]:
    sides = sheet.source, sheet.target
    gold = sheet.gold
    return {
        "number": sheet.number,
        "sides": [list(map(printable, side)) for side in sides],
        "directions": ["rtl" if is_right_to_left(side) else "ltr" for side in sides],
        "links": sheet.links,
        # Rounded up, a cell exceeds a threshold of whole thousandths just if it did before.
        "cells": [[i, j, math.ceil(1000 * value)] for (i, j), value in sheet.cells.items()],
        "gold": {"sure": sorted(gold.sure), "possible": sorted(gold.possible)} if gold else None,
    }


def render(sheets: Sequence[Sheet], threshold: float, title: str) -> str:
    """Return the page, which starts with the worst pairs."""
    pairs = list(map(_record, sorted(sheets, key=Sheet.badness, reverse=True)))
    data = {"threshold": threshold, "pairs": pairs}
    script = _asset("page.js")
    return Template(_asset("page.html")).substitute(
        title=escape(printable(title)),
        style=_asset("page.css"),
        # Without "<", no text can end the element or open a comment in it.
        data=json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
