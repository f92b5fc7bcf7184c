"""Projects the spans of JSON Lines records."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from align_plugin import InputError
from align_plugin.files import open_output

from ..command_support.presentation import counted
from ..command_support.shared_options import SharedOptions
from ..text import PairTokenizer
from .aligning import Case
from .job import link, tokenizer_of
from .offsets import GivenSpan, checked_ranges, offset_in
from .record_files import Record
from .record_pairs import paired
from .spans import TextSpan, case_of, placed
from .words import Range

_LINE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}
"""Some readers end a line at these."""


class _Item(NamedTuple):
    record: Record
    """The output, still with the source's spans. Empty for a blank line."""
    spans: list[Range]


def _is_whole(value: Any) -> bool:
    return type(value) is int or (type(value) is float and value.is_integer())


def _is_span(value: Any) -> bool:
    return isinstance(value, dict) and _is_whole(value.get("start")) and _is_whole(value.get("end"))


def _given(span: Record) -> GivenSpan:
    text = span.get("text")
    return GivenSpan(int(span["start"]), int(span["end"]), text if isinstance(text, str) else None)


def _case(source: Record, target: Record, tokenizer: PairTokenizer, unit: str) -> Case[_Item]:
    spans = source.get("spans")
    if spans is None:
        spans = []
    if not isinstance(spans, list) or not all(_is_span(span) for span in spans):
        raise InputError(
            'spans must be like [{"start": 0, "end": 5, "label": "PER"}], with whole numbers'
        )
    offsets = checked_ranges(unit, source["text"], [_given(span) for span in spans])
    ranges, words, needs_links = case_of(source["text"], target["text"], offsets, tokenizer)
    record = source | target | {"spans": spans}
    return _Item(record, ranges), words, needs_links


def _cases(source: str, target: str, unit: str, shared: SharedOptions) -> Iterator[Case[_Item]]:
    tokenizer = tokenizer_of(shared)
    has_lines = has_spans = False
    for row, translation in paired(source, target, shared):
        has_lines = True
        if "spans" in row.record:
            has_spans = True
        record = row.record or {"text": ""}
        translated = translation.record or {"text": ""}
        try:
            item, words, needs_links = _case(record, translated, tokenizer, unit)
        except InputError as error:
            raise InputError(str(error), source, row.line) from None
        if not row.record and not translation.record:
            item = _Item(record={}, spans=[])
        yield item, words, needs_links
    if has_lines and not has_spans:
        problem = 'no record has "spans"; check their name, and that the annotated side comes first'
        raise InputError(problem, source)


def _moved(span: Record, place: TextSpan, text: str, unit: str) -> Record:
    """Return a span at its place in the target. A confidence that it had scales the new one."""
    confidence = place.confidence
    earlier = span.get("confidence")
    if isinstance(earlier, int | float) and 0 <= earlier <= 1:
        confidence *= earlier
    start, end = offset_in(unit, text, place.start), offset_in(unit, text, place.end)
    moved = span | {"start": start, "end": end, "confidence": round(confidence, 4)}
    if "text" in span:
        moved["text"] = text[place.start : place.end]
    return moved


def project_records(
    source: str,
    target: str,
    output: str,
    shared: SharedOptions,
    *,
    min_confidence: float,
    unit: str,
) -> str:
    """Write the target's records with the source's spans, and return a summary."""
    records = spans = kept = 0
    cases = _cases(source, target, unit, shared)
    with open_output(output) as file:
        for item, words, scorer in link(cases, shared, entities=False):
            record = item.record
            if record:
                places = placed((item.spans, words, scorer), min_confidence=0)
                moved = [
                    _moved(span, place, record["text"], unit)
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
