"""Files as translation tools and translators really save them."""

import io
import json
import warnings
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import SAMPLE, invoke

from align_plugin import AlignWarning, InputError, OutputError, ParallelText, SettingsError
from align_plugin.adapters.text import PairTokenizer
from align_plugin.files import copy_pairs, read_dictionary, write_pairs
from align_plugin.formats.shortcuts import without_shortcuts

CAT, DOG, NONE = ("The cat.", "Le chat."), ("A dog.", "Un chien."), ("", "")


def texts(*paths, **options):
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*(are drafts|is taken as a header)")
        return list(ParallelText(*paths, **options).texts())


def xliff(units, header=""):
    return (
        '<xliff version="1.2" xmlns:sdl="urn:sdl" xmlns:mq="MQXliff" xmlns:m="urn:m">'
        f'<file source-language="en" target-language="fr">{header}<body>\n{units}\n</body></file>'
        "</xliff>"
    )


def marks(**sentences):
    return " ".join(f'<mrk mtype="seg" mid="{n[1:]}">{s}</mrk>' for n, s in sentences.items())


def segmented(states="", targets=None):
    targets = targets or marks(s2=DOG[1], s1=CAT[1])
    return (
        f'<trans-unit id="1"><source>{CAT[0]} {DOG[0]}</source><seg-source><g id="1">'
        f"{marks(s1=CAT[0], s2=DOG[0])}</g></seg-source><target>{targets}</target>"
        f"<sdl:seg-defs>{states}</sdl:seg-defs></trans-unit>"
    )


@pytest.mark.parametrize(
    ("units", "expected"),
    [
        (segmented(), [CAT, DOG]),
        (
            segmented('<sdl:seg id="1" conf="Draft"/><sdl:seg id="2" conf="Translated"/>'),
            [NONE, DOG],
        ),
        (segmented('<sdl:seg id="2" conf="RejectedSignOff"/>'), [CAT, NONE]),
        (segmented(targets=marks(s2=DOG[1])), [NONE, DOG]),
        (segmented(targets="Le tout."), [("The cat. A dog.", "Le tout.")]),
    ],
    ids=lambda _: "",
)
def test_the_sentences_of_a_unit_pair_by_id(write, units, expected):
    assert texts(write(xliff(units))) == expected


@pytest.mark.parametrize(
    ("state", "is_read"),
    [
        ('mq:status="ManuallyConfirmed"', True),
        ('mq:status="PreTranslated" mq:percent="101"', True),
        ('mq:status="PreTranslated" mq:percent="70"', False),
        ('mq:status="Rejected"', False),
        ('m:confirmed="0"', False),
        ('m:confirmed="1"', True),
    ],
)
def test_states_and_tracked_changes(write, state, is_read):
    target = (
        'Le <mrk mtype="x-mq-tc" mq:tctype="del">chien</mrk><mrk mtype="x-sdl-deleted">s</mrk>'
        '<mrk mtype="x-mq-tc" mq:tctype="ins">chat</mrk>.'
    )
    unit = f"<trans-unit {state}><source>The cat.</source><target>{target}</target></trans-unit>"
    path = write(xliff(unit))
    assert texts(path) == [CAT if is_read else NONE]
    if not is_read:
        with pytest.warns(AlignWarning, match=r"drafts, fuzzy matches or rejected \(1\)"):
            list(ParallelText(path).texts())


def test_an_embedded_original_is_no_unit(write, monkeypatch):
    monkeypatch.setattr("align_plugin.formats.segments.MAX_LINE_BYTES", 1 << 20)
    bulk = "AAAA\n" * (1 << 20)
    assert texts(write(xliff(segmented(), f"<header>{bulk}</header>"))) == [CAT, DOG]
    with pytest.raises(InputError, match="no unit ends"):
        texts(write(xliff(segmented(targets=bulk))))


