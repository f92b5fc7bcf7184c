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


def _is_span(value: Any) -> bool:
    return isinstance(value, dict) and _is_whole(value.get("start")) and _is_whole(value.get("end"))


def _case(source: Record, target: Record, tokenizer: PairTokenizer) -> Case[_Item]:
    spans = source.get("spans")
    if spans is None:
        spans = []
    if not isinstance(spans, list) or not all(_is_span(span) for span in spans):
        raise InputError(
            'spans must be like [{"start": 0, "end": 5, "label": "PER"}], with whole numbers'
        )
    offsets = [(int(span["start"]), int(span["end"])) for span in spans]
    ranges, words, needs_links = case_of(source["text"], target["text"], offsets, tokenizer)
    record = source | target | {"spans": spans}
    return _Item(record, ranges), words, needs_links


def _starts_records(line: str, path: str, number: int) -> bool:
    """Return whether a file's first line with text is a record, as opposed to a sentence."""
    if re.match(r"\s*\[\s*(\{|$)", line):
        problem = "this is a JSON array; write one record a line, as with: jq -c '.[]'"
        raise InputError(problem, path, number)
    return _RECORD_START.match(line) is not None


def _cases(source: str, target: str, shared: SharedOptions) -> Iterator[Case[_Item]]:
    tokenizer = tokenizer_of(shared)
    # Unless the file's name tells, this is unknown until its first line with text.
    target_has_records = True if is_jsonl(target) else None
    has_spans = False
    warned = False
    number = 0
    lines = ParallelText(source, target, format="text", encoding=shared.encoding).texts()
    for number, (source_line, target_line) in enumerate(lines, 1):
        if target_has_records is None and target_line.strip():
            target_has_records = _starts_records(target_line, target, number)
        record = _record(source_line, source, number)
        if target_has_records:
            translation = _record(target_line, target, number)
        else:
            translation = {"text": target_line}
        if not warned:
            warned = ids_differ(record.get("id"), translation.get("id"), target, number)
        if "spans" in record:
            has_spans = True
        try:
            item, words, needs_links = _case(record, translation, tokenizer)
        except InputError as error:
            raise InputError(str(error), source, number) from None
        if not source_line.strip() and not target_line.strip():
            item = _Item(record={}, spans=[])
        yield item, words, needs_links
    if number > 0 and not has_spans:
        problem = 'no record has "spans"; check their name, and that the annotated side comes first'
        raise InputError(problem, source)


def _moved(span: Record, place: TextSpan, text: str) -> Record:
    """Return a span at its place in the target. A confidence that it had scales the new one."""
    confidence = place.confidence
    earlier = span.get("confidence")
    if isinstance(earlier, int | float) and 0 <= earlier <= 1:
        confidence *= earlier
    moved = span | {"start": place.start, "end": place.end, "confidence": round(confidence, 4)}
    if "text" in span:
        moved["text"] = text[place.start : place.end]
    return moved


def project_records(
    source: str, target: str, output: str, min_confidence: float, shared: SharedOptions
) -> str:
    """Write the target's records with the source's spans, and return a summary."""
    records = spans = kept = 0
    with open_output(output) as file:
        for item, words, scorer in link(_cases(source, target, shared), shared, entities=False):
            record = item.record
            if record:
                places = placed((item.spans, words, scorer), min_confidence=0)
                moved = [
                    _moved(span, place, record["text"])
                    for span, place in zip(record["spans"], places, strict=True)
                    if place is not None
                ]
                record["spans"] = [span for span in moved if span["confidence"] >= min_confidence]
                records += 1
                spans += len(places)
                kept += len(record["spans"])
                line = json.dumps(record, ensure_ascii=False).translate(_LINE_BREAKS)
                file.write(line.encode(errors="backslashreplace"))
            file.write(b"\n")
    return (
        f"projected {kept} of {counted(spans, 'span')} in {counted(records, 'record')}, "
        f"and dropped {spans - kept}"
    )
