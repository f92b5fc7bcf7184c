"""The page, in a real browser."""

import numpy as np
import pytest

from align_plugin import Alignment, Posteriors
from align_plugin.drawing.scripts import is_right_to_left
from align_plugin.evaluation import Gold, evaluate
from align_plugin.viewer import Viewer

MARKUP = [
    "</script>",
    "<!--",
    "<b>bold</b>",
    "<script>document.title='ran'</script>",
    "$data",
    "&amp;",
]


@pytest.fixture
def graded():
    matrix = np.array([[0.9, 0.0, 0.0], [0.0, 0.3, 0.6]], np.float32)
    return Viewer(
        [Alignment([(0, 0), (1, 2)], source=["a", "b"], target=["x", "y", "z"])],
        posteriors=[Posteriors(matrix, matrix, matrix, (0, 0))],
        gold=[Gold([(0, 0), (1, 1)], [(0, 1)])],
    )


def centres(locator):
    boxes = locator.evaluate_all("all => all.map(each => each.getBoundingClientRect().toJSON())")
    return [box["x"] + box["width"] / 2 for box in boxes]


def test_matrix_marks_posteriors_and_gold(visit, graded):
    page = visit(graded.html())
    sides = [float(cell.get_attribute("width")) for cell in page.locator(".cell").all()]
    assert np.square(sides) / sides[0] ** 2 == pytest.approx([1, 1 / 3, 2 / 3], abs=0.01)
    assert [page.locator(f".gold.{kind}").count() for kind in ("sure", "possible")] == [2, 1]
    assert [page.locator(f".curve.{kind}").count() for kind in ("made", "wrong", "missed")] == [
        1
    ] * 3


def test_slider_changes_links_and_scores(visit, graded):
    page = visit(graded.html())
    for value, links, aer in [("0.2", 3, "20.0"), ("0.7", 1, "33.3"), ("0.95", 0, "100.0")]:
        page.fill("#threshold", value)
        assert page.locator(".curve:not(.missed)").count() == links
        assert page.inner_text("#summary").endswith(f"AER {aer}")
    page.click("#reset")
    assert page.inner_text(".score").endswith("AER 50.0")


def test_hover_highlights_partners_and_cells(visit, graded):
    page = visit(graded.html())
    page.hover(".sentence .word >> text=b")
    assert page.locator(".sentence .lit").all_inner_texts() == ["b", "z"]
    assert page.locator(".matrix .word.lit").all_inner_texts() == ["b", "z"]
    page.hover(".matrix svg", position={"x": 30, "y": 30})
    assert page.locator(".sentence .lit").all_inner_texts() == ["b", "y"]
    assert page.inner_text(".detail") == "1-1: 0.30"
    page.hover("h1")
    assert page.locator(".lit").count() == 0


def test_corpus_text_stays_text(visit):
    alignment = Alignment([(0, 0)], source=MARKUP, target=["x"])
    page = visit(Viewer([alignment]).html(title="</title><b>"))
    assert page.locator(".sentence .word").all_inner_texts() == [*MARKUP, "x"]
    assert page.title() == "</title><b>"
    assert page.locator("b").count() == 0
    assert page.is_hidden("#slider")


def test_right_to_left_and_cjk(visit):
    alignment = Alignment([(0, 2)], source=["القطة", "تنام", "."], target=["猫", "在", "睡觉"])
    page = visit(Viewer([alignment]).html())
    above, below = (centres(row.locator(".word")) for row in page.locator(".sentence").all())
    assert above == sorted(above, reverse=True)
    assert below == sorted(below)
    ends = page.locator(".curve").evaluate(
        "c => [0, c.getTotalLength()].map(at =>"
        " c.getPointAtLength(at).matrixTransform(c.getScreenCTM()).x)"
    )
    assert ends == pytest.approx([above[0], below[2]], abs=1)
    assert centres(page.locator(".columns .word"))[2] == pytest.approx(
        centres(page.locator(".cell"))[0], abs=1
    )