def test_xml_is_copied_without_the_dropped_pairs(write, tmp_path):
    whole = "<trans-unit note='>'><source>a</source><target>b</target></trans-unit>"
    content = '<?xml version="1.0" encoding="UTF-16"?>' + xliff(f"{whole}\n{segmented()}")
    text = ParallelText(write(content, "a.xlf", "utf-16"))
    copy_pairs(text, [False, True, False], tmp_path / "b.xlf")
    expected = content.replace("UTF-16", "UTF-8").replace(f"\n{whole}", "")
    expected = expected.replace(f'mid="2">{DOG[1]}</mrk>', 'mid="2"/>')
    assert (tmp_path / "b.xlf").read_text("utf-8-sig") == expected

    segments = "".join(
        f"<segment><source>{a}</source><target>{b}</target></segment>" for a, b in (CAT, DOG)
    )
    second = f'<xliff srcLang="en" trgLang="fr"><file><unit>{segments}</unit></file></xliff>'
    copy_pairs(ParallelText(write(second)), [False, True], tmp_path / "c", same_format=True)
    assert texts(tmp_path / "c", format="xliff") == [DOG]

    write_pairs(
        [(*CAT, 1), (*DOG, 2)], tmp_path / "a.tmx", fields=["n"], languages=("eng_Latn", "fr")
    )
    write_pairs([(*DOG, 2)], tmp_path / "dog.tmx", fields=["n"], languages=("en", "fr"))
    copy_pairs(ParallelText(tmp_path / "a.tmx"), [False, True], tmp_path / "b.tmx")
    assert (tmp_path / "b.tmx").read_text() == (tmp_path / "dog.tmx").read_text()


PO = r"""msgid ""
msgstr "Content-Type: text/plain; charset=UTF-8\nLanguage: fr\n"
"Plural-Forms: nplurals=3; plural=n==0 ? 0 : n==1 ? 1 : 2;\n"

#: a.c:1
msgid "coffee"
msgstr
"caf\303\251 \x21 \"\\"

#, fuzzy
#~ msgid "old"
#~ msgstr "vieux"

msgctxt "menu"
msgid "One _file"
msgid_plural "%d files"
msgstr[0] "Aucun"
msgstr[1] "Un fic_hier"
msgstr[2] "%d fichiers"
"""


def test_po_plurals_escapes_and_copies(write, tmp_path):
    path, pairs = write(PO, "a.po"), [("coffee", 'café ! "\\'), ("One file", "Un fichier")]
    assert texts(path) == pairs
    assert texts(path, tokenizer=PairTokenizer("fr", "en")) == [pair[::-1] for pair in pairs]
    copy_pairs(ParallelText(path), [False, True], tmp_path / "b.po")
    assert (tmp_path / "b.po").read_text() == PO[: PO.index("#: a.c")] + PO[PO.index("#, fuzzy") :]
    with pytest.raises(InputError, match="line 5: this entry has an escape that is not valid"):
        texts(write(PO.replace(r"\251", ""), "a.po"))


@pytest.mark.parametrize(
    ("pair", "expected"),
    [
        (("E&xit", "B&eenden"), ("Exit", "Beenden")),
        (("Cu_t", "Couper"), ("Cut", "Couper")),
        (("Show tool_bar", "_Leiste zeigen"), ("Show toolbar", "Leiste zeigen")),
        (("~Open...", "開く(~O)..."), ("Open...", "開く...")),
        (("_OK", "_OK"), ("OK", "OK")),
        (("Invalid user_name", "nom_utilisateur invalide"), None),
        (("R&D and Q & A", "F&E"), None),
        (("a&nbsp;b", "c&amp;d"), None),
        (("call _exit", "appel _exit"), None),
        (("_very_ good", "_très_ bon"), None),
        (("see a.org/?x=1&lang=en", "voir a.org/?x=1&lang=fr"), None),
    ],
)
def test_shortcut_marks_go_and_names_stay(pair, expected):
    assert without_shortcuts(*pair) == (expected or pair)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "fr,en\nLe chat.,The cat.\n"),
        ("a.csv", "id;French (France);note;English\n1;Le chat.;;The cat.\n"),
        ("a.tsv", "text_fr\ttext_en\nLe chat.\tThe cat.\n"),
        ("a.jsonl", '{"translation": {"fr": "Le chat.", "de": "x", "en": "The cat."}}'),
        ("a.jsonl", '{"id": 1, "fra_Latn": "Le chat.", "en_id": "7", "eng_Latn": "The cat."}'),
        ("a.json", '[{"translated": "Le chat.", "en-US": "The cat."}]'),
    ],
)
def test_fields_named_for_languages_choose_the_sides(write, name, content):
    path = write(content, name)
    assert texts(path, tokenizer=PairTokenizer("en", "fr")) == [CAT]
    assert texts(path, languages="fr,en") == [CAT[::-1]]


