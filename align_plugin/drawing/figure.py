"""Links or posteriors as a still picture, which needs no script and suits any notebook theme."""

from collections.abc import Sequence
from html import escape
from itertools import accumulate

import numpy as np

from align_plugin.kernels.layout import MAX_TOKENS, Floats

from .scripts import against_the_flow, is_right_to_left, printable, reading_order, width

_COLUMN, _GAP = 8.5, 14
"""The width of a column of 14-pixel monospaced text, and the space between words."""
_CELL, _MOST_LABELS = 20, 500


def _names(tokens: Sequence[str], size: int) -> list[str]:
    return [printable(tokens[n]) if n < len(tokens) else str(n) for n in range(size)]


def _row(tokens: Sequence[str], size: int, y: int) -> tuple[list[str], list[float], float]:
    """Return a side's text elements, their centres around 0, and its width."""
    words = _names(tokens, size)
    is_rtl, against = is_right_to_left(words), against_the_flow(words)
    places = reading_order(against)
    in_order = [word for _, word in sorted(zip(places, words, strict=True))]
    edges = [0.0, *accumulate(_COLUMN * width(word) + _GAP for word in in_order)]
    sign = -1 if is_rtl else 1
    centres = [sign * (edges[place] + edges[place + 1] - edges[-1]) / 2 for place in places]
    directions = ["ltr" if is_against == is_rtl else "rtl" for is_against in against]
    texts = [
        f'<text x="{x:.1f}" y="{y}" direction="{direction}">{escape(word)}</text>'
        for x, direction, word in zip(centres, directions, words, strict=True)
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


def heat_map(matrix: Floats, *sides: Sequence[str]) -> str | None:
    """Return HTML in which a square's area is a cell's value; or None if there is too much."""
    if not matrix.size or max(matrix.shape) > _MOST_LABELS:
        return None
    rows, columns = map(_names, sides, matrix.shape)
    left, top = (_COLUMN * max(map(width, names)) + 8 for names in (rows, columns))
    height, span = (_CELL * size for size in matrix.shape)
    parts = [
        f'<text x="-4" y="{_CELL * i + 15}" text-anchor="end">{escape(word)}</text>'
        for i, word in enumerate(rows)
    ] + [
        f'<text transform="translate({_CELL * j + 15} -4)rotate(-90)">{escape(word)}</text>'
        for j, word in enumerate(columns)
    ]
    rules = [f"M0 {y}H{span}" for y in range(0, height + 1, _CELL)]
    rules += [f"M{x} 0V{height}" for x in range(0, span + 1, _CELL)]
    parts.append(f'<path d="{"".join(rules)}" stroke="currentColor" opacity="0.15"/>')
    for i, j in np.argwhere(matrix > 0.01).tolist():
        side = (_CELL - 3) * float(matrix[i, j]) ** 0.5
        x, y = (_CELL * index + (_CELL - side) / 2 for index in (j, i))
        parts.append(
            f'<rect x="{x:.1f}" y="{y:.1f}" width="{side:.1f}" height="{side:.1f}" fill="#3b7dd8">'
            f"<title>{i}-{j}: {matrix[i, j]:.2f}</title></rect>"
        )
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="Link posteriors" '
        f'width="{left + span + 1:.0f}" '
        f'viewBox="{-left} {-top} {left + span + 1} {top + height + 1}" '
        'style="max-width:100%" fill="currentColor" font-family="monospace" font-size="14">'
        f"{''.join(parts)}</svg>"
    )
