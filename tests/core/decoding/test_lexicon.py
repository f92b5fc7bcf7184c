import contextlib
import csv
import warnings
from collections import Counter

import click
import pytest
from helpers import SAMPLE, invoke
from hypothesis import given, settings
from hypothesis import strategies as st

from align_plugin import Aligner, AlignWarning, InputError, SettingsError, Translation
from align_plugin.files import read_dictionary, write_dictionary

FUZZ = settings(derandomize=True, deadline=None, max_examples=300, database=None)
PIECES = [*"a1 \t,;\"'=#.-é\r\xa0", "|||", "true", "source", "count"]


def test_probabilities_sum_to_one_and_counts_to_the_links(aligner, sample):
    forward, reverse = Counter(), Counter()
    for each in aligner.lexicon(min_count=0):
        forward[each.source] += each.forward
        reverse[each.target] += each.reverse
    assert [*forward.values(), *reverse.values()] == pytest.approx(
        [1] * (len(forward) + len(reverse))
    )
    best = next(each for each in aligner.lexicon() if each.source == "cat")
    assert best.target == "chat"
    assert best.links == pytest.approx(sum("chat" in target for _, target in sample), rel=0.1)


def test_limits_leave_out_weak_entries(aligner):
    assert list(aligner.lexicon(min_count=2, min_probability=0.3)) == [
        each for each in aligner.lexicon() if each.links >= 2 and min(each[3:]) >= 0.3
    ]
    with pytest.raises(SettingsError, match="min_probability"):
        aligner.lexicon(min_probability=30)


def test_factors_are_summed_over():
    pairs = [([("Run", tag)], [("court", tag)]) for tag in "NV"] * 10
    [entry] = Aligner(factors="word|tag").fit(pairs).lexicon()
    assert entry[:2] == ("run", "court") and entry.links > 15


@pytest.mark.parametrize("name", ["words.tsv", "words.csv", "words.tsv.gz"])
def test_the_export_serves_as_a_prior(aligner, model_file, tmp_path, name):
    invoke("lexicon", "--model", model_file, "-o", tmp_path / name)
    expected = [(*each[:2], round(each.links, 2)) for each in aligner.lexicon()]
    assert read_dictionary(tmp_path / name) == expected
    pair = ["dog", "milk", "house"], ["maison", "chien", "lait"]
    for dictionary in (tmp_path / name, aligner.lexicon()):
        assert str(Aligner().fit([pair], dictionary=dictionary).align(*pair)) == "0-1 1-2 2-0"


def test_the_command_trains_if_it_has_no_model(model_file):
    assert invoke("lexicon", SAMPLE) == invoke("lexicon", "--model", model_file)
    with pytest.raises(click.UsageError, match="either"):
        invoke("lexicon")


def test_words_stay_text_in_a_spreadsheet(tmp_path):
    risky = ["=1+1", "+a", "-a", "@sum", "007", "1/2", "1e5", "mar-1", "true", "#n/a", "'=a"]
    safe = ["cat", "'s", '"', "a,=b", "a;=b"]
    write_dictionary([Translation(w, w, 1, 1, 1) for w in risky + safe], tmp_path / "words.csv")
    with (tmp_path / "words.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))[1:]
    assert [row[:2] for row in rows] == [[w, w] for w in [f"'{w}" for w in risky] + safe]


WORDS = st.lists(st.sampled_from(PIECES), min_size=1, max_size=4).map("".join)
WORDS = WORDS.filter(lambda word: word == word.strip(" \t"))


@FUZZ
@given(st.lists(st.tuples(WORDS, WORDS), min_size=1, max_size=4), st.sampled_from(["tsv", "csv"]))
def test_any_words_read_back(tmp_path_factory, words, ending):
    path = tmp_path_factory.getbasetemp() / f"exported.{ending}"
    write_dictionary([Translation(*pair, 2.5, 1, 1) for pair in words], path)
    assert read_dictionary(path) == [(*pair, 2.5) for pair in words]


@pytest.mark.parametrize(
    "text",
    [
        "cat chat\ndog  chien 0.5\n",
        "cat chat\ndog chien 0,5\n",
        "cat\tchat\t\r\n\r\ndog \tchien\t0.5\tnote",
        "\ufeffSource,Target,Weight\ncat,chat,\n,,\ndog, chien, 0.5\n",
        'sep=;\n"English";"French";"Notes";"Count"\n"cat";"chat";"a; b";1\n"dog";"chien";;"0,5"\n',
        "weight,target,source\n1,chat,cat\n0.5,chien,dog\n",
        "# my own words\ncat ||| chat\ndog ||| chien ||| 0.5\n",
    ],
)
def test_dictionaries_are_read_as_people_save_them(write, text):
    assert read_dictionary(write(text)) == [("cat", "chat", 1), ("dog", "chien", 0.5)]


@pytest.mark.parametrize("separator", [" ", "\t"])
def test_punctuation_can_be_a_word(write, separator):
    words = [",", ";", '"', "#", "'90s", "a\xa0b", "1,000"]
    path = write("".join(f"{word}{separator}{word}\n" for word in words))
    assert read_dictionary(path) == [(word, word, 1) for word in words]


@pytest.mark.parametrize("line", ["dog", "hot dog saucisse", "a b -1", "a b nan", "a b 1,000"])
def test_a_bad_line_is_named(write, line):
    with pytest.raises(InputError, match="line 2: expected a source word"):
        read_dictionary(write(f"cat chat\n{line}\n"))


@FUZZ
@given(st.lists(st.sampled_from([*PIECES, "\n"]), max_size=20))
def test_any_text_gives_entries_or_our_error(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "fuzzed dictionary"
    path.write_bytes("".join(pieces).encode())
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        assert all(
            each.source and each.target and each.weight >= 0 for each in read_dictionary(path)
        )


def test_an_empty_dictionary_is_pointed_out(write):
    with pytest.warns(AlignWarning, match="no entries"):
        assert read_dictionary(write("source,target\n")) == []
