"""Files as people save them give the same pairs; ambiguous ones give a message."""

import bz2
import contextlib
import csv
import gzip
import io
import json
import lzma
import os
import re
import unicodedata
import warnings
from importlib import import_module

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from align_plugin import MAX_TOKENS, Aligner, AlignWarning, InputError, ParallelText, SettingsError
from align_plugin.aligner import model_of
from align_plugin.files import read_lines
from align_plugin.io import streams

PAIRS = [
    (['"', "the", "café", ",", "please", '"'], ["«", "le", "café", ";", "merci", "»"]),
    (["a", "|", "b&c", "antidisestablishment"], ["x", "<y>"]),
    (["it", "is", "5", "%"], ["c'", "est", "5", "%"]),
]
SIDES = [(" ".join(source), " ".join(target)) for source, target in PAIRS]
CLEAN = "".join(f"{source} ||| {target}\n" for source, target in SIDES)
zstd = import_module(streams.ZSTD)


def table(rows, **dialect):
    csv.writer(file := io.StringIO(), **dialect).writerows(rows)
    return file.getvalue()


def tmx(units, doctype="", languages=("en-GB", "fr")):
    def escape(text):
        return text.replace("&", "&amp;").replace("<", "&lt;")

    body = "".join(
        f'<tu><tuv xml:lang="{languages[1]}"><seg>{escape(target)}</seg></tuv>\n'
        f'<tuv xml:lang="{languages[0]}"><note>n</note>'
        f"<seg><bpt i='1'>&lt;b></bpt><hi>{escape(source)}</hi></seg></tuv></tu>"
        for source, target in units
    )
    return f'{doctype}<tmx version="1.4"><header srclang="en"/><body>{body}</body></tmx>'


@pytest.fixture
def read(tmp_path):
    def read(content, name="corpus.txt", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return list(ParallelText(path, **options))

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip("\n"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ||| ", "||| "),
        CLEAN.replace(" ||| ", "\t"),
        CLEAN.replace(" ||| ", "\t").replace("\n", "\t\n"),
        CLEAN.replace(" ", " \t ").replace("\n", "  \n"),
        table(SIDES, delimiter="\t"),
        "".join("\ufeff" + line for line in CLEAN.splitlines(keepends=True)),
        *(("\ufeff" + CLEAN).encode(f"utf-{n}") for n in ("8", "16-le", "16-be", "32-le")),
        *(module.compress(CLEAN.encode()) for module in (gzip, bz2, lzma, zstd)),
        gzip.compress(CLEAN.encode()[:20]) + gzip.compress(CLEAN.encode()[20:]),
        gzip.compress(CLEAN.replace("\n", "\r\n").encode("utf-16")),
        "".join(json.dumps({"id": 1, "src": s, "tgt": t}) + "\n" for s, t in SIDES),
        "".join(json.dumps({"translation": {"en": s, "fr": t}}) + "\n" for s, t in SIDES),
        "".join(json.dumps(pair) + "\n" for pair in PAIRS),
        tmx(SIDES, '<?xml version="1.0"?>\n<!DOCTYPE tmx SYSTEM "tmx14.dtd">'),
        tmx(SIDES, '<?xml version="1.0" encoding="UTF-16"?>').encode("utf-16"),
        tmx(SIDES, '<?xml version="1.0" encoding="ISO-8859-1"?>').encode("latin-1"),
    ],
    ids=lambda _: "",
)
def test_ordinary_files_need_no_option(read, content):
    assert read(content) == PAIRS


NUMBERED = [(n, target, source, "note") for n, (source, target) in enumerate(SIDES)]


