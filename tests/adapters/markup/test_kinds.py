"""Tags as translation tools and HTML write them."""

import pytest

from align_plugin.adapters.markup import project_markup, project_spans
from align_plugin.adapters.markup.lines import case_of
from align_plugin.adapters.markup.tags import parse, strip_tags
from align_plugin.adapters.text import PairTokenizer

pytestmark = pytest.mark.filterwarnings("error")
EN_FR = PairTokenizer("en", "fr")
X, Y = '<x id="1"/>', '<x id="2"/>'
SM, EM = '<sm id="m" type="term"/>', '<em startRef="m"/>'


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("The <1>black</1> cat", "Le chat <1>noir</1>"),
        ("The <0>black <12>cat</12></0> sees<3/>", "Le <0><12>chat</12> noir</0> voit<3/>"),
        ("a <3 <b>cat</b>", "un <3 <b>chat</b>"),
        (f"The black {SM}cat{EM} sees", f"Le {SM}chat{EM} noir voit"),
        ("The black <sm id='m'></sm>cat<em startRef='m'></em> sees",
         "Le <sm id='m'></sm>chat<em startRef='m'></em> noir voit"),
        ("<p>The <b>black</b> cat.", "<p>Le chat <b>noir</b>."),
        ("<ul><li>The cat<li>a dog</ul>", "<ul><li>Le chat, <li>un chien</ul>"),
        ("<tr><td>black cat <TD>red dog", "<tr><td>chat noir <TD>chien rouge"),
        ("<dl><dt>cat <dd><p>a dog</dl>", "<dl><dt>chat <dd><p>un chien</dl>"),
        ("The <a href=/cats/>cat</a> sees", "Le <a href=/cats/>chat</a> voit"),
        ("The cat<x id=1/> sees", "Le chat<x id=1/> voit"),
        ('The <ph id="name">black</ph> cat', 'Le chat <ph id="name">noir</ph>'),
    ],
)  # fmt: skip
def test_tags_as_they_come(source, expected, lookup):
    result = project_markup(source, strip_tags(expected), lookup, tokenizer=EN_FR)
    assert (result.text, result.doubtful) == (expected, 0)


@pytest.mark.parametrize(
    ("line", "parents"),
    [
        ("<ul><li>a<ul><li>b<li>c</ul><li>d</ul>", [0, 1, 2, 3, 3, 1]),
        ("<table><tr><td>a<td>b<tr><td>c</table>", [0, 1, 2, 2, 1, 5]),
        ("<p>a<div>b</div><p>c", [0, 0, 0]),
        ("<p>a<ul><li>b</li></ul></p>", [0, 1, 2]),
    ],
)
def test_an_end_tag_that_is_left_out_is_implied(line, parents):
    elements = parse(line).elements[1:]
    assert [element.parent for element in elements] == parents
    assert not any(element.is_unpaired for element in elements)


@pytest.mark.parametrize(
    "code",
    [
        '<ph>&lt;img src="a.png"/&gt;</ph>',
        '<ph id="1">[img]</ph>',
        '<ph id="1">image</ph>',
        '<ph x="1">a cat</ph>',
        "<ph>{0}</ph>",
        '<ph id="1"><![CDATA[<br>]]></ph>',
        '<ph id="1">&lt;a title="<sub>a <ph id="2">%s</ph> <ph id="3"/></sub>"&gt;</ph>',
        '<it pos="open" id="1">bold</it>',
    ],
)
def test_native_code_is_copied_whole(code, lookup):
    result = project_markup(f"The black cat{code} sees", "Le chat noir voit", lookup)
    assert result.elements == 1
    assert result.text.replace(code, "") == "Le chat noir voit"


def test_in_xliff_every_ph_is_code():
    line, _, _ = case_of('a <ph id="name">cat</ph>', "un", EN_FR, escape=False, xliff=True)
    assert line.markup.text == "a "


def test_a_marker_starts_before_it_ends_even_if_its_parents_change_places(lookup):
    source = f"The <pc>{SM}black</pc> <b>cat{EM}</b>"
    result = project_markup(source, "Le chat noir", lookup)
    assert result.text.index(SM) < result.text.index(EM) and result.doubtful == 2


@pytest.mark.parametrize("escape", [False, True])
@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        (f"The <b>black</b> cat sees {X}.", f"Le chat noir voit {X}.",
         f"Le chat <b>noir</b> voit {X}."),
        (f"{X} sees <b>{Y}</b>", f"{Y} voit {X}", f"<b>{Y}</b> voit {X}"),
        (f"The <b>{X} cat</b> sees", f"Le chat de {X} voit", f"Le <b>chat de {X}</b> voit"),
        (f"{X} sees a dog{Y}", f"{X} voit un chien", f"{X} voit un chien{Y}"),
        (f"a {X}", "un <x id='1' />", f"un {X}"),
        (f"a {X}", 'un <x id="1"></x>', f"un {X}"),
        ("a cat<br/>a dog", "un chat<br>un chien", "un chat<br/>un chien"),
        ("a<br> cat sees a<br> dog", "un chat voit un<br> chien", "un<br> chat voit un<br> chien"),
        ("a <ph id='1'>%s</ph>", "<ph id='1'>%s</ph> un", "<ph id='1'>%s</ph> un"),
        (f"a {SM}cat{EM}", f"un {SM}chat{EM}", f"un {SM}chat{EM}"),
        (f"a {X}", f"un {X}{X}", f'un {X}&lt;x id="1"/>'),
    ],
)  # fmt: skip
def test_a_placeholder_of_the_target_stays_there_once(source, target, expected, escape, lookup):
    result = project_markup(source, target, lookup, tokenizer=EN_FR, escape=escape)
    assert (result.text.replace("&gt;", ">"), result.doubtful) == (expected, 0)


