import gzip
import logging
import re

import click
import pytest
from helpers import SAMPLE, invoke

from align_plugin import AlignWarning, InputError

SOURCE = 'The <g id="1">black</g> cat sleeps.'
TARGET = 'Le chat «<g id="1">»noir«</g>» dort.'
"""Here and below, what the command has to insert is between « and »."""


def version_1(*units, languages='source-language="en" target-language="fr"'):
    body = "\n".join(
        f'<trans-unit id="u{n}">{each}</trans-unit>' for n, each in enumerate(units, 1)
    )
    return (
        '<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2">\n'
        f'<file original="a" {languages} datatype="xml"><body>\n{body}\n</body></file></xliff>\n'
    )


def version_2(*segments):
    body = "".join(f"<segment>{each}</segment>" for each in segments)
    return (
        '<xliff version="2.0" xmlns="urn:oasis:names:tc:xliff:document:2.0" srcLang="en" '
        f'trgLang="fr">\n<file id="f"><unit id="u">{body}</unit></file></xliff>'
    )


def pair(source=SOURCE, target=TARGET):
    return f"<source>{source}</source><target>{target}</target>"


def before(marked):
    return re.sub("«.*?»", "", marked, flags=re.DOTALL)


def after(marked):
    return re.sub("[«»]", "", marked)


@pytest.fixture
def run(tmp_path, model_file):
    def markup(data, *options, aligning=("--model", model_file)):
        path, output = tmp_path / "in.xlf", tmp_path / "out.xlf"
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        invoke("markup", path, "-o", output, *aligning, *options)
        return output.read_bytes()

    return markup


@pytest.fixture
def check(run):
    def compare(marked, *options, **keywords):
        assert run(before(marked), *options, **keywords).decode() == after(marked)

    return compare


def test_only_targets_that_lack_tags_change(check, caplog, tmp_path):
    caplog.set_level(logging.INFO)
    bare = pair(target=before(TARGET))
    document = version_1(
        f"<!-- <target> -->{pair()}<alt-trans>{bare}</alt-trans>",
        pair(target='<g id="1">Le chat</g> noir dort.'),
        f"<source>{SOURCE}</source>",
        f"<source>{SOURCE}</source><target/>",
        bare,
    ).replace('id="u5"', 'id="u5" translate="no"')
    check(document, "--confidence", tmp_path / "review", aligning=("--extra-corpus", SAMPLE))
    assert "placed 1 element in 1 target" in caplog.text
    assert '1 with no tag missing, 2 untranslated, 1 under translate="no"' in caplog.text
    confidence, *rest = (tmp_path / "review").read_text().split()
    assert float(confidence) > 0.5 and rest == ["0", "3", "u1"]


