import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from reldc_neo4j import serve_review
from tests.support.doubts import CONFIG, load_doubts

# The first evidence may have to wait for the compiler.
_PATIENCE = 120_000


@pytest.fixture
def address(database, cypher):
    """Of the review page over the graph of `load_doubts`, with its token."""
    load_doubts(database, cypher)
    with serve_review(database, CONFIG, by="ada") as served:
        yield served


@pytest.fixture(scope="module")
def browser():
    """Not for the whole session, because playwright's event loop would be in the way of other tests."""
    program = os.environ.get("RELDC_TEST_BROWSER") or shutil.which("chromium")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Install chromium, or set RELDC_TEST_BROWSER.")
    expect.set_options(timeout=_PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