def test_a_placeholder_that_cannot_be_in_its_parent_is_doubtful(lookup):
    result = project_markup(f"<b>{X} {Y}</b> sees <1/>", f"{X} <1/> {Y} voit", lookup)
    assert result.text.replace("<b>", "").replace("</b>", "") == f"{X} <1/> {Y} voit"
    assert result.doubtful > 0


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        (f"a cat sees {X} dog", "un chat voit  chien", f"un chat voit {X} chien"),
        (f"a {X} {Y} dog", "un   chien", f"un {X} {Y} chien"),
        (f"a <b>{X}</b> dog", "un  chien", f"un <b>{X}</b> chien"),
        (f"<r>a </r>{X}<r> dog</r>", "un  chien", f"<r>un </r>{X}<r> chien</r>"),
        (f"a {X} black cat", "un chat  noir", f"un chat {X} noir"),
        (f"{X} sees a dog", " voit un chien", f"{X} voit un chien"),
        (f"a cat sees {X}.", "un chat voit .", f"un chat voit {X}."),
    ],
)
def test_a_placeholder_goes_between_the_spaces_that_it_left(source, target, expected, lookup):
    result = project_markup(source, target, lookup, tokenizer=EN_FR)
    assert (result.text, result.doubtful) == (expected, 0)


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (f"a cat sees {X} dog", "un chat voit chien"),
        (f"{X} sees a dog", "voit un chien"),
        (f"a cat sees {X}.", "un chat voit."),
        ("a <ph>{0}</ph> dog", "un chien"),
    ],
)
def test_a_placeholder_that_is_glued_to_a_word_is_doubtful(source, target, lookup):
    result = project_markup(source, target, lookup, tokenizer=EN_FR)
    assert (result.doubtful, result.confidence) == (1, 0)


def test_a_placeholder_needs_no_spaces_in_chinese(lookup):
    result = project_markup(f"猫 {X} 狗", "猫狗", lookup, tokenizer=PairTokenizer("en", "zh"))
    assert (result.text, result.doubtful) == (f"猫{X}狗", 0)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<r>A cat sees </r><r>water</r><r>.</r>", "<r>Un chat voit son </r><r>eau</r><r>.</r>"),
        ("<1>black </1><2>cat</2>", "<2>Mon chat </2><1>noir !</1>"),
        ("<r>cat</r><r> </r><r>dog</r>", "<r> chat,</r><r> </r><r>chien </r>"),
        ("<li>cat</li> <li>dog</li>", "<li>chat,</li> <li>chien !</li>"),
        ("See <p><r>cat</r><r> dog</r></p>", "See <p><r>chat,</r><r> chien</r></p>"),
        ("<w:r><w:t>The </w:t></w:r><w:r><w:rPr><w:b/></w:rPr><w:t>cat</w:t></w:r>",
         "<w:r><w:t>Le </w:t></w:r><w:r><w:rPr><w:b/></w:rPr><w:t>chat !</w:t></w:r>"),
    ],
)  # fmt: skip
def test_runs_cover_the_translation(source, expected, lookup):
    assert project_markup(source, strip_tags(expected), lookup, tokenizer=EN_FR).text == expected


def test_runs_leave_out_a_placeholder_between_them(lookup):
    result = project_markup(f"<r>cat </r>{X}<r> dog</r>", f"chat de {X} ou chien", lookup)
    assert result.text == f"<r>chat de </r>{X}<r> ou chien</r>"


@pytest.mark.parametrize("ending", ["에서", "ом", "ها", "を", "இல்", "'ом"])
@pytest.mark.parametrize("language", ["ru", "none"])
def test_a_change_of_script_is_a_place_for_a_tag(ending, language, lookup):
    tokenizer = PairTokenizer("en", language)
    result = project_markup("a <i>iPhone</i>", f"un iPhone{ending}", lookup, tokenizer=tokenizer)
    assert result.text == f"un <i>iPhone</i>{ending}"


@pytest.mark.parametrize("word", ["食べる", "ラーメン", "Việt", "й\u0301од", "हिन्दी", "தமிழ்"])
def test_a_word_of_one_writing_system_stays_whole(word, lookup):
    _, (_, words), _ = case_of("a", word, PairTokenizer("none", "none"), escape=False)
    assert words.tokens == (word,)


def test_a_span_ends_at_a_change_of_script(lookup):
    (found,) = project_spans("a iPhone", "un iPhone에서", [(2, 8)], lookup)
    assert (found.start, found.end) == (3, 9)