def test_a_thousand_pairs_worst_first(visit, aligner, sample):
    pairs = (sample * 4)[:999] + [(["needle"], [])]  # noqa: RUF005
    with pytest.warns(match="empty side"):
        alignments = list(aligner.align_many(pairs))
    gold = [Gold(each) for each in alignments]
    gold[700] = Gold([(0, 1)])
    page = visit(Viewer(alignments, gold=gold).html())
    assert page.locator("section").first.get_attribute("id") == "pair-701"
    score = evaluate(gold, alignments)
    assert page.inner_text("#summary") == (
        f"1,000 pairs · precision {100 * score.precision:.1f} · "
        f"recall {100 * score.recall:.1f} · AER {100 * score.aer:.1f}"
    )
    page.select_option("#order", "corpus")
    assert page.locator("section").first.get_attribute("id") == "pair-1"
    page.locator("#pair-999").scroll_into_view_if_needed()
    page.wait_for_selector("#pair-999 .curve", state="attached")
    assert page.locator("section h2").count() < 40
    page.fill("#search", "NEEDLE")
    page.wait_for_selector("#pair-1000 h2")
    assert page.locator("section:visible").count() == 1


def test_notebook_displays(visit, graded):
    alignment = Alignment([(0, 0), (2, 0)], source=MARKUP, target=["x"])
    page = visit(f"<meta charset=utf-8>{alignment._repr_html_()}{graded._repr_html_()}", "svg")
    assert page.locator("svg text").all_text_contents() == [*MARKUP, "x"]
    assert page.locator("svg path").count() == 2
    assert page.frame_locator("iframe").locator(".score").inner_text().endswith("AER 50.0")


def test_the_first_paint_has_the_first_pairs(browser, graded):
    with browser.new_page() as page:
        page.evaluate("() => { IntersectionObserver.prototype.observe = () => {}; }")
        page.set_content(graded.html())
        assert page.locator("section .curve.made").count() == 1


def curve_ends(scope):
    return scope.locator(".curve").evaluate_all(
        "all => all.map(c => [0, c.getTotalLength()].map(at =>"
        " c.getPointAtLength(at).matrixTransform(c.getScreenCTM()).x))"
    )


def test_curves_are_redrawn_once_a_frame_has_a_layout(visit, graded):
    page = visit(f"<div hidden>{graded._repr_html_()}</div><p>ready", "p")
    frame = page.frames[1]
    frame.wait_for_selector("section", state="attached")
    frame.evaluate("() => pairs[0].open()")
    page.evaluate("document.querySelector('div').hidden = false")
    frame.wait_for_selector(".curve:not([d^='M0 '])", state="attached")
    assert len({round(top) for top, _ in curve_ends(frame)}) == 2


def diagonal(words):
    links = [(n, n) for n in range(len(words))]
    return Viewer([Alignment(links, source=words, target=words)]).html()


def scrolling(page):
    """Return the classes of the elements in a card that have a scrollbar."""
    return page.locator("section div").evaluate_all(
        """all => all.filter(e => {
            const style = getComputedStyle(e);
            return (style.overflowX == "auto" && e.scrollWidth > e.clientWidth)
                || (style.overflowY == "auto" && e.scrollHeight > e.clientHeight);
        }).map(e => e.className)"""
    )


@pytest.mark.parametrize(("length", "is_upright"), [(24, False), (40, True), (70, True)])
def test_words_use_the_width_of_the_window(visit, length, is_upright):
    page = visit(diagonal((["the", "international", "committee", "of"] * 20)[:length]))
    page.set_viewport_size({"width": 1366, "height": 768})
    page.wait_for_function("() => pairs[0].width > 1300")
    assert page.locator(".upright").count() == is_upright
    assert 1100 < page.locator(".sentences").bounding_box()["width"] < 1300
    assert scrolling(page) == []


