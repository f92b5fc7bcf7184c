import pytest
from helpers import SAMPLE, cli, invoke

from align_plugin import AlignWarning, InputError, OutputError


@pytest.fixture
def files(tmp_path):
    def write(sources, targets):
        paths = tmp_path / "text.en", tmp_path / "text.fr"
        for path, lines in zip(paths, (sources, targets), strict=True):
            path.write_text("".join(f"{line}\n" for line in lines), "utf-8")
        return paths

    return write


def test_training_with_an_extra_corpus(files):
    paths = files(["The <b>black</b> cat.", "No tags."], ["Le chat noir.", "Sans balises."])
    output = invoke("markup", *paths, "--tokenize", "en", "fr", "--extra-corpus", SAMPLE)
    assert output == "Le chat <b>noir</b>.\nSans balises.\n"


def test_a_malformed_line_is_named_and_the_rest_is_kept(files, model_file, tmp_path):
    sources = ["the <b cat", "", "the <i>black</i> cat", "<b>a</b> <i>cat</i>"]
    source, target = files(sources, ["le chat", "", "le chat noir", "chat"])
    review = tmp_path / "review.tsv"
    done = cli(
        "markup", source, "-", "--model", model_file, "--confidence", review,
        stdin=target.read_bytes(),
    )  # fmt: skip
    assert done.stdout.split("\n")[:3] == ["le chat", "", "le chat <i>noir</i>"]
    assert "text.en, line 1: '<b cat' is not a whole tag" in done.stderr
    assert "placed 3 elements in 4 lines" in done.stderr and "without tags: 1" in done.stderr
    rows = [line.split("\t") for line in review.read_text().splitlines()]
    assert rows[:2] == [["0.000", "0"], ["1.000", "0"]]
    assert float(rows[2][0]) > 0.5 and rows[3][0] == "0.000" and int(rows[3][1]) >= 1


def test_a_tag_in_the_target_is_escaped_and_named(files, model_file):
    paths = files(["<p>the cat</p>"], ["le <b> & chat"])
    with pytest.warns(AlignWarning, match=r"text.fr, line 1: a < would start a tag"):
        assert invoke("markup", *paths, "--model", model_file) == "<p>le &lt;b> & chat</p>\n"
    escaped = invoke("markup", *paths, "--model", model_file, "--escape")
    assert escaped == "<p>le &lt;b&gt; &amp; chat</p>\n"


def test_warnings_name_the_file_that_is_at_fault(files, model_file):
    paths = files(["the **cat**", "<b>the cat</b>"], ["le chat", "le chat & co"])
    with pytest.warns(AlignWarning) as caught:
        invoke("markup", *paths, "--model", model_file)
    messages = "\n".join(str(each.message) for each in caught)
    assert "text.en, line 1: '**cat**'" in messages and "text.fr, line 2: a bare &" in messages


def test_a_failure_leaves_no_output(files, model_file, tmp_path):
    paths = files(["<b>a</b> cat", "a dog"], ["un chat"])
    with pytest.raises(InputError, match=r"text\.fr"):
        invoke("markup", *paths, "--model", model_file, "-o", tmp_path / "out")
    assert not (tmp_path / "out").exists()
    with pytest.raises(OutputError):
        invoke("markup", *paths, "--confidence", paths[1])


@pytest.mark.parametrize("start", ['<?xml version="1.0"?>', "<html/>", '{"a": 1} '])
def test_a_first_line_may_look_like_another_format(start, files, model_file):
    paths = files([f"{start}<b>the cat</b>"], ["le chat"])
    assert "<b>" in invoke("markup", *paths, "--model", model_file)


def test_lines_with_other_ids_are_pointed_out(tmp_path, model_file):
    (tmp_path / "en").write_text("a\tThe <b>dog</b>.\n")
    (tmp_path / "fr").write_text("b\tLe chat.\n")
    with pytest.warns(AlignWarning, match="fr, line 1: the id is 'b'"):
        invoke("markup", tmp_path / "en", tmp_path / "fr", "--model", model_file)
