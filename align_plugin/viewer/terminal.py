"""A pair as plain text: linked words, or a grid."""

from collections.abc import Iterator, Sequence

from align_plugin.alignment import Link
from align_plugin.drawing.scripts import is_right_to_left, printable, width
from align_plugin.kernels.layout import MAX_TOKENS

from .sheet import Sheet

_MARKS = {"": "■", "wrong": "x", "missed": "□", "possible": "◦", None: "·"}
LEGEND = "■ link   x wrong link   □ missed sure link   ◦ possible link, not made"
_LEAST_COLUMNS = 4
_COLOURS = {"": 32, "wrong": 31, "missed": 33}
"""Green, red and yellow."""


def _painted(text: str, kind: str | None, colour: bool) -> str:
    return f"\x1b[{_COLOURS[kind]}m{text}\x1b[0m" if colour and kind in _COLOURS else text


def _verdicts(sheet: Sheet) -> dict[Link, str]:
    """Return a key of ``_MARKS`` for each cell that is linked or in the gold."""
    if sheet.gold is None:
        return dict.fromkeys(sheet.links, "")
    return {
        **dict.fromkeys(sheet.gold.possible, "possible"),
        **dict.fromkeys(sheet.gold.sure, "missed"),
        **{link: "" if link in sheet.gold.possible else "wrong" for link in sheet.links},
    }


def _labels(tokens: Sequence[str]) -> list[str]:
    """Number the tokens. A left-to-right mark stops a terminal from reordering the columns."""
    digits = len(str(len(tokens) - 1))
    labels = []
    for index, token in enumerate(tokens):
        mark = "\u200e" if is_right_to_left([token]) else ""
        labels.append(f"{index:>{digits}} {printable(token)}{mark}")
    return labels


def _padded(labels: list[str]) -> list[str]:
    widest = max(map(width, labels))
    return [label + " " * (widest - width(label)) for label in labels]


def _words(sheet: Sheet, colour: bool) -> Iterator[str]:
    # The last, blank label of each side stands opposite unlinked words.
    source, target = (_padded([*_labels(side), ""]) for side in (sheet.source, sheet.target))
    shown = {link: kind for link, kind in _verdicts(sheet).items() if kind != "possible"}
    lonely = set(range(len(sheet.source))) - {i for i, _ in shown}
    graded = any(value < 1 for value in sheet.cells.values())
    for i, j in sorted([*shown, *((i, -1) for i in lonely)]):
        kind = shown.get((i, j))
        joint = {None: "  ", "missed": "╌╌"}.get(kind, "──")
        confidence = f"{sheet.cells[i, j]:.2f}  " if graded and (i, j) in sheet.cells else ""
        line = f"{source[i]} {joint} {target[j]}  {confidence}{kind or ''}"
        yield _painted(line.rstrip(" "), kind, colour)
    for j in sorted(set(range(len(sheet.target))) - {j for _, j in shown}):
        yield f"{source[-1]}    {target[j]}"


def _grid(sheet: Sheet, room: int, colour: bool) -> Iterator[str]:
    """Name the columns on a staircase, in as many bands as the room requires."""
    *rows, margin = _padded([*_labels(sheet.source), ""])
    columns, verdicts = [label.lstrip() for label in _labels(sheet.target)], _verdicts(sheet)
    bands: list[list[int]] = [[]]
    for j, label in enumerate(columns):
        taken = len(bands[-1])
        if taken >= _LEAST_COLUMNS and len(margin) + 1 + 2 * taken + width(label) > room:
            bands.append([])
        bands[-1].append(j)
    for band in bands:
        for place, j in enumerate(band):
            yield f"{margin} {'│ ' * place}{columns[j]}"
        for i, label in enumerate(rows):
            kinds = (verdicts.get((i, j)) for j in band)
            yield " ".join([label, *(_painted(_MARKS[kind], kind, colour) for kind in kinds)])


def render(sheet: Sheet, grid: bool, room: int, colour: bool) -> str:
    """Return a heading and the pair, in lines of at most ``room`` columns where words allow."""
    score = sheet.score
    heading = f"Pair {sheet.number}" + (f": {score}" if score else "")
    grid = grid and 0 < len(sheet.target) <= MAX_TOKENS and len(sheet.source) <= MAX_TOKENS
    colour = colour and sheet.gold is not None
    lines = _grid(sheet, room - 2, colour) if grid else _words(sheet, colour)
    return "\n".join([heading, *(f"  {line}".rstrip(" ") for line in lines)]) + "\n"