@pytest.mark.parametrize(
    ("content", "name", "options"),
    [
        (table(SIDES), "a.csv", {}),
        (table(SIDES, delimiter=";", quoting=csv.QUOTE_ALL), "a.CSV", {}),
        ("sep=;\n" + table([("Source", "Target"), *SIDES], delimiter=";"), "a.csv", {}),
        (
            table([("my corpus",), ("id", "fr", "en", "x"), *NUMBERED]),
            "a.csv",
            {"columns": "en,fr"},
        ),
        (table([("id", "target", "source", "x"), *NUMBERED]), "a.csv", {}),
        (table(NUMBERED, delimiter="\t"), "a.txt", {"columns": [3, 2]}),
        (table([("one", "two"), *SIDES], delimiter="\t"), "a.tsv", {"header": True}),
        (table([(s.replace(" ", "\n", 1), t) for s, t in SIDES]), "a", {"format": "csv"}),
        (table([("my corpus",), (), ("en", "fr"), *SIDES]), "a.csv", {"header": True}),
        (CLEAN, "a.tsv", {}),
        (CLEAN.encode("cp1252"), "a.txt", {"encoding": "cp1252"}),
        (CLEAN.encode("utf-16-be"), "a.txt", {"encoding": "utf-16-be"}),
        (tmx([pair[::-1] for pair in SIDES]), "a.tmx", {"languages": "FR,en"}),
        (
            "".join(json.dumps({"n": 1, "t": {"b": t, "a": s}}) + "\n" for s, t in SIDES),
            "a.jsonl",
            {"columns": "t.a,b"},
        ),
    ],
    ids=lambda _: "",
)
def test_exports(read, content, name, options):
    with warnings.catch_warnings(action="error"):
        assert read(content, name, **options) == PAIRS


def test_a_guess_about_a_header_is_announced(read):
    with pytest.warns(AlignWarning, match="taken as a header; pass --no-header"):
        assert read(table([("en", "fr"), *SIDES]), "a.csv") == PAIRS
    titled = [("my corpus", ""), ("", ""), ("English text", "French text"), *SIDES]
    with pytest.warns(AlignWarning, match="line 3: .* taken as a header"):
        assert read(table(titled), "a.csv") == PAIRS
    with pytest.warns(AlignWarning, match="taken as a sentence pair; pass --header"):
        assert read(table([("yes", "oui"), *SIDES]), "a.csv")[1:] == PAIRS


@pytest.mark.parametrize("odd", ["\u00a0", "\u3000", "\u2028", "\u0085", "\f", "\v", "\r", "\x1c"])
@pytest.mark.parametrize(("name", "separator"), [("a.txt", " ||| "), ("a.csv", ",")])
def test_odd_spaces_shift_nothing(read, odd, name, separator):
    content = f"a{odd}b {odd} c{separator}x y\nd{separator}z\n"
    assert read(content, name) == [([f"a{odd}b", odd, "c"], ["x", "y"]), (["d"], ["z"])]


def test_case_and_composition_change_no_link(sample, aligner):
    def shout(tokens):
        return [unicodedata.normalize("NFD", token).upper() for token in tokens]

    loud = [(shout(source), shout(target)) for source, target in sample]
    assert model_of(Aligner().fit(loud)).counts.tolist() == model_of(aligner).counts.tolist()
    assert list(aligner.align_many(loud)) == list(aligner.align_many(sample))