def test_two_files_in_the_wrong_order_are_pointed_out(write):
    paths = write("Le chat.\n", "book.fr"), write("The cat.\n", "book.en")
    assert texts(*paths, tokenizer=PairTokenizer("fr", "en")) == [CAT[::-1]]
    with pytest.raises(AlignWarning, match="the other way round"):
        texts(*paths, tokenizer=PairTokenizer("en", "fr"))


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("", "GEN 1:1", "1 Kings 2:3"),
        ("No.\tText\n", "1", "2"),
        ("", "menu.cat", "menu.dog"),
        ("", "cat", "dog"),
    ],
)
def test_ids_of_any_shape_pair_the_lines(write, header, first, second):
    source = write(f"{header}{first}\t{CAT[0]}\n{second}\t{DOG[0]}\n", "en")
    target = write(f"{header}{second}\t{DOG[1]}\n{first}\t{CAT[1]}\n", "fr")
    assert texts(source, target) == [CAT, DOG]


@pytest.mark.parametrize(
    ("contents", "warning"),
    [
        (["GEN 1:1 The cat.\nGEN 1:2 A dog.\n", "GEN 1:1 Le chat.\nGEN 1:2 Un chien.\n"], "ids"),
        (["u1|The cat.\nu2|A dog.\n", "u1|Le chat.\nu2|Un chien.\n"], "ids"),
        (["Ann\tThe cat.\nAnn\tA dog.\n", "Le chat.\nUn chien.\n"], "a first column"),
        (["s1\tThe cat.\ns2\tA dog.\n"], "the first column seems to hold ids"),
    ],
)
def test_ids_are_not_read_as_words_in_silence(write, contents, warning):
    with pytest.raises(AlignWarning, match=warning):
        texts(*(write(content, f"file{n}") for n, content in enumerate(contents)))


@pytest.mark.parametrize(
    "files",
    [
        {"s": "The cat.\nA dog.\n", "t": "Le chat.\n<range>\n"},
        {"s": "The cat. ||| Le chat.\nA dog. ||| <range>\n"},
        {"s.csv": "source,target\nThe cat.,Le chat.\nA dog.,<range>\n"},
    ],
)
def test_a_verse_range_is_no_word(write, files):
    text = ParallelText(*(write(content, name) for name, content in files.items()))
    with pytest.warns(AlignWarning, match="(line|pair) 2: <range> says"):
        assert [target for _, target in text] == [["Le", "chat."], []]


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (dict([CAT, DOG]), "maps texts to their translations"),
        ({"Open": "Ouvrir", "Close": "Fermer"}, "maps texts to their translations"),
        ({"en": [CAT[0], DOG[0]], "fr": [CAT[1], DOG[1]]}, "a list of sentences in each field"),
        ([{"id": "s1", "text": CAT[0]}], "ids and one language"),
    ],
)
def test_json_of_other_shapes_is_refused(write, content, problem):
    with pytest.raises(InputError, match=problem):
        texts(write(json.dumps(content), "a.json"))


def test_json_with_huge_numbers_or_indonesian(write, tmp_path):
    records = [{"n": 2**70, "p": 0.1, "source": "a", "target": "b"}]
    copy_pairs(ParallelText(write(json.dumps(records), "a.json")), [True], tmp_path / "b.json")
    assert json.loads((tmp_path / "b.json").read_text()) == records
    assert texts(write('{"en": "a cat", "id": "seekor kucing"}\n')) == [("a cat", "seekor kucing")]


