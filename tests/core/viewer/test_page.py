"""The page, in a real browser."""

import os
import shutil

import numpy as np
import pytest

from align_plugin import Alignment, Posteriors
from align_plugin.evaluation import Gold, evaluate
from align_plugin.viewer import Viewer

FLAGS = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip
MARKUP = [
    "</script>",
    "<!--",
    "<b>bold</b>",
    "<script>document.title='ran'</script>",
    "$data",
    "&amp;",
]


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path and not os.environ.get("CI"):
        pytest.skip("chromium is not on PATH")
    assert path, "chromium is not on PATH"
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def visit(browser, tmp_path):
    """Open HTML from a file. It must raise no error and ask for nothing else."""
    page, faults, requests = browser.new_page(), [], []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    path = tmp_path / "page.html"

    def visit(html, ready="section h2"):
        path.write_text(html, "utf-8")
        page.goto(path.as_uri())
        page.wait_for_selector(ready)
        return page

    yield visit
    page.close()
    assert faults == []
    assert requests == [path.as_uri()]


@pytest.fixture
def graded():
    matrix = np.array([[0.9, 0.0, 0.0], [0.0, 0.3, 0.6]], np.float32)
    return Viewer(
        [Alignment([(0, 0), (1, 2)], source=["a", "b"], target=["x", "y", "z"])],
        posteriors=[Posteriors(matrix, matrix, matrix, (0, 0))],
        gold=[Gold([(0, 0), (1, 1)], [(0, 1)])],
    )


def centres(locator):
    return [(box := each.bounding_box())["x"] + box["width"] / 2 for each in locator.all()]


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


def test_a_long_pair_fits_the_window_and_keeps_its_labels(visit):
    words = [f"word{n}" for n in range(110)]
    page = visit(
        Viewer([Alignment([(n, n) for n in range(110)], source=words, target=words)]).html()
    )
    assert page.locator(".sentences").bounding_box()["width"] < page.viewport_size["width"]
    assert curve_ends(page)[109][0] == pytest.approx(
        centres(page.locator(".sentence .word"))[109], abs=1
    )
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
