"""Treebanks in every command: their own words, their ids, and further columns."""

from pathlib import Path

import pytest
from helpers import invoke

from align_plugin import AlignWarning, InputError
from align_plugin.adapters.transfer import read_sentences

pytestmark = pytest.mark.usefixtures("in_tmp_path")


def conllu(name, *sentences, key="sent_id"):
    """Write (id, text) sentences. A word may have its tag and its MISC after slashes."""
    lines = []
    for identifier, text in sentences:
        lines.append(f"# {key} = {identifier}")
        for number, token in enumerate(text.split(" "), 1):
            word, tag, misc = [*token.replace("~", " ").split("/"), "_", "_"][:3]
            lines.append(f"{number}\t{word}\t_\t{tag}\t_\t_\t_\t_\t_\t{misc}")
        lines.append("")
    Path(name).write_text("\n".join(lines) + "\n", "utf-8")
    return name


ENGLISH = ("a", "the/DET black/ADJ cat/NOUN/Role=A0|X=1"), ("b", "dog/NOUN eats/VERB/Frame=eat")
FRENCH = ("b", "chien mange/_/Frame=old|Own=1"), ("a", "le chat noir")


@pytest.mark.parametrize("key", ["sent_id", "parallel_id"])
def test_sentences_pair_by_id_in_every_command(key, model_file):
    files = conllu("en.conllu", *ENGLISH, key=key), conllu("fr.conllu", *FRENCH, key=key)
    invoke("align", *files, "--model", model_file, "-o", "links")
    assert Path("links").read_text() == "0-0 1-1\n0-0 1-2 2-1\n"
    for option, value in [("--links", "links"), ("--model", model_file)]:
        invoke("project", *files, option, value, "-o", "out.conllu", "--save-links", "saved")
        tags = [each.tags for each in read_sentences("out.conllu")]
        assert tags == [("NOUN", "VERB"), ("DET", "NOUN", "ADJ")]
        assert Path("saved").read_text() == Path("links").read_text()
    kept = invoke("score", *files, "--model", model_file, "--min-score", "-9")
    assert kept == "dog eats ||| chien mange\nthe black cat ||| le chat noir\n"
    assert "noir" in invoke("show", *files, "--model", model_file)


def test_ids_that_only_partly_agree_are_pointed_out(model_file):
    source = conllu("en.conllu", *ENGLISH, ("c", "cat/NOUN"))
    with pytest.warns(AlignWarning, match="sent_id b and 1 more"):
        invoke("align", source, conllu("fr.conllu", *FRENCH, ("d", "chat")), "--model", model_file)
    with pytest.raises(InputError, match=r"en\.conllu, line 6: this file has 3"):
        invoke("align", source, conllu("fr.conllu", FRENCH[1], ("c", "chat")))


@pytest.mark.parametrize("name", ["en.conllu", "en.data", "en.iob2", "en.spacy"])
def test_the_words_of_any_annotated_file_are_linked(name, model_file):
    words = ["the", "20 000", "cats", "|||"]
    if name == "en.spacy":
        from spacy.tokens import Doc, DocBin
        from spacy.vocab import Vocab

        DocBin(docs=[Doc(Vocab(), words)]).to_disk(name)
    elif name == "en.iob2":
        Path(name).write_text("".join(f"{word}\tO\n" for word in words))
    else:
        conllu(name, ("a", "the 20~000 cats |||"))
    Path("fr.txt").write_text("les 20000 chats\n")
    assert {"0-0", "2-2"} <= set(invoke("align", name, "fr.txt", "--model", model_file).split())


def test_a_text_inherits_ids():
    Path("fr.txt").write_text("le chat noir\nchien mange\n")
    Path("links").write_text("0-0\n0-0\n")
    output = invoke(
        "project", conllu("en.conllu", *ENGLISH), "fr.txt", "--links", "links", "-o", "-"
    )
    assert [line for line in output.splitlines() if "_id" in line] == [
        "# sent_id = a",
        "# sent_id = b",
    ]


def misc(output):
    return [line.split("\t")[9] for line in output.splitlines() if "\t" in line]


def test_keys_of_misc_are_projected():
    files = conllu("en.conllu", *ENGLISH), conllu("fr.conllu", *FRENCH)
    Path("links").write_text("1-1\n2-1\n")
    output = invoke("project", *files, "--links", "links", "--misc", "Role,Frame", "-o", "-")
    assert misc(output) == ["_", "Own=1|TagConf=1.00|Frame=eat", "_", "TagConf=1.00|Role=A0", "_"]
    with pytest.raises(InputError, match="no word has Rolle"):
        invoke("project", *files, "--links", "links", "--misc", "Rolle", "-o", "-")


def test_columns_of_conllu_plus_are_projected():
    Path("en").write_text("# global.columns = ID FORM SRL:ROLE\n1\tcat\tA0\n2\tsleeps\t_\n")
    Path("fr").write_text("dort chat\n")
    Path("links").write_text("0-1 1-0\n")
    output = invoke("project", "en", "fr", "--links", "links", "--misc", "SRL:ROLE", "-o", "-")
    assert misc(output) == ["_", "SRL:ROLE=A0"]