ENTITY = '<!DOCTYPE tmx [<!ENTITY e SYSTEM "secret.txt">]>'


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("a ||| b\nc d\n", "a.txt", r"line 2: no '\|\|\|'"),
        ("a ||| b\nc\td\n", "a.txt", r"line 2: no '\|\|\|'"),
        ("a\tb\nc d\n", "a.txt", "line 2: no tab"),
        ("a ||| b\n\nc ||| d ||| e\n", "a.txt", "line 3: more than one"),
        ("a ||| b\nc ||| d\re ||| f\n", "a.txt", "line 2: .* CR.*convert the line ends"),
        ("1\ta\tb\n", "a.txt", "line 1: more than one tab.*--columns"),
        (b"a ||| b\ncaf\xe9 ||| x\n", "a.txt", "line 2: byte 0xe9.*--encoding"),
        (b"a ||| b\nx ||| caf\xc3", "a.txt", "line 2:.*cut off"),
        (CLEAN.encode("utf-16-le"), "a.txt", "line 1: found a zero byte.*--encoding utf-16"),
        (CLEAN.encode("utf-16")[:-3], "a.txt", "line 3: this is not valid utf-16"),
        *((m.compress(CLEAN.encode())[:-9], "a", "cut off") for m in (gzip, bz2, lzma, zstd)),
        (gzip.compress(CLEAN.encode())[:-8] + bytes(8), "a", "damaged"),
        (b"PK\x03\x04...", "a.xlsx", "not a whole workbook.*save it again"),
        ("a ||| b\n" + "x" * (streams.MAX_LINE_BYTES + 1), "a.txt", "line 2: .* longer than 16"),
        (table(NUMBERED), "a.csv", "line 1: there are 4 columns.*--columns"),
        (table(SIDES), "a.tsv", "line 1: there is only one column.*--format"),
        ("a b,c\n" + "," * 20_001, "a.csv", "line 2: the line has over 20,000 delimiters"),
        ("a b\tc\n" + "\t" * 20_001, "a.tsv", "line 2: the line has over 20,000 delimiters"),
        ("a b,c\nd\n", "a.csv", "line 2: this row ends before column 2"),
        ('a b,c\n"d,e\nf,g\n', "a.csv", "line 2: this row is not valid CSV"),
        ("a b,c\n" * 20 + "d,e,f\n", "a.csv", "line 21: this row has 3 cells"),
        ('{"a": "x", "b": "y"}\n{"a": "x", "b', "a.jsonl", "line 2: this is not valid JSON"),
        ('{"a": "x", "b": "y"}\n{"a": "x"}', "a.jsonl", "line 2: there is no field 'b'"),
        ('{"a": "x", "b": "y", "c": "z"}', "a.jsonl", "line 1: there are 3 fields.*--columns"),
        ('{"a": "\\ud800", "b": "y"}', "a.jsonl", "line 1: .*surrogate"),
        ("[" * 100_000, "a.jsonl", "nested too deeply"),
        (tmx(SIDES)[:-30], "a.tmx", "line 4: this is not well-formed XML"),
        (tmx([("X", "y")], ENTITY).replace("X", "&e;"), "a.tmx", "line 1: .* never expanded"),
        ("<tmx>" + "<hi>" * 200, "a.tmx", "nested more than 100"),
        (tmx(SIDES).replace('"fr"', '"de"', 1), "a.tmx", "de, en-gb, fr.*--languages"),
    ],
    ids=lambda _: "",
)
def test_ambiguous_files_get_a_message(read, content, name, message):
    with pytest.raises(InputError, match=f"{re.escape(name)}.*{message}"):
        read(content, name)


def test_wrong_options(read, tmp_path):
    with pytest.raises(InputError, match="no unit has the language 'de'; choose from en-gb, fr"):
        read(tmx(SIDES), "a.tmx", languages="en,de")
    with pytest.raises(InputError, match="no header has the columns"):
        read(table(SIDES), "a.csv", columns="en,fr")
    with pytest.raises(InputError, match="unknown encoding 'hex'"):
        read(CLEAN, encoding="hex")
    with pytest.raises(InputError, match="no such file"):
        list(ParallelText(tmp_path / "absent"))
    with pytest.raises(InputError, match="cannot be read"):
        list(ParallelText(tmp_path))
    for options in [{"format": "xls"}, {"columns": "1"}, {"target": "b", "columns": "1,2"}]:
        with pytest.raises(SettingsError):
            ParallelText("a", **options)


@pytest.mark.parametrize("chunk", [7, 1 << 20])
def test_two_files(tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(streams, "_CHUNK", chunk)
    paths = tmp_path / "é n", tmp_path / "f r"
    for path, side in zip(paths, zip(*SIDES, strict=True), strict=True):
        path.write_bytes(("\n".join(side) + "\na ||| b\tc\n").encode())
    assert list(ParallelText(*paths)) == [*PAIRS, (["a", "|||", "b", "c"],) * 2]
    assert list(ParallelText(*paths).texts())[:3] == SIDES
    paths[1].write_text("x\n" * 9)
    with pytest.raises(InputError, match=r"é n has 4 lines but .*f r has 9"):
        list(ParallelText(*paths))


def test_unalignable_pairs_keep_their_place(tmp_path, aligner):
    long = "cat " * (MAX_TOKENS + 1)
    (path := tmp_path / "a.txt").write_text(f"||| chat\n\n{long}||| chat\ncat ||| chat\ncat |||\n")
    with pytest.warns(AlignWarning) as caught:
        assert list(map(str, aligner.align_many(ParallelText(path)))) == ["", "", "", "0-0", ""]
    assert re.search("a.txt, line 3: 4097 tokens", str(caught[0].message))
    assert re.search("3 pairs have an empty side.*line 1, 2, 5", str(caught[1].message))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("The cat sleeps. ||| le chat dort .", "source text looks untokenised"),
        ("the cat sleeps . ||| 那只猫正在床上睡觉。", "target text seems to be Chinese"),
        ("the cat sleeps . ||| แมวกำลังนอนหลับอยู่บนเตียง", "Thai without spaces"),
    ],
)
def test_untokenised_text_gets_one_warning(tmp_path, line, message):
    (path := tmp_path / "a.txt").write_bytes(f"{line}\n".encode() * 500)
    with pytest.warns(AlignWarning, match=message) as caught:
        Aligner().fit(ParallelText(path))
    assert len(caught) == 1


