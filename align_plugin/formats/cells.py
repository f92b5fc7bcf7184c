"""Keeps a spreadsheet from taking text for a formula, a number, a date or an error.

An apostrophe goes before such a cell, and reading takes it away again. A cell that looks as if it
had been guarded is guarded too, so that every text reads back unchanged.
"""

import re

_FORMULA = re.compile(r"'*[=+@＝＋＠]")
_NOT_TEXT = re.compile(
    r"'*(?:[-=+@＝＋－＠]|#[A-Z/0]+[!?]?$|(?i:true|false)$|[$€£(]?\d[\d\s.,:/%eE)-]*$)"
)


def guarded(text: str, formulas_only: bool = False) -> str:
    """Guard a cell. ``formulas_only`` spares dashes and numbers, in files meant for programs."""
    if not _NOT_TEXT.match(text):
        return text
    is_spared = formulas_only and not _FORMULA.match(text) and not text.startswith("'")
    return text if is_spared else f"'{text}"


def unguarded(cell: str) -> str:
    """Undo ``guarded``."""
    return cell[1:] if cell.startswith("'") and _NOT_TEXT.match(cell) else cell
