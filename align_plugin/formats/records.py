"""Sentence pairs in records: JSON Lines, a JSON array, or the rows of a Parquet file."""

import codecs
import json
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from align_plugin.errors import AlignWarning, InputError, name_of
from align_plugin.io.streams import PathLike

from .headings import is_heading, names_ids
from .languages import fields_for
from .tables import ONE_LANGUAGE, SIDE_NAMES

_ONE_RECORD_EACH = 'give each pair a record of its own, as in {"source": ..., "target": ...}'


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
    return {str(name): value for name, value in (nested | record).items()}


def _holds_id(key: str, value: Any) -> bool:
    """Whether a field is an id. One named ``id`` or ``no`` may be Indonesian or Norwegian."""
    is_text = isinstance(value, list) or " " in str(value) or str(value).isalpha()
    return names_ids(key) and not (key in ("id", "no") and is_text)


def _keys_for(languages: Sequence[str], fields: dict[str, Any]) -> list[str] | None:
    """Return the two fields that are named for these languages, if there are such."""
    inner = fields.get("translation")
    keys = [
        key
        for key, value in (inner if isinstance(inner, dict) else fields).items()
        if not isinstance(value, dict) and "." not in key and not _holds_id(key, value)
    ]
    places = fields_for(languages, keys)
    return [keys[place] for place in places] if places else None


def _default_keys(fields: dict[str, Any], languages: Sequence[str]) -> Sequence[str]:
    for names in SIDE_NAMES:
        if all(name in fields for name in names):
            return names
    if named := _keys_for(languages, fields):
        return named
    inner = fields.get("translation")
    keys = list(inner if isinstance(inner, dict) else fields)
    if len(keys) != 2:
        raise ValueError(
            f"there are {len(keys)} fields ({', '.join(keys[:12]):.200}); "
            "choose two, as in --columns en,fr"
        )
    if any(_holds_id(key, fields[key]) for key in keys):
        raise ValueError(f"the fields {keys} hold ids and one language; {ONE_LANGUAGE}")
    return keys


def _check_shape(record: Any, *, is_whole_file: bool) -> None:
    """Refuse an object that holds a whole corpus, which would be read as one pair."""
    if not isinstance(record, dict):
        return
    values = list(record.values())
    if all(isinstance(value, str) for value in values):
        has_sentences = any(re.search(r"\w{3}[.?!。]$", key) for key in record)
        is_pair = is_heading(list(record)) or any(set(n) <= set(record) for n in SIDE_NAMES)
        if has_sentences or (is_whole_file and len(record) == 2 and not is_pair):
            raise ValueError(f"this object maps texts to their translations; {_ONE_RECORD_EACH}")
    lists = [value for value in values if isinstance(value, list)]
    items = [item for each in lists for item in each]
    are_columns = len(lists) > 1 and len(set(map(len, lists))) == 1
    if is_whole_file and are_columns and 2 * sum(" " in str(each) for each in items) > len(items):
        raise ValueError(f"this object has a list of sentences in each field; {_ONE_RECORD_EACH}")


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


class _Sides:
    """Takes the same two fields from each record. Raises ``ValueError``."""

    def __init__(
        self, keys: Sequence[str] | None, path: PathLike, languages: Sequence[str]
    ) -> None:
        self._keys, self._path, self._languages = keys, path, languages
        self._first = True

    def __call__(self, record: Any) -> tuple[str, str]:
        fields = _fields(record)
        if self._first:
            self._first = False
            places = {}
            if isinstance(record, dict):
                places = {str(number): key for number, key in enumerate(record, 1)}
            keys = self._keys or _default_keys(fields, self._languages)
            if not all(key in fields or key in places for key in keys):
                keys = _keys_for(keys, fields) or keys
            self._keys = [key if key in fields else places.get(key, key) for key in keys]
            self._check_tokens(fields.get(self._keys[0]))
        assert self._keys
        return _text(fields, self._keys[0]), _text(fields, self._keys[1])

    def _check_tokens(self, side: Any) -> None:
        if not isinstance(side, list):
            return
        sentences = sum(str(token).count(" ") > 1 for token in side)
        if sentences > len(side) / 2:
            warnings.warn(
                f"{name_of(self._path)}: a list is read as the tokens of one sentence, but this "
                "one seems to hold sentences; give each pair a record of its own",
                AlignWarning,
                stacklevel=2,
            )


def jsonl_pairs(
    lines: Iterable[str],
    keys: Sequence[str] | None,
    path: PathLike,
    languages: Sequence[str],
    *,
    is_one_line: bool,
) -> Iterator[tuple[str, str]]:
    """Yield one pair for each line. A blank line is an empty pair."""
    sides = _Sides(keys, path, languages)
    for number, line in enumerate(lines, 1):
        try:
            pair = "", ""
            if line.strip():
                record = json.loads(line, strict=False)
                if number == 1:
                    _check_shape(record, is_whole_file=is_one_line)
                pair = sides(record)
        except (json.JSONDecodeError, RecursionError) as error:
            cause = error.msg if isinstance(error, json.JSONDecodeError) else "nested too deeply"
            problem = (
                f"this is not valid JSON ({cause}); write one whole object on each line, "
                "or one array of them all"
            )
            raise InputError(problem, path, number) from None
        except ValueError as error:
            raise InputError(str(error), path, number) from None
        yield pair


def record_pairs(
    records: Iterable[Any], keys: Sequence[str] | None, path: PathLike, languages: Sequence[str]
) -> Iterator[tuple[str, str]]:
    """Yield one pair for each record. A null is an empty pair."""
    sides = _Sides(keys, path, languages)
    for number, record in enumerate(records, 1):
        try:
            pair = ("", "") if record is None else sides(record)
        except ValueError as error:
            raise InputError(f"record {number}: {error}", path) from None
        yield pair


def array_records(pieces: Iterable[bytes], path: PathLike) -> Iterator[Any]:
    """Yield the items of a JSON array, without holding them all."""
    import ijson

    items, line, started = ijson.sendable_list(), 1, False
    parser = ijson.items_coro(items, "item")  # use_float would refuse integers over 64 bits
    try:
        for piece in pieces:
            for text in piece.splitlines(keepends=True):
                if not started:
                    text = text.removeprefix(codecs.BOM_UTF8).lstrip(b" \t")
                    started = bool(text.strip())
                    if started and not text.startswith(b"["):
                        raise ijson.JSONError("it is no array")
                if text:
                    parser.send(text)
                line += text.endswith(b"\n")
                yield from items
                items.clear()
        parser.close()
    except (ijson.JSONError, UnicodeError, OverflowError) as error:
        cause = str(error).partition("\n")[0]
        problem = f"this is not a valid JSON array ({cause:.80}); mend it, or write JSON Lines"
        if isinstance(error, UnicodeError) or "UTF" in cause:
            problem = "this is not valid UTF-8; save it so, or name its code page with --encoding"
        raise InputError(problem, path, line) from None
    yield from items