seeded = settings(
    derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
words = st.text(st.sampled_from("ab\u00e9\u4e2d\r\x01!"), min_size=1, max_size=20)
sentences = st.lists(words, max_size=6)


@seeded
@given(st.lists(st.tuples(sentences, sentences), min_size=1), st.sampled_from([3, 50, 1 << 20]))
def test_any_tokens_come_back(read, monkeypatch, pairs, chunk):
    monkeypatch.setattr(streams, "_CHUNK", chunk)
    assert read("".join(f"{' '.join(s)} ||| {' '.join(t)} \n" for s, t in pairs)) == pairs


def test_more_distinct_tokens_than_the_first_table_holds(read):
    pairs = [([f"{n}"], [f"long-token-{n}"]) for n in range(40_000)]
    assert read("".join(f"{s[0]} ||| {t[0]}\n" for s, t in pairs)) == pairs


FRAGMENTS = [
    *(b"|||", b"|", b"\t", b"\n", b"\r", b" ", b"a", b"en", b'"', b",", b";", b"\xc3", b"\xa9"),
    *(b"\xff\xfe", b"\xef\xbb\xbf", b"\x1f\x8b", b"\0", b"sep=", b"source", b"target"),
    *(b"{", b"}", b"[", b"]", b":", b'"a"', b'"b":', b"null", b"1", b'{"a":"x","b":"y"}'),
    *(b"<tmx>", b"</tmx>", b"<tu>", b"</tu>", b"<tuv lang='a'>", b"</tuv>", b"<seg>", b"</seg>"),
    *(b"&", b"<?xml version='1.0' encoding='", b"'?>"),
]


@settings(seeded, max_examples=250)
@pytest.mark.filterwarnings("ignore::align_plugin.AlignWarning")
@pytest.mark.parametrize("kind", [None, *ParallelText.FORMATS])
@given(parts=st.lists(st.sampled_from(FRAGMENTS) | st.binary(max_size=3), max_size=25))
def test_any_bytes_give_pairs_or_our_error(read, tmp_path, kind, parts):
    with contextlib.suppress(InputError):
        pairs = read(b"".join(parts), format=kind)
        assert all(token and " " not in token for pair in pairs for side in pair for token in side)
        if kind == "text":
            assert len(pairs) == len(list(read_lines(tmp_path / "corpus.txt")))


def test_long_records_are_not_held_by_the_thousand(tmp_path, aligner):
    pairs = [("cat" + " " * 600_000, "chat"), ("the cat", "le chat")] * 3
    (path := tmp_path / "a.jsonl").write_text("".join(json.dumps(pair) + "\n" for pair in pairs))
    batches = [batch.pharaoh() for batch in aligner.align_batches(ParallelText(path))]
    assert len(batches) > 1 and b"".join(batches) == b"0-0\n0-0 1-1\n" * 3


def test_a_pipe_is_not_read_twice():
    reading, writing = os.pipe()
    os.write(writing, CLEAN.encode())
    os.close(writing)
    with os.fdopen(reading):
        text = ParallelText(f"/dev/fd/{reading}")
        assert list(text) == PAIRS
        with pytest.raises(InputError, match="only once; keep its pairs with Corpus"):
            list(text)


def test_blank_rows_keep_their_place(read):
    assert read(",\n" * 30 + table(SIDES), "a.csv") == [([], [])] * 30 + PAIRS
    assert read(",\n" * 30 + table([("source", "target"), *SIDES]), "a.csv") == PAIRS


def test_a_file_of_pairs_as_one_of_two_files(tmp_path):
    (tmp_path / "pairs").write_text("a ||| b\n")
    (tmp_path / "links").write_text("0-0\n")
    with pytest.warns(AlignWarning, match="pairs seems to hold both sides") as caught:
        list(ParallelText(tmp_path / "pairs", tmp_path / "links"))
    assert len(caught) == 1
