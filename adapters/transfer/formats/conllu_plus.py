"""CoNLL-U Plus, which names its own columns. It is read as CoNLL-U with more in MISC."""

import re
from collections.abc import Iterable, Iterator, Sequence

from align_plugin import InputError

DECLARATION = re.compile(r"#\s*global\.columns\s*=(.*)")


def as_conllu(lines: Iterable[str], standard: Sequence[str], path: str) -> Iterator[str]:
    """Yield each line with the ``standard`` columns. Others become ``NAME=value`` in the last."""
    names: list[str] = []
    for number, line in enumerate(lines, 1):
        if line.startswith("#") and (declared := DECLARATION.fullmatch(line)):
            names = declared[1].split()
            if not {"ID", "FORM"} <= set(names):
                problem = "this CoNLL-U Plus file has no ID or no FORM column; add them"
                raise InputError(problem, path, number)
            yield ""
        elif not names or line.startswith("#") or not line.strip():
            yield line
        else:
            cells = line.rstrip(" \t\r").split("\t")
            if len(cells) != len(names):
                problem = f"expected the {len(names)} columns of global.columns, found {len(cells)}"
                raise InputError(f"{problem}; separate them with tabs", path, number)
            values = dict(zip(names, cells, strict=True))
            *row, misc = (values.pop(name, "_") for name in standard)
            items = [] if misc == "_" else [misc]
            for name, value in values.items():
                if value != "_":
                    items.append(f"{name}=" + value.replace("|", "\\p"))
            yield "\t".join([*row, "|".join(items) or "_"])
