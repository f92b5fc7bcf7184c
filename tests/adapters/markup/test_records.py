import json
import logging

import click
import pytest
from helpers import SAMPLE, invoke

from align_plugin import AlignWarning, InputError

SPANS = [
    {"start": 4, "end": 13, "label": "PET", "text": "black cat", "id": 1},
    {"start": 4.0, "end": 9.0, "label": "COLOUR", "confidence": 0.5},
    {"start": 3, "end": 4, "label": "SPACE"},
]
SOURCE = json.dumps({"id": "a", "lang": "en", "text": "The black cat.", "spans": SPANS})


@pytest.fixture
def project(tmp_path, model_file):
    def run(sources, targets, *options, name="fr.jsonl", aligning=("--model", model_file)):
        paths = tmp_path / "en.jsonl", tmp_path / name, tmp_path / "out.jsonl"
        for path, lines in zip(paths, (sources, targets), strict=False):
            path.write_text("".join(f"{line}\n" for line in lines), "utf-8")
        invoke("project", *paths[:2], "-o", paths[2], "--tokenize", "en", "fr", *aligning, *options)
        return [line and json.loads(line) for line in paths[2].read_text("utf-8").splitlines()]

    return run


def test_fields_are_kept_and_drops_are_counted(project, caplog):
    caplog.set_level(logging.INFO)
    target = {"text": "Le chat\u2028noir.", "lang": "fr", "odd": "\ud800", "spans": ["stale"]}
    record, blank, bare = project(
        [SOURCE, "", '{"text": "a"}'], [json.dumps(target), "", '{"text": "un"}']
    )
    confidences = [span.pop("confidence") for span in record["spans"]]
    assert record == target | {
        "id": "a",
        "spans": [
            {"start": 3, "end": 12, "label": "PET", "text": "chat\u2028noir", "id": 1},
            {"start": 8, "end": 12, "label": "COLOUR"},
        ],
    }
    assert 0.5 < confidences[0] <= 1 and 0.25 < confidences[1] <= 0.5
    assert (blank, bare) == ("", {"text": "un", "spans": []})
    assert "projected 2 of 3 spans in 2 records, and dropped 1" in caplog.text


@pytest.mark.parametrize("line", ["Le chat noir.", '{"text": "Le chat noir."}'])
def test_raw_lines_or_records_under_any_name(line, project):
    [record] = project([SOURCE], [line], name="fr.txt", aligning=("--extra-corpus", SAMPLE))
    assert [record["text"][s["start"] : s["end"]] for s in record["spans"]] == ["chat noir", "noir"]


def test_min_confidence(project):
    [record] = project([SOURCE], ["Le chat noir."], "--min-confidence", 0.6, name="fr.txt")
    assert [span["label"] for span in record["spans"]] == ["PET"]


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("{", "not valid JSON"),
        ('{"spans": []}', "expected an object with a string"),
        ('{"text": "\\ud800"}', "half a surrogate"),
        ('{"text": "a", "spans": [[0, 1, "X"]]}', "spans must be like"),
        ('{"text": "a", "spans": [{"start": "0", "end": 1}]}', "whole numbers"),
        ('{"text": "a", "spans": [{"start": 0, "end": 2}]}', "does not fit"),
    ],
)
def test_a_bad_record_is_named(line, problem, project, tmp_path):
    with pytest.raises(InputError, match=rf"en.jsonl, line 2: .*{problem}"):
        project([SOURCE, line], ["Le chat noir.", "un"], name="fr.txt")
    assert not (tmp_path / "out.jsonl").exists()


def test_mistakes_in_the_command(project):
    with pytest.raises(InputError, match="annotated side comes first"):
        project(['{"text": "Le chat noir."}'], [SOURCE])
    with pytest.raises(click.UsageError, match="--complete does not apply"):
        project([SOURCE], [SOURCE], "--complete")


def test_other_ids_are_pointed_out_once(project):
    with pytest.warns(AlignWarning, match="fr.jsonl, line 1: the id is 'b'") as caught:
        project([SOURCE] * 2, [json.dumps({"id": "b", "text": "Le chat noir."})] * 2)
    assert sum("the id" in str(each.message) for each in caught) == 1


def covered(record):
    return [record["text"][span["start"] : span["end"]] for span in record["spans"]]


def with_span(text, start, end, /, **fields):
    return json.dumps({"text": text, "spans": [{"start": start, "end": end, **fields}]})


