import json

import pytest

from align_plugin.adapters.markup import project_markup_many, project_spans_many
from align_plugin.adapters.markup.tags import strip_tags
from align_plugin.adapters.text import PairTokenizer
from align_plugin.files import read_lines

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("language", "least"), [("de", 0.78), ("zh", 0.86)])
def test_whole_lines_of_software_help(language, least, data):
    sources, golds = (
        list(read_lines(data / "markup" / f"help-{language}.{side}.gz"))
        for side in ("en", language)
    )
    pairs = zip(sources, map(strip_tags, golds), strict=True)
    results = project_markup_many(pairs, tokenizer=PairTokenizer("en", language))
    right = [
        result.text == gold for result, gold in zip(results, golds, strict=True) if "<" in gold
    ]
    assert sum(right) / len(right) > least


def test_answers_in_thai_paragraphs(data):
    sources, golds = (
        list(map(json.loads, read_lines(data / "xquad" / f"{side}.jsonl.gz")))
        for side in ("en", "th")
    )
    items = [
        (source["text"], gold["text"], [(s["start"], s["end"]) for s in source["spans"]])
        for source, gold in zip(sources, golds, strict=True)
    ]
    results = project_spans_many(items, tokenizer=PairTokenizer("en", "th"))
    right = [
        place is not None and place[:2] == (span["start"], span["end"])
        for places, gold in zip(results, golds, strict=True)
        for place, span in zip(places, gold["spans"], strict=True)
    ]
    assert sum(right) / len(right) > 0.56