@pytest.mark.parametrize(
    ("declared", "codec", "mark"),
    [
        ("UTF-8", "utf-8", "\ufeff"),
        ("UTF-16", "utf-16-le", "\ufeff"),
        ("UTF-16", "utf-16-be", "\ufeff"),
        ("UTF-16", "utf-16-be", ""),
        ("UTF-16", "utf-8", ""),
        ("UTF-32", "utf-32-le", "\ufeff"),
        ("windows-1251", "cp1251", ""),
        ("Shift_JIS", "shift_jis", ""),
        ("ISO-2022-JP", "iso2022_jp", ""),
    ],
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends_stay(declared, codec, mark, line_end, run):
    unit = pair(f"Мур {SOURCE}", "Мур\n" + TARGET)
    marked = f"{mark}<?xml version='1.0' encoding='{declared}'?>\n{version_1(unit)}"
    marked = marked.replace("\n", line_end)
    assert run(before(marked).encode(codec)) == after(marked).encode(codec)


def test_a_character_keeps_the_one_of_its_two_codes_that_it_had(run):
    marked = version_1(f"<note>@</note>{pair()}")
    given, expected = (text(marked).encode().replace(b"@", b"\xfa\x5b") for text in (before, after))
    assert run(given, "--encoding", "cp932") == expected


def test_a_compressed_file(run):
    marked = version_1(pair())
    assert run(gzip.compress(before(marked).encode())).decode() == after(marked)


@pytest.mark.parametrize(
    "target",
    [
        'L&#101; chat&#x20;«<g id="1">»n&#111;ir«</g>» dort &amp; &quot;ronfle" >.',
        '<![CDATA[Le chat «]]><g id="1"><![CDATA[»noir«]]></g><![CDATA[» dort & <ronfle>.]]>',
        'Le chat «<g id="1">»<![CDATA[noir]]>«</g>» dort.',
        'Le <!-- <g> -->chat «<g id="1">»no<?pi x?>ir«</g>»\n\tdort.',
    ],
)
def test_the_spelling_of_a_target_stays(target, check):
    check(version_1(pair(target=target)))


def test_prefixes_and_the_spelling_of_tags_stay(check):
    tag = "<g  id='1'\n my:a='x > &quot;y' xmlns:my='urn:my'>"
    marked = version_1(pair()).replace('<g id="1">', tag).replace("xmlns=", "xmlns:x=")
    check(re.sub(r"<(/?)(?=\w)", r"<\1x:", marked))


@pytest.mark.parametrize(
    ("document", "opening", "closing"),
    [
        (version_1, '<bpt id="1">&lt;a t="<sub>a dog</sub>"></bpt>', '<ept id="1">&lt;/a></ept>'),
        (version_1, '<bx id="1" rid="r"/>', '<ex id="2" rid="r"/>'),
        (version_1, '<mrk mtype="term">', "</mrk>"),
        (version_2, '<pc id="1" dataRefStart="d">', "</pc>"),
        (version_2, '<sc id="1"/>', '<ec startRef="1"/>'),
        (version_2, '<sm id="m" type="term"/>', '<em startRef="m"/>'),
    ],
)
def test_kinds_of_tags(document, opening, closing, check):
    source = f"The {opening}black{closing} cat sleeps."
    check(document(pair(source, f"Le chat «{opening}»noir«{closing}» dort.")))


def test_a_placeholder_that_the_target_has_stays_once(check):
    source = 'The <g id="1">black</g> cat sees <ph id="2">{0}</ph>.'
    check(version_1(pair(source, "Le chat «<g id=\"1\">»noir«</g>» voit <ph id='2'>{0}</ph>.")))


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (f'<g id="0">{SOURCE}</g>', f'<g id="0">{TARGET}</g>'),
        (
            'The <g id="1">black</g> <g id="2">cat</g> sleeps.',
            'Le <g id="2">chat</g> «<g id="1">»noir«</g>» dort.',
        ),
        (
            'The <g id="1">black <g id="2">cat</g></g> sleeps.',
            'Le «<g id="1">»<g id="2">chat</g> noir«</g>» dort.',
        ),
    ],
)
def test_a_target_with_some_of_its_elements_gets_the_rest(source, target, check):
    check(version_1(pair(source, target)))


@pytest.mark.parametrize(
    "target",
    [
        'Le chat «<g id="1">»<mrk mtype="x-comment">noir</mrk>«</g>» dort.',
        'Le <mrk mtype="x-comment">chat «<g id="1">»noir«</g>»</mrk> dort.',
        '<mrk mtype="seg" mid="1">Le chat «<g id="1">»noir«</g>» dort.</mrk>',
    ],
)
def test_annotations_of_the_target_stay(target, check):
    check(version_1(pair(target=target)))


def test_a_term_that_is_marked_under_another_id_is_not_marked_again(check):
    marked = 'The <mrk id="m1" type="term">cat</mrk>', 'Le <mrk id="m2" type="term">chat</mrk>'
    check(version_2(pair(*marked)))


def test_escaped_tags_are_text_and_are_named(check):
    with pytest.warns(AlignWarning, match="in.xlf, line 3: .*looks like markup"):
        check(version_1(pair("<![CDATA[The <b>cat</b>.]]>", "Le chat.")))


def test_a_file_without_words_or_units(check):
    check(version_1(pair('<x id="1"/>', '«<x id="1"/>» ')), aligning=())
    with pytest.warns(AlignWarning, match="found no <trans-unit>"):
        check(version_1())


def test_a_target_with_nothing_but_a_placeholder_is_untranslated(check):
    check(version_1(pair(f'{SOURCE}<x id="2"/>', '<x id="2"/>')))


def test_a_control_character_is_no_tag(check):
    source = '<cp hex="0001"/>The <pc id="1">black</pc> cat.'
    check(version_2(pair(source, 'Le chat «<pc id="1">»noir«</pc>».<cp hex="0002"/>')))


def test_a_tag_that_moved_to_another_segment_is_not_doubled(check):
    check(
        version_2(pair('The cat.<ph id="1"/>', "Le chat."), pair("A dog.", '<ph id="1"/>Un chien.'))
    )