@pytest.mark.parametrize(
    ("start", "end", "remedy"),
    [
        (9, 14, "UTF-16 offsets would fit, so pass --offsets utf-16"),
        (13, 18, "UTF-8 byte offsets would fit, so pass --offsets bytes"),
        (7, 11, "the ends seem to be inclusive"),
        (8, 13, "count from 1"),
        (3, 6, "covers 'The', but its \"text\" is 'black'; count from 0"),
    ],
)
def test_offsets_are_checked_against_the_text_of_a_span(start, end, remedy, project):
    source = with_span("🐈🐈 The black cat.", start, end, text="black")
    with pytest.raises(InputError, match=rf"en.jsonl, line 1: .*{remedy}"):
        project([source], ["Le chat noir."], name="fr.txt")


@pytest.mark.parametrize(
    ("unit", "given", "expected"), [("utf-16", 9, 11), ("bytes", 13, 13), ("code-points", 7, 10)]
)
def test_offsets_come_out_in_the_unit_that_went_in(unit, given, expected, project):
    source = with_span("🐈🐈 The black cat.", given, given + 5, text="black")
    [record] = project([source], ["🐈 Le chat noir."], "--offsets", unit, name="fr.txt")
    [span] = record["spans"]
    assert (span["start"], span["end"], span["text"]) == (expected, expected + 4, "noir")


def test_offsets_without_text_that_cannot_be_right(project):
    with pytest.raises(InputError, match=r"does not fit.*UTF-16 offsets would fit"):
        project([with_span("🐈 cat", 2, 6)], ["chat"], name="fr.txt")
    with pytest.raises(InputError, match="inside a character"):
        project([with_span("🐈 cat", 1, 6)], ["chat"], "--offsets", "utf-16", name="fr.txt")


def pets(*ids):
    texts = ["The cat sleeps.", "The dog sleeps."]
    spans = [{"start": 4, "end": 7}]
    return [
        json.dumps({"id": i, "text": t, "spans": spans}) for i, t in zip(ids, texts, strict=True)
    ]


@pytest.mark.parametrize(
    ("ids", "targets"),
    [
        ((1, 2), ["2\tLe chien dort.", "1\tLe chat dort."]),
        ((1, 2), ["id\ttext", "1\tLe chat dort.", "", "2\tLe chien dort.\t"]),
        (("cat", "dog"), ["dog\tLe chien dort.", "cat\tLe chat dort."]),
        ((1, 2), ['"2.0"\t"Le chien dort."', '"1.0"\t"Le chat dort."']),
        ((1, 1), ["1\tLe chat dort.", "1\tLe chien dort."]),
        ((1, 2), ['{"id": 2, "text": "Le chien dort."}', '{"id": 1.0, "text": "Le chat dort."}']),
    ],
)
def test_records_are_paired_by_id(ids, targets, project):
    records = project(pets(*ids), targets, name="fr.txt")
    assert [(record["id"], record["text"], covered(record)) for record in records] == [
        (ids[0], "Le chat dort.", ["chat"]),
        (ids[1], "Le chien dort.", ["chien"]),
    ]


@pytest.mark.parametrize(
    ("targets", "problem"),
    [
        (["2\tchien"], r"en.jsonl, line 1: .*no text with the id '1'"),
        (["7\tchat", "8\tchien"], "no record of .* has one of them"),
        (["2\tchien", "2\tloup", "1\tchat"], "line 2: the id '2' is repeated"),
        (["2\tchien", "chat"], "line 2: expected an id, a tab and a text"),
        (["2\tfr\tchien", "1\tfr\tchat"], "line 1: expected an id, a tab and a text"),
        (["2,chien", "1,chat"], "would become text"),
        (["chien\t2", "chat\t1"], "would become text"),
        (['{"id": 2, "text": "chien"}', '{"text": "chat"}'], 'line 2: .*has no "id"'),
        (["chat"], "has 2 lines but .* has 1"),
    ],
)
def test_records_that_cannot_be_paired(targets, problem, project):
    with pytest.raises(InputError, match=problem):
        project(pets(1, 2), targets, name="fr.txt")


def test_a_translation_without_a_source_is_named(project):
    with pytest.warns(AlignWarning, match="line 2: the id '9' has no source"):
        records = project(pets(1, 2), ["2\tchien", "9\tloup", "1\tchat"], name="fr.txt")
    assert [record["text"] for record in records] == ["chat", "chien"]


def test_a_number_that_the_source_has_too_is_text(project):
    [record] = project([with_span("1.\tThe cat.", 7, 10)], ["1.\tLe chat."], name="fr.txt")
    assert (record["text"], covered(record)) == ("1.\tLe chat.", ["chat"])


def test_an_array_is_not_taken_for_text(project):
    with pytest.raises(InputError, match=r"fr\.json, line 1: this is a JSON array"):
        project([SOURCE], ['[{"text": "Le chat noir."}]'], name="fr.json")
