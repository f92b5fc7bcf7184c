"""One alignment as a still picture, which needs no script and suits any notebook theme."""

from collections.abc import Sequence
from html import escape
from itertools import accumulate

from align_plugin.kernels.layout import MAX_TOKENS

from .scripts import is_right_to_left, printable, width

_COLUMN, _GAP = 8.5, 14
"""The width of a column of 14-pixel monospaced text, and the space between words."""


def _row(tokens: Sequence[str], size: int, y: int) -> tuple[list[str], list[float], float]:
    """Return a side's text elements, their centres around 0, and its width."""
    words = [
        printable(tokens[index]) if index < len(tokens) else str(index) for index in range(size)
    ]
    edges = [0.0, *accumulate(_COLUMN * width(word) + _GAP for word in words)]
    sign, direction = (-1, "rtl") if is_right_to_left(tokens) else (1, "ltr")
    centres = [sign * (edges[n] + edges[n + 1] - edges[-1]) / 2 for n in range(size)]
    texts = [
        f'<text x="{x:.1f}" y="{y}" direction="{direction}">{escape(word)}</text>'
        for x, word in zip(centres, words, strict=True)
    ]
    return texts, centres, edges[-1]


def figure(
    links: Sequence[tuple[int, int]], confidences: Sequence[float], *sides: Sequence[str]
) -> str | None:
    """Return HTML, with indices for unknown tokens; or None if there is nothing fit to draw."""
    label = " ".join(f"{i}-{j}" for i, j in links)
    sizes = [max([len(sides[n]), *(link[n] + 1 for link in links)]) for n in (0, 1)]
    if not 0 < max(sizes) <= MAX_TOKENS:
        return None
    above, starts, upper = _row(sides[0], sizes[0], 16)
    below, ends, lower = _row(sides[1], sizes[1], 100)
    paths = [
        f'<path d="M{starts[i]:.1f} 24C{starts[i]:.1f} 54 {ends[j]:.1f} 54 {ends[j]:.1f} 84" '
        f'opacity="{0.2 + 0.8 * confidence:.2f}"><title>{i}-{j}: {confidence:.2f}</title></path>'
        for (i, j), confidence in zip(links, confidences, strict=True)
    ]
    span = max(upper, lower)
    return (
        '<div style="overflow-x:auto"><svg xmlns="http://www.w3.org/2000/svg" role="img" '
        f'aria-label="Links: {label}" width="{span:.0f}" height="108" '
        f'viewBox="{-span / 2:.1f} 0 {span:.1f} 108" style="max-width:none">'
        f'<g fill="none" stroke="#3b7dd8" stroke-width="2">{"".join(paths)}</g>'
        '<g fill="currentColor" font-family="monospace" font-size="14" text-anchor="middle">'
        f"{''.join(above + below)}</g></svg></div>"
    )
