"""The console's query and plan pages."""
import json

import pytest
from selenium.webdriver.common.keys import Keys

from harness import wait_until
from harness.api import PATIENT_WITH_SITES, running_queries

MARKUP = "<img src=x onerror=alert(1)><b>bold</b>"
SITES = {
    "users.json": json.dumps([{"name": "Ann", "age": 30}, {"name": "Bob", "age": 9007199254740993}]),
    "ring.unql": '{ring: &a} &a := {name: "a", next: &b} &b := {name: "b", next: &a}',
    "page.json": json.dumps([{MARKUP: MARKUP}]),
}


@pytest.fixture(scope="module")
def mediator(module_cluster):
    return module_cluster.federation(SITES, PATIENT_WITH_SITES)


@pytest.fixture
def page(browser, mediator):
    browser.open(mediator, "query")
    return browser


def test_a_typed_query_gives_a_table_a_download_and_a_plan(page):
    page.click(".CodeMirror")
    page.wait_for("#paths", "users")
    page.press("db.us")
    page.wait_for(".CodeMirror-hint", "users")
    page.press(Keys.ENTER, "[]")
    page.press(Keys.CONTROL, Keys.ENTER)
    page.wait_for(".caption", "2 rows")
    cells = [text for text in page.texts("#answer td") if text]
    assert cells == ["1", "30", "Ann", "2", "9007199254740993", "Bob"]

    page.click("#download")
    saved = page.folder / "answer.csv"
    wait_until(lambda: saved.exists() and "9007199254740993,Bob" in saved.read_text(), "the download")

    page.click("nav a[href='#plan']")
    page.wait_for(".plan-text", "users")
    page.wait_for(".timeline tr", "users")


def test_an_error_is_shown_in_place_until_the_query_changes(page):
    page.run('select $x\nwhere {"é": $x} in $nope')
    page.wait_for(".CodeMirror .notice", "$nope")
    assert page.texts(".fault") == ["$nope"]
    page.press("#")
    page.wait_for_none(".fault, .CodeMirror .notice")


def test_a_label_that_holds_markup_is_plain_text(page):
    page.wait_for("#paths", MARKUP)
    page.run("db.page[]")
    for shape, selector, shown in [("table", "#answer th", MARKUP), ("tree", ".tree .key", MARKUP),
                                   ("graph", ".vertex text", MARKUP[:20])]:
        page.click(f"#shapes [value={shape}]")
        page.wait_for(selector, shown)
        assert page.driver.execute_script("return document.querySelector('main img, main b')") is None


def test_a_cycle_unfolds_in_the_tree_and_closes_in_the_graph(page):
    page.click("#shapes [value=tree]")
    page.run("&a")
    page.wait_for(".tree summary", "↺")
    assert page.texts(".tree .leaf") == ['name: "a"', 'name: "b"']
    page.find(".tree details:not([open]) > summary").send_keys(Keys.ENTER)
    wait_until(lambda: page.texts(".tree .leaf").count('name: "a"') == 2, "another turn of the cycle")
    page.click("#shapes [value=graph]")
    page.wait_for(".vertex")
    assert (page.texts(".vertex text"), page.texts("#answer .arrow")) == (["a", "b"], ["next", "next"])


def test_every_example_has_an_answer(page, mediator):
    page.wait_for("#examples", "List")
    for query in page.texts("#examples code"):
        assert mediator.query(query), query
    page.click("#examples button")
    page.wait_for("#answer td")


def test_a_long_answer_is_drawn_only_where_it_is_seen(page):
    digits = "[0, 1, 2, 3, 4, 5, 6, 7, 8, 9]"
    page.run(f"let $d = {digits} in select $a + 10 * $b + 100 * $c + 1000 * $e + 10000 * $f "
             "where $a in $d[], $b in $d[], $c in $d[], $e in $d[], $f in $d[]")
    page.wait_for(".caption", "100,000 rows")
    page.find(".grid").send_keys(Keys.END)
    page.wait_for("#answer td", "99999")
    assert len(page.texts("#answer tr")) < 50
    page.find(".caption input").send_keys("7777")
    page.wait_for(".caption", "19 of 100,000 rows")
    page.click("#answer th button")
    page.click("#answer th button")
    page.wait_for("#answer tbody tr:first-child", "97777")
    page.find("#answer tbody button").send_keys(Keys.ENTER)
    page.wait_for("dialog[open]", "97777")


def test_escape_cancels_the_query_at_the_mediator(page, mediator):
    page.wait_for("#paths", "users")
    mediator.agents["users"].freeze()
    try:
        page.run("db.users")
        wait_until(lambda: running_queries(mediator), "the query to start")
        page.press(Keys.ESCAPE)
        page.wait_for("#answer", "Cancelled")
        wait_until(lambda: not running_queries(mediator), "the query to stop")
    finally:
        mediator.agents["users"].thaw()
