import gzip
import random
from itertools import chain

import click
import pytest
from helpers import cli, invoke

from align_plugin import Alignment, InputError, OutputError, SettingsError
from align_plugin.files import format_a3, read_directions, read_link_batches, read_links

A3 = """\
# Sentence pair (1) source length 4 target length 3 alignment score : 1
x\xa0y NULL z\x20
NULL ({ 2 }) NULL ({ 3 }) ({ ({ }) }) ({ }) &amp; ({ 1 })\x20
# Sentence pair (2) source length 1 target length 0 alignment score : 1

NULL ({ }) a ({ })\x20
# Sentence pair (3) source length 0 target length 1 alignment score : 1
b\x20
NULL ({ 1 })\x20
"""
TEXT = "NULL ({ }) &amp; ||| x\xa0y NULL z\na |||\n||| b\n"
LINKS = "0-2 3-0\n\n\n"


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return write


def batched(path, **options):
    return list(chain.from_iterable(read_link_batches(path, **options)))


def test_awkward_tokens_survive_every_format(write):
    write("text", TEXT)
    assert invoke("convert", write("links", LINKS), "text", "--to", "a3") == A3
    assert invoke("convert", write("a3", A3), "--to", "pharaoh") == LINKS
    assert invoke("convert", "a3", "--reverse", "--to", "pharaoh") == "0-3 2-0\n\n\n"
    naacl = invoke("convert", "a3", "--to", "naacl")
    assert naacl == "1 1 3 S\n1 4 1 S\n"
    assert invoke("convert", write("naacl", naacl), "text", "--to", "pharaoh") == LINKS


def test_possible_links_and_null_links(write):
    write("naacl", "0001 1 1 S\n0001 2 3 P 0.5\n0001 0 2\n0003 1 2\n")
    assert invoke("convert", "naacl", "--to", "pharaoh") == "0-0 1?2\n\n0-1\n"
    back = cli("convert", "-", "--to", "naacl", stdin=b"0-0 1?2\n\n0-1\n")
    assert back.stdout == "1 1 1 S\n1 2 3 P\n3 1 2 S\n"


def test_a_fault_in_a_pipe_names_the_pipe():
    done = cli("convert", "-", "--to", "naacl", stdin=b"0-0\n1:2\n", status=1)
    assert "error: standard input, line 2: '1:2' is not a link" in done.stderr


def test_recorded_a3_files_convert_both_ways(fixtures, write):
    corpus = fixtures / "corpus.fr", fixtures / "corpus.en"
    for a3, links, flags in [("en-fr", "forward", []), ("fr-en", "reverse", ["--reverse"])]:
        a3, links = fixtures / f"{a3}.A3.final", fixtures / f"{links}.align"
        pharaoh = invoke("convert", a3, "--to", "pharaoh", *flags)
        assert pharaoh.splitlines() == list(map(str, read_links(links)))
        ours = invoke("convert", links, *corpus, "--to", "a3", *flags).split("\n")
        theirs = a3.read_text("utf-8").split("\n")
        assert ours[1::3] == theirs[1::3]
        assert ours[2::3] == theirs[2::3]


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ("0-0 1-0\n\n\n", "pair 1: target token 0 has several links.*--reverse"),
        ("\n0-0\n\n", "pair 2: link 0-0 lies outside"),
        ("\n\n", "2 pairs, but text has 3"),
        ("\n" * 5, "5 pairs, but text has 3"),
    ],
)
def test_links_that_do_not_fit_a3(write, links, message):
    with pytest.raises(InputError, match=message):
        invoke("convert", write("links", links), write("text", TEXT), "--to", "a3")


def test_convert_checks_its_arguments(write):
    with pytest.raises(click.UsageError, match="give CORPUS"):
        invoke("convert", write("links", LINKS), "--to", "a3")
    with pytest.raises(OutputError, match="also an input"):
        invoke("convert", "links", "--to", "naacl", "-o", "links")


@pytest.mark.parametrize("clean", [A3, "1-1 0-0 1-1\n\n2-0\n"])
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace(" ", " \t"),
        lambda text: text[:-1],
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_ordinary_files_read_like_clean_ones(write, clean, saved):
    assert batched(write("saved", saved(clean))) == batched(write("clean", clean))