def test_segments_are_paired_by_their_ids(check):
    def segment(mid, text):
        return f'<mrk mtype="seg" mid="{mid}">{text}</mrk>'

    def unit(source, target):
        return f"<source>.</source><seg-source>{source}</seg-source><target>{target}</target>"

    source = f"{segment(1, SOURCE)} {segment(2, 'A dog.')}"
    first, second = segment(1, TARGET), segment(2, "Un chien.")
    check(version_1(unit(source, f"{second} {first}")))
    around = f'<g id="7">{source}</g><x id="8"/>'
    check(version_1(unit(around, f'«<g id="7">»{first} {second}«</g><x id="8"/>»')))
    check(version_1(unit(around, f'<g id="7">{first} {segment(2, "")}</g><x id="8"/>')))
    check(version_1(f"<seg-source>{source}</seg-source>{pair()}"))
    for other_ids in (segment(5, "Le chat."), f"{segment(5, 'Le chat.')} {second}"):
        with pytest.warns(AlignWarning, match="because its segments"):
            check(version_1(unit(source, other_ids)))


@pytest.mark.parametrize(
    ("source", "target", "reason"),
    [
        ('<pc id="1">The</pc> <pc id="2">cat</pc>', '<pc id="1"/>Le chat', "one side only"),
        ('The <pc id="1">cat</pc>', 'Le chat <ph id="9"/>', "that its source lacks"),
        (
            'The <pc id="1" canReorder="firstNo">black</pc> <pc id="2" canReorder="no">cat</pc>',
            "Le chat noir",
            "canReorder",
        ),
    ],
)
def test_a_target_that_cannot_be_tagged_is_named(source, target, reason, check):
    with pytest.warns(AlignWarning, match=f"in.xlf, line 2: the target of unit 'u' .*{reason}"):
        check(version_2(pair(source, target)))


def test_the_file_names_its_languages(run, check):
    units = [pair("black", "黒い"), pair("cat", "猫"), pair("sleeps", "眠る")] * 5
    unit = pair('black <g id="1">cat</g> sleeps', '黒い«<g id="1">»猫«</g>»眠る')
    japanese = version_1(*units, unit, languages='source-language="en-US" target-language="ja_JP"')
    check(japanese, aligning=())
    with pytest.warns(AlignWarning, match="languages are en and fr, but .* as fr and en"):
        run(before(version_1(pair())), "--tokenize", "fr", "en")
    with pytest.warns(AlignWarning, match="does not name both"):
        check(
            version_1(pair(), languages='source-language="en"'), aligning=("--extra-corpus", SAMPLE)
        )


def test_each_language_pair_is_trained_apart(run, check):
    french = version_1(pair('<g id="1">cat</g>', '«<g id="1">»chat«</g>»'))
    german = french.partition("\n")[2].replace('"fr"', '"de"').replace("chat", "Katze")
    both = french.replace("</xliff>\n", german)
    check(both, aligning=())
    with pytest.raises(InputError, match=r"several language pairs \(en-fr and en-de\)"):
        run(before(both))


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (version_1(pair(target="AT&T")), "line 3: this is not well-formed"),
        (version_1(pair(target="&nbsp;")), "line 3: this is not well-formed"),
        (version_1(pair())[:-10], "not well-formed"),
        ('<!DOCTYPE xliff [<!ENTITY a "b">]>' + version_1(pair()), "declares entities"),
        (version_1(pair(target="é")).encode("cp1252"), "line 3: .*--encoding"),
        ("<tmx/>", "not <xliff>"),
        ("The <b>cat</b>.", "give their translations as TARGET"),
        (
            version_1(
                '<source xmlns:a="urn:a"><g id="1" a:b="c">cat</g></source><target>chat</target>'
            ),
            "line 3: with its tags this would not be well-formed",
        ),
    ],
)
def test_a_bad_file_is_refused(data, problem, run, tmp_path):
    with pytest.raises(InputError, match=problem):
        run(data)
    assert not (tmp_path / "out.xlf").exists()


@pytest.mark.parametrize(
    "start", ["", '<?xml version="1.0"?>\n', '<?xml version="1.0"?>', "<!---->\n"]
)
def test_a_document_is_not_read_as_lines(start, tmp_path, model_file):
    path = tmp_path / "document"
    path.write_text(start + before(version_1(pair())))
    with pytest.raises(InputError, match="give an XLIFF file alone"):
        invoke("markup", path, path, "--model", model_file)
    with pytest.raises(click.UsageError, match="do not make an XLIFF file"):
        invoke("markup", path, path, "-o", tmp_path / "out.xlf")
