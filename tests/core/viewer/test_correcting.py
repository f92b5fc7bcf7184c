"""Correcting links in the page, in a real browser."""

import json
from pathlib import Path

import pytest
from helpers import SAMPLE, invoke

from align_plugin import Aligner, Alignment
from align_plugin.evaluation import Gold, read_gold
from align_plugin.viewer import Viewer

PAIR = Alignment([(0, 0), (1, 1)], source=["a", "b"], target=["x", "y", "z"])
HEADER = "pair\tlinks\n"


@pytest.fixture
def page(visit):
    return visit(Viewer([PAIR, PAIR], numbers=[3, 70]).html())


def click_words(page, number, *words, **options):
    for word in words:
        page.locator(f"#pair-{number} .sentence").get_by_text(word, exact=True).click(**options)


def click_cell(card, i, j, **options):
    size = card.locator(".rows .word").first.bounding_box()["height"]
    position = {"x": (j + 0.5) * size, "y": (i + 0.5) * size}
    card.locator(".matrix svg").click(position=position, **options)


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def saved(page):
    with page.expect_download() as download:
        page.click("#save")
    return Path(download.value.path()).read_text()


def warns_on_leaving(page):
    """Reload the page, and say whether the browser asked first."""
    dialogs = []

    def accept(dialog):
        dialogs.append(dialog.type)
        dialog.accept()

    page.on("dialog", accept)
    page.reload()
    page.wait_for_selector("section h2")
    page.remove_listener("dialog", accept)
    return dialogs == ["beforeunload"]


def test_words_and_cells_add_remove_and_mark_links(page):
    card = page.locator("#pair-70")
    click_words(page, 70, "a", "x")  # removed
    click_words(page, 70, "y", "z", "b")  # the second click changes the pick
    click_cell(card, 0, 1)
    click_cell(card, 1, 1, modifiers=["Shift"])
    page.check("#as-possible")
    click_words(page, 70, "a", "z")
    assert [card.locator(kind).count() for kind in (".curve", ".curve.unsure")] == [4, 2]
    assert page.is_disabled("#save")
    card.get_by_label("Checked").check()
    assert saved(page) == f"{HEADER}70\t0-1 0?2 1?1 1-2\n"


def test_only_checked_pairs_are_saved_even_without_links(page):
    click_words(page, 70, "a", "z")
    click_words(page, 3, "a", "x", "b", "y")
    press(page, "c")
    assert page.inner_text("#progress").startswith("1 checked · 1 edited but not checked")
    assert saved(page) == f"{HEADER}3\t\n"


def test_the_keyboard_alone_does_it_all(page):
    for _ in range(10):
        if not page.locator("section:focus").count():
            press(page, "Tab")
    press(page, "Space ArrowRight ArrowRight ArrowRight Enter ArrowDown p")
    assert page.text_content("#announcement") == "b, z: possible"
    press(page, "c j c k ArrowLeft Space Control+z")
    with page.expect_download() as download:
        press(page, "Control+s")
    assert Path(download.value.path()).read_text() == f"{HEADER}3\t0-2 1-1 1?2\n70\t0-0 1-1\n"


def test_undo_and_redo_go_through_all_pairs_in_order(page):
    click_words(page, 3, "a", "z")
    click_words(page, 70, "a", "x")
    press(page, "c")
    for summary in ("4 links", "5 links", "4 links"):
        page.click("#undo")
        assert page.inner_text("#summary").endswith(summary)
    assert page.inner_text("#progress") == "0 checked" and page.is_disabled("#undo")
    press(page, "Control+Shift+z Control+y")
    page.click("#redo")
    assert saved(page) == f"{HEADER}70\t1-1\n"


def test_work_survives_a_reload_and_warns_until_it_is_saved(page):
    page.click("h1")  # browsers warn only once a page has been used
    assert not warns_on_leaving(page)
    click_words(page, 3, "a", "z")
    press(page, "c")
    assert warns_on_leaving(page)
    assert page.inner_text("#progress") == "1 checked · unsaved"
    assert saved(page) == f"{HEADER}3\t0-0 0-2 1-1\n"
    assert not warns_on_leaving(page)
    assert page.inner_text("#progress") == "1 checked"


def test_a_page_of_other_pairs_does_not_get_the_work(visit, page):
    page.locator("#pair-3").get_by_label("Checked").check()
    saved(page)
    other = visit(Viewer([PAIR, PAIR], numbers=[3, 71]).html())
    assert other.inner_text("#progress") == "0 checked"


def test_two_tabs_do_not_overwrite_each_other(browser, tmp_path):
    Viewer([PAIR, PAIR]).save(tmp_path / "page.html")
    with browser.new_context() as context:
        first, second = context.new_page(), context.new_page()
        for tab in (first, second):
            tab.goto((tmp_path / "page.html").as_uri())
        first.locator("#pair-1").get_by_label("Checked").check()
        second.wait_for_selector("#pair-1.checked")
        second.locator("#pair-2").get_by_label("Checked").check()
        first.wait_for_selector("#pair-2.checked")
        assert saved(first) == f"{HEADER}1\t0-0 1-1\n2\t0-0 1-1\n"


def test_a_notebook_frame_can_save_though_it_has_no_storage(visit):
    page = visit(Viewer([PAIR])._repr_html_(), "iframe")
    frame = page.frame_locator("iframe")
    frame.get_by_label("Checked").check()
    assert frame.locator("#progress").inner_text().endswith("this browser keeps no copy")
    with page.expect_download() as download:
        frame.locator("#save").click()
    assert Path(download.value.path()).read_text() == f"{HEADER}1\t0-0 1-1\n"


def test_given_gold_is_what_gets_corrected(visit):
    gold = [Gold([(0, 0)], [(0, 2)]), Gold([(1, 2)], checked=True), Gold([(0, 0)])]
    page = visit(Viewer([PAIR] * 3, gold=gold).html())
    assert page.inner_text("#pair-1 .score").endswith("AER 33.3")
    click_words(page, 1, "b", "y")
    assert page.inner_text("#pair-1 .score").endswith("AER 0.0")
    press(page, "c")
    assert saved(page) == f"{HEADER}1\t0-0 0?2 1-1\n2\t1-2\n"


def test_from_the_worst_pairs_to_a_tuned_model(visit, model_file, tmp_path):
    """The corrections follow a convention that the model lacks: full stops are not linked."""
    given = SAMPLE, "--model", model_file
    page = visit(invoke("show", *given, "--worst", 36, "--html"))
    page.locator("section").first.focus()
    for _ in range(35):
        card = page.locator("section:focus")
        sizes = [card.locator(f".{name} .word").count() for name in ("rows", "columns")]
        click_cell(card, sizes[0] - 1, sizes[1] - 1)
        press(page, "c j")
    gold = tmp_path / "checked-gold.txt"
    gold.write_text(saved(page))
    numbers = [n for n, each in enumerate(read_gold(gold), 1) if each.labelled]
    assert len(numbers) == 35 and numbers[-1] > 100

    def report(model):
        return json.loads(invoke("eval", gold, "--corpus", SAMPLE, "--model", model, "--json"))

    assert invoke("show", *given, "--gold", gold).count("Pair ") == 35
    tuned = tmp_path / "tuned.model"
    assert "on 35 pairs" in invoke("tune", SAMPLE, gold, "--model", model_file, "-o", tuned)
    before, after = report(model_file), report(tuned)
    assert before["pairs"] == 35 and before["links"] - before["sure"] == 35
    assert Aligner.load(tuned).has_classifier and after["aer"] < before["aer"] / 2