def test_a_position_listed_twice_keeps_its_last_owner(write):
    text = "# Sentence pair (1)\nx\nNULL ({ }) a ({ 1 }) b ({ 1 })\n\n\n\n\n"
    assert batched(write("a3", text)) == [Alignment([(1, 0)])]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (A3[: A3.rindex("NULL")], "line 7: .*cut off"),
        (A3[:-4], "line 9: expected tokens"),
        (A3.replace("({ 3 })", "({ 4 })"), "line 3: a position lies outside"),
        (A3.replace("\n\n", "\n") + "\n# Sentence\n", "line 6: expected tokens"),
        (A3.replace("# Sentence pair (2)", "(2)"), "line 4: expected '# Sentence pair'"),
    ],
)
def test_damaged_a3_is_located(write, text, message):
    with pytest.raises(InputError, match=message):
        batched(write("a3", text))


def test_files_of_many_chunks_stay_in_step(write):
    links = [Alignment([(n % 7, n % 5)]) for n in range(35)]
    a3 = "".join(format_a3(1, "abcdefg", "vwxyz", each, reverse=True) for each in links)
    write("forward", "".join(f"{each}{' ' * 90}\n" for each in links) * 700)
    batches = list(read_directions("forward", write("reverse", a3 * 700)))
    assert len(batches) > 3
    for side in zip(*batches, strict=True):
        assert list(chain.from_iterable(side)) == links * 700


def mutations(text, pieces):
    rng = random.Random(3)
    for _ in range(400):
        at = rng.randrange(len(text))
        extra = "".join(rng.choices(pieces, k=rng.randrange(3)))
        yield text[:at] + extra + text[at + rng.choice([0, 1, 4, 1000]) :]


def outcome(read, path):
    try:
        return list(read(path))
    except InputError as error:
        return str(error)


def test_the_quick_pharaoh_reader_agrees_with_the_plain_one(write):
    pieces = [*"0123456789- \t\n\xa0x?", "99999999", " ||| "]
    kinds = set()
    for text in mutations("3-1 0-0 10-12\n\n4-4 4-4\n", pieces):
        result = outcome(batched, write("links", text))
        assert result == outcome(read_links, "links")
        kinds.add(type(result))
    assert kinds == {list, str}


@pytest.mark.filterwarnings("ignore::align_plugin.AlignWarning")
@pytest.mark.parametrize("text", [A3, "1 1 1 S\n2 2 3 P\n", "0-0 1?2\n"])
def test_any_input_converts_or_is_refused(write, text):
    pieces = [*"019 \n#-P", "({", "})", "99999999999"]
    results = [
        outcome(lambda path: invoke("convert", path, "--to", "naacl"), write("links", changed))
        for changed in mutations(text, pieces)
    ]
    assert set(map(type, results)) == {list, str}


@pytest.mark.parametrize(
    "text",
    [
        "0-1 ||| -53.16\n ||| -inf\n",
        "a ||| x y ||| 0-1 ||| -1e-05\na ||| ||| ||| -inf\n",
        "a ||| x y ||| 0-1\na ||| 7 |||\n",
    ],
)
def test_text_and_scores_around_links_are_skipped(write, text):
    expected = [Alignment([(0, 1)]), Alignment()]
    assert list(read_links(write("links", text))) == batched("links") == expected


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (A3, "GIZA A3.*convert"),
        ("1 1 1 S\n", "NAACL.*convert"),
        ("0-0 1?2\n", "order of the files"),
        ("a cat ||| 7\n", "write links as in"),
    ],
)
def test_other_formats_in_place_of_links_are_named(write, text, advice):
    with pytest.raises(InputError, match=f"links, line 1: .*{advice}"):
        list(read_links(write("links", text)))


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("0-0 1?2\n\n\n", [], "0-0 1?2\n\n\n"),
        ("1-2 3-1\n\n", ["--one-based"], "0-1 2-0\n\n"),
        ("1-2 3p1\n", ["--one-based", "--swapped"], "0?2 1-0\n"),
        ("猫\tкот и\t0-1\n", [], "0-1\n"),
        ("0-1 ||| -3.5\n", [], "0-1\n"),
    ],
)
def test_convert_keeps_every_line_of_any_notation(write, text, flags, expected):
    assert invoke("convert", write("links", text), "--to", "pharaoh", *flags) == expected


def test_convert_refuses_what_it_would_ignore(write):
    with pytest.raises(SettingsError, match="pass --swapped"):
        invoke("convert", write("links", LINKS), "--to", "pharaoh", "--reverse")
    with pytest.raises(SettingsError, match="see --reverse"):
        invoke("convert", write("a3", A3), "--to", "pharaoh", "--swapped")
    with pytest.raises(InputError, match="links: pair 1: link 0-3 lies outside"):
        invoke("convert", "links", write("text", TEXT), "--to", "naacl", "--swapped")
