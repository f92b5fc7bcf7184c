"""The files that translators bring, and the ones that are refused by name."""

import csv
import gzip
import io
import json
import re
import subprocess
import sys
import warnings
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import cli

from align_plugin import AlignWarning, InputError, OutputError, ParallelText
from align_plugin.adapters.text import PairTokenizer
from align_plugin.files import copy_pairs, read_dictionary

OWL, FOX, NONE = (
    ("the owl sings .", "le hibou chanté ."),
    ("a fox runs .", "un renard court ."),
    ("", ""),
)
ROWS = [("id", "en", "fr"), (17, *OWL), (18, *FOX)]
RECORDS = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


def texts(*paths, **options):
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*translations that are drafts")
        return list(ParallelText(*paths, **options).texts())


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.worksheets[-1]["C90"].number_format = "0"  # styled, but empty
    book.save(file := io.BytesIO())
    return file.getvalue()


def parquet(records):
    pq.write_table(pa.Table.from_pylist(records), file := io.BytesIO())
    return file.getvalue()


def table(rows, **dialect):
    csv.writer(file := io.StringIO(), **dialect).writerows(rows)
    return file.getvalue()


XLIFF1 = f"""<?xml version="1.0"?><!-- c --><xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2">
<file source-language="en-US" target-language="fr"><body><group>
<trans-unit id="1"><source>the <g id="1">o</g>wl<x id="2" ctype="lb"/>sings .</source>
<seg-source><mrk mtype="seg">no</mrk></seg-source><note>no</note>
<target><mrk mtype="seg">le <bpt id="1">&lt;b></bpt>hibou</mrk><mrk mtype="seg">chanté .</mrk></target>
<alt-trans><source>no</source><target state="new">non</target></alt-trans></trans-unit>
<trans-unit id="2"><source>a</source></trans-unit>
<trans-unit id="3"><source>a</source><target state="needs-review-translation">b</target></trans-unit>
</group><group translate="no"><trans-unit id="4"><source>a</source><target>a</target></trans-unit></group>
<trans-unit id="5"><source>{FOX[0]}</source><target state="final">{FOX[1]}</target></trans-unit>
</body></file></xliff>"""  # noqa: E501
XLIFF2 = f"""<xliff xmlns="urn:oasis:names:tc:xliff:document:2.0" srcLang="en" trgLang="fr"><file>
<unit><matches><match><source>no</source><target>non</target></match></matches>
<segment><source>the <pc id="1">owl</pc><ph id="2"/>sings .</source><target>{OWL[1]}</target></segment>
<ignorable><source> </source></ignorable><segment><source>a</source><target/></segment>
<segment state="initial"><source>a</source><target>b</target></segment></unit>
<unit translate="no"><segment><source>a</source><target>a</target></segment></unit>
<unit><segment><source>{FOX[0]}</source><target>{FOX[1]}</target></segment></unit></file></xliff>"""  # noqa: E501
PO = f"""# A title
msgid ""
msgstr ""
"Content-Type: text/plain; charset=UTF-8\\n"

#: a.c:1
msgctxt "bird"
msgid ""
"the owl "
"sings ."
msgstr "{OWL[1]}"

msgid "a"
msgstr ""

#, fuzzy, c-format
#| msgid "old"
msgid "b \\"c\\""
msgstr "d"

msgid "e"
msgid_plural "es"
msgstr[0] ""
msgstr[1] ""

msgid "{FOX[0]}"
msgid_plural "foxes run ."
msgstr[0] "{FOX[1]}"
msgstr[1] "des renards courent ."

#~ msgid "gone"
#~ msgstr "parti"
"""


@pytest.mark.parametrize(
    "content",
    [
        XLIFF1, XLIFF2, XLIFF1.encode("utf-16"), PO, "\ufeff" + PO.replace("\n", "\r\n"),
        PO.replace("UTF-8", "ISO-8859-1").encode("latin-1"), PO.replace("UTF-8", "CHARSET"),
        gzip.compress(PO.encode()),
    ],
    ids=lambda _: "",
)  # fmt: skip
def test_unfinished_units_are_empty_pairs(write, content):
    assert texts(write("no-ending", content)) == [OWL, NONE, NONE, NONE, FOX]


