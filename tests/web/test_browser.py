"""The page in a real Chromium."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from reldc_neo4j import list_verdicts, write_report
from tests.support.doubts import CONFIG, MARKUP

# The first evidence may have to wait for the compiler.
_PATIENCE = 120_000


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("RELDC_TEST_BROWSER") or shutil.which("chromium")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Install chromium, or set RELDC_TEST_BROWSER.")
    expect.set_options(timeout=_PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def page(browser, address):
    """Fails the test on a script's error, a breach of the page's policy, or a request to another place."""
    faults, own = [], (address.partition("?")[0], "file:")
    with browser.new_context() as context:
        opened = context.new_page()
        opened.on("pageerror", lambda error: faults.append(error))
        opened.on("console", lambda message: "Policy" in message.text and faults.append(message.text))
        opened.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        yield opened
    assert not faults


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
        expect(page.locator("body[aria-busy]")).to_have_count(0)


def test_the_whole_queue_by_keyboard(page, address, database):
    def verdicts():
        return sorted(
            (row.verdict, *(node.key for node in (*row.about, row.answer) if node))
            for row in list_verdicts(database, CONFIG)
        )

    question = page.locator("h1")
    page.goto(address)
    expect(page.locator(".badge")).to_have_text("3")
    assert "token" not in page.url
    press(page, "q")
    expect(question).to_contain_text("D. White")
    expect(page.locator(".context strong")).to_have_text(MARKUP)
    expect(page.locator("mark")).to_have_count(2)

    second = page.locator(".hue-1 .who .hint").inner_text().split()[1]
    press(page, "2")
    assert verdicts() == [("option", "P7", second)]
    expect(page.locator(".sides thead")).to_contain_text("v4")
    expect(page.locator("svg.paths")).to_contain_text(MARKUP)
    assert page.locator("img").count() == 0
    press(page, "u")
    assert verdicts() == []
    press(page, "n", "b")
    assert verdicts() == [("none", "P7")]
    expect(page.locator(".case > .note")).to_contain_text("ada decided")
    press(page, "u", "o", *"liz", "Enter")
    assert verdicts() == [("option", "P7", "liz")]

    press(page, "s")
    expect(page.locator(".sides")).to_contain_text("Graph Nights")
    press(page, "a")
    expect(page.locator(".sides thead")).to_contain_text("v3")
    press(page, "a")
    assert ("same", "v1", "v3") in verdicts()
    press(page, "u", "x")
    assert ("different", "v1", "v3") in verdicts()
    press(page, "u")
    press(page, "4", "x")
    parted = [("different", member, "v4") for member in ("v1", "v2", "v3")]
    assert verdicts() == [*parted, ("option", "P7", "liz"), ("same", "v5", "v6")]
    expect(question).to_have_text("Nothing is left to review")
    press(page, "u", "u")
    assert verdicts() == [("option", "P7", "liz")]
    expect(page.locator(".badge")).to_have_text("2")


def test_search_links_and_report_in_light_and_dark(page, address, database, tmp_path):
    page.goto(address)
    press(page, "/", *"MULTI", "Enter")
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


def test_an_audit_and_a_rerun_need_no_terminal(page, address, database):
    page.goto(address)
    page.get_by_role("button", name="Audit the links").click()
    expect(page.locator("aside .kicker")).to_have_text("A random sample")
    press(page, "n", *"a" * 10)
    expect(page.locator("main")).to_contain_text("precision 0.909, 95% interval 0.909 to 0.909")
    press(page, "r")
    expect(page.locator(".changes")).to_contain_text("in doubt")
    expect(page.locator("h1")).to_have_text("What changed")
    press(page, "h")
    expect(page.locator("main")).to_contain_text("before the latest run")