def workbook(path, **sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("cover", [[("A title",)], [("Client:", "Acme"), ("Due:", "May")]])
def test_a_cover_sheet_is_passed_over_and_a_sheet_can_be_chosen(tmp_path, cover):
    path = workbook(tmp_path / "a.xlsx", First=cover, Cats=[CAT], Dogs=[DOG])
    with pytest.warns(AlignWarning, match="'Cats', is read; choose with --sheet"):
        assert list(ParallelText(path).texts()) == [CAT]
    assert texts(path, sheet="dogs") == texts(path, sheet=3) == [DOG]
    assert "chien" in invoke("lexicon", path, "--sheet", "Dogs", "--min-count", 0)
    with pytest.raises(InputError, match="one of 'First', 'Cats', 'Dogs'"):
        texts(path, sheet="Owls")
    with pytest.raises(SettingsError, match="sheet is for a workbook"):
        texts(SAMPLE, sheet=1)


def test_a_strict_workbook_is_refused_by_name(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as file:
        file.writestr(
            "xl/workbook.xml", '<a xmlns="http://purl.oclc.org/ooxml/spreadsheetml/main"/>'
        )
    with pytest.raises(InputError, match=r"Strict Open XML workbook.*save it as"):
        texts(tmp_path / "a.xlsx")


@pytest.mark.parametrize("name", ["a.csv", "a.tsv", "a.xlsx"])
def test_text_in_a_spreadsheet_reads_back_unchanged(tmp_path, name):
    pairs = [("=1+1", "- a b"), ("#N/A", "'@x"), ("007", "a_x0041_b"), ('"a" b', "TRUE")]
    write_pairs(pairs, tmp_path / name)
    assert texts(tmp_path / name) == pairs
    if name == "a.xlsx":
        cells = [cell for row in openpyxl.load_workbook(tmp_path / name).active for cell in row]
        assert {cell.data_type for cell in cells} == {"s"}


def test_parquet_with_string_views_is_copied(tmp_path):
    columns = [pa.array(side, pa.string_view()) for side in zip(CAT, DOG, CAT, strict=True)]
    pq.write_table(pa.table(columns, ["en", "fr"]), tmp_path / "a.parquet")
    copy_pairs(ParallelText(tmp_path / "a.parquet"), [True, False, True], tmp_path / "b.parquet")
    assert texts(tmp_path / "b.parquet") == [CAT, CAT]


def test_a_glossary_has_comments(write):
    path = write("# My terms, by topic\nowl\thibou\ta night bird\nfox\trenard\ncat\tchat\t2\n")
    assert read_dictionary(path) == [("owl", "hibou", 1), ("fox", "renard", 1), ("cat", "chat", 2)]


def test_outputs_have_the_format_of_their_names(model_file, tmp_path):
    for name in ("a.tsv", "a.csv.gz", "a.xlsx"):
        invoke("lexicon", "--model", model_file, "-o", tmp_path / name)
    words = [[entry[:2] for entry in read_dictionary(path)] for path in tmp_path.glob("a.*")]
    assert words[0] == words[1] == words[2] and ("cat", "chat") in words[0]
    assert openpyxl.load_workbook(io.BytesIO((tmp_path / "a.xlsx").read_bytes()))
    invoke("score", SAMPLE, "--model", model_file, "-o", tmp_path / "s.json")
    assert json.loads((tmp_path / "s.json").read_text())[0]["score"] > 0
    for command in ("align", "lexicon", "score", "filter", "show", "shortlist"):
        with pytest.raises(
            OutputError, match=r"cannot be written as \.docx; end its name in \.txt"
        ):
            invoke(command, SAMPLE, "-o", tmp_path / "out.docx")
    assert not (tmp_path / "out.docx").exists()


def test_terms_are_spelt_as_in_the_text(write):
    lines = [
        "We back the Green Deal. ||| ブックマークリストを開く。",
        "The Green Deal helps. ||| ブックマークリストを閉じる。",
        *["A green door. ||| ファイルを開く。", "My green hat. ||| ファイルを閉じる。"] * 2,
    ]
    text = "\n".join(lines * 2)
    output = invoke("lexicon", write(text), "--tokenize", "en", "ja", "--terms", "--keep-case")
    terms = [line.replace('"', "").split("\t")[:2] for line in output.splitlines()[1:]]
    assert any("Green Deal" in source for source, _ in terms)
    assert all(side in text for term in terms for side in term)