def test_a_long_pair_fits_the_window_with_no_scrollbar(visit):
    page = visit(diagonal([f"word{n}" for n in range(110)]))
    assert scrolling(page) == []
    labels = page.locator(".columns").bounding_box()
    assert labels["y"] + labels["height"] <= page.viewport_size["height"] + 1
    assert page.locator(".sentences").bounding_box()["width"] < page.viewport_size["width"]
    assert curve_ends(page)[109][0] == pytest.approx(
        centres(page.locator(".sentence .word"))[109], abs=1
    )


def test_a_pair_too_wide_for_the_window_scrolls_and_keeps_its_labels(visit):
    page = visit(diagonal([f"word{n}" for n in range(160)]))
    assert len(scrolling(page)) == 2
    matrix = page.locator(".matrix")
    matrix.evaluate("m => m.scrollTo(30, 200)")
    frame = matrix.bounding_box()
    assert frame["height"] < page.viewport_size["height"]
    rows, columns = (page.locator(name).bounding_box() for name in (".rows", ".columns"))
    assert (
        rows["x"] >= frame["x"]
        and columns["y"] + columns["height"] <= frame["y"] + frame["height"] + 1
    )


def test_reading_in_the_same_direction(visit):
    links = [(0, 0), (1, 1), (2, 2), (3, 3)]
    alignment = Alignment(links, source=["cat", "(", "pet", ")"], target=["قطة", "(", "أليف", ")"])
    page = visit(Viewer([alignment]).html())
    bracket = page.locator(".sentence .word").nth(5)
    assert bracket.get_attribute("dir") == "rtl"
    assert np.diff(curve_ends(page), axis=0)[:, 1].max() < 0
    page.check("#same")
    assert np.diff(curve_ends(page), axis=0).min() > 0 and bracket.get_attribute("dir") == "ltr"


MIXED = [
    "تعمل في New York Times في المدينة .",
    "הוא קנה iPhone 15 ( חדש ) ב- 900 $ !",
    "تعمل في Times ( NYT ) في هذه المدينة",
    "BBC , CNN و ثم 2 3 في المدينة Le Monde .",
    "he said שלום , עולם 7 and then left .",
]


@pytest.mark.parametrize("sentence", MIXED)
def test_mixed_directions_are_ordered_as_the_browser_orders_running_text(visit, sentence):
    words = sentence.split()
    spans = " ".join(f"<span>{word}</span>" for word in words)
    direction = "rtl" if is_right_to_left(words) else "ltr"
    page = visit(f"<meta charset=utf-8><p dir={direction}>{spans}", "p")
    expected = np.argsort(centres(page.locator("span"))).tolist()
    assert expected not in (sorted(expected), sorted(expected, reverse=True))
    alignment = Alignment([(0, 0)], source=["x"], target=words)
    page = visit(Viewer([alignment]).html())
    assert np.argsort(centres(page.locator(".sentence .word"))[1:]).tolist() == expected
    page = visit(f"<meta charset=utf-8>{alignment._repr_html_()}", "svg")
    assert np.argsort(centres(page.locator("text"))[1:]).tolist() == expected


def test_printing_has_every_pair(visit, aligner, sample):
    page = visit(Viewer(aligner.align_many(sample[:60])).html())
    page.evaluate(
        "addEventListener('beforeprint', () => window.n = main.querySelectorAll('h2').length)"
    )
    assert page.locator("h2").count() < 30
    page.pdf()
    assert page.evaluate("n") == 60


def test_posteriors_draw_themselves(visit, aligner):
    found = aligner.posteriors(["the", "cat", "<b>"], ["le", "chat"])
    page = visit(f"<meta charset=utf-8>{found._repr_html_()}", "svg")
    assert page.locator("text").all_text_contents() == ["the", "cat", "<b>", "le", "chat"]
    assert page.locator("rect").count() == (found.matrix > 0.01).sum() >= 2