def test_the_languages_of_xliff(write):
    assert texts(write("a.xlf", XLIFF1), languages="fr,en")[0] == OWL[::-1]
    with pytest.raises(InputError, match="choose from en-us,fr with --languages"):
        texts(write("a.xlf", XLIFF1), languages="en,de")
    other = '<file source-language="en" target-language="de"><trans-unit><source>a</source>'
    both = write(
        "b.xlf", XLIFF1.replace("</file>", f"</file>{other}<target>b</target></trans-unit></file>")
    )
    assert texts(both, languages="en,de") == [NONE] * 5 + [("a", "b")]
    with pytest.raises(InputError, match="several language pairs"):
        texts(both)


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("a.json", json.dumps([OWL, FOX]), {}),
        ("a", json.dumps([OWL, FOX]), {}),
        ("a", "\ufeff\n" + json.dumps([OWL, FOX], indent=1), {}),
        ("a.json", json.dumps([[side.split() for side in pair] for pair in (OWL, FOX)]), {}),
        ("a.jsonl", json.dumps(RECORDS), {"columns": "en,fr"}),
        ("a.json", json.dumps(RECORDS, indent=2).encode("utf-16"), {"columns": "2,3"}),
        ("a.json", "\n".join(map(json.dumps, [OWL, FOX])), {}),
        ("a.xlsx", workbook([("A title",), (), *ROWS]), {"columns": "en,fr"}),
        ("a", gzip.compress(workbook([OWL, FOX])), {}),
        ("a", parquet(RECORDS), {"columns": "en,fr"}),
        ("a.parquet", parquet([{"translation": {"en": a, "fr": b}} for a, b in (OWL, FOX)]), {}),
    ],
    ids=lambda _: "",
)
def test_arrays_workbooks_and_parquet(write, name, content, options):
    assert texts(write(name, content), **options) == [OWL, FOX]


def test_a_workbooks_values_and_sheets(write, monkeypatch):
    path = write("a.xlsx", workbook([OWL, (3, 0.1 + 0.2), (), ("one side",)], [FOX]))
    with pytest.warns(AlignWarning, match="only one of 2 sheets"):
        assert list(ParallelText(path).texts()) == [OWL, ("3", "0.3"), NONE, ("one side", "")]
    monkeypatch.setattr("align_plugin.formats.xlsx.MAX_UNPACKED", 1000)
    with pytest.raises(InputError, match=r"unpacks to over .* export the sheet as CSV"):
        texts(path)


def test_parquet_names_its_extra(write, monkeypatch):
    path = write("a.parquet", parquet(RECORDS))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="install the 'parquet' extra"):
        texts(path)


def test_columns_of_sentences_are_not_taken_for_tokens_in_silence(write):
    with pytest.warns(AlignWarning, match="seems to hold sentences"):
        list(ParallelText(write("a.jsonl", json.dumps({"en": [OWL[0]], "fr": [OWL[1]]}))))


def tmx(header, *units):
    body = "".join(
        f"<tu {attribute}>"
        + "".join(f'<tuv xml:lang="{code}"><seg>{text}</seg></tuv>' for code, text in unit.items())
        + "</tu>"
        for attribute, unit in units
    )
    return f'<tmx><header srclang="{header}"/><body>{body}</body></tmx>'


@pytest.mark.parametrize(
    ("header", "unit"),
    [("en-US", ""), ("EN", ""), ("*all*", 'srclang="en"'), ("fr", 'srclang="en-GB"')],
)
def test_the_direction_of_tmx(write, header, unit):
    units = (
        (unit, {"fr": OWL[1], "en": OWL[0]}),
        ('srclang="fr"', {"fr-CA": FOX[1], "en_GB": FOX[0]}),
    )
    assert texts(write("a.tmx", tmx(header, *units))) == [OWL, FOX]


def test_tmx_without_a_direction_or_with_variants(write):
    with pytest.warns(AlignWarning, match="no srclang names a source, so fr is taken"):
        list(ParallelText(write("a.tmx", tmx("*all*", ("", {"fr": "a", "en": "b"})))))
    path = write(
        "b.tmx", tmx("en", ("", {"en": "a", "en-GB": "b"}), ("", {"en-GB": "c"}), ("", {"en": "d"}))
    )
    assert texts(path) == texts(path, languages="en,en-GB") == [("a", "b"), ("", "c"), ("d", "")]


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ('<ph type="lb"/>', "a b"), ("<ph>&lt;br/></ph>", "a b"), ("<ph>{0}</ph>", "a b"),
        ("<ept>&lt;/li></ept><bpt>&lt;li></bpt>", "a b"), ("<ut>\\par </ut>", "a b"),
        (" <ph>x</ph>", "a b"), ("<bpt>&lt;b></bpt>", "ab"), ("<ph>&amp;shy;</ph>", "ab"),
    ],
)  # fmt: skip
def test_codes_part_words_unless_they_are_formatting(write, code, text):
    assert texts(write("a.tmx", tmx("en", ("", {"en": f"a{code}b", "fr": "c"})))) == [(text, "c")]


