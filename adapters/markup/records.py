"""Projects the spans of JSON Lines records."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from align_plugin import InputError, ParallelText
from align_plugin.files import open_output

from ..command_support.presentation import counted
from ..command_support.shared_options import SharedOptions
from ..text import PairTokenizer
from .aligning import Case
from .job import ids_differ, link, tokenizer_of
from .spans import TextSpan, case_of, placed
from .words import Range

Record = dict[str, Any]

_ENDING = re.compile(r"\.(jsonl|ndjson)(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
_RECORD_START = re.compile(r'\s*\{\s*"[^"]*"\s*:')
_LINE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}
"""Some readers end a line at these."""


class _Item(NamedTuple):
    record: Record
    """The output, still with the source's spans. Empty for a blank line."""
    spans: list[Range]


def is_jsonl(path: str) -> bool:
    """Return whether a file's name says that it holds JSON Lines."""
    return bool(_ENDING.search(path))


def _record(line: str, path: str, number: int) -> Record:
    try:
        record = json.loads(line, strict=False) if line.strip() else {"text": ""}
    except (ValueError, RecursionError) as error:
        cause = error.msg if isinstance(error, json.JSONDecodeError) else "too large"
        problem = f"this is not valid JSON ({cause}); write one whole object on each line"
        raise InputError(problem, path, number) from None
    if not isinstance(record, dict) or not isinstance(record.get("text"), str):
        raise InputError('expected an object with a string, as in {"text": "..."}', path, number)
    if re.search("[\ud800-\udfff]", record["text"]):
        raise InputError("the text has half a surrogate pair; write whole characters", path, number)
    return record


def _is_whole(value: Any) -> bool:
    return type(value) is int or (type(value) is float and value.is_integer())


def _case(source: Record, target: Record, tokenizer: PairTokenizer) -> Case[_Item]:
    spans = [] if source.get("spans") is None else source["spans"]
    if not isinstance(spans, list) or not all(
        isinstance(span, dict) and _is_whole(span.get("start")) and _is_whole(span.get("end"))
        for span in spans
    ):
        raise InputError(
            'spans must be like [{"start": 0, "end": 5, "label": "PER"}], with whole numbers'
        )
    offsets = [(int(span["start"]), int(span["end"])) for span in spans]
    ranges, words, needed = case_of(source["text"], target["text"], offsets, tokenizer)
    return _Item(source | target | {"spans": spans}, ranges), words, needed


def _cases(source: str, target: str, shared: SharedOptions) -> Iterator[Case[_Item]]:
    tokenizer, annotated, number, warned = tokenizer_of(shared), 0, 0, False
    structured: bool | None = is_jsonl(target) or None
    lines = ParallelText(source, target, format="text", encoding=shared.encoding).texts()
    for number, (left, right) in enumerate(lines, 1):
        if structured is None and right.strip():
            if re.match(r"\s*\[\s*(\{|$)", right):
                problem = "this is a JSON array; write one record a line, as with: jq -c '.[]'"
                raise InputError(problem, target, number)
            structured = bool(_RECORD_START.match(right))
        record = _record(left, source, number)
        translation = _record(right, target, number) if structured else {"text": right}
        warned = warned or ids_differ(record.get("id"), translation.get("id"), target, number)
        annotated += "spans" in record
        try:
            item, words, needed = _case(record, translation, tokenizer)
        except InputError as error:
            raise InputError(str(error), source, number) from None
        yield item if left.strip() or right.strip() else _Item({}, []), words, needed
    if number and not annotated:
        problem = 'no record has "spans"; check their name, and that the annotated side comes first'
        raise InputError(problem, source)


def _moved(span: Record, place: TextSpan, text: str) -> Record:
    earlier = span.get("confidence")
    share = earlier if isinstance(earlier, int | float) and 0 <= earlier <= 1 else 1
    moved = span | place._asdict() | {"confidence": round(share * place.confidence, 4)}
    return moved | {"text": text[place.start : place.end]} if "text" in span else moved


def project_records(
    source: str, target: str, output: str, min_confidence: float, shared: SharedOptions
) -> str:
    """Write the target's records with the source's spans, and return a summary."""
    records = spans = kept = 0
    with open_output(output) as file:
        for item, words, scorer in link(_cases(source, target, shared), shared, entities=False):
            if record := item.record:
                places = placed((item.spans, words, scorer), 0)
                found = zip(record["spans"], places, strict=True)
                moved = [_moved(span, place, record["text"]) for span, place in found if place]
                record["spans"] = [span for span in moved if span["confidence"] >= min_confidence]
                records, spans, kept = records + 1, spans + len(places), kept + len(record["spans"])
                line = json.dumps(record, ensure_ascii=False).translate(_LINE_BREAKS)
                file.write(line.encode(errors="backslashreplace"))
            file.write(b"\n")
    return (
        f"projected {kept} of {counted(spans, 'span')} in {counted(records, 'record')}, "
        f"and dropped {spans - kept}"
    )
