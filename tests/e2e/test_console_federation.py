"""The console's federation and views pages, and its token."""
from selenium.webdriver.common.keys import Keys

from harness.api import insert

SITES = {"a.unql": '{name: "Ann", next: &b}', "b.unql": '&b := {name: "Bob"}'}


def test_a_killed_site_goes_down_and_comes_back(browser, cluster):
    mediator = cluster.federation(SITES, ["--down-after", "1.5", "--heartbeat-interval", "0.2"])
    browser.open(mediator, "federation")
    browser.wait_for("#map .arrow", "1 name")
    mediator.agents["b"].kill()
    browser.wait_for("#map .site.down", "b")
    browser.wait_for("#health", "1 of 2 up")

    browser.click("nav a[href='#query']")
    browser.run("db._*.name")
    browser.click("#retry-partial")
    browser.wait_for("#notices", "Partial answer: it lacks b")
    browser.wait_for("#answer-card.partial", "Ann")

    browser.click("nav a[href='#federation']")
    mediator.agents["b"].start()
    browser.wait_for("#health", "2 of 2 up")
    browser.wait_for_none("#map .site.down")
    browser.driver.execute_script("document.querySelector('.site.chosen').focus()")
    browser.press(Keys.ARROW_RIGHT)
    browser.wait_for("#site-detail h2", "b")
    browser.wait_for("#site-detail .outages", "for ")


def test_only_an_admin_adds_and_removes_sites(browser, cluster):
    mediator = cluster.federation({"a.unql": "{x: 1}"}, ["--require-token"])
    reader = mediator.http("POST", "/v1/tokens", {"name": "guest", "role": "reader"}).json["token"]
    agent = cluster.agent("new", cluster.write("new.unql", "{y: 2}"))
    browser.driver.get(mediator.url)
    browser.submit(token="wrong")
    browser.wait_for("dialog output", "not valid")
    browser.submit(token=reader)
    browser.wait_for("#sites", "up")
    assert browser.texts("#account") == ["guest (reader)"] and not browser.texts("#add-site, #remove-site")

    browser.click("#account")
    browser.submit(token=mediator.admin_token)
    browser.click("#add-site")
    browser.submit(name="new", address=agent.address, key=agent.key_file.read_text().strip())
    browser.wait_for("#sites", "new")
    browser.wait_for_none("dialog[open]")
    browser.click("#remove-site")
    browser.submit()
    browser.wait_for("#health", "1 of 1 up")
    assert list(mediator.sites()) == ["new"]


def test_a_view_shows_its_changes_and_its_freshness(browser, cluster):
    mediator = cluster.federation(SITES, ["--down-after", "1.5", "--heartbeat-interval", "0.2"])
    browser.open(mediator, "views")
    browser.click("#add-view")
    browser.submit(name="names", query="db._*.name")
    browser.wait_for("#feed-state", "live")
    insert(mediator, "b", "&b", '{name: "<i>Cy</i>"}')
    browser.wait_for("#feed pre.good", "<i>Cy</i>")
    mediator.agents["b"].kill()
    browser.wait_for("#views .notice", "It waits for b")
    mediator.stop()
    browser.wait_for("#offline", "cannot be reached")


def test_the_theme_is_chosen_and_remembered(browser, cluster):
    mediator = cluster.mediator()
    browser.driver.get(mediator.url)
    browser.wait_for("#no-sites", "No sites yet")
    colours = []
    for _ in "light", "dark":
        browser.click("#theme")
        browser.driver.refresh()
        colours.append(browser.find("body").value_of_css_property("background-color"))
    assert colours == ["rgba(245, 246, 250, 1)", "rgba(15, 17, 23, 1)"]
