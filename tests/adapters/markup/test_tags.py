import pytest

from align_plugin import Aligner, AlignWarning, InputError, ModelError, SettingsError
from align_plugin.adapters.markup import project_markup, project_markup_many
from align_plugin.adapters.markup.tags import strip_tags
from align_plugin.adapters.text import PairTokenizer

EN_FR = PairTokenizer("en", "fr")


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("The <b>black</b> <i>cat</i>.", "Le <i>chat</i> <b>noir</b>."),
        ("The <b><u>black</u> cat</b> sees.", "Le <b>chat <u>noir</u></b> voit."),
        ("The <b><i>cat</i></b> sees.", "Le <b><i>chat</i></b> voit."),
        ("<p>The cat sees</p>", "<p>Le chat, lui, voit.</p>"),
        ("<b>cat</b> and <b>cat</b>", "<b>chat</b> et <b>chat</b>"),
        ("The <a href='a&amp;b>2' T=\"/>\">cat</A>", "Le <a href='a&amp;b>2' T=\"/>\">chat</A>"),
        ("The <b>cat </b>sees<i> a</i> dog", "Le <b>chat </b>voit<i> un</i> chien"),
        ("The cat<b> </b>sees", "Le chat<b> </b>voit"),
        ("The black cat<br>a red dog", "Le chat noir<br> un chien rouge"),
        ("The cat <IMG src=a/b.png>sees", "Le chat <IMG src=a/b.png>voit"),
        ('The cat<x id="1"/>, a dog', 'Le chat<x id="1"/>, un chien'),
        ('<ex id="1"/>black cat<bx id="2"/>', '<ex id="1"/>chat noir<bx id="2"/>'),
        ('A <bx id="1"/>black<ex id="1"/> cat', 'Un chat <bx id="1"/>noir<ex id="1"/>'),
        ("The <link>cat</link> sees", "Le <link>chat</link> voit"),
        ("The cat <!-- <b> -->sees<?pi x?>", "Le chat <!-- <b> -->voit<?pi x?>"),
        ('The cat <a id="x"></a>sees', 'Le chat <a id="x"></a>voit'),
        ("The <ph>cat</ph> sees", "Le <ph>chat</ph> voit"),
        ("The <b>caf&eacute;</b> &amp; a dog", "Le <b>bistrot</b> &amp; un chien"),
        ("The <b>water</b> and a cat", "L'<b>eau</b> et un chat"),
        ("The H<sub>2</sub>O", "Le H<sub>2</sub>O"),
        ("The <b>Sales</b>force cat", "Le chat <b>Sales</b>force"),
        ("The <b>cat</b> dog", "Le chien-<b>chat</b>"),
        ("The <b>%s</b> cat", "Le chat <b>%s</b>"),
        ("a < 3 & <b>cat</b>", "un < 3 & <b>chat</b>"),
        ("No tags", "Aucune  balise "),
    ],
)  # fmt: skip
def test_tags_follow_their_words(source, expected, lookup):
    result = project_markup(source, strip_tags(expected), lookup, tokenizer=EN_FR)
    assert str(result) == expected
    assert result.problem is None


def test_native_code_is_carried_and_not_aligned(lookup):
    start, end = '<bpt id="1">&lt;b&gt;</bpt>', '<ept id="1">&lt;/b&gt;</ept>'
    holder = '<ph id="2">{0}</ph>'
    result = project_markup(f"A {start}black{end} cat{holder}", "Un chat noir", lookup)
    assert result.text == f"Un chat {start}noir{end}{holder}"


def test_a_range_that_crosses_another_still_starts_before_it_ends(lookup):
    source = 'a <bx id="1"/>the <bx id="2"/>cat <ex id="1"/>dog<ex id="2"/>, red'
    text = project_markup(source, "rouge chien, le chat un", lookup).text
    assert all(text.index(f'<bx id="{n}"') < text.index(f'<ex id="{n}"') for n in (1, 2))


