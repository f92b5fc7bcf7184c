"""``align-plugin sentences``, and the calls on raw texts."""

import json
import re
import textwrap
from pathlib import Path

import pytest
from helpers import SAMPLE, cli, invoke

from align_plugin import AlignWarning, InputError, OutputError, ParallelText
from align_plugin.adapters.documents import link_texts

pytestmark = pytest.mark.usefixtures("in_tmp_path")
TOKENIZE = "--tokenize", "en", "fr"


@pytest.fixture(scope="module")
def pairs():
    """The sample as raw sentences."""

    def raw(line):
        text = line.replace(" .", ".").replace(" ,", ",").replace(" ?", "?").replace("' ", "'")
        return text[0].upper() + text[1:]

    return [(raw(source), raw(target)) for source, target in ParallelText(SAMPLE).texts()]


def prose(sentences, width):
    paragraphs = [" ".join(sentences[at : at + 8]) for at in range(0, len(sentences), 8)]
    return "\n\n".join(textwrap.fill(each, width, break_on_hyphens=False) for each in paragraphs)


@pytest.fixture
def book(pairs):
    english, french = map(list, zip(*pairs, strict=True))
    Path("book.en").write_text(prose(english, 70), "utf-8")
    Path("book.fr").write_text(
        prose(["Préface du traducteur, écrite en hiver."] * 8 + french, 60), "utf-8"
    )
    return "book.en", "book.fr"


@pytest.mark.parametrize("name", ["p.txt", "p.tsv", "p.csv", "p.jsonl", "p.tmx", "p.xlsx"])
def test_the_pairs_read_back(book, pairs, name):
    invoke("sentences", *book, *TOKENIZE, "-o", name)
    found = list(ParallelText(name).texts())
    assert len(set(found) & set(pairs)) > 0.97 * len(set(pairs))
    assert len(invoke("align", name, *TOKENIZE).splitlines()) == len(found)


def test_every_sentence_is_written_or_counted_and_has_its_offsets(book):
    options = "-o", "p.jsonl", "--left-out", "rest.jsonl", "--min-confidence", "0.99"
    notes = cli("sentences", *book, *options).stderr
    kept, rest = (
        list(map(json.loads, Path(n).read_text("utf-8").splitlines())) for n in options[1:4:2]
    )
    assert f"wrote {len(kept)} pairs" in notes and "8 target sentences with no source" in notes
    assert min(record["confidence"] for record in kept) >= 0.99
    assert {record["document"] for record in kept} == {"book.en"}
    for side, path in zip(("source", "target"), book, strict=True):
        text = Path(path).read_text("utf-8")
        records = sorted((r for r in kept + rest if r[side]), key=lambda r: r[f"{side}_start"])
        assert " ".join(record[side] for record in records).split() == text.split()
        for record in records:
            part = text[record[f"{side}_start"] : record[f"{side}_end"]]
            assert part.split() == record[side].split()


def test_folders_pair_by_name(pairs):
    for side, names in enumerate(
        [["a.txt", "sub/b.en", "c_en.txt", "odd.txt"], ["a.txt", "sub/b.fr", "c_fr.txt"]]
    ):
        for number, name in enumerate(names):
            path = Path(str(side), name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text("".join(pair[side] + "\n" for pair in pairs[number::3]), "utf-8")
    with pytest.warns(AlignWarning, match="odd.txt: it has no partner"):
        output = invoke("sentences", "0", "1", "--split", "lines", "--groups", "g")
    assert len(output.splitlines()) == len(pairs)
    for name in ("a.txt", "sub/b.en", "c_en.txt"):
        assert Path("g", name).read_text().splitlines()[1].startswith("[1]:[1]:")


@pytest.mark.filterwarnings("error::align_plugin.AlignWarning")
@pytest.mark.parametrize("option", ["--model", "--extra-corpus"])
def test_one_short_paragraph_with_help(option, model_file):
    Path("a").write_text("The cat sleeps. The dog eats. The house is small.")
    Path("b").write_text("Le chat dort et le chien mange. La maison est petite.")
    output = invoke("sentences", "a", "b", option, model_file if option == "--model" else SAMPLE)
    assert output.splitlines()[1] == "The house is small. ||| La maison est petite."


def test_bad_input_is_refused_before_any_work(book):
    Path("page").write_text("<!DOCTYPE html>\n<p>Hello.</p>")
    with pytest.raises(InputError, match="page, line 1: this is markup"):
        invoke("sentences", "page", "book.fr")
    with pytest.raises(InputError, match="no folder"):
        invoke("sentences", ".", "book.fr")
    with pytest.raises(OutputError, match="also an input"):
        invoke("sentences", *book, "-o", "book.fr")
    with pytest.raises(OutputError, match=r"cannot be written as \.po"):
        invoke("sentences", *book, "-o", "pairs.po")


def test_words_are_linked_through_whole_texts(book):
    english, french = (Path(path).read_text("utf-8") for path in book)
    links = link_texts(english, french, ("en", "fr"))
    cats = [french[slice(*each.target)] for each in links if english[slice(*each.source)] == "cat"]
    assert cats == ["chat"] * len(re.findall(r"\bcat\b", english)) != []
    assert min(each.target[0] for each in links) > french.index("\n\n")
