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


def test_an_array_is_not_taken_for_text(project):
    with pytest.raises(InputError, match=r"fr\.json, line 1: this is a JSON array"):
        project([SOURCE], ['[{"text": "Le chat noir."}]'], name="fr.json")
