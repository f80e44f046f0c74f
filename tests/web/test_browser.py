"""The page in a real Chromium."""

import pytest
from playwright.sync_api import expect

from reldc_neo4j import list_verdicts, write_report
from tests.support.doubts import CONFIG, MARKUP
from tests.support.review_tab import Tab, watched_context


@pytest.fixture
def tab(browser, address):
    with watched_context(browser, address) as context:
        yield Tab(context, address)


def test_the_whole_queue_by_keyboard(tab, database):
    def verdicts():
        return sorted(
            (row.verdict, *(node.key for node in (*row.about, row.answer) if node))
            for row in list_verdicts(database, CONFIG)
        )

    page = tab.page
    question = page.locator("h1")
    expect(page.locator(".badge")).to_have_text("3")
    assert "token" not in page.url
    tab.press("q")
    expect(question).to_contain_text("D. White")
    expect(page.locator(".context strong")).to_have_text(MARKUP)
    expect(page.locator("mark")).to_have_count(2)

    second = page.locator(".hue-1 .who .hint").inner_text().split()[1]
    tab.press("2")
    assert verdicts() == [("option", "P7", second)]
    expect(page.locator(".sides thead")).to_contain_text("v4")
    expect(page.locator("svg.paths")).to_contain_text(MARKUP)
    assert page.locator("img").count() == 0
    tab.press("u")
    assert verdicts() == []
    tab.press("n", "b")
    assert verdicts() == [("none", "P7")]
    expect(page.locator(".case > .verdict")).to_contain_text("ada decided")
    tab.press("u", "o", *"liz", "Enter")
    expect(page.locator(".targets button").first).to_be_focused()
    tab.press("Enter")
    assert verdicts() == [("option", "P7", "liz")]

    tab.press("s")
    expect(page.locator(".sides")).to_contain_text("Graph Nights")
    tab.press("a")
    expect(page.locator(".sides thead")).to_contain_text("v3")
    tab.press("a")
    assert ("same", "v1", "v3") in verdicts()
    tab.press("u", "x")
    assert ("different", "v1", "v3") in verdicts()
    tab.press("u")
    page.locator(".members summary").click()
    page.get_by_label("Mark v4").check()
    tab.press("x")
    parted = [("different", member, "v4") for member in ("v1", "v2", "v3")]
    assert verdicts() == [*parted, ("option", "P7", "liz"), ("same", "v5", "v6")]
    tab.press("u", "u")
    assert verdicts() == [("option", "P7", "liz")]
    expect(page.locator(".badge")).to_have_text("2")
    tab.press("x", "x")
    expect(question).to_have_text("Nothing is left to review")


def test_search_links_and_report_in_light_and_dark(tab, database, tmp_path):
    page = tab.page
    tab.press("/", *"MULTI", "Enter")
    expect(page.locator(".found li")).to_have_count(2)
    page.get_by_role("link", name="D. White").click()
    expect(page.locator("svg.paths")).to_contain_text("MIT")
    page.reload()
    expect(page.locator("svg.paths")).to_contain_text("Don White")
    page.go_back()
    expect(page.locator(".found li")).to_have_count(2)

    write_report(database, CONFIG, tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".call")).to_have_count(3)
    expect(page.locator(".context strong")).to_have_text(MARKUP)
    assert page.locator("script, link, img, a, button").count() == 0
    grounds = set()
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        grounds.add(page.evaluate("getComputedStyle(document.documentElement).backgroundColor"))
    assert len(grounds) == 2


def test_an_audit_and_a_rerun_need_no_terminal(tab, database):
    page = tab.page
    tab.click("Audit the links")
    expect(page.locator("aside .kicker")).to_have_text("A random sample")
    tab.press("n", *"a" * 10)
    expect(page.locator("main")).to_contain_text("precision 0.909, 95% interval 0.909 to 0.909")
    tab.press("r")
    expect(page.locator(".changes")).to_contain_text("in doubt")
    expect(page.locator("h1")).to_have_text("What changed")
    tab.press("h")
    expect(page.locator("main")).to_contain_text("before the latest run")
