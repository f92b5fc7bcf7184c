"""What cannot come out right is said, and never has confidence 1."""

import pytest

from align_plugin import AlignWarning
from align_plugin.adapters.markup import project_markup, project_markup_many
from align_plugin.adapters.markup.tags import strip_tags

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("source", "expected", "warning", "doubtful"),
    [
        ("The <b>black</b> cat sees <i>a dog", "Le chat <b>noir</b> voit <i>un chien",
         "<i> is never closed", 1),
        ("The cat</i> sees a <b>dog</b>", "Le chat</i> voit un <b>chien</b>",
         "</i> closes nothing", 1),
        ("a <b>cat <1>sees</b> a</1> dog", "un <b>chat <1>voit</b> un</1> chien",
         "<1> crosses another element", 2),
    ],
)  # fmt: skip
def test_an_unpaired_tag_spares_the_others(source, expected, warning, doubtful, lookup):
    with pytest.warns(AlignWarning, match=f"pair 1: {warning}"):
        result = project_markup(source, strip_tags(expected), lookup)
    assert (result.text, result.doubtful, result.problem) == (expected, doubtful, None)


@pytest.mark.parametrize(
    "marked",
    [
        "**black**", "*black*", "_black_", "__black__", "`black`", "~~black~~", "[black](a.html)",
        "[black][ref]", "[[black]]", "'''black'''", r"\nd black\nd*", r"{\i1}black{\i0}",
        r"\emph{black}", "&lt;b&gt;black&lt;/b&gt;", '&lt;img src="a"/&gt;', "[b]black[/b]",
        "{1}black{2}", "{b&gt;black&lt;b}", "{{ name }}", "%s", "<b>**black**</b>",
    ],
)  # fmt: skip
def test_another_syntax_is_named_unless_the_target_has_it(marked, lookup):
    source = f"The {marked} cat"
    with pytest.warns(AlignWarning, match="pair 2: .* is not carried over"):
        plain, lost = project_markup_many([("a", "un"), (source, "Le chat noir")], lookup)
    assert (plain.confidence, lost.confidence) == (1, 0)
    target = "Le chat " + strip_tags(marked).replace("black", "noir")
    assert project_markup(source, target, lookup).confidence > 0


@pytest.mark.parametrize(
    "text",
    ["2 * 3 * 4", "my_own_name", "a cat* and a dog*", "[sic] (1)", "a[1][2]", "5%s", "50% sure",
     "a &lt; b &gt; c", "{a, b}", "#1", "# of cats"],
)  # fmt: skip
def test_ordinary_text_is_not_taken_for_markup(text, lookup):
    assert project_markup(text, "autre chose", lookup).confidence == 1


@pytest.mark.parametrize("bare", ["AT&T", "R & D", "AT&T;", "&#;", "1 < 2"])
@pytest.mark.parametrize("source", ["The <b>cat</b> sees AT&amp;T", "No tags"])
def test_a_bare_character_is_named(source, bare, lookup):
    with pytest.warns(AlignWarning, match="pair 1: a bare . .*--escape"):
        assert project_markup(source, f"Le chat voit {bare}", lookup).confidence == 0
    assert project_markup(source, f"Le chat voit {bare}", lookup, escape=True).confidence > 0.5


@pytest.mark.parametrize(
    ("source", "target"), [("a", "&amp; &#233; &#xE9; &eacute;"), ("&own;", "&own;"), ("&", "&")]
)
def test_a_target_that_is_escaped_like_its_source_passes(source, target, lookup):
    assert project_markup(source, target, lookup).confidence == 1
