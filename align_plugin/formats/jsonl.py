"""Sentence pairs in JSON Lines."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from align_plugin.errors import InputError
from align_plugin.io.streams import PathLike

from .tables import SIDE_NAMES


def _fields(record: Any) -> dict[str, Any]:
    """Name a record's values. Those one level down go by ``outer.inner`` and by ``inner``."""
    if isinstance(record, list):
        return {str(number): value for number, value in enumerate(record, 1)}
    if not isinstance(record, dict):
        raise ValueError('expected an object such as {"source": ..., "target": ...}')
    nested = {
        name: value
        for outer, values in record.items()
        if isinstance(values, dict)
        for inner, value in values.items()
        for name in (f"{outer}.{inner}", inner)
    }
    return nested | record


def _default_keys(record: Any, fields: dict[str, Any]) -> Sequence[str]:
    for names in SIDE_NAMES:
        if all(name in fields for name in names):
            return names
    inner = fields.get("translation")
    keys = list(inner if isinstance(inner, dict) else fields)
    if len(keys) != 2:
        raise ValueError(
            f"there are {len(keys)} fields ({', '.join(keys[:12]):.200}); "
            "choose two, as in --columns en,fr"
        )
    return keys


def _text(fields: dict[str, Any], key: str) -> str:
    if key not in fields:
        raise ValueError(
            f"there is no field {key!r}; "
            f"add it, or choose from {', '.join(fields):.200} with --columns"
        )
    value = fields[key]
    if isinstance(value, list) and all(isinstance(token, str) and token for token in value):
        value = " ".join(re.sub("[ \t\n]", "\u00a0", token) for token in value)
    if value is not None and not isinstance(value, str):
        raise ValueError(f"the field {key!r} must be a string or a list of non-empty tokens")
    if re.search("[\ud800-\udfff]", value or ""):
        raise ValueError(f"the field {key!r} has half a surrogate pair; write whole characters")
    return value or ""


def jsonl_pairs(
    lines: Iterable[str], keys: Sequence[str] | None, path: PathLike
) -> Iterator[tuple[str, str]]:
    """Yield one pair for each line. A blank line is an empty pair."""
    for number, line in enumerate(lines, 1):
        pair = "", ""
        try:
            if line.strip():
                record = json.loads(line, strict=False)
                fields = _fields(record)
                keys = keys or _default_keys(record, fields)
                pair = _text(fields, keys[0]), _text(fields, keys[1])
        except (json.JSONDecodeError, RecursionError) as error:
            cause = error.msg if isinstance(error, json.JSONDecodeError) else "nested too deeply"
            problem = f"this is not valid JSON ({cause}); write one whole object on each line"
            raise InputError(problem, path, number) from None
        except ValueError as error:
            raise InputError(str(error), path, number) from None
        yield pair