def test_files_with_ids(write):
    source = write("en", f"s1\t{OWL[0]}\ns2\talone\n\ns3\t{FOX[0]}\n")
    target = write("fr", f"s3\t{FOX[1]}\r\ns1\t{OWL[1]}\r\n")
    assert texts(source, target) == [OWL, ("alone", ""), FOX]
    with pytest.warns(AlignWarning, match="1 ids, first 's2', have no source"):
        assert len(list(ParallelText(target, source))) == 2
    with pytest.raises(InputError, match="no id in common"):
        texts(source, write("other", "9\ta\n"))
    with pytest.raises(InputError, match="line 1: expected an id, a tab and a sentence"):
        texts(source, write("wide", "s1\tfra\ta\n"))
    with pytest.warns(AlignWarning, match="only .*fr has ids"):
        list(ParallelText(target, write("plain", "a\nb\n")))
    assert texts(target, target, format="text")[0] == (f"s3\t{FOX[1]}",) * 2


def test_blank_lines_at_the_end_of_one_file(write):
    assert texts(write("en", "a b\n"), write("fr", "c d\n\n \n")) == [("a b", "c d")]


SRT = "1\r\n00:00:01,000 --> 00:00:01,900\r\nthe owl\r\nsings .\r\n\r\n2\r\n00:00:02,000 --> 00:00:03,000\r\nyes\r\n"  # noqa: E501


def archive(name):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as zipped:
        zipped.writestr(name, "application/vnd.oasis.opendocument.spreadsheet")
    return file.getvalue()


@pytest.mark.parametrize("files", [1, 2])
@pytest.mark.parametrize(
    ("content", "name"),
    [
        (SRT, "SRT"), (SRT.encode("utf-16"), "SRT"), ("WEBVTT\n\n", "WebVTT"),
        ("[Script Info]\n", "SubStation"), ("<!DOCTYPE html>\n<html>", "HTML"),
        ('<?xml version="1.0"?>\n<TS version="2.1">', "Qt"), ("<resources>", "XML"),
        ("# text = a\n1" + "\t_" * 9 + "\n", "CoNLL-U"), ("{\\rtf1", "RTF"), (b"%PDF-1.7", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1", "Excel"), (b"\xde\x12\x04\x95\0", "msgunfmt"),
        (archive("mimetype"), "OpenDocument"), (archive("word/document.xml"), "document"),
    ],
    ids=lambda _: "",
)  # fmt: skip
def test_known_formats_are_refused_by_name(write, content, name, files):
    with pytest.raises(InputError, match=f"input: this is .*{name}"):
        texts(*[write("input", content)] * files)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell")
def test_the_remedy_for_subtitles_works(write):
    with pytest.raises(InputError) as caught:
        texts(path := write("a.srt", SRT))
    subprocess.run(str(caught.value).partition("with: ")[2].replace("FILE", str(path)), shell=True)
    assert path.with_suffix(".srt.txt").read_text() == "the owl sings .\nyes\n"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.po", PO[: PO.index("des renards")], "line 29: .* not valid PO"),
        ("a.po", 'msgstr "a"\nmsgid "b"\n', "line 1: .* is not valid PO"),
        ("a.json", json.dumps(RECORDS[:1], indent=1).replace("17", "x"), "line 3: .* JSON array"),
        ("a.json", json.dumps([OWL, FOX, [1, 2]]), "record 3: the field '1' must be a string"),
        ("a.json", b'[\n["a b", "caf\xe9"]]', "line 2: this is not valid UTF-8.*--encoding"),
        ("a.xlf", XLIFF1[:-20], "line 11: this is not well-formed"),
        ("a.parquet", parquet(RECORDS)[:-9], "not a whole Parquet file"),
    ],
    ids=lambda _: "",
)
def test_damage_is_placed(write, name, content, message):
    with pytest.raises(InputError, match=f"{re.escape(name)}.*{message}"):
        texts(write(name, content))