@pytest.mark.filterwarnings("ignore:pair 1")
def test_the_target_never_becomes_markup(lookup):
    source, target = "The <b>cat</b> sees", "Le chat <img src=x &amp; <b> voit 1<2"
    assert project_markup(source, target, lookup, tokenizer=EN_FR).text == (
        "Le <b>chat</b> &lt;img src=x &amp; &lt;b> voit 1<2"
    )
    assert project_markup(source, target, lookup, tokenizer=EN_FR, escape=True).text == (
        "Le <b>chat</b> &lt;img src=x &amp;amp; &lt;b&gt; voit 1&lt;2"
    )


def test_elements_without_a_place_are_kept_and_counted(lookup):
    sure = project_markup("The <b>cat</b> sees", "Le chat voit", lookup)
    assert (sure.elements, sure.doubtful) == (1, 0) and sure.confidence > 0.9
    lost = project_markup("The <b>zebra</b> <i>sees</i>", "Le animal voit", lookup)
    assert (lost.text, lost.doubtful, lost.confidence) == ("Le <b>animal</b> <i>voit</i>", 1, 0)
    crowded = project_markup("<b>The</b> <i>cat</i>", "chat", lookup)
    assert (crowded.text, crowded.doubtful) == ("<b></b><i>chat</i>", 1)
    empty = project_markup("The <b>cat<br></b>", "", lookup)
    assert (empty.text, empty.doubtful) == ("<b><br></b>", 2)


def test_an_overlong_line_keeps_its_tags(aligner):
    with pytest.warns(AlignWarning, match="over the limit"):
        result = project_markup("a <b>cat</b> " + "a " * 5000, "un chat", aligner)
    assert (result.text, result.doubtful) == ("un chat<b></b>", 1)


def test_deep_nesting(lookup):
    opening, closing = "<b>" * 3000, "</b>" * 3000
    result = project_markup(f"The {opening}cat{closing}", "Le chat", lookup)
    assert result.text == f"Le {opening}chat{closing}"


@pytest.mark.parametrize(
    ("source", "problem"),
    [
        ("The <b cat", "not a whole tag"),
        ("The <![CDATA[cat]]>", "not a whole tag"),
    ],
)
def test_a_malformed_source_is_named_and_spares_the_others(source, problem, lookup):
    with pytest.raises(InputError, match=problem):
        project_markup(source, "Le chat", lookup)
    bad, good = project_markup_many([(source, "Le chat"), ("A <i>dog</i>", "Un chien")], lookup)
    assert (bad.text, bad.confidence) == ("Le chat", 0) and problem in bad.problem
    assert good.text == "Un <i>chien</i>"


def test_training_on_the_pairs_leaves_the_aligner_alone(sample):
    pairs = [
        ("the <b>black</b> cat", "le chat noir"),
        *((" ".join(s), " ".join(t)) for s, t in sample),
    ]
    aligner = Aligner()
    assert next(project_markup_many(pairs, aligner)).text == "le chat <b>noir</b>"
    assert not aligner.is_trained
    assert list(project_markup_many([], aligner)) == []


def test_the_model_knows_its_tokeniser():
    pairs = [
        (["black", "cat"], ["黑色", "猫"]),
        (["black", "dog"], ["黑色", "狗"]),
        (["cat"], ["猫"]),
    ]
    aligner = Aligner(tokenization="en:moses zh:icu").fit(pairs * 5)
    assert project_markup("<b>black</b> cat", "黑色猫", aligner).text == "<b>黑色</b>猫"


def test_wrong_arguments(lookup):
    with pytest.raises(InputError, match="two strings"):
        project_markup(["the", "cat"], "le chat", lookup)
    with pytest.raises(SettingsError, match="must be an Aligner"):
        project_markup("cat", "chat", "en-fr.model")
    with pytest.raises(SettingsError, match="PairTokenizer"):
        project_markup("cat", "chat", lookup, tokenizer=("en", "fr"))
    with pytest.raises(ModelError, match="no model"):
        project_markup("the <b>cat</b>", "le chat", Aligner())