@pytest.mark.parametrize(
    "header",
    [("English (US)", "French (France)"), ("Source text", "Target text"), ("en_US", "zh-Hans")],
)
def test_a_header_is_never_a_pair_in_silence(write, header):
    with pytest.warns(AlignWarning, match="is taken as a header"):
        assert list(ParallelText(write("a.csv", table([header, OWL]))).texts()) == [OWL]
    with pytest.warns(AlignWarning, match="is taken as a header"):
        assert len(read_dictionary(write("b.csv", table([header, ("owl", "hibou")])))) == 1
    for paths in [
        [write("a.txt", table([header, OWL], delimiter="\t"))],
        [write(name, f"{header[n]}\n{OWL[n]}\n") for n, name in enumerate("ab")],
    ]:
        with pytest.warns(AlignWarning, match="looks like a header, but is taken as a sentence"):
            assert len(list(ParallelText(*paths))) == 2


def test_a_header_in_other_words_is_pointed_out(write):
    with pytest.warns(AlignWarning, match="taken as a sentence pair; pass --header"):
        list(ParallelText(write("a.csv", table([("Texte anglais", "Texte français"), OWL]))))


@pytest.mark.parametrize(
    ("name", "make"),
    [
        (
            "a.csv",
            lambda rows: "\ufeffsep=;\n" + table([(*r, "a\nb") for r in rows], delimiter=";"),
        ),
        ("a.tsv", lambda rows: table(rows, delimiter="\t")),
        ("a.jsonl", lambda rows: "".join(f"{json.dumps(r)}\n" for r in RECORDS[3 - len(rows) :])),
        ("a.json", lambda rows: json.dumps(RECORDS[3 - len(rows) :])),
        ("a.xlsx", workbook),
        ("a.parquet", lambda rows: parquet(RECORDS[3 - len(rows) :])),
    ],
    ids=lambda _: "",
)
def test_a_filtered_table_keeps_its_format_and_columns(write, tmp_path, name, make):
    text, out = ParallelText(write(name, make(ROWS)), columns="en,fr"), tmp_path / f"out-{name}"
    copy_pairs(text, [False, True], out)
    assert texts(out, columns="en,fr") == [FOX]
    if name.endswith(("sv", "jsonl")):
        assert out.read_text("utf-8") == write("b", make(ROWS[::2])).read_text("utf-8")
    elif name == "a.xlsx":
        assert list(openpyxl.load_workbook(out).active.values) == ROWS[::2]
    else:
        found = json.loads(out.read_bytes()) if name == "a.json" else pq.read_table(out).to_pylist()
        assert found == RECORDS[1:]
    copy_pairs(text, [True, False], tmp_path / "plain.txt")
    assert (tmp_path / "plain.txt").read_text("utf-8") == "{} ||| {}\n".format(*OWL)


@pytest.mark.parametrize("name", ["out", "out.csv", "out.tsv.gz", "out.jsonl"])
def test_what_is_filtered_reads_back(write, tmp_path, name):
    text = ParallelText(write("a.po", PO))
    copy_pairs(text, [True, False, False, False, True], tmp_path / name)
    assert texts(tmp_path / name) == [OWL, FOX]
    with pytest.raises(OutputError, match=r"cannot be written as \.xlf"):
        copy_pairs(text, [True], tmp_path / "out.xlf")


def test_a_tokenizer_for_the_other_direction_turns_the_sides(write):
    for path in (write("a.xlf", XLIFF1), write("a.tmx", tmx("en", ("", {"en": "a", "fr": "b"})))):
        straight = texts(path, tokenizer=PairTokenizer("en", "fr"))
        assert straight == texts(path)
        assert texts(path, tokenizer=PairTokenizer("fra", "eng")) == [p[::-1] for p in straight]


def test_the_score_command_filters_a_piped_table(tmp_path):
    options = "--format", "csv", "--columns", "en,fr", "--min-score", -9
    assert cli("score", "-", *options, stdin=table(ROWS).encode()).stdout == table(
        ROWS, lineterminator="\n"
    )


@pytest.mark.parametrize("name", ["en.po", "c.json", "c.xlf"])
@pytest.mark.parametrize("separator", ["\t", " ||| "])
def test_an_ending_does_not_outweigh_a_pair(tmp_path, name, separator):
    (tmp_path / name).write_text(f"a cat{separator}un chat\n")
    assert list(ParallelText(tmp_path / name)) == [(["a", "cat"], ["un", "chat"])]


@pytest.mark.parametrize("line", ["<html> a cat", "<html><head/><body>a cat</body></html>"])
def test_a_sentence_may_start_like_a_page(tmp_path, line):
    (path := tmp_path / "side").write_text(f"{line}\na dog\n")
    assert [source for source, _ in ParallelText(path, path)] == [line.split(), ["a", "dog"]]
